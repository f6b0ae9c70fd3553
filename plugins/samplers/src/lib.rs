//! Samplers: the points that belong to no descent, and where descents begin.

mod confirm;
mod noise;
mod race;
mod scatter;

pub use confirm::confirm;
pub use race::race;
pub use scatter::scatter;

polymads_sdk::register!(scatter(), confirm(), race());
