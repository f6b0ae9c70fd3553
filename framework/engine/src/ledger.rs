//! Every point that has a result, in flat columns.

use polymads_abi::History;

use crate::domain::Domain;
use crate::front::Front;
use crate::problem::Problem;
use crate::ranking::{Rank, Ranking};
use crate::simulations::Simulations;

/// Which step proposed a point.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Origin {
    /// The user's starting point.
    Start,
    /// A result from before this run.
    WarmStart,
    /// A known design that is simulated again: to check a warm start, or for the cases it lacks.
    Recheck,
    /// A sampler's point, because no start could be evaluated.
    Rescue,
    /// The first point of a restart.
    Restart,
    /// The search at this place in the strategy's list.
    Search(u16),
    /// The poll.
    Poll,
    /// A sampler's point, for a worker that would have been idle.
    Spare,
    /// A sampler's point that belongs to no descent.
    Sample,
    /// A point of a [sample](crate::Settings::sample).
    Design,
    /// A result that nobody asked for.
    Told,
    /// A design as it may be built, for the models of its deviations. It is no row of the history.
    Deviated,
    /// The same, as a draw of a verification.
    Drawn,
    /// A design at a level below the truth. It is no row of the history.
    LowFidelity,
}

impl Origin {
    /// The name of the step of a warm start's rows.
    pub const WARM_START: &str = "warm-start";
    /// That of a sample's points.
    pub const DESIGN: &str = "sample";
    /// That of a result that nobody asked for.
    pub const TOLD: &str = "told";
    /// Those of the two kinds of deviated point.
    pub const DEVIATED: &str = "deviated";
    /// See [`Self::DEVIATED`].
    pub const DRAWN: &str = "drawn";

    /// That of a point at a level below the truth.
    pub const LOW_FIDELITY: &str = "low-fidelity";
    const ASIDE: [(&str, Self); 3] = [
        (Self::DEVIATED, Self::Deviated),
        (Self::DRAWN, Self::Drawn),
        (Self::LOW_FIDELITY, Self::LowFidelity),
    ];

    /// What a step's name stands for, if its points are kept beside the history.
    pub fn of_aside(step: &str) -> Option<Self> {
        Self::ASIDE.into_iter().find(|it| it.0 == step).map(|it| it.1)
    }

    /// Whether its points are kept beside the history.
    #[inline]
    pub fn is_aside(self) -> bool {
        matches!(self, Self::Deviated | Self::Drawn | Self::LowFidelity)
    }
}

/// One point with its result, in the user's terms.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Record<'a> {
    /// Its place in the history, from zero.
    pub row: usize,
    /// The point, fixed variables included.
    pub x: &'a [f64],
    /// Every output, formulas included; NaN where there is no value. Under several cases a limited
    /// output is at its worst, and the others are those of the case with the worst objective.
    pub outputs: &'a [f64],
    /// The objective, or the first of several, with the user's sign; NaN if the evaluation failed.
    pub objective: f64,
    /// The sum of the squared constraint violations; infinite if the evaluation failed.
    pub violation: f64,
    /// Which step proposed it.
    pub origin: Origin,
    /// Whether it was simulated under every case. If not, its values are the worst that were seen.
    pub complete: bool,
}

impl Record<'_> {
    /// Whether the evaluation failed.
    pub fn failed(&self) -> bool {
        self.objective.is_nan()
    }

    /// Whether it is known to meet every constraint.
    pub fn feasible(&self) -> bool {
        self.violation == 0.0 && self.complete
    }
}

/// The history, in both the user's terms and the plugins'. A row is a point.
pub(crate) struct Ledger {
    ranking: Ranking,
    dimension: usize,
    output_count: usize,
    points: Vec<f64>,
    /// The user's points and their length, unless they equal `points`.
    user_points: Option<(Vec<f64>, usize)>,
    outputs: Vec<f64>,
    /// What the simulator gave, unless that is just `outputs`.
    simulations: Option<Simulations>,
    raw_width: [u64; 1],
    objectives: Vec<f64>,
    constraint_values: Vec<f64>,
    violations: Vec<f64>,
    origins: Vec<Origin>,
    best: Option<usize>,
    /// Under several goals, unless the ranking makes one of them.
    front: Option<Front>,
}

