//! Rules for sharing evaluations among the searches and the poll.

mod by_progress;
mod in_order;
mod progress;

pub use by_progress::by_progress;
pub use in_order::in_order;

polymads_sdk::register!(in_order(), by_progress());
