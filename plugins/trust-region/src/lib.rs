//! One trust-region method, after Powell's, with two kinds of model.
//!
//! The search `trust-region` fits a `quadratic` to the objective and to each constraint. The search
//! `composite` fits the raw outputs, and applies the problem's formulas to its models. Each folder
//! has its models, its subproblem and its conversation with the engine. The rest serves both:
//!
//! | Module | Job |
//! |---|---|
//! | `planner` | The method: what a result changes, and which kind of step comes next |
//! | `models` | What the method asks of a kind of model |
//! | `region`, `radius` | Where a step may go |
//! | `samples`, `profiles` | Which rows the models are fitted to, and which values mean nothing |
//! | `resolution`, `misses` | What the outputs' errors let a region see, and when to measure them |
//! | `steps`, `limits` | Each kind of step, within the bounds and away from failures |
//! | `merit`, `reliability` | How rows are compared, and how well the models have predicted them |
//! | `dispatch` | When a batch is sent, and when enough of it is back |
//! | `settings` | The constants |

mod composite;
mod dispatch;
mod limits;
mod merit;
mod misses;
mod models;
mod planner;
mod profiles;
mod quadratic;
mod radius;
mod region;
mod reliability;
mod resolution;
mod samples;
mod settings;
mod steps;
#[cfg(test)]
mod testing;

use polymads_sdk::{Blueprint, Parameter, ids};

polymads_sdk::register!(
    Blueprint::search(
        "trust-region",
        "Steps to the minimum of quadratic models, within a region that learns its shape",
        quadratic::TrustRegion::new,
    )
    .understands(ids::ARRIVALS)
    .citation("After Powell, Math. Program. 100(1), 2004")
    .option(Parameter::real("radius", 1.0, 1e-6..=1e3, "The first radius, in first frames"))
    .option(Parameter::flag("reshape", true, "Fits the region's shape to the models' curvature"))
    .option(Parameter::integer(
        "max_variables",
        120,
        1..=2_000,
        "The most variables modelled at once; a larger problem is worked on in blocks",
    )),
    Blueprint::search(
        "composite",
        "Models the raw outputs and steps to the minimum of the formulas of its models",
        composite::Composite::new,
    )
    .understands(ids::ARRIVALS)
    .option(Parameter::integer(
        "max_variables",
        200,
        1..=2_000,
        "With more variables than this it stands down, since a step costs their cube",
    )),
);
