//! The benchmark laboratory of polymads: stored results, measures, pictures and reports.
//!
//! A [`Plan`] says what an experiment compares. A [`Store`] keeps its finished [`Run`]s in a folder. [`Results`] reads
//! them back, and [`write_report`] turns them into CSV, SVG and one HTML page. [`write_run_report`] draws
//! the journal of a single run. Nothing here runs an optimization.

mod cloud;
mod directions;
mod error;
mod export;
mod fronts;
mod history;
mod measures;
mod number;
mod page;
mod picture;
mod plan;
mod results;
mod store;

pub use cloud::DirectionCloud;
pub use directions::DirectionSample;
pub use error::LabError;
pub use export::{REPORT_FILE, write_clouds, write_report, write_run_report};
pub use number::percent;
pub use page::RunReport;
pub use plan::{Analysis, Cost, Measure, Plan, ProblemPlan, Reference, StrategyPlan};
pub use results::{Results, Run};
pub use store::{RESULTS_FILE, Store};
