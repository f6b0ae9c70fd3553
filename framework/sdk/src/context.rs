//! Typed access to what the host lends by name.

use std::ops::Deref;

use abi_stable::std_types::RVec;
use polymads_abi::{Host, ids};

use crate::{Arrays, Result};

/// What a method is shown, such as a [`State`](crate::State), together with all that the host
/// lends. It reads like the thing itself.
///
/// ```
/// use polymads_sdk::{Context, Proposal, Result, Search, State};
///
/// /// Mirrors the first pending point in the incumbent, once an iteration.
/// struct Mirror;
///
/// impl Search for Mirror {
///     fn propose_in(&mut self, state: &Context<State>, proposal: &mut Proposal) -> Result<()> {
///         if let Some(pending) = state.pending().next().filter(|_| state.round == 0) {
///             let ends = state.incumbent().iter().zip(pending.point);
///             proposal.points.push(&ends.map(|(centre, x)| 2.0 * centre - x).collect::<Vec<_>>());
///         }
///         Ok(())
///     }
/// }
/// ```
pub struct Context<'a, T> {
    view: &'a T,
    host: Option<&'a dyn Host>,
}

/// A point that is out for evaluation.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct PendingPoint<'a> {
    /// Its coordinates.
    pub point: &'a [f64],
    /// The number of the descent that it belongs to.
    pub descent: Option<u64>,
}

/// What has become of one of the caller's points.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Arrival {
    /// How many points this instance had proposed before it.
    pub number: u64,
    /// Its row, which may be an old one; `None` if it was dropped without an evaluation.
    pub row: Option<usize>,
}

/// The problem's formulas. `polymads_formula::Tape::from_flat(words, constants)` decodes them.
///
/// The tape's inputs are a point's coordinates and then its [raw outputs](Context::raw_outputs).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Formulas<'a> {
    /// Each node's code and two operands.
    pub words: &'a [u64],
    /// Each node's constant.
    pub constants: &'a [f64],
    /// The node of the objective, which is to be minimized.
    pub objective: u64,
    /// The node of each of the [constraints](crate::Space::constraints).
    pub constraints: &'a [u64],
}

/// The answer under noise.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean of its objective, or of the first of several.
    pub objective: f64,
    /// The standard error of that.
    pub error: f64,
    /// Whether it meets the constraints with confidence.
    pub is_feasible: bool,
    /// How many draws its means are of; 0 if a sampler has given them.
    pub draws: f64,
}

/// The standard deviations of some outputs' errors, by the output's place.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Deviations(Vec<f64>);

impl Deviations {
    /// That of one output. It is 0 if the host does not know it.
    pub fn of(&self, output: usize) -> f64 {
        self.0.get(output).copied().unwrap_or(0.0)
    }

    /// That of the objective plus each constraint times its multiplier.
    pub fn of_merit(&self, multipliers: &[f64]) -> f64 {
        multipliers.iter().zip(1..).map(|(by, it)| by * self.of(it)).fold(self.of(0), f64::hypot)
    }
}

impl<T> Deref for Context<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.view
    }
}

impl<'a, T> Context<'a, T> {
    /// A view together with a host.
    #[inline]
    pub fn new(view: &'a T, host: &'a dyn Host) -> Self {
        Self { view, host: Some(host) }
    }

