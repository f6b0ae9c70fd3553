//! Samplers: the points that belong to no descent, and where descents begin. With them come the
//! standard rules that they consult, for neighbours and for selection.

mod alike;
mod choices;
mod confirm;
mod front;
mod model;
mod noise;
mod opener;
mod race;
mod scatter;
mod spacing;

pub use alike::alike;
pub use confirm::confirm;
pub use race::race;
pub use scatter::scatter;
pub use spacing::spacing;

polymads_sdk::register!(scatter(), confirm(), race(), alike(), spacing());
