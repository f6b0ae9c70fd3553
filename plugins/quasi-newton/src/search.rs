//! The conversation with the engine: probe, wide step, and then gradient and line search by turns.

use polymads_models::{Differences, LineSearch, Matrix, Penalty, Vector};
use polymads_numerics::Random;
use polymads_sdk::{Context, Proposal, Result, Search, Setup, State, notes};

use crate::batch::Batch;
use crate::frame::{Frame, Signal};
use crate::line::Line;
use crate::metric::Metric;
use crate::role::Role;
use crate::settings::*;
use crate::span::Span;
use crate::stencil::{self, Slopes, Stencil};
use crate::step::Linearization;
use crate::walls::Walls;

/// What the points that are out are for.
enum Phase {
    /// None is out. It has ended at this incumbent, if at any.
    Idle(Option<usize>),
    Probe,
    /// The first curvatures, and a gradient that sees past small ripples.
    Wide,
    Gradient(Stencil),
    Frame(Frame),
    /// A line on which the outputs' errors are measured.
    Measurement,
    Line(Line, Vector),
    /// Towards the feasible set: the row before, and how many corrections have been made.
    Correction(usize, usize),
    /// The outputs have no gradient, or the problem has too few variables.
    Useless,
}

/// What is known at the last centre.
struct Model {
    metric: Metric,
    /// The last narrow gradients with their row, for the next update.
    last: Option<(usize, Matrix)>,
    /// The gradients of the last step, narrow or not.
    gradients: Matrix,
    constraints: Option<Linearization>,
    multipliers: Vector,
    /// The objective's largest change by curvature or slope over the wide stencil.
    wide_curvature: f64,
    /// Whether the last stencil has straddled a kink.
    is_kinked: bool,
}

pub(crate) struct QuasiNewton {
    differences: Differences,
    role: Role,
    workers: usize,
    random: Random,
    batch: Batch,
    phase: Phase,
    centre: usize,
    model: Option<Model>,
    penalty: Penalty,
    /// The merit where the last line began.
    last_merit: f64,
    span: Span,
    signal: Signal,
    walls: Walls,
    has_measured: bool,
    /// Whether the last probe was straight.
    is_exact: bool,
    /// Whether forward differences have become too inexact.
    is_central: bool,
    /// Whether the last step was too short or promised too little to matter.
    is_level: bool,
    confidence: f64,
    leads: bool,
}

impl QuasiNewton {
    pub(crate) fn new(setup: &Setup) -> Result<Self> {
        let differences = Differences::new(&setup.space, FORWARD);
        let (count, outputs) = (differences.variables.len(), 1 + setup.space.constraints.len());
        let role = Role::of(setup, count)?;
        let suits = role.is_some() && count * outputs <= MOST_ENTRIES;
        Ok(Self {
            differences,
            role: role.unwrap_or(Role::Main),
            workers: setup.workers,
            random: Random::new(setup.seed),
            batch: Batch::default(),
            phase: if suits { Phase::Idle(None) } else { Phase::Useless },
            centre: 0,
            model: None,
            penalty: Penalty::new(&setup.space.constraints),
            last_merit: f64::INFINITY,
            span: Span::default(),
            signal: Signal::default(),
            walls: Walls::default(),
            has_measured: false,
            is_exact: false,
            is_central: false,
            is_level: false,
            confidence: 1.0,
            leads: false,
        })
    }

    /// The deviation of the merit's error at the centre.
    fn error(&self, state: &Context<State>) -> f64 {
        let multipliers = self.model.as_ref().map_or(&[][..], |it| it.multipliers.as_slice());
        state.errors(self.centre).of_merit(multipliers)
    }

    /// Proposes a line of such `step`s from the centre, on which to measure the errors. It does so once.
    fn measure(&mut self, state: &State, step: &Vector, proposal: &mut Proposal) -> Option<Phase> {
        (!std::mem::replace(&mut self.has_measured, true)).then_some(())?;
        let (centre, variables) = (state.history.point(self.centre), &self.differences.variables);
        let step = Differences::fit_line(&state.space, centre, variables, step);
        for count in 0..=Differences::LINE_POINTS {
            proposal.points.push(&self.differences.moved(
                state,
                self.centre,
                &(&step * count as f64),
            ));
        }
        Some(Phase::Measurement)
    }

