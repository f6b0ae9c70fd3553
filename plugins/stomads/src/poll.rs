//! The iteration.

use std::collections::VecDeque;

use polymads_numerics::{Random, dot, max_norm, norm, suc_neg};
use polymads_sdk::{Context, Fault, Move, Occasion, Result, Sampler, Setup, Survey};

/// τ⁻²: a success multiplies the frame by this, and a failure divides it.
const GROWTH: f64 = 4.0;
/// The frame never grows beyond so many first frames.
const LARGEST_FRAME: f64 = 1024.0;

/// The draws at one point.
struct Tally {
    /// The point as it was evaluated.
    point: Vec<f64>,
    count: f64,
    mean: f64,
    squares: f64,
    row: usize,
}

impl Tally {
    fn new(point: &[f64]) -> Self {
        Self { point: point.into(), count: 0.0, mean: 0.0, squares: 0.0, row: 0 }
    }

    /// Welford's update.
    fn add(&mut self, value: f64, row: usize) {
        (self.count, self.row) = (self.count + 1.0, row);
        let change = value - self.mean;
        self.mean += change / self.count;
        self.squares += change * (value - self.mean);
    }

    fn estimate(&self) -> f64 {
        if self.count > 0.0 { self.mean } else { f64::INFINITY }
    }
}

pub(crate) struct StoMads {
    random: Random,
    draws: usize,
    /// γ ε.
    threshold: f64,
    /// With all its draws since it was a trial point. It has no coordinates until the start is in.
    incumbent: Tally,
    /// δ and the last successful step, in first frames. The step is empty until there is one.
    frame: f64,
    last_success: Vec<f64>,
    /// The iteration's trial points that have not been drawn, and those that are being drawn.
    poll: VecDeque<Vec<f64>>,
    trials: Vec<Tally>,
    /// The evaluations that have yet to go out, and how many are out.
    due: VecDeque<Vec<f64>>,
    out: usize,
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
            incumbent: Tally::new(&[]),
            frame: 1.0,
            last_success: Vec::new(),
            poll: VecDeque::new(),
            trials: Vec::new(),
            due: VecDeque::new(),
            out: 0,
        })
    }

    /// In the order of the poll: the columns of a Householder matrix, stretched to the frame and
    /// rounded to a mesh of size min(δ, δ²), and then their opposites. After a success there are only
    /// the n that face it, by their angle to it, and their negative sum.
    fn steps(&mut self) -> Vec<Vec<f64>> {
        let (n, mesh) = (self.incumbent.point.len(), self.frame.min(self.frame * self.frame));
        let mut v = vec![0.0; n];
        self.random.unit_vector(&mut v);
        let mut vectors = Vec::new();
        for j in 0..n {
            let column: Vec<f64> = (0..n).map(|i| f64::from(i == j) - 2.0 * v[i] * v[j]).collect();
            let stretch = self.frame / mesh / max_norm(&column);
            vectors.extend(column.iter().map(|value| (stretch * value).round() * mesh));
        }
        if self.last_success.is_empty() {
            vectors.extend(Vec::from_iter(vectors.iter().map(|value| -value)));
            return vectors.chunks(n).map(Vec::from).collect();
        }
        vectors.resize(n * (n + 1), 0.0);
        suc_neg(&mut vectors, n, &self.last_success);
        let mut steps: Vec<Vec<f64>> = vectors.chunks(n).map(Vec::from).collect();
        let alignment = |step: &[f64]| dot(step, &self.last_success) / norm(step);
        steps[..n].sort_by(|a, b| alignment(b).total_cmp(&alignment(a)));
        steps
    }

    fn begin_iteration(&mut self, survey: &Survey) {
        let (steps, space, centre) = (self.steps(), &survey.space, &self.incumbent.point);
        let moved = |step: Vec<f64>| {
            Vec::from_iter((0..step.len()).map(|i| centre[i] + step[i] * survey.unit[i]))
        };
        let is_inside =
            |x: &Vec<f64>| (0..x.len()).all(|i| (space.lower[i]..=space.upper[i]).contains(&x[i]));
        self.poll = steps.into_iter().map(moved).filter(is_inside).collect();
        if !self.poll.is_empty() {
            self.due.extend(std::iter::repeat_n(centre.clone(), self.draws));
        }
    }

    fn hear(&mut self, point: &[f64], value: f64, row: usize) {
        if point == self.incumbent.point {
            return self.incumbent.add(value, row);
        }
        let place =
            self.trials.iter().position(|trial| trial.point == point).unwrap_or_else(|| {
                self.trials.push(Tally::new(point));
                self.trials.len() - 1
            });
        self.trials[place].add(value, row);
    }

    /// Judges the points that have been drawn, and ends the iteration if that decides it.
    fn judge(&mut self, survey: &Survey) {
        let needed = self.incumbent.estimate() - self.threshold * self.frame * self.frame;
        let best = self.trials.drain(..).min_by(|a, b| a.mean.total_cmp(&b.mean));
        if let Some(best) = best.filter(|trial| trial.mean <= needed) {
            let step = |i: usize| (best.point[i] - self.incumbent.point[i]) / survey.unit[i];
            self.last_success = (0..best.point.len()).map(step).collect();
            (self.incumbent, self.frame) = (best, (self.frame * GROWTH).min(LARGEST_FRAME));
        } else if self.poll.is_empty() {
            self.frame /= GROWTH;
        } else {
            return;
        }
        self.begin_iteration(survey);
    }

    fn report(&self, survey: &Context<Survey>) -> Result<()> {
        let Tally { count, mean, squares, row, .. } = self.incumbent;
        if count < 2.0 {
            return Ok(());
        }
        let error = (squares / (count - 1.0) / count).sqrt();
        survey.report_estimate(row, &[mean], &[error.min(f64::MAX)])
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
        if self.incumbent.point.is_empty() {
            if survey.occasion != Occasion::Served || survey.pending().len() > 0 {
                return Ok(Move::Wait);
            }
            let best = survey.best.get().map(|row| history.point(row));
            self.incumbent = Tally::new(best.unwrap_or(survey.space.start.as_slice()));
            self.begin_iteration(survey);
        }
        for arrival in survey.arrivals() {
            self.out -= 1;
            if let Some(row) = arrival.row.filter(|&row| !history.failed(row)) {
                self.hear(history.point(row), history.objectives[row], row);
            }
        }
        while self.due.is_empty() && self.out == 0 {
            self.judge(survey);
            self.report(survey)?;
            let mut frames = survey.unit.iter().zip(survey.least_frame);
            // The mesh size δ² must stay a number, whatever the least frame.
            if frames.all(|(unit, least)| self.frame * unit < *least)
                || !self.frame.powi(2).is_normal()
            {
                return Ok(Move::Stop);
            }
            let count = survey.idle_workers.div_ceil(self.draws).min(self.poll.len());
            for point in self.poll.drain(..count) {
                self.due.extend(std::iter::repeat_n(point, self.draws));
            }
        }
        let Some(point) = self.due.pop_front() else { return Ok(Move::Wait) };
        self.out += 1;
        Ok(Move::Sample(point.into()))
    }
}
