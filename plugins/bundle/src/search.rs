//! The conversation with the engine: probe, then gradient and line search by turns.

use polymads_numerics::Random;
use polymads_sdk::{Proposal, Result, Search, Setup, State, notes};

use crate::differences::Differences;
use crate::line::Line;
use crate::metric::Metric;
use crate::model::Model;
use crate::planes::Cut;
use crate::walls::Walls;
use crate::{Vector, inside};

/// How the proximal weight follows the length that a line search ended at, as a power of it. Below
/// one, since the next direction is another.
const AFTER_LONGER: f64 = 0.75;
const AFTER_SHORTER: f64 = 0.8;
/// What the weight is divided by after a whole step that gained this share of the predicted, and
/// multiplied by after a loss. Both are mild, since the line search corrects a poor length cheaply.
const FAIR_GAIN: f64 = 0.3;
const AFTER_GAIN: f64 = 1.3;
const AFTER_LOSS: f64 = 1.4;
/// It gives up after this many null steps per variable in a row, and a few more. A vertex takes
/// n + 1 planes to describe.
const LOSSES_PER_VARIABLE: usize = 3;
const SPARE_LOSSES: usize = 5;
/// A predicted gain below this share of the merit would be lost in the differences' errors.
const UNNOTICEABLE: f64 = 1e-13;
/// Once it has converged, it starts again when the incumbent has moved this many first frames. The
/// poll's last digits are no reason to.
const WAKING_DISTANCE: f64 = 1e-4;
/// Below this roughness the outputs are taken to be smooth, and confidence falls by this power. A
/// kink at a random place between two cuts gives a half, and a quadratic zero.
const ROUGH: f64 = 0.22;
const STEEPNESS: f64 = 2.0;
/// Roughness starts just above that, and moves this far with each cut: one smooth cut brings it below.
const FIRST_ROUGHNESS: f64 = 0.28;
const ROUGHNESS_RATE: f64 = 0.35;
/// It keeps a few turns, since kinks often show only near the minimum.
const LEAST_CONFIDENCE: f64 = 0.03;
/// The most entries that the gradients at one point may have, which keeps all cuts within 80 MB.
const MOST_ENTRIES: usize = 100_000;

/// What the points that are out are for.
enum Phase {
    /// None is out. It has converged at this incumbent, if at any.
    Idle(Option<usize>),
    Probe,
    /// The gradients at this row.
    Stencil(usize),
    /// A point beside this row, the gradients there, and perhaps the centre pulled inside.
    Beside(usize),
    Line(Line),
    /// The outputs are too noisy, or the problem has no place for gradients.
    Useless,
}

pub(crate) struct Bundle {
    differences: Differences,
    model: Model,
    phase: Phase,
    random: Random,
    walls: Walls,
    /// Whether a probe has been straight.
    is_exact: bool,
    /// Whether a constraint has shown a crowd of kinks. Steps end where they meet, and a difference
    /// there mixes the pieces or misses them all, so gradients are then taken a little aside.
    steps_aside: bool,
    centre: usize,
    /// The centre at which the model was begun.
    first_centre: usize,
    /// The engine's incumbent when it was last looked at.
    incumbent: usize,
    /// Null steps in a row.
    losses: usize,
    /// The recent lopsidedness of the outputs.
    roughness: f64,
}

impl Bundle {
    pub(crate) fn new(setup: &Setup) -> Result<Self> {
        let differences = Differences::new(&setup.space.granularity, setup.real("difference")?);
        let entries = differences.variables.len() * (1 + setup.space.constraints.len());
        Ok(Self {
            differences,
            model: Model::new(Metric::upright(&Vector::zeros(0)), 0),
            phase: if (1..=MOST_ENTRIES).contains(&entries) {
                Phase::Idle(None)
            } else {
                Phase::Useless
            },
            random: Random::new(setup.seed),
            walls: Walls::default(),
            is_exact: false,
            steps_aside: false,
            centre: 0,
            first_centre: 0,
            incumbent: 0,
            losses: 0,
            roughness: FIRST_ROUGHNESS,
        })
    }

