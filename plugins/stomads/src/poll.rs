//! The iteration.

use std::collections::{HashMap, VecDeque};

use polymads_numerics::Random;
use polymads_sdk::{Context, Fault, Move, Occasion, Result, Sampler, Setup, Survey};

/// τ: the frame changes by this factor after an uncertain failure, and by its square otherwise.
const TAU: f64 = 0.5;
/// The frame never grows beyond so many first frames.
const LARGEST_FRAME: f64 = 1024.0;

/// All draws at one point, from every iteration.
#[derive(Default, Clone)]
struct Tally {
    count: f64,
    mean: f64,
    squares: f64,
    row: usize,
}

impl Tally {
    /// Welford's update.
    fn add(&mut self, value: f64, row: usize) {
        (self.count, self.row) = (self.count + 1.0, row);
        let change = value - self.mean;
        self.mean += change / self.count;
        self.squares += change * (value - self.mean);
    }
}

type Key = Vec<u64>;

fn key(point: &[f64]) -> Key {
    point.iter().map(|value| (value + 0.0).to_bits()).collect()
}

pub(crate) struct StoMads {
    random: Random,
    draws: usize,
    /// γ ε.
    threshold: f64,
    incumbent: Vec<f64>,
    /// δ, in first frames.
    frame: f64,
    tallies: HashMap<Key, Tally>,
    /// The iteration's trial points that have not been drawn.
    poll: Vec<Vec<f64>>,
    /// The evaluations that have yet to go out, and how many are out.
    due: VecDeque<Vec<f64>>,
    out: usize,
    /// The points that are being drawn, as they were evaluated.
    drawn: Vec<Vec<f64>>,
    /// Whether every trial point so far was significantly worse.
    is_certain: bool,
}

impl StoMads {
    pub(crate) fn new(setup: &Setup) -> Result<Self> {
        if !setup.space.constraints.is_empty() {
            return Err("the paper's method knows no constraints but bounds".into());
        }
        Ok(Self {
            random: Random::new(setup.seed),
            draws: setup.integer("draws")?,
            threshold: setup.real("gamma")? * setup.real("epsilon")?,
            incumbent: Vec::new(),
            frame: 1.0,
            tallies: HashMap::new(),
            poll: Vec::new(),
            due: VecDeque::new(),
            out: 0,
            drawn: Vec::new(),
            is_certain: true,
        })
    }

    fn mean(&self, point: &[f64]) -> f64 {
        self.tallies.get(&key(point)).map_or(f64::INFINITY, |tally| tally.mean)
    }

    /// The columns of a Householder matrix and their opposites, on a mesh of size min(δ, δ²).
    fn begin_iteration(&mut self, survey: &Survey) {
        let (n, mesh) = (self.incumbent.len(), self.frame.min(self.frame * self.frame));
        let mut v = vec![0.0; n];
        self.random.unit_vector(&mut v);
        self.poll.clear();
        for (j, sign) in (0..n).flat_map(|j| [(j, 1.0), (j, -1.0)]) {
            let column: Vec<f64> = (0..n).map(|i| f64::from(i == j) - 2.0 * v[i] * v[j]).collect();
            let stretch = sign * self.frame / mesh / polymads_numerics::max_norm(&column);
            let moved = |i: usize| {
                self.incumbent[i] + (stretch * column[i]).round() * mesh * survey.unit[i]
            };
            self.poll.push((0..n).map(moved).collect());
        }
        let space = &survey.space;
        self.poll.retain(|x| (0..n).all(|i| (space.lower[i]..=space.upper[i]).contains(&x[i])));
        self.is_certain = true;
        self.due.extend(std::iter::repeat_n(self.incumbent.clone(), self.draws));
    }

    /// Judges the points that have been drawn, and ends the iteration if that decides it.
    fn judge(&mut self, survey: &Survey) {
        let (here, least) = (self.mean(&self.incumbent), self.threshold * self.frame * self.frame);
        let mut drawn = std::mem::take(&mut self.drawn);
        drawn.retain(|point| *point != self.incumbent);
        self.is_certain &= drawn.iter().all(|point| self.mean(point) - here >= least);
        let best = drawn.into_iter().min_by(|a, b| self.mean(a).total_cmp(&self.mean(b)));
        if let Some(best) = best.filter(|point| self.mean(point) - here <= -least) {
            (self.incumbent, self.frame) = (best, (self.frame / (TAU * TAU)).min(LARGEST_FRAME));
        } else if self.poll.is_empty() {
            self.frame *= if self.is_certain { TAU * TAU } else { TAU };
        } else {
            return;
        }
        self.begin_iteration(survey);
    }

    fn report(&self, survey: &Context<Survey>) -> Result<()> {
        let tally = self.tallies.get(&key(&self.incumbent)).filter(|tally| tally.count > 1.0);
        tally.map_or(Ok(()), |&Tally { count, mean, squares, row }| {
            let error = (squares / (count - 1.0) / count).sqrt();
            survey.report_estimate(row, &[mean], &[error.min(f64::MAX)])
        })
    }
}

impl Sampler for StoMads {
    fn sample(&mut self, survey: &Context<Survey>) -> Result<Move> {
        if !survey.repeat()? {
            return Err(Fault::fatal(
                "it evaluates points again, so the problem needs noise = true",
            ));
        }
        let history = &survey.history;
        if self.incumbent.is_empty() {
            if survey.occasion != Occasion::Served || survey.pending().len() > 0 {
                return Ok(Move::Wait);
            }
            self.incumbent = survey
                .best
                .get()
                .map_or(survey.space.start.as_slice(), |row| history.point(row))
                .to_vec();
            self.begin_iteration(survey);
        }
        for arrival in survey.arrivals() {
            self.out -= 1;
            if let Some(row) = arrival.row.filter(|&row| !history.failed(row)) {
                let point = history.point(row);
                self.tallies.entry(key(point)).or_default().add(history.objectives[row], row);
                self.drawn.push(point.to_vec());
            }
        }
        if self.due.is_empty() && self.out == 0 {
            self.judge(survey);
            self.report(survey)?;
            if survey
                .unit
                .iter()
                .zip(survey.least_frame)
                .all(|(unit, least)| self.frame * unit < *least)
            {
                return Ok(Move::Stop);
            }
            let count = survey.idle_workers.div_ceil(self.draws).min(self.poll.len());
            for point in self.poll.split_off(self.poll.len() - count) {
                self.due.extend(std::iter::repeat_n(point, self.draws));
            }
        }
        let Some(point) = self.due.pop_front() else { return Ok(Move::Wait) };
        self.out += 1;
        Ok(Move::Sample(point.into()))
    }
}
