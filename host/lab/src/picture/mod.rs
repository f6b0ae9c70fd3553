//! Charts as SVG. Text goes through `maud`, which escapes it.

mod axis;
mod chart;
mod clouds;
mod series;

pub use axis::Axis;
pub use chart::Chart;
pub use clouds::cloud_sheet;
pub use series::{Mark, Series, colour};
