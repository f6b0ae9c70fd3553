//! The names that a [`Host`](crate::Host) answers to.
//!
//! An id keeps its meaning for ever. Another layout gets another revision after the slash.

/// Data: the points that are out for evaluation. The reals are their coordinates, point after
/// point, and the integers the number of the descent that each belongs to, or [`NONE`].
pub const PENDING: &str = "pending/1";

/// Data: what has become of the caller's points since its last call. The integers are pairs: a
/// point's number among all that this instance has proposed, and its row, or [`NONE`] if the point
/// was dropped. A search that declares this id is called again while its points are still out.
pub const ARRIVALS: &str = "arrivals/1";

/// Data: what the simulator gave. The one integer is the number of values in a row: every raw
/// output of the first case, then of the second, and so on. The reals are the rows of the history,
/// with NaN where a value is missing.
pub const RAW_OUTPUTS: &str = "raw-outputs/1";

/// Data: the problem's formulas as a tape, in the flat form of the crate `polymads-formula`. Its
/// inputs are a point's coordinates and then a row of [`RAW_OUTPUTS`]. Absent unless the problem
/// has formulas, fits or cases.
pub const FORMULAS: &str = "formulas/1";

/// Data: the integers are the nodes of [`FORMULAS`] that give the objective and each constraint.
pub const FORMULA_RESULTS: &str = "formula-results/1";

/// Service: from a point's coordinates and a row of [`RAW_OUTPUTS`], the objective and then each
/// constraint.
pub const APPLY: &str = "apply/1";

/// Service: has the points of the batch that a search is proposing simulated under every case,
/// even once a case has shown them to be no better than the incumbent.
pub const ALL_CASES: &str = "all-cases/1";

/// Service: takes one number, a row, and lists it among the run's optima as roughly located. A row
/// that failed or lacks a case is left out.
pub const OPTIMUM: &str = "optimum/1";

/// Service: from any number of points, a row of [`RAW_OUTPUTS`] for each, as the problem's cheap
/// surrogate gives them. It is NaN where that fails, or a point breaks a rule. Points are first
/// rounded and moved into the bounds. Absent unless the problem has a surrogate.
pub const SURROGATE: &str = "surrogate/1";

/// Data: the one integer is 1 if the user has said that the outputs are noisy, and 0 if that they
/// are not. Absent if neither. A sampler declares this id if it gives an [`ESTIMATE`] under noise.
pub const NOISE: &str = "noise/1";

/// Service: has the points that are being proposed evaluated even if they are known, each into a
/// new row. Absent unless the user has said that the outputs are noisy.
pub const REPEAT: &str = "repeat/1";

/// Service, for a sampler: makes a row the run's answer, in place of the best draw. It takes the
/// row, the estimated means of the objective and each constraint there, and their standard errors.
pub const ESTIMATE: &str = "estimate/1";

/// Stands for a row or a descent where there is none.
pub const NONE: u64 = u64::MAX;
