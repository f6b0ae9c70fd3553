//! When and why a run ends.

use std::fmt;

/// With a tolerance alone, a run stalls after so many times n + 1 evaluations. That is five turns,
/// so that each search has had its chance.
const PATIENCE: u64 = 20;

/// When to stop. Start from the default, which stops only on convergence, then set fields.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Stops {
    /// The budget, failed evaluations included. Under cases, each simulation counts.
    pub max_evaluations: Option<u64>,
    /// The most iterations, over all restarts.
    pub max_iterations: Option<u64>,
    /// Stop at a feasible point whose objective is at least this good.
    pub target: Option<f64>,
    /// Stop after this many evaluations in a row without a better point, or a new one on the front.
    pub stall: Option<u64>,
    /// For the stall, gains below this share of the objective, or of the front's hypervolume,
    /// count as none. Above zero, it sets a
    /// stall of 20(n + 1) unless one is given.
    pub tolerance: f64,
    /// The frame size below which a variable has converged: one number for all variables, or one
    /// each. On a log scale it is a relative change. If empty, 10⁻⁹ of the first frame.
    pub min_frame_size: Vec<f64>,
    /// A descent converges only when the n points nearest its centre are within this of its
    /// objective. Until then its least frame is divided by ten.
    pub fatol: Option<f64>,
    /// A fit ends when no step promises to lower the misfit by this share; never with 0.
    pub ftol: f64,
    /// A fit ends when its [optimality](crate::FitStatistics::optimality) is below this.
    pub gtol: f64,
    /// The budget if there is no `max_evaluations`. The run does not restart in order to spend it.
    pub default_budget: Option<u64>,
    /// Whether the caller has a time limit. Like a budget, that lets the run restart.
    pub time_limited: bool,
}

impl Stops {
    /// The budget that is in force.
    #[inline]
    pub fn budget(&self) -> Option<u64> {
        self.max_evaluations.or(self.default_budget)
    }

    /// The least frame size that the user has given the variable at this index.
    pub(crate) fn least_frame(&self, index: usize) -> Option<f64> {
        self.min_frame_size.get(index).or(self.min_frame_size.first()).copied()
    }

    /// The stall that is in force, for this many free variables.
    #[inline]
    pub(crate) fn patience(&self, dimension: usize) -> Option<u64> {
        self.stall.or((self.tolerance > 0.0).then_some(PATIENCE * (dimension as u64 + 1)))
    }

    /// Whether something other than convergence is sure to end the run.
    pub(crate) fn has_budget(&self) -> bool {
        self.max_evaluations.is_some() || self.time_limited
    }
}

/// Why a run ended. It displays as a sentence that names the setting behind it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StopReason {
    /// The budget is spent.
    MaxEvaluations,
    /// The iterations are spent.
    MaxIterations,
    /// The time is up.
    MaxTime,
    /// The target was reached.
    Target,
    /// No better point for too long.
    Stall,
    /// The frame is smaller than its minimum.
    MinFrameSize,
    /// No step promises to lower a fit's misfit by `ftol` of itself.
    Ftol,
    /// A fit's gradient is smaller than `gtol`.
    Gtol,
    /// Every point that the strategy can reach has been evaluated.
    NoNewPoint,
    /// The variables grew without limit.
    Unbounded,
    /// No evaluation succeeded.
    NoWorkingPoint,
    /// The caller's callback asked for it.
    Callback,
    /// A signal, or the caller, interrupted it.
    Interrupted,
    /// An error ended it.
    Error,
    /// It converged, but every point gave the same values.
    Flat,
    /// The sampler ended it before a descent had converged.
    Sampler,
    /// The estimate has stopped getting better by more than the noise can show.
    Noise,
    /// The front has stopped growing.
    Front,
    /// It converged, but some labels of a choice have never been tried.
    UntriedLabels,
    /// The answer has the demanded reliability, and further gains are small.
    Reliable,
    /// A verification has simulated all its draws.
    Verified,
    /// A sample has all its points, or all that there are.
    Sampled,
}

impl StopReason {
    /// A stable word for programs to read.
    pub fn code(self) -> &'static str {
        self.words().0
    }

    /// The reason that has this [code](Self::code).
    pub fn from_code(code: &str) -> Option<Self> {
        use StopReason::*;
        let limits = [MaxEvaluations, MaxIterations, MaxTime, Target, Stall];
        let endings = [MinFrameSize, NoNewPoint, Unbounded, NoWorkingPoint, Flat, Sampler, Noise];
        limits
            .into_iter()
            .chain(endings)
            .chain([
                Ftol,
                Gtol,
                Front,
                UntriedLabels,
                Reliable,
                Verified,
                Sampled,
                Callback,
                Interrupted,
                Error,
            ])
            .find(|it| it.code() == code)
    }

    /// Whether a descent that ends so has nothing left to gain.
    pub(crate) fn is_convergence(self) -> bool {
        matches!(self, Self::MinFrameSize | Self::NoNewPoint)
    }

    /// Whether the run has ended for want of a better point, and not on a limit or by request.
    pub fn is_exhaustion(self) -> bool {
        use StopReason::*;
        self.is_convergence()
            || matches!(self, Stall | Flat | Sampler | Ftol | Gtol | NoWorkingPoint | UntriedLabels)
    }

    /// Whether the strategy has ended the run, for whatever reason of its own.
    pub(crate) fn is_own(self) -> bool {
        self.is_exhaustion() || matches!(self, Self::Noise | Self::Front | Self::Reliable)
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::MaxEvaluations => ("max_evaluations", "The budget (max_evaluations) is spent."),
            Self::MaxIterations => ("max_iterations", "The iterations (max_iterations) are spent."),
            Self::MaxTime => ("max_time", "The time limit (max_time) is reached."),
            Self::Target => ("target", "A feasible point reached the target."),
            Self::Stall => ("stall", "No better point was found for as long as stall allows."),
            Self::MinFrameSize => {
                ("min_frame_size", "The run converged: the frame is smaller than min_frame_size.")
            }
            Self::Ftol => {
                ("ftol", "The run converged: no step promises to lower the cost by ftol of itself.")
            }
            Self::Gtol => ("gtol", "The run converged: the gradient is smaller than gtol."),
            Self::NoNewPoint => (
                "no_new_point",
                "No new point exists: every neighbour that the granularity or the precision of the \
                 variables allows has been evaluated.",
            ),
            Self::Unbounded => {
                ("unbounded", "The variables grow without limit: the problem may need bounds.")
            }
            Self::NoWorkingPoint => ("no_working_point", "No evaluation succeeded."),
            Self::Callback => ("callback", "The callback asked to stop."),
            Self::Interrupted => ("interrupted", "The run was interrupted."),
            Self::Error => ("error", "An error ended the run."),
            Self::Flat => (
                "flat",
                "Every point gave the same values: the variables had no effect wherever they were \
                 tried.",
            ),
            Self::Noise => ("noise", "The run converged: further gains are lost in the noise."),
            Self::Front => ("front", "The run converged: the front has stopped growing."),
            Self::UntriedLabels => (
                "untried_labels",
                "The run found nothing better, but some labels were never tried and may be.",
            ),
            Self::Reliable => (
                "reliable",
                "The design has the demanded reliability, and further gains are small.",
            ),
            Self::Verified => ("verified", "All draws have been simulated."),
            Self::Sampled => ("sampled", "The sample is complete."),
            Self::Sampler => ("sampler", "The sampler ended the run."),
        }
    }
}

impl fmt::Display for StopReason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.words().1)
    }
}
