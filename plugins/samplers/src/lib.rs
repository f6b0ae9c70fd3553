//! Samplers: the points that belong to no descent, and where descents begin. With them come the
//! standard rules that they consult, for neighbours and for selection.

mod alike;
mod branches;
mod confirm;
mod explorers;
mod extended_poll;
mod front;
mod knowledge;
mod mixed_mads;
mod modelling;
mod opener;
mod race;
mod random_points;
mod rank;
mod scatter;
mod search_box;
mod spacing;

pub use alike::alike;
pub use confirm::confirm;
pub use race::race;
pub use scatter::scatter;
pub use spacing::spacing;

polymads_sdk::register!(scatter(), confirm(), race(), alike(), spacing());
