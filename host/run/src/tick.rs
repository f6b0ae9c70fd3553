//! The pace of a run that waits.

use std::time::Duration;

/// How often the clock and the interrupt are looked at while a run waits.
pub(crate) const TICK: Duration = Duration::from_millis(100);
