//! The conversation with the engine: probe, then gradient and line search by turns.

use polymads_models::{Differences, Ellipsoid, LineSearch, Penalty, Replacements, Vector};
use polymads_numerics::Random;
use polymads_sdk::{Context, Proposal, Result, Search, Setup, State, notes};

use crate::model::{Model, first_metric};
use crate::planes::Cut;
use crate::settings::*;
use crate::walls::Walls;
use crate::{beside, inside, line};

/// What the points that are out are for.
enum Phase {
    /// None is out. It has converged at this incumbent, if at any.
    Idle(Option<usize>),
    Probe,
    /// The gradients at this row.
    Stencil(usize),
    /// A point beside this row, the gradients there, and perhaps the centre pulled inside.
    Beside(usize),
    /// Points along this step.
    Line(LineSearch, Vector),
    /// The outputs are too noisy, or the problem has no place for gradients.
    Useless,
}

pub(crate) struct Bundle {
    differences: Differences,
    model: Model,
    phase: Phase,
    random: Random,
    walls: Walls,
    replacements: Replacements,
    /// The point from which the steps that are out were taken.
    base: Vec<f64>,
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
        let differences = Differences::new(&setup.space, setup.real("difference")?);
        let entries = differences.variables.len() * (1 + setup.space.constraints.len());
        Ok(Self {
            differences,
            model: Model::new(Ellipsoid::upright(&Vector::zeros(0)), Penalty::new(&[])),
            phase: if (1..=MOST_ENTRIES).contains(&entries) {
                Phase::Idle(None)
            } else {
                Phase::Useless
            },
            random: Random::new(setup.seed),
            walls: Walls::default(),
            replacements: Replacements::default(),
            base: Vec::new(),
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
        if !state.is_usable(state.centre) || !self.differences.fit_the_mesh(state) {
            return Phase::Idle(None);
        }
        let metric = first_metric(state, &self.differences);
        self.model = Model::new(metric, Penalty::new(&state.space.constraints));
        (self.centre, self.incumbent, self.losses) = (state.centre, state.centre, 0);
        self.differences.push_probe(state, &mut proposal.points);
        self.first_centre = self.centre;
        Phase::Probe
    }

    fn after_probe(
        &mut self,
        state: &Context<State>,
        rows: &[usize],
        proposal: &mut Proposal,
    ) -> Phase {
        let values: Vec<f64> =
            [self.centre].iter().chain(rows).map(|&row| state.history.objectives[row]).collect();
        if self.differences.hear_probe(&values) {
            self.is_exact = true;
            self.ask_gradients(state, self.centre, None, proposal)
        } else if self.differences.are_too_coarse()
            || (!self.is_exact && Differences::are_lost_in(relative_error(state)))
        {
            // With so few digits a longer probe could be straight only by chance.
            Phase::Useless
        } else {
            self.begin(state, proposal)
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
        let base = beside::point(state, &self.differences, row, onward, &mut self.random);
        proposal.points.push(&base);
        self.differences.push_axes(
            &base,
            &self.differences.steps(state, &base),
            &mut proposal.points,
        );
        if let Some(point) = inside::pull(state, self.centre) {
            proposal.points.push(&point);
        }
        Phase::Beside(row)
    }

    fn stencil(&self, state: &State, row: usize, proposal: &mut Proposal) -> Phase {
        let base = state.history.point(row);
        self.differences.push_axes(
            base,
            &self.differences.steps(state, base),
            &mut proposal.points,
        );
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
        let (_, quotients) = self.differences.quotients(state, row, stencil);
        let gradients = quotients.map(|slope| if slope.is_finite() { slope } else { 0.0 });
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
        let merit = |row| self.model.penalty.merit(state, row);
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
        let here = self.model.penalty.merit(state, self.centre);
        match step {
            Some((step, predicted))
                if predicted > UNNOTICEABLE * here.abs()
                    && self.losses <= LOSSES_PER_VARIABLE * step.len() + SPARE_LOSSES =>
            {
                let line = line::start(self.centre, here, predicted, state.idle_workers);
                self.line(state, line, step, proposal)
            }
            _ => Phase::Idle(Some(state.centre)),
        }
    }

    fn line(
        &self,
        state: &State,
        line: LineSearch,
        step: Vector,
        proposal: &mut Proposal,
    ) -> Phase {
        for &length in &line.lengths {
            proposal.points.push(&self.differences.moved(state, self.centre, &(&step * length)));
        }
        Phase::Line(line, step)
    }

    fn after_line(
        &mut self,
        state: &State,
        (mut line, step): (LineSearch, Vector),
        rows: &[usize],
        proposal: &mut Proposal,
    ) -> Phase {
        line.hear(rows.iter().map(|&row| Some((row, self.model.penalty.merit(state, row)))));
        let ((end, ratio), gains) = (line::end(&line), line.best().length > 0.0);
        if !gains && self.walls.look_beyond(state, end.row) {
            self.count_null_step();
            return self.ask_gradients(state, end.row, Some(&step), proposal);
        }
        line::go_on(&mut line);
        if !line.lengths.is_empty() {
            return self.line(state, line, step, proposal);
        }
        self.walls.reset();
        if !ratio.is_finite() {
            // Even the shortest step hit a wall. Planes and a metric from far away may be to blame.
            if has_moved(state, self.first_centre) {
                return self.begin(state, proposal);
            }
            return Phase::Idle(Some(state.centre));
        }
        self.model.weight /=
            end.length.powf(if end.length > 1.0 { AFTER_LONGER } else { AFTER_SHORTER });
        if gains {
            (self.centre, self.losses) = (end.row, 0);
            if end.length == 1.0 && ratio > FAIR_GAIN {
                self.model.weight /= AFTER_GAIN;
            }
        } else {
            self.count_null_step();
        }
        self.ask_gradients(state, end.row, Some(&step), proposal)
    }

    /// In a null step the centre stays, and the gradient beyond the kink improves the model.
    fn count_null_step(&mut self) {
        self.losses += 1;
        self.model.weight *= AFTER_LOSS;
    }
}

impl Search for Bundle {
    fn propose_in(&mut self, state: &Context<State>, proposal: &mut Proposal) -> Result<()> {
        if notes::should_wait(state) {
            return Ok(());
        }
        let answers = state.answers.iter().map(|row| row.get()).collect();
        let rows =
            self.replacements.complete(&state.history, &self.base, answers, &mut proposal.points);
        let Some(rows) = rows.map(|rows| Vec::from_iter(rows.into_iter().flatten())) else {
            return Ok(());
        };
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
            Phase::Line(line, step) if !rows.is_empty() => {
                self.after_line(state, (line, step), &rows, proposal)
            }
            _ => self.begin(state, proposal),
        };
        self.base = match self.phase {
            Phase::Stencil(row) => state.history.point(row).into(),
            Phase::Beside(_) => proposal.points.get(0).into(),
            _ => state.history.point(self.centre).into(),
        };
        proposal.confidence = (self.roughness / ROUGH).powf(STEEPNESS).clamp(LEAST_CONFIDENCE, 1.0);
        let is_exact = self.is_exact && !matches!(self.phase, Phase::Useless);
        notes::publish_smoothness(proposal, is_exact.then_some(1.0 - proposal.confidence));
        Ok(())
    }
}

fn has_moved(state: &State, since: usize) -> bool {
    Differences::has_moved(state, since, WAKING_DISTANCE)
}

/// The objective's known error as a share of its value. Where that nears zero, the start's share counts.
fn relative_error(state: &Context<State>) -> f64 {
    let at = |row: usize| state.errors(row).of(0) / state.history.objectives[row].abs();
    at(state.centre).min(at(0))
}
