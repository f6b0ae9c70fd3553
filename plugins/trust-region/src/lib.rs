//! A trust-region search on quadratic models of the objective and of each constraint.
//!
//! It is of Powell's kind, with three differences that measurements favoured: the models are fitted
//! to the nearest points whoever proposed them (`samples`, `fit`), the region learns its shape from
//! their curvature (`shape`), and geometry is judged by the gradient's uncertainty. `search` is the
//! conversation with the engine. In it a `minimizer` opens regions, `intake` reads the results and
//! `planner` decides each step; `neighbours` does the same at other values of granular variables.

mod ball;
mod blocks;
mod companions;
mod design;
mod fit;
mod frontier;
mod intake;
mod limits;
mod lower;
mod merit;
mod minimizer;
mod model;
mod neighbours;
mod planner;
mod post;
mod profiles;
mod radius;
mod refit;
mod region;
mod reliability;
mod restoration;
mod samples;
mod search;
mod shape;
mod steps;
mod subproblem;
#[cfg(test)]
mod testing;

use polymads_sdk::{Blueprint, Parameter, ids};

type Matrix = polymads_numerics::nalgebra::DMatrix<f64>;
type Vector = polymads_numerics::nalgebra::DVector<f64>;

polymads_sdk::register!(strategy());

fn strategy() -> Blueprint {
    let summary = "Steps to the minimum of quadratic models, within a region that learns its shape";
    Blueprint::search("trust-region", summary, search::TrustRegion::new)
        .understands(ids::ARRIVALS)
        .citation("After Powell, Math. Program. 100(1), 2004")
        .option(Parameter::real("radius", 1.0, 1e-6..=1e3, "The first radius, in first frames"))
        .option(Parameter::flag(
            "reshape",
            true,
            "Fits the region's shape to the models' curvature",
        ))
        .option(Parameter::integer(
            "max_variables",
            120,
            1..=2_000,
            "The most variables modelled at once; a larger problem is worked on in blocks",
        ))
}
