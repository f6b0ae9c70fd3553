//! Samplers: the points that belong to no descent, and where descents begin.

mod confirm;
mod scatter;

pub use confirm::confirm;
pub use scatter::scatter;

polymads_sdk::register!(scatter(), confirm());
