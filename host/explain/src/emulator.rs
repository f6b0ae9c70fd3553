//! The simulator as its models have it. They predict the raw outputs under each case, and the formulas apply afterwards.

use polymads_abi::{Slice, TrainingSet, Warp};
use polymads_engine::{EngineError, Findings, LoneModel, Part, Problem, Ranking};
use polymads_numerics::Random;

use crate::settings::MOST_INSTANCES;
use crate::space::Space;

/// Larger values count as this, so that their squares are finite.
const LARGEST: f64 = 1e150;
/// The models' deviations pass through the formulas in so many pairs of opposite moves.
const MOVES: usize = 8;
/// So many points are predicted at a time, which bounds the memory.
const BATCH: usize = 256;

/// What the models expect at a point.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Prediction {
    /// Every output, as a record has them. One that cannot be predicted is NaN.
    pub outputs: Vec<f64>,
    /// The standard deviation of each one's error, as the models judge that.
    pub deviations: Vec<f64>,
}

pub struct Emulator {
    pub space: Space,
    ranking: Ranking,
    pub rows: Vec<Row>,
    instances: Vec<Instance>,
}

pub struct Row {
    pub x: Vec<f64>,
    pub outputs: Vec<f64>,
    /// The raw outputs of every case, and their errors.
    raw: Vec<f64>,
    errors: Vec<f64>,
}

struct Instance {
    /// Its places among the raw outputs of all cases.
    columns: Vec<usize>,
    model: LoneModel,
    /// Empty until it is fitted.
    warps: Vec<Warp>,
}

/// A raw output's prediction, on the scale of its model.
#[derive(Clone, Copy)]
struct Cell {
    warp: Warp,
    mean: f64,
    deviation: f64,
}

/// The raw outputs that share an instance. Each has its own if they are few, but a fit's points are alike.
pub fn groups(problem: &Problem) -> Vec<Vec<usize>> {
    let (width, cases) = (problem.simulated().len(), problem.case_count());
    let (fitted, others): (Vec<_>, Vec<_>) =
        (0..width).partition(|&raw| problem.outputs()[problem.simulated()[raw]].fit.is_some());
    let size = others.len().div_ceil((MOST_INSTANCES / cases).max(1)).max(1);
    let of_case = |case: usize| {
        let groups = others.chunks(size).chain(fitted.chunks(width));
        groups.map(move |group| group.iter().map(|raw| case * width + raw).collect())
    };
    (0..cases).flat_map(of_case).collect()
}

impl Emulator {
    /// For these `rows` of a history. It has yet to be fitted.
    pub fn new(
        space: Space,
        findings: &Findings,
        rows: &[usize],
        model: &Part,
    ) -> Result<Self, EngineError> {
        let row = |&row: &usize| {
            let cases =
                (0..space.problem.case_count()).filter_map(|it| findings.simulation(row, it));
            let (record, raw) = (findings.record(row)?, Vec::from_iter(cases.flatten().copied()));
            let errors = findings.raw_errors(&raw);
            Some(Row { x: record.x.into(), outputs: record.outputs.into(), raw, errors })
        };
        let (rows, mut instances) = (Vec::from_iter(rows.iter().filter_map(row)), Vec::new());
        for mut columns in groups(&space.problem) {
            columns.retain(|&column| rows.iter().all(|row| row.raw[column].is_finite()));
            if !columns.is_empty() {
                let model = LoneModel::new(model, &space.cube)?;
                instances.push(Instance { columns, model, warps: Vec::new() });
            }
        }
        Ok(Self { ranking: Ranking::new(&space.problem), space, rows, instances })
    }

    pub fn is_fitted(&self) -> bool {
        self.instances.iter().all(|it| !it.warps.is_empty())
    }

    /// Fits the rows at the places that are kept. A model goes on from its last hyperparameters.
    pub fn fit(&mut self, is_kept: impl Fn(usize) -> bool) -> Result<(), EngineError> {
        let rows =
            Vec::from_iter(self.rows.iter().zip(0..).filter(|it| is_kept(it.1)).map(|it| it.0));
        let inputs = Vec::from_iter(rows.iter().flat_map(|row| self.space.features(&row.x)));
        for Instance { columns, model, warps } in &mut self.instances {
            let table = |of: fn(&Row) -> &[f64]| {
                let cells = rows.iter().flat_map(|row| columns.iter().map(|&it| of(row)[it]));
                Vec::from_iter(cells.map(|value| value.clamp(-LARGEST, LARGEST)))
            };
            let (values, errors) = (table(|row| &row.raw), table(|row| &row.errors));
            *warps = model.fit(TrainingSet {
                features: inputs.len() / rows.len(),
                labels: self.space.labels(),
                outputs: columns.len(),
                known: 0,
                inputs: (&inputs).into(),
                values: (&values).into(),
                errors: (&errors).into(),
                pending: Slice::default(),
            })?;
        }
        Ok(())
    }

    /// Every output at each of the `points`.
    pub fn outputs(&mut self, points: &[Vec<f64>]) -> Result<Vec<Vec<f64>>, EngineError> {
        self.each(points, |emulator, x, cells| emulator.derive(x, cells, || 0.0))
    }

    /// The same with their deviations.
    pub fn predict(&mut self, points: &[Vec<f64>]) -> Result<Vec<Prediction>, EngineError> {
        self.each(points, |emulator, x, cells| {
            let outputs = emulator.derive(x, cells, || 0.0);
            let mut deviations = vec![0.0_f64; outputs.len()];
            for (seed, sign) in (0..MOVES as u64).flat_map(|seed| [(seed, 1.0), (seed, -1.0)]) {
                let mut random = Random::new(seed);
                let moved = emulator.derive(x, cells, || sign * (random.uniform() - 0.5).signum());
                for ((deviation, moved), output) in deviations.iter_mut().zip(moved).zip(&outputs) {
                    *deviation = deviation.hypot((moved - output) / (2.0 * MOVES as f64).sqrt());
                }
            }
            Prediction { outputs, deviations }
        })
    }

    /// The outputs, with each raw one moved by so many of its deviations.
    fn derive(&self, x: &[f64], cells: &[Cell], mut shift: impl FnMut() -> f64) -> Vec<f64> {
        let raw = cells.iter().map(|it| it.warp.undo(it.mean + shift() * it.deviation));
        self.ranking.outputs_from(&self.space.problem, x, &Vec::from_iter(raw))
    }

    fn each<T>(
        &mut self,
        points: &[Vec<f64>],
        finish: impl Fn(&Self, &[f64], &[Cell]) -> T,
    ) -> Result<Vec<T>, EngineError> {
        let width = self.space.problem.case_count() * self.space.problem.simulated().len();
        let unknown = Cell { warp: Warp::NONE, mean: f64::NAN, deviation: 0.0 };
        let mut results = Vec::new();
        for points in points.chunks(BATCH) {
            let inputs = Vec::from_iter(points.iter().flat_map(|x| self.space.features(x)));
            let mut cells = vec![unknown; points.len() * width];
            for Instance { columns, model, warps } in &mut self.instances {
                let [means, deviations] = model.predict(&inputs)?;
                for (place, (mean, deviation)) in means.into_iter().zip(deviations).enumerate() {
                    let (point, own) = (place / columns.len(), place % columns.len());
                    cells[point * width + columns[own]] =
                        Cell { warp: warps[own], mean, deviation };
                }
            }
            results
                .extend(points.iter().zip(cells.chunks(width)).map(|(x, it)| finish(self, x, it)));
        }
        Ok(results)
    }
}