    /// Another view with the same host.
    #[inline]
    pub fn with<'b, U>(&self, view: &'b U) -> Context<'b, U>
    where
        'a: 'b,
    {
        Context { view, host: self.host }
    }

    /// A view without a host, as in a test.
    #[inline]
    pub fn alone(view: &'a T) -> Self {
        Self { view, host: None }
    }

    /// The points that are out for evaluation, oldest first.
    pub fn pending(&self) -> impl ExactSizeIterator<Item = PendingPoint<'a>> + use<'a, T> {
        let Arrays { reals, integers } = self.get(ids::PENDING).unwrap_or_default();
        let dimension = reals.len().checked_div(integers.len()).unwrap_or(1);
        let points = reals.as_slice().chunks_exact(dimension).zip(integers);
        points.map(|(point, &descent)| PendingPoint { point, descent: present(descent) })
    }

    /// What has become of the caller's points since its last call.
    ///
    /// This is for a sampler, and for a search that [understands](crate::Blueprint::understands)
    /// [`ids::ARRIVALS`]. Such a search is called again as soon as its points have gone out. If it
    /// then proposes nothing it waits for the next result, and yields only with no point out.
    pub fn arrivals(&self) -> impl ExactSizeIterator<Item = Arrival> + use<'a, T> {
        let pairs = self.get(ids::ARRIVALS).unwrap_or_default().integers.as_slice().as_chunks().0;
        let arrival = |&[number, row]: &[u64; 2]| Arrival {
            number,
            row: present(row).map(|row| row as usize),
        };
        pairs.iter().map(arrival)
    }

    /// What the simulator gave for a row: every raw output of the first case, then of the second,
    /// and so on. A value is NaN where it is missing, as for a case that was skipped.
    pub fn raw_outputs(&self, row: usize) -> &'a [f64] {
        let Arrays { reals, integers } = self.get(ids::RAW_OUTPUTS).unwrap_or_default();
        let width = integers.first().map_or(0, |&width| width as usize);
        reals.as_slice().get(row * width..(row + 1) * width).unwrap_or_default()
    }

    /// How the objective and the constraints follow from a point and its raw outputs; `None` unless
    /// the problem has formulas, fits or cases.
    pub fn formulas(&self) -> Option<Formulas<'a>> {
        let tape = self.get(ids::FORMULAS)?;
        let results = self.get(ids::FORMULA_RESULTS)?.integers.as_slice();
        let (&objective, constraints) = results.split_first()?;
        let (words, constants) = (tape.integers.as_slice(), tape.reals.as_slice());
        Some(Formulas { words, constants, objective, constraints })
    }

    /// The objective, and then each constraint, that a point would have with these raw outputs.
    pub fn apply(&self, point: &[f64], raw_outputs: &[f64]) -> Result<Vec<f64>> {
        let applied = self.call(ids::APPLY, &[point, raw_outputs].concat())?;
        applied.ok_or_else(|| "the host cannot apply formulas".into())
    }

    /// Has the batch that a search is proposing simulated under every case. Otherwise the rest of a
    /// point's cases are skipped once one shows it to be no better than the incumbent.
    pub fn simulate_all_cases(&self) -> Result<()> {
        self.call(ids::ALL_CASES, &[]).map(drop)
    }

    /// Lists a row among the run's optima, as one that is only roughly located.
    ///
    /// This is for a sampler that leaves a descent before it has converged. The host itself lists
    /// those that converge, and merges rows that are near each other.
    pub fn report_optimum(&self, row: usize) -> Result<()> {
        self.call(ids::OPTIMUM, &[row as f64]).map(drop)
    }

    /// Whether the outputs are noisy, if the user has said or repeats have shown that they are.
    pub fn noise(&self) -> Option<bool> {
        self.get(ids::NOISE)?.integers.first().map(|&flag| flag != 0)
    }

    /// Has the points that are being proposed evaluated even if they are known, each into a new row.
    /// Returns whether they will be, which they are only under [noise](Self::noise).
    pub fn repeat(&self) -> Result<bool> {
        Ok(self.call(ids::REPEAT, &[])?.is_some())
    }

    /// As [`repeat`](Self::repeat), to find out whether the outputs are noisy. Only the user's word
    /// that they are not forbids it.
    pub fn repeat_as_test(&self) -> Result<bool> {
        Ok(self.call(ids::REPEAT_AS_TEST, &[])?.is_some())
    }

    /// The standard deviation of the error of each goal and then of each constraint in a row: from
    /// rounding, roughness or noise. It is 0 for an output that has shown none.
    pub fn errors(&self, row: usize) -> Deviations {
        self.deviations(ids::ERRORS, row)
    }

    /// As [`errors`](Self::errors), for a row's [raw outputs](Self::raw_outputs).
    pub fn raw_errors(&self, row: usize) -> Deviations {
        self.deviations(ids::RAW_ERRORS, row)
    }

    fn deviations(&self, id: &str, row: usize) -> Deviations {
        Deviations(self.call(id, &[row as f64]).ok().flatten().unwrap_or_default())
    }

    /// Has the outputs' [errors](Self::errors) measured on `rows` that lie evenly on a short line.
    pub fn report_line(&self, rows: &[usize]) -> Result<()> {
        self.call(ids::DIFFERENCES, &Vec::from_iter(rows.iter().map(|&row| row as f64))).map(drop)
    }

    /// For a search under noise: names its descent's best row, and the objective expected there.
    pub fn recommend(&self, row: usize, expected: f64) -> Result<()> {
        self.call(ids::RECOMMENDATION, &[row as f64, expected]).map(drop)
    }

    /// For a sampler: what has last been [recommended](Self::recommend) in the current descent.
    pub fn recommendation(&self) -> Option<(usize, f64)> {
        let &[row, expected] = self.get(ids::RECOMMENDATION)?.reals.as_slice() else { return None };
        Some((row as usize, expected))
    }

    /// The run's answer, once that is an estimate.
    pub fn estimate(&self) -> Option<Estimate> {
        let &[objective, error, violation, draws] = self.get(ids::ESTIMATE)?.reals.as_slice()
        else {
            return None;
        };
        Some(Estimate { objective, error, is_feasible: violation == 0.0, draws })
    }

    /// For a sampler: makes `row` the run's answer, in place of the best draw. `means` and their
    /// standard `errors` are those of the objective, and then of each constraint.
    pub fn report_estimate(&self, row: usize, means: &[f64], errors: &[f64]) -> Result<()> {
        self.call(ids::ESTIMATE, &[&[row as f64], means, errors].concat()).map(drop)
    }

    /// Whether the problem has a [surrogate](Self::surrogate).
    pub fn has_surrogate(&self) -> bool {
        matches!(self.surrogate(&[]), Ok(Some(_)))
    }

    /// What the problem's cheap surrogate gives at `points`, which stand one after the other: a row
    /// of [raw outputs](Self::raw_outputs) for each, NaN where it fails. `None` if there is none.
    ///
    /// It uses no budget, but it does take time. The points of one call may run in parallel.
    pub fn surrogate(&self, points: &[f64]) -> Result<Option<Vec<f64>>> {
        self.call(ids::SURROGATE, points)
    }

    /// The data under any of the [`ids`].
    pub fn get(&self, id: &str) -> Option<Arrays<'a>> {
        self.host?.get(id.into()).into_option()
    }

    /// Calls any service among the [`ids`]; `None` if the host has no such service.
    pub fn call(&self, id: &str, input: &[f64]) -> Result<Option<Vec<f64>>> {
        let Some(host) = self.host else { return Ok(None) };
        let mut output = RVec::new();
        let known = host.call(id.into(), input.into(), &mut output).into_result()?;
        Ok(known.then(|| output.into_vec()))
    }
}

fn present(number: u64) -> Option<u64> {
    (number != ids::NONE).then_some(number)
}
