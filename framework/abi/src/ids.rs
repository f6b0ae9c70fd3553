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

/// Service: as [`APPLY`], for any number of such rows, and with every goal in place of the objective.
pub const APPLY_ALL: &str = "apply-all/1";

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

/// Service: lists what approximates the simulator: its surrogate, its cheaper levels from the cheapest
/// on, and then earlier studies. It gives three numbers for each: the cost of a simulation as a share
/// of a true one, which is 0 for the surrogate and infinite for a study; how many further coordinates
/// its rows have; and 1 if it has been [dropped](AGREEMENT). A part that uses them declares this id.
pub const APPROXIMATIONS: &str = "approximations/1";

/// Service: from the place of an approximation, its rows so far. Each is a point, which may lie out of
/// bounds, the further coordinates, and a row of [`RAW_OUTPUTS`]. Those coordinates are variables of an
/// earlier study that are now held: they reach from about -1 to 1, and are 0 in this problem.
pub const APPROXIMATION_ROWS: &str = "approximation-rows/1";

/// Service: as [`SURROGATE`], from the place of an approximation and then the points. If a level has yet
/// to be simulated at some of them it gives nothing. Those go out before any other point, and a search
/// that has proposed none is called again once they are back.
pub const APPROXIMATE: &str = "approximate/1";

/// Service: takes the place of an approximation, the correlation of its changes with the true ones,
/// and 1 to drop it or else 0. Both are reported to the user.
pub const AGREEMENT: &str = "agreement/1";

/// Data: the one integer is 1 if the outputs are noisy, by the user's word or because repeats have
/// differed, and 0 if the user has said that they are not. Absent otherwise. A sampler declares this
/// id if under noise it [repeats](REPEAT) the designs that it takes for the best, or gives an
/// [`ESTIMATE`].
pub const NOISE: &str = "noise/1";

/// Service: has the points that are being proposed evaluated even if they are known, each into a
/// new row. Absent unless the outputs are noisy.
pub const REPEAT: &str = "repeat/1";

/// Service: as [`REPEAT`], to find out whether they are. Absent if the user has said that they are not.
pub const REPEAT_AS_TEST: &str = "repeat-as-test/1";

/// Service: from any number of rows, the standard deviation of the error of each goal and then of
/// each constraint, row after row. It is 0 for an output that has shown none.
pub const ERRORS: &str = "errors/1";

/// Service: as [`ERRORS`], for the rows' [`RAW_OUTPUTS`].
pub const RAW_ERRORS: &str = "raw-errors/1";

/// Service: takes five or more rows that lie evenly on a short line, in their order, and measures
/// each output's error from their differences.
pub const DIFFERENCES: &str = "differences/1";

/// Service, for a search under noise: takes the row that it believes to be its descent's best, and the
/// objective that it expects there. Data, for a sampler: the reals are the current descent's latest.
pub const RECOMMENDATION: &str = "recommendation/1";

/// Service, for a sampler: makes a row the run's answer, in place of the best draw. It takes the
/// row, the estimated means of the objective and each constraint there, and their standard errors.
///
/// Data, once the answer is an estimate: the reals are its objective, the standard error of that, its
/// violation, and the number of its draws.
pub const ESTIMATE: &str = "estimate/1";

/// Data: the variables that are choices, whose coordinate is a label's place in its list and has no
/// order. The integers are triples: the variable, how many labels it has, and how many properties
/// each label. The reals are those properties, label after label. Absent without choices.
///
/// Only a sampler that declares this id is run on such a problem. A descent holds the choices fixed,
/// and its parts see neither them nor the variables that they leave without effect.
pub const CHOICES: &str = "choices/1";

/// Data: the integers are the variables that have an effect only under a condition.
pub const CONDITIONAL: &str = "conditional/1";

/// Data: the reals are each variable's period, or 0. A periodic variable has no bounds.
pub const PERIODS: &str = "periods/1";

/// Service: from a point, the one that would be evaluated for it, and then for each variable 1 if
/// it has an effect there, or else 0.
pub const SETTLE: &str = "settle/1";

/// Service, for a sampler: from a row, the points that neighbour it by their choices.
pub const NEIGHBOURS: &str = "neighbours/1";

/// Data without content: present if the user's own program gives the [`NEIGHBOURS`]. Other
/// combinations of labels may then be meaningless, and are not to be tried.
pub const OWN_NEIGHBOURS: &str = "own-neighbours/1";

/// Data without content: present if a rule compares variables, as "at most two of five" does.
///
/// Service, for a sampler: from a row, a number that tells which of them are off there, and then such
/// a number and a point for each way to switch one on, in place of another if need be. The descents of
/// a sampler that declares this id hold those variables that are off and cannot all be on.
pub const SWAPS: &str = "swaps/1";

/// Service, for a sampler: takes a row, whose choices the descent that is being opened will hold,
/// and then any further variables that it is to hold as they are there. Otherwise it holds the
/// choices of the best row.
pub const BRANCH: &str = "branch/1";

/// Data: the one integer is the number of goals, and the reals each row's objectives, all to be
/// minimized. The history's own objective is the first. Absent with one goal.
///
/// A problem with several goals is run only if the sampler or the constraint handler declares this id.
pub const OBJECTIVES: &str = "objectives/1";

/// Data: the integers are the feasible rows that no other dominates. Absent with one goal.
pub const FRONT: &str = "front/1";

/// Service, for a sampler: takes a weight for each goal, and then a limit for each, or infinity.
/// The descent that is being opened sees one objective, the weighted sum, and each finite limit as
/// one more constraint.
pub const AIM: &str = "aim/1";

/// Service: has the strategy's selection rule pick a row. It takes the length of a front, its rows,
/// and then those of them that are eligible.
pub const SELECT: &str = "select/1";

/// Service, for a handler whose points each have a mesh of their own, as it concludes an iteration.
/// It takes how often the first mesh is to be refined for the next iteration, and the least such
/// number among the points that it may yet choose. That replaces the mesh's update by the outcome.
pub const MESH_LEVEL: &str = "mesh-level/1";

/// Declared by a handler whose points each have a last success of their own: the step from the centre
/// that found the point, until an iteration around it fails. The other parts are shown that of the
/// primary centre, and the previous outcome is a success exactly if there is one.
pub const OWN_SUCCESSES: &str = "own-successes/1";

/// Service: fits an instance of the strategy's model. It takes the instance's number, below
/// [`MOST_MODELS`], and a [`TrainingSet`](crate::TrainingSet): its `features`, `labels`, `outputs`,
/// `known` and number of rows, and then its lists in their order. It gives the `origin` and the
/// `scale` of each output's [`Warp`](crate::Warp).
///
/// All parts of a run share the instances. A part that uses them, or [`ACQUIRE`], declares this id.
pub const FIT: &str = "fit/1";

/// Service: takes the number of an instance that has been fitted, and any number of inputs. It gives
/// the means of the outputs, input after input, and then their standard deviations.
pub const PREDICT: &str = "predict/1";

/// Service: has the strategy's acquisition rule score [`Predictions`](crate::Predictions). It takes
/// the numbers of goals and of candidates, the `means`, `deviations`, `log_feasibility`, `ideal`,
/// `extent` and `front`.
pub const ACQUIRE: &str = "acquire/1";

/// How many instances of a model a run may have.
pub const MOST_MODELS: usize = 1 << 16;

/// Stands for a row or a descent where there is none.
pub const NONE: u64 = u64::MAX;