    /// Proposes three points in a line from the incumbent, a difference's step apart.
    fn probe(&mut self, state: &Context<State>, proposal: &mut Proposal) -> Phase {
        if !state.is_usable(state.centre) || !self.differences.fit_the_mesh(state) {
            return Phase::Idle(None);
        }
        self.centre = state.centre;
        proposal.points.push(state.incumbent());
        self.differences.push_probe(state, &mut proposal.points);
        if self.model.is_some() {
            return Phase::Probe;
        }
        let steps = stencil::wide_steps(state, &self.differences);
        Stencil::Central.push(
            (state, &self.differences),
            state.incumbent(),
            &steps,
            &mut proposal.points,
        );
        Phase::Wide
    }

    fn after_probe(
        &mut self,
        state: &Context<State>,
        rows: &[Option<usize>],
        proposal: &mut Proposal,
    ) -> Phase {
        self.hear_probe(state, rows);
        self.ask_at_centre(state, proposal)
    }

    fn hear_probe(&mut self, state: &Context<State>, rows: &[Option<usize>]) {
        let value = |row: &Option<usize>| row.map_or(f64::NAN, |row| state.history.objectives[row]);
        self.is_exact = self.differences.hear_probe(&rows.iter().map(value).collect::<Vec<_>>());
    }

    fn after_wide(
        &mut self,
        state: &Context<State>,
        rows: &[Option<usize>],
        proposal: &mut Proposal,
    ) -> Phase {
        let (probe, wide) = rows.split_at(1 + Differences::PROBE_POINTS);
        self.hear_probe(state, probe);
        let Slopes { gradients, curvatures } =
            Stencil::Central.read((state, &self.differences), self.centre, &wide[1..]);
        let unit = self.differences.of(&state.unit);
        let slopes = gradients.column(0).component_mul(&unit);
        let curvatures = curvatures.component_mul(&unit).component_mul(&unit);
        let wide_curvature = curvatures.amax().max(slopes.amax());
        if (!self.is_exact || self.batch.has_seen_failures) && self.role.defer() {
            return Phase::Idle(None);
        }
        let metric = Metric::upright(&unit, &slopes, &curvatures);
        let multipliers = Vector::zeros(state.history.constraint_count);
        self.model = Some(Model {
            metric,
            last: None,
            gradients,
            constraints: None,
            multipliers,
            wide_curvature,
            is_kinked: false,
        });
        self.begin_line(state, proposal).unwrap_or_else(|| self.ask_at_centre(state, proposal))
    }

    fn ask_at_centre(&mut self, state: &Context<State>, proposal: &mut Proposal) -> Phase {
        self.ask_gradients(state, state.history.point(self.centre), proposal)
    }

    fn ask_gradients(
        &mut self,
        state: &Context<State>,
        base: &[f64],
        proposal: &mut Proposal,
    ) -> Phase {
        let error = self.error(state);
        if self.role.is_over(state) {
            return Phase::Useless;
        }
        self.walls.turns = 0;
        if let Some(model) = self.model.as_ref().filter(|_| error > 0.0) {
            let (frame, shape) = (Frame::new(error, &self.signal), &model.metric.shape);
            frame.push(
                (state, &self.differences),
                base,
                (shape, &self.signal),
                &mut proposal.points,
            );
            return Phase::Frame(frame);
        }
        if !self.is_exact {
            return if self.differences.are_too_coarse() {
                let step = self.differences.steps(state, base) / Differences::COARSENING;
                self.measure(state, &step, proposal).unwrap_or(Phase::Useless)
            } else {
                self.probe(state, proposal)
            };
        }
        let few = self.span.directions().filter(|_| self.differences.has_room(state, base));
        let stencil = if self.is_central {
            Stencil::Central
        } else {
            few.map_or_else(|| self.forward(), Stencil::Along)
        };
        let steps =
            self.differences.steps(state, base) * if self.is_central { CENTRAL } else { 1.0 };
        stencil.push((state, &self.differences), base, &steps, &mut proposal.points);
        Phase::Gradient(stencil)
    }

    /// With spare points for the workers that the last of the others would leave idle.
    fn forward(&mut self) -> Stencil {
        let count = self.differences.variables.len();
        let spare = ((count + 1).next_multiple_of(self.workers) - (count + 1)).min(count / 2);
        // Short multiples keep a spare point's error from curvature like that of the others.
        let size = (count as f64).sqrt().recip();
        Stencil::Forward(Matrix::from_fn(count, spare, |_, _| size * self.random.normal()))
    }

