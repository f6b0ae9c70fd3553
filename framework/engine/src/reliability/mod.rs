//! Designs that keep their limits when their variables deviate.
//!
//! The strategy solves the nominal problem, with each limit moved inwards by a `back_off`. When its gains
//! are small, the `analysis` of its best design corrects that, as in SORA (Du and Chen 2004). An analysis
//! fits a `model` to the simulations `around` the design, finds each limit's most probable points of
//! failure on the `limits` that follow, asks for simulations there, and samples the model by
//! importance (`sampling`). `verification` samples the simulator instead, and both end in a `report`.

mod analysis;
mod around;
mod back_off;
mod limits;
mod model;
mod report;
mod sampling;
mod settings;
mod slopes;
mod verification;

pub(crate) use analysis::{Analysis, Probe};
pub use back_off::{Anchor, Assessment, Margin};
pub(crate) use back_off::{BackOff, distance};
pub use report::{LimitReliability, Reliability};
pub(crate) use settings::*;
pub(crate) use slopes::Differences;
pub(crate) use verification::Verification;
