//! The search `composite`: models of the raw outputs, with the formulas applied to them.
//!
//! A simulation's outputs are mostly smooth and nearly linear, and what makes a problem hard is
//! done to them afterwards: squares, losses, worst cases, absolute values. That part is known
//! exactly, so it is not learnt.
//!
//! | Module | Job |
//! |---|---|
//! | `search`, `confidence` | The conversation with the engine, and when the others take over |
//! | `models`, `hyperparameters`, `inputs` | What is known of the outputs nearby |
//! | `formulas`, `derivatives`, `expansion` | The formulas to second order |
//! | `subproblem` | The best step by the formulas of the models |

mod confidence;
mod derivatives;
mod expansion;
mod formulas;
mod hyperparameters;
mod inputs;
mod models;
mod scaling;
mod search;
mod settings;
mod subproblem;

pub(crate) use search::Composite;