    /// Forgets the model, and probes the outputs at the incumbent.
    fn begin(&mut self, state: &State, proposal: &mut Proposal) -> Phase {
        if !state.is_usable(state.centre) || !self.differences.fit_the_mesh(state, state.centre) {
            return Phase::Idle(None);
        }
        let variables = &self.differences.variables;
        let unit = Vector::from_fn(variables.len(), |place, _| state.unit[variables[place]]);
        let mut metric = Metric::upright(&unit);
        if let Some(shape) = notes::shape(state) {
            metric.adopt(shape);
        }
        self.model = Model::new(metric, state.history.constraint_count);
        (self.centre, self.incumbent, self.losses) = (state.centre, state.centre, 0);
        self.differences.push_probe(state, self.centre, &mut proposal.points);
        self.first_centre = self.centre;
        Phase::Probe
    }

    fn after_probe(&mut self, state: &State, rows: &[usize], proposal: &mut Proposal) -> Phase {
        if Differences::probe_is_straight(state, self.centre, rows) {
            self.is_exact = true;
            self.ask_gradients(state, self.centre, None, proposal)
        } else if self.differences.coarsen() {
            self.begin(state, proposal)
        } else {
            Phase::Useless
        }
    }

    /// Asks for the gradients at `row` or beside it, where a step `onward` has ended.
    fn ask_gradients(
        &mut self,
        state: &State,
        row: usize,
        onward: Option<&Vector>,
        proposal: &mut Proposal,
    ) -> Phase {
        if !self.steps_aside && state.is_usable(row) {
            return self.stencil(state, row, proposal);
        }
        let base = self.differences.beside(state, row, onward, &mut self.random);
        proposal.points.push(&base);
        self.differences.push_stencil(state, &base, &mut proposal.points);
        if let Some(point) = inside::pull(state, self.centre) {
            proposal.points.push(&point);
        }
        Phase::Beside(row)
    }

    fn stencil(&self, state: &State, row: usize, proposal: &mut Proposal) -> Phase {
        self.differences.push_stencil(state, state.history.point(row), &mut proposal.points);
        Phase::Stencil(row)
    }

    /// Takes the gradients at `row`, which were asked for at or beside `asked`.
    fn after_stencil(
        &mut self,
        state: &State,
        [asked, row]: [usize; 2],
        stencil: &[usize],
        proposal: &mut Proposal,
    ) -> Phase {
        let gradients = self.differences.gradients(state, row, stencil);
        // A point only just beyond a hard constraint counts as inside, as those of a stencil do.
        let is_beyond_wall = !state.is_usable(asked);
        if is_beyond_wall {
            self.walls.learn(state, row, &gradients);
            // The step was not too long: it crossed a piece that had no plane.
            if self.model.lacks_piece(state, row, &gradients) {
                self.walls.reset();
                self.model.weight /= AFTER_LOSS;
            }
        }
        self.model.add(state, Cut { row, is_beyond_wall, gradients, idle: 0 });
        if let Some(lopsidedness) = self.model.lopsidedness(state, &self.differences) {
            self.roughness += ROUGHNESS_RATE * (lopsidedness - self.roughness);
        }
        let is_news = std::mem::replace(&mut self.incumbent, state.centre) != state.centre;
        let merit = |row| self.model.merit.at(state, row);
        if is_news && !stencil.contains(&state.centre) && merit(state.centre) < merit(self.centre) {
            let (new, old) = (state.incumbent(), state.history.point(self.centre));
            // The planes hold only for the granular values that they were made at.
            if (0..new.len()).any(|v| state.space.granularity[v] > 0.0 && new[v] != old[v]) {
                return self.begin(state, proposal);
            }
            self.centre = state.centre;
        }
        let step = self.model.step(state, &self.differences, self.centre);
        self.steps_aside |= self.model.is_crowded();
        let noticeable = UNNOTICEABLE * self.model.merit.at(state, self.centre).abs();
        match step {
            Some((step, predicted))
                if predicted > noticeable
                    && self.losses <= LOSSES_PER_VARIABLE * step.len() + SPARE_LOSSES =>
            {
                self.line(state, Line::new(step, predicted, state.idle_workers), proposal)
            }
            _ => Phase::Idle(Some(state.centre)),
        }
    }

