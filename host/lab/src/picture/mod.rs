//! Charts as SVG. Text goes through `maud`, which escapes it.

mod axis;
mod chart;
mod clouds;
mod front;
mod series;

pub use axis::Axis;
pub use chart::Chart;
pub use clouds::cloud_sheet;
pub use front::{Design, front_picture};
pub use series::{Mark, Series, colour};