    fn after_gradients(
        &mut self,
        state: &Context<State>,
        stencil: &Stencil,
        rows: &[Option<usize>],
        proposal: &mut Proposal,
    ) -> Phase {
        // A base between the line's points had not been tried.
        let is_good = |&row: &usize| {
            self.penalty.merit(state, row) <= self.penalty.merit(state, self.centre)
                || self.penalty.merit(state, row) < self.last_merit
        };
        let Some(base) = rows[0].filter(is_good) else {
            return self.ask_at_centre(state, proposal);
        };
        self.centre = base;
        let Slopes { gradients, curvatures } =
            stencil.read((state, &self.differences), base, &rows[1..]);
        if matches!(stencil, Stencil::Forward(_)) {
            self.span.learn(&gradients.map_with_location(|place, _, slope| {
                slope * state.unit[self.differences.variables[place]]
            }));
        }
        let Some(model) = &mut self.model else { return Phase::Idle(None) };
        model.is_kinked =
            curvatures.component_mul(&self.differences.of(&state.unit).map(|it| it * it)).amax()
                > KINKED * model.wide_curvature;
        self.step_by(state, gradients, true, proposal)
    }

    fn after_frame(
        &mut self,
        state: &Context<State>,
        frame: &Frame,
        rows: &[Option<usize>],
        proposal: &mut Proposal,
    ) -> Phase {
        let Some(base) = rows[0].filter(|&row| !state.history.failed(row)) else {
            return self.ask_at_centre(state, proposal);
        };
        self.centre = base;
        let Some(Model { metric, multipliers, .. }) = &mut self.model else {
            return Phase::Idle(None);
        };
        match frame.read(
            (state, &self.differences),
            base,
            &rows[1..],
            (&mut metric.shape, multipliers),
        ) {
            Some(gradients) => self.step_by(state, gradients, !frame.is_central, proposal),
            None => self.stall(state, proposal),
        }
    }

    /// Updates the metric by the `gradients` at the centre, and steps. Unless it has measured the
    /// curvature along every axis, it `guesses` it where no step has gone.
    fn step_by(
        &mut self,
        state: &Context<State>,
        gradients: Matrix,
        guesses: bool,
        proposal: &mut Proposal,
    ) -> Phase {
        let Some(model) = &mut self.model else { return Phase::Idle(None) };
        if let Some((row, before)) = model.last.replace((self.centre, gradients.clone())) {
            let place = |row| self.differences.of(state.history.point(row));
            let lagrangian = model.multipliers.clone().insert_row(0, 1.0);
            let step = place(self.centre) - place(row);
            let length = step.component_div(&self.differences.of(&state.unit)).amax();
            let left = gradients.column(0).dot(&step) / before.column(0).dot(&step);
            self.role.hear_step(length, left.abs().min(1.0));
            let change = (&gradients - before) * lagrangian;
            let is_damped = !model.multipliers.is_empty();
            if guesses {
                model.metric.learn(step, change, is_damped);
            } else {
                model.metric.shape.bfgs(&step, &change, is_damped);
            }
        }
        model.gradients = gradients;
        self.begin_line(state, proposal).unwrap_or_else(|| self.stall(state, proposal))
    }

    /// `None` unless the step promises a gain.
    fn begin_line(&mut self, state: &Context<State>, proposal: &mut Proposal) -> Option<Phase> {
        let (model, place) = (self.model.as_mut()?, (&**state, &self.differences));
        let (axes, gradients) = (model.metric.shape.axes(), &model.gradients);
        let (gradient, walls) =
            (gradients.column(0).into_owned(), self.walls.planes(place, self.centre));
        let constraints = model.constraints.insert(Linearization::new(
            place,
            self.centre,
            axes,
            gradients,
            &walls,
        )?);
        let step = constraints.step(place, self.centre, axes, Some(&gradient))?;
        let unit = self.differences.of(&state.unit);
        let slopes: Vec<f64> =
            gradients.column_iter().map(|it| it.component_mul(&unit).norm()).collect();
        self.penalty.reweigh(step.multipliers.as_slice(), &slopes);
        model.multipliers = step.multipliers;
        let here = self.penalty.merit(state, self.centre);
        let slope =
            gradient.dot(&step.change) - self.penalty.of(state.history.constraints(self.centre));
        let reach = step.change.component_div(&unit).amax();
        self.is_level = reach < LEVEL || -slope < LEVEL * LEVEL * here.abs();
        self.signal.promise = -slope / 2.0;
        let longest = if step.is_held { 1.0 } else { f64::INFINITY };
        let search = LineSearch::new(self.centre, here, slope);
        let line = Line::new(search, [(LONGEST_TRY / reach).min(1.0), longest], self.workers);
        (slope < -UNNOTICEABLE * here.abs())
            .then(|| self.try_lengths(state, line, step.change, proposal))
    }