impl Ledger {
    pub(crate) fn new(problem: &Problem, domain: &Domain, ranking: Ranking) -> Self {
        let (cases, width) = (problem.case_count(), problem.simulated().len());
        let has_front = problem.has_several_goals() && ranking.weights().is_empty();
        Self {
            front: has_front.then(|| Front::new(ranking.goals().len())),
            ranking: ranking.bounded(&domain.polytope.bounds),
            dimension: domain.free().len(),
            output_count: problem.outputs().len(),
            points: Vec::new(),
            user_points: (!domain.is_identity() || problem.rules().hide_projection())
                .then(|| (Vec::new(), problem.variables().len())),
            outputs: Vec::new(),
            simulations: problem.formulas().map(|_| Simulations::new(cases, width)),
            raw_width: [(cases * width) as u64],
            objectives: Vec::new(),
            constraint_values: Vec::new(),
            violations: Vec::new(),
            origins: Vec::new(),
            best: None,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.origins.len()
    }

    pub(crate) fn points(&self) -> &[f64] {
        &self.points
    }

    pub(crate) fn ranking(&self) -> &Ranking {
        &self.ranking
    }

    #[inline]
    pub(crate) fn rank(&self, row: usize) -> Rank {
        Rank { violation: self.violations[row], objective: self.objectives[row] }
    }

    /// The value of each constraint in a row; infinite if it failed.
    pub(crate) fn constraints(&self, row: usize) -> &[f64] {
        let count = self.ranking.constraint_count();
        &self.constraint_values[row * count..][..count]
    }

    /// Whether a row is complete, and better than `other` or else than a failure.
    #[inline]
    pub(crate) fn improves(&self, row: usize, other: Option<usize>) -> bool {
        self.rank(row).beats(other.map_or(Rank::FAILED, |row| self.rank(row)))
            && self.is_complete(row)
    }

    /// Whether a row was simulated under every case.
    #[inline]
    pub(crate) fn is_complete(&self, row: usize) -> bool {
        self.simulations.as_ref().is_none_or(|simulations| simulations.is_complete(row))
    }

    #[inline]
    pub(crate) fn front(&self) -> Option<&Front> {
        self.front.as_ref()
    }

    /// The best feasible row, by the first of several goals, or else the least infeasible one.
    pub(crate) fn best(&self) -> Option<usize> {
        self.best
    }

    /// Whether several points have worked, and all gave the same objective and constraints.
    pub(crate) fn is_flat(&self) -> bool {
        let history = self.history(0);
        let values = |row: usize| {
            (
                history.objectives[row],
                history.constraints(row),
                self.front().map(|front| front.objectives(row)),
            )
        };
        let working = || (0..self.len()).filter(|&row| !history.failed(row));
        let mut pairs = working().zip(working().skip(1)).peekable();
        pairs.peek().is_some() && pairs.all(|(row, next)| values(row) == values(next))
    }

    /// Appends a point with the `raw` outputs of every case, and returns its row.
    #[inline]
    pub(crate) fn push(
        &mut self,
        problem: &Problem,
        (point, x): (&[f64], &[f64]),
        (raw, simulated): (&[f64], impl Iterator<Item = bool> + Clone),
        origin: Origin,
    ) -> usize {
        let row = self.len();
        let keep = |value| self.constraint_values.push(value);
        let rank = if let Some(simulations) = &mut self.simulations {
            let outputs = problem.derive_cases(x, raw, simulated.clone());
            simulations.push(raw, simulated);
            self.ranking.push_worst(problem, &outputs, &mut self.outputs);
            self.ranking.read(&outputs, Some(x), keep)
        } else {
            self.outputs.extend_from_slice(raw);
            self.ranking.read(raw, Some(x), keep)
        };
        self.points.extend_from_slice(point);
        if let Some((user_points, _)) = &mut self.user_points {
            user_points.extend_from_slice(x);
        }
        self.objectives.push(rank.objective);
        self.violations.push(rank.violation);
        self.origins.push(origin);
        debug_assert_eq!(self.outputs.len(), self.len() * self.output_count);
        if self.improves(row, self.best) {
            self.best = Some(row);
        }
        let is_feasible = rank.violation == 0.0 && self.is_complete(row);
        if let Some(front) = &mut self.front {
            let objectives = self.ranking.objectives(&self.outputs[row * self.output_count..]);
            front.push(
                objectives.map(|it| if rank.failed() { f64::INFINITY } else { it }),
                is_feasible,
            );
        }
        row
    }

    /// Appends a row of another ledger, at its `point` in this one's coordinates.
    pub(crate) fn copy(&mut self, problem: &Problem, from: &Self, row: usize, point: &[f64]) {
        let Some(record) = from.record(row) else { return };
        let raw = from.raw_row(row);
        let simulated = (0..problem.case_count()).map(|case| from.simulation(row, case).is_some());
        self.push(problem, (point, record.x), (raw, simulated), record.origin);
    }

    pub(crate) fn record(&self, row: usize) -> Option<Record<'_>> {
        let origin = *self.origins.get(row)?;
        let rank = self.rank(row);
        Some(Record {
            row,
            x: self.x(row),
            outputs: &self.outputs[row * self.output_count..][..self.output_count],
            objective: if rank.failed() { f64::NAN } else { self.ranking.orient(rank.objective) },
            violation: rank.violation,
            origin,
            complete: self.is_complete(row),
        })
    }

    /// A row's point as the user has it.
    pub(crate) fn x(&self, row: usize) -> &[f64] {
        let (points, length) = match &self.user_points {
            Some((points, length)) => (points, *length),
            None => (&self.points, self.dimension),
        };
        &points[row * length..][..length]
    }

    /// Every output of a complete row under the first case, then under the second, and so on.
    pub(crate) fn outputs_by_case(&self, problem: &Problem, row: usize) -> Vec<f64> {
        problem.derive_cases(self.x(row), self.raw_row(row), std::iter::repeat(true))
    }

    /// What the simulator gave for a row, under every case.
    pub(crate) fn raw_row(&self, row: usize) -> &[f64] {
        let width = self.raw_width[0] as usize;
        &self.raw_outputs().0[row * width..][..width]
    }

    /// What the simulator gave for a row under a case, unless that was skipped.
    pub(crate) fn simulation(&self, row: usize, case: usize) -> Option<&[f64]> {
        match &self.simulations {
            Some(simulations) => simulations.get(row, case),
            None => self.record(row).filter(|_| case == 0).map(|record| record.outputs),
        }
    }

    /// Every row's raw outputs, and how many a row has.
    pub(crate) fn raw_outputs(&self) -> (&[f64], &[u64]) {
        (self.simulations.as_ref().map_or(&self.outputs, Simulations::raw), &self.raw_width)
    }

    /// Lends the history to a descent that began at row `first`.
    #[inline]
    pub(crate) fn history(&self, first: usize) -> History<'_> {
        History {
            dimension: self.dimension,
            constraint_count: self.ranking.constraint_count(),
            first,
            points: (&self.points).into(),
            objectives: (&self.objectives).into(),
            constraint_values: (&self.constraint_values).into(),
            violations: (&self.violations).into(),
        }
    }
}
