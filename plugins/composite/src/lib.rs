//! A trust-region search that models the raw outputs and applies the formulas to its models.
//!
//! A simulation's outputs are mostly smooth and nearly linear, and what makes a problem hard is
//! done to them afterwards: squares, losses, worst cases, absolute values. That part is known
//! exactly, so it is not learnt.
//!
//! | Module | Job |
//! |---|---|
//! | `search`, `confidence` | The conversation with the engine, and when the others take over |
//! | `planner`, `radius` | What a result changes, and which kind of step comes next |
//! | `batch`, `steps` | The points of those steps |
//! | `samples`, `fit`, `models`, `learning`, `region` | What is known of the outputs nearby |
//! | `formulas`, `slopes`, `expansion` | The formulas and their derivatives |
//! | `subproblem`, `ball`, `merit` | The best step by the models, and how steps are compared |

mod ball;
mod batch;
mod confidence;
mod expansion;
mod fit;
mod formulas;
mod learning;
mod merit;
mod models;
mod planner;
mod radius;
mod region;
mod samples;
mod search;
mod slopes;
mod steps;
mod subproblem;

use polymads_sdk::{Blueprint, Parameter};

type State<'a> = polymads_sdk::Context<'a, polymads_sdk::State<'a>>;
type Matrix = polymads_numerics::nalgebra::DMatrix<f64>;
type Vector = polymads_numerics::nalgebra::DVector<f64>;

polymads_sdk::register!(strategy());

fn strategy() -> Blueprint {
    let summary = "Models the raw outputs and steps to the minimum of the formulas of its models";
    Blueprint::search("composite", summary, search::Composite::new).option(Parameter::integer(
        "max_variables",
        200,
        1..=2_000,
        "With more variables than this it stands down, since a step costs their cube",
    ))
}