    fn try_lengths(
        &self,
        state: &Context<State>,
        line: Line,
        step: Vector,
        proposal: &mut Proposal,
    ) -> Phase {
        for &length in &line.search.lengths {
            proposal.points.push(&self.differences.moved(state, self.centre, &(&step * length)));
        }
        Phase::Line(line, step)
    }

    fn after_line(
        &mut self,
        state: &Context<State>,
        (mut line, step): (Line, Vector),
        rows: &[Option<usize>],
        proposal: &mut Proposal,
    ) -> Phase {
        let failed = rows.iter().flatten().filter(|&&row| state.history.failed(row));
        self.walls.failed.extend(failed.clone());
        // Each failure corrects the wall, and a step along that needs no new gradient.
        if failed.count() == rows.len()
            && line.search.best().length == 0.0
            && self.walls.turns < step.len()
        {
            self.walls.turns += 1;
            if let Some(phase) = self.begin_line(state, proposal) {
                return phase;
            }
        }
        // A point that a rule refused counts as a failure.
        let result = |(row, is_back): (&Option<usize>, &bool)| {
            is_back.then(|| {
                row.map_or((self.centre, f64::INFINITY), |row| {
                    (row, self.penalty.merit(state, row))
                })
            })
        };
        line.hear(rows.iter().zip(&self.batch.is_back).map(result), self.workers);
        if !line.search.lengths.is_empty() {
            return self.try_lengths(state, line, step, proposal);
        }
        let (from, best) = (self.centre, line.search.best());
        let here = self.penalty.merit(state, from);
        (self.centre, self.last_merit) = (best.row, here);
        let steps = self.differences.steps(state, state.history.point(from));
        let size = (&step * best.length).component_div(&steps).amax();
        let is_wide = self.model.as_ref().is_some_and(|model| model.last.is_none());
        let (gain, error) = (here - best.merit, self.error(state));
        if error > 0.0 {
            self.signal.hear(gain, error, step.len());
        }
        if !is_wide && (gain <= error.max(UNNOTICEABLE * here.abs()) || size < 1.0) {
            // An output that is smooth over a difference may still jump over a step, as where it remeshes.
            let is_suspect = error == 0.0 && !self.is_level;
            let line = is_suspect
                .then(|| self.measure(state, &(step / Differences::LINE_POINTS as f64), proposal));
            line.flatten().unwrap_or_else(|| self.stall(state, proposal))
        } else if self.workers > FEW_WORKERS
            && best.row != from
            && state.history.constraint_count == 0
        {
            // The parabola's vertex goes out with its stencil, which saves a round.
            self.ask_gradients(
                state,
                &self.differences.moved(state, from, &(step * line.vertex())),
                proposal,
            )
        } else {
            self.correct(state, best.row, 0, proposal)
        }
    }

    /// Steps back to the constraints by their old gradients. That costs a few points, and gives the
    /// descent a feasible one long before the search has converged.
    fn correct(
        &mut self,
        state: &Context<State>,
        row: usize,
        count: usize,
        proposal: &mut Proposal,
    ) -> Phase {
        let is_due = !state.history.feasible(row) && count < MOST_CORRECTIONS;
        let step = self.model.as_mut().filter(|_| is_due).and_then(|model| {
            model.constraints.as_mut()?.step(
                (state, &self.differences),
                row,
                model.metric.shape.axes(),
                None,
            )
        });
        match step {
            Some(step) => {
                proposal.points.push(&self.differences.moved(state, row, &step.change));
                Phase::Correction(row, count + 1)
            }
            None => self.ask_at_centre(state, proposal),
        }
    }

