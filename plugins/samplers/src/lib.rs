//! Samplers: the points that belong to no descent, and where descents begin.

mod scatter;

pub use scatter::scatter;

polymads_sdk::register!(scatter());
