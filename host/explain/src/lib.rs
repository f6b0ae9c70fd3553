//! Which variables matter over their whole ranges, by models of the evaluations already paid for.
//!
//! `rows` chooses evaluations that cover the `space`, and the `emulator` fits the model plugin to them.
//! `indices` measures the influences on that, and `validation` how far they can be trusted.

mod effort;
mod emulator;
mod error;
mod failures;
mod figures;
mod indices;
mod rows;
mod settings;
mod space;
mod validation;

use polymads_engine::{Cube, Findings, Part, Problem, Record};
use polymads_numerics::Random;

pub use effort::Effort;
use effort::Size;
use emulator::Emulator;
pub use emulator::Prediction;
pub use error::ExplainError;
pub use failures::{Condition, Failures, Region};
pub use figures::{Explained, Index, Influence, Unsupported};
use rows::{Probes, Site};
use settings::*;
use space::Space;

/// What a history says of the variables' whole ranges.
#[non_exhaustive]
pub struct Explanation {
    /// The name of the model.
    pub model: String,
    /// How many evaluations worked, under every case.
    pub evaluations: usize,
    /// The run's best point, from which what-if questions start.
    pub best: Vec<f64>,
    /// The goals first, then the limited outputs, and then the others, up to 200.
    pub outputs: Vec<Explained>,
    /// Why no output has influences, if the cause is the same for all.
    pub unsupported: Option<Unsupported>,
    /// Where the simulator fails. The influences leave out the regions in which it mostly does.
    pub failures: Failures,
    emulator: Emulator,
}

impl Explanation {
    /// Fits the `model` to a history. No simulation is run.
    pub fn of(findings: &Findings, model: &Part, effort: Effort) -> Result<Self, ExplainError> {
        let (problem, failures) = (findings.problem(), Failures::of(findings));
        let dimension = problem.variables().iter().filter(|it| !it.is_fixed()).count();
        let mut records = Vec::from_iter(findings.records().filter(has_worked));
        let (found, advised) = (records.len(), AMPLE_ROWS * (dimension + 1));
        let needed = (LEAST_ROWS[0] * (dimension + 1)).max(LEAST_ROWS[1]);
        if dimension > MOST_VARIABLES {
            return Err(ExplainError::TooManyVariables(dimension));
        } else if found == 0 {
            return Err(ExplainError::TooShort { found, needed, advised });
        }
        let cube = Cube::spanning(problem, &Vec::from_iter(records.iter().map(|it| it.x)))?;
        let failing = failures.regions.iter().filter(|it| 2 * it.counts[0] >= it.counts[1]);
        let space = Space::new(problem, cube, failing.cloned().collect());
        let size = Size::new(problem, dimension, found);
        let stars = space.stars(size.stars).unwrap_or_default();
        let probes = Probes::new(&space, &stars, &records);
        let needed = if stars.is_empty() { needed } else { needed.min(probes.distinct()) };
        if found < needed {
            return Err(ExplainError::TooShort { found, needed, advised });
        }

        // What-if questions are mostly asked near the best point.
        let best = findings.best().and_then(|best| findings.record(best.row));
        records.splice(..0, best.filter(has_worked));
        let (sites, shortfall) = select(&probes, &records, &size, effort, needed)?;
        let folds = probes.folds(&sites);
        let (weights, rows) =
            (probes.weights(&sites), Vec::from_iter(sites.iter().map(|it| it.row)));
        let (mut emulator, outputs) =
            (Emulator::new(space, findings, &rows, model)?, outputs(problem));
        let mut outputs = match shortfall {
            Some(_) => outputs.into_iter().map(|it| Explained::without(it, None)).collect(),
            None => validation::explain(&mut emulator, (&weights, &folds), &stars, &outputs)?,
        };
        let unsupported = stars.is_empty().then_some(Unsupported::NoRoom).or(shortfall);
        for output in outputs.iter_mut().filter(|it| it.unsupported.is_none()) {
            output.unsupported.clone_from(&unsupported);
        }
        let (model, best) = (model.name().into(), records[0].x.into());
        Ok(Self { model, best, evaluations: found, outputs, unsupported, failures, emulator })
    }

    /// The problem that it is about.
    pub fn problem(&self) -> &Problem {
        &self.emulator.space.problem
    }

    /// To how many evaluations the models are fitted.
    pub fn rows(&self) -> usize {
        self.emulator.rows.len()
    }

    /// Each free variable's place, and the ends of the range that the indices are for. Where it has no
    /// bound, that is as far as the history goes.
    pub fn ranges(&self) -> impl Iterator<Item = (usize, [f64; 2])> {
        let cube = &self.emulator.space.cube;
        let range = |(place, &index)| (index, [0.0, 1.0].map(|share| cube.value(place, share)));
        cube.free().iter().enumerate().map(range)
    }

    /// What the models expect at each of these `points`, which the problem must admit.
    pub fn predict(&mut self, points: &[Vec<f64>]) -> Result<Vec<Prediction>, ExplainError> {
        let problem = self.problem();
        if let Some(objection) = points.iter().find_map(|x| problem.objection(x)) {
            return Err(ExplainError::Point(objection));
        }
        let mut points = points.to_vec();
        points.iter_mut().for_each(|x| problem.settle(x));
        if !self.emulator.is_fitted() {
            self.emulator.fit(|_| true)?;
        }
        Ok(self.emulator.predict(&points)?)
    }
}

/// The rows to fit, and how they fail to cover the space if they do.
fn select(
    probes: &Probes,
    records: &[Record],
    size: &Size,
    effort: Effort,
    needed: usize,
) -> Result<(Vec<Site>, Option<Unsupported>), ExplainError> {
    let (affordable, ample) =
        (size.most_rows(effort), (AMPLE_ROWS * (size.dimension + 1)).min(MOST_ROWS));
    let least = if effort == Effort::Brief { ample.min(2 * needed) } else { ample };
    let mut sites = probes.choose(records, affordable.max(least));
    let shortfall = probes.shortfall(&sites, needed);
    if shortfall.is_some() {
        probes.fill(&mut sites, records, ample);
    } else if effort == Effort::Brief && sites.len() > affordable {
        return Err(ExplainError::TooMuchWork);
    }
    // The folds go by place, and every eighth point of a Sobol sequence lies in one corner.
    Random::new(0).shuffle(&mut sites);
    Ok((sites, shortfall))
}

fn has_worked(record: &Record) -> bool {
    record.complete && !record.failed()
}

/// Those that are explained, in their order.
fn outputs(problem: &Problem) -> Vec<usize> {
    let mut outputs = Vec::from_iter(0..problem.outputs().len());
    outputs.sort_by_key(|&it| {
        let output = &problem.outputs()[it];
        (output.goal.is_none(), output.limit.is_none(), output.fit.is_some())
    });
    outputs.truncate(MOST_OUTPUTS);
    outputs
}