    fn line(&self, state: &State, line: Line, proposal: &mut Proposal) -> Phase {
        for &length in &line.lengths {
            self.differences.push_moved(
                state,
                self.centre,
                &(&line.step * length),
                &mut proposal.points,
            );
        }
        Phase::Line(line)
    }

    fn after_line(
        &mut self,
        state: &State,
        mut line: Line,
        rows: &[usize],
        proposal: &mut Proposal,
    ) -> Phase {
        let here = self.model.merit.at(state, self.centre);
        line.hear(rows.iter().map(|&row| (row, here - self.model.merit.at(state, row))));
        let loss = line.nearest_loss.filter(|_| line.best.is_none());
        if let Some(loss) = loss.filter(|loss| self.walls.look_beyond(state, loss.row)) {
            self.count_null_step();
            return self.ask_gradients(state, loss.row, Some(&line.step), proposal);
        }
        if !line.lengths.is_empty() {
            return self.line(state, line, proposal);
        }
        self.walls.reset();
        let Some(end) = line.best.or(line.nearest_loss).filter(|end| end.gain.is_finite()) else {
            // Even the shortest step hit a wall. Planes and a metric from far away may be to blame.
            if has_moved(state, self.first_centre) {
                return self.begin(state, proposal);
            }
            return Phase::Idle(Some(state.centre));
        };
        self.model.weight /=
            end.length.powf(if end.length > 1.0 { AFTER_LONGER } else { AFTER_SHORTER });
        if end.gain > 0.0 {
            (self.centre, self.losses) = (end.row, 0);
            if end.length == 1.0 && end.gain > FAIR_GAIN * line.predicted {
                self.model.weight /= AFTER_GAIN;
            }
        } else {
            self.count_null_step();
        }
        self.ask_gradients(state, end.row, Some(&line.step), proposal)
    }

    /// In a null step the centre stays, and the gradient beyond the kink improves the model.
    fn count_null_step(&mut self) {
        self.losses += 1;
        self.model.weight *= AFTER_LOSS;
    }
}

impl Search for Bundle {
    fn propose(&mut self, state: &State, proposal: &mut Proposal) -> Result<()> {
        if notes::should_wait(state) {
            return Ok(());
        }
        let rows: Vec<usize> = state.answers.iter().filter_map(|row| row.get()).collect();
        self.phase = match std::mem::replace(&mut self.phase, Phase::Useless) {
            Phase::Useless => Phase::Useless,
            _ if notes::at_minimum(state) => Phase::Idle(Some(state.centre)),
            Phase::Idle(Some(row)) if !has_moved(state, row) => Phase::Idle(Some(row)),
            Phase::Probe if !rows.is_empty() => self.after_probe(state, &rows, proposal),
            Phase::Stencil(row) if !rows.is_empty() => {
                self.after_stencil(state, [row; 2], &rows, proposal)
            }
            Phase::Beside(row) if !rows.is_empty() => match state.history.failed(rows[0]) {
                true => self.stencil(state, row, proposal),
                false => {
                    let stencil = &rows[1..=self.differences.variables.len()];
                    self.after_stencil(state, [row, rows[0]], stencil, proposal)
                }
            },
            Phase::Line(line) if !rows.is_empty() => self.after_line(state, line, &rows, proposal),
            _ => self.begin(state, proposal),
        };
        proposal.confidence = (self.roughness / ROUGH).powf(STEEPNESS).clamp(LEAST_CONFIDENCE, 1.0);
        let is_exact = self.is_exact && !matches!(self.phase, Phase::Useless);
        notes::publish_smoothness(proposal, is_exact.then_some(1.0 - proposal.confidence));
        Ok(())
    }
}

fn has_moved(state: &State, since: usize) -> bool {
    let mut ends = state.incumbent().iter().zip(state.history.point(since)).zip(state.unit);
    ends.any(|((new, old), unit)| (new - old).abs() > WAKING_DISTANCE * unit)
}
