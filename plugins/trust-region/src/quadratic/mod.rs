//! The search `trust-region`: a quadratic model of the objective and of each constraint.
//!
//! `search` is the conversation with the engine. In it a `minimizer` opens regions, on `blocks` of
//! variables if there are many, and the `extended_poll` does so at other values of granular ones.

mod blocks;
mod extended_poll;
mod minimizer;
mod models;
mod search;
mod settings;
mod subproblem;

#[cfg(test)]
pub(crate) use models::Quadratics;
pub(crate) use search::TrustRegion;
#[cfg(test)]
pub(crate) use settings::TUNING;