    fn after_correction(
        &mut self,
        state: &Context<State>,
        [before, row, count]: [usize; 3],
        proposal: &mut Proposal,
    ) -> Phase {
        if self.penalty.merit(state, row) < self.penalty.merit(state, self.centre) {
            self.centre = row;
        }
        let has_helped =
            state.history.violations[row] < CORRECTED * state.history.violations[before];
        self.correct(state, row, if has_helped { count } else { MOST_CORRECTIONS }, proposal)
    }

    /// A step has gained nothing. Better gradients are tried before the search ends.
    fn stall(&mut self, state: &Context<State>, proposal: &mut Proposal) -> Phase {
        self.model.iter_mut().for_each(|model| model.last = None);
        let is_exact = self.error(state) == 0.0;
        self.signal.stalls += usize::from(!is_exact);
        let tries_again = match is_exact {
            true => self.span.reopen() || !std::mem::replace(&mut self.is_central, true),
            false => self.signal.stalls <= MOST_STALLS,
        };
        if tries_again {
            return self.ask_at_centre(state, proposal);
        }
        let is_smooth = is_exact && self.model.as_ref().is_some_and(|model| !model.is_kinked);
        if is_smooth && self.is_level && state.history.feasible(self.centre) {
            notes::publish_minimum(proposal, state.history.objectives[self.centre]);
        }
        (self.is_central, self.signal.stalls) = (false, 0);
        self.confidence *= AFTER_ENDING;
        Phase::Idle(Some(state.centre))
    }
}

impl Search for QuasiNewton {
    fn propose_in(&mut self, state: &Context<State>, proposal: &mut Proposal) -> Result<()> {
        let is_waiting = !self.leads && self.batch.is_empty() && notes::should_wait(state);
        if is_waiting && !matches!(self.phase, Phase::Useless) {
            return Ok(());
        }
        match self.phase {
            Phase::Idle(_) if self.role.is_over(state) => self.phase = Phase::Useless,
            Phase::Idle(_) if !self.role.may_begin(state) => return Ok(()),
            _ => {}
        }
        let is_enough = |is_back: &[bool]| match &self.phase {
            Phase::Gradient(stencil) => stencil.has_enough(is_back),
            Phase::Line(..) => Line::has_enough(is_back),
            _ => is_back.iter().all(|&it| it),
        };
        let Some(rows) = self.batch.collect(state, is_enough, proposal) else { return Ok(()) };
        self.phase = match std::mem::replace(&mut self.phase, Phase::Useless) {
            Phase::Useless => Phase::Useless,
            Phase::Idle(Some(row))
                if !Differences::has_moved(state, row, WAKING_DISTANCE)
                    || notes::at_minimum(state) =>
            {
                Phase::Idle(Some(row))
            }
            Phase::Idle(_) => self.probe(state, proposal),
            Phase::Probe => self.after_probe(state, &rows, proposal),
            Phase::Wide => self.after_wide(state, &rows, proposal),
            Phase::Gradient(stencil) => self.after_gradients(state, &stencil, &rows, proposal),
            Phase::Frame(frame) => self.after_frame(state, &frame, &rows, proposal),
            Phase::Measurement => {
                state.report_line(&Vec::from_iter(rows.into_iter().flatten()))?;
                self.ask_at_centre(state, proposal)
            }
            Phase::Line(line, step) => self.after_line(state, (line, step), &rows, proposal),
            Phase::Correction(before, count) => {
                self.after_correction(state, [before, rows[0].unwrap_or(before), count], proposal)
            }
        };
        let base = match self.phase {
            Phase::Gradient(_) | Phase::Frame(_) => Some(proposal.points.get(0)),
            Phase::Measurement => None,
            _ => Some(state.history.point(self.centre)),
        };
        self.batch.send(proposal, base);
        proposal.confidence =
            if matches!(self.phase, Phase::Useless) { 0.0 } else { self.confidence };
        // Workers that even central differences would leave idle may as well serve the others.
        let fills = self.workers <= 2 * (self.differences.variables.len() + 1);
        let leads = fills && self.confidence == 1.0 && !proposal.points.is_empty();
        if std::mem::replace(&mut self.leads, leads) || leads {
            notes::publish_lead(proposal, leads);
        }
        Ok(())
    }
}
