//! The search, poll, update loop of polymads as an ask/tell state machine.
//!
//! The engine has no files, processes, threads or clock, and leaves every policy to plugins. It
//! owns what correctness rests on: bounds, fixed and granular variables, log scales, formulas, the
//! cache and the budget. Start at [`Engine`]; the loop itself is in `descent`.

mod answer;
mod approximations;
mod cache;
mod callback;
mod cube;
mod descent;
mod domain;
mod engine;
mod error;
mod errors;
mod estimate;
mod findings;
mod fit;
mod front;
mod grid;
mod kernels;
mod kinds;
mod ledger;
mod lone_model;
mod models;
mod neighbourhood;
mod optima;
mod options;
mod part;
mod pending;
mod policies;
mod problem;
mod ranking;
mod relaxation;
mod reliability;
mod rules;
mod run;
mod scale;
mod seeds;
mod services;
mod settings;
mod simulations;
mod stall;
mod stop;
mod strategy;
mod tape;
mod ticket;
mod untried;
mod view;

pub use approximations::{EarlierRow, EarlierStudy, Estimator};
pub use cube::Cube;
pub use engine::{Engine, Trial};
pub use error::EngineError;
pub use estimate::Estimate;
pub use findings::{Agreement, ByCase, Design, Findings, Simulation, Spending, Summary};
pub use fit::FitStatistics;
pub use front::FrontPoint;
pub use ledger::{Origin, Record};
pub use lone_model::LoneModel;
pub use neighbourhood::Neighbourhood;
pub use optima::Optimum;
pub use options::OptionError;
pub use part::Part;
pub use polymads_abi::{Kind, Setting, Value, covers};
pub use polymads_formula::{Vectors, element_name, split_element};
pub use polymads_formula::{did_you_mean, nearest};
pub use problem::{
    Case, Choice, Deviation, Distribution, Extras, Fidelity, Fit, Goal, Limit, Loss, Output,
    OverCases, Precision, Problem, ProblemError, Reading, Source, Variable, check_choices,
    split_property,
};
pub use ranking::{Rank, Ranking};
pub use reliability::{Anchor, Assessment, LimitReliability, Margin, Reliability};
pub use rules::{Dependent, Equalities};
pub use settings::Settings;
pub use stop::{StopReason, Stops};
pub use strategy::{OutOfBounds, Skipped, Strategy};
