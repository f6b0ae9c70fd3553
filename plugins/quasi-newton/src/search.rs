//! The conversation with the engine: probe, wide step, and then gradient and line search by turns.

use polymads_models::{Differences, LineSearch, Matrix, Penalty, Vector};
use polymads_numerics::Random;
use polymads_sdk::{Context, Proposal, Result, Row, Search, Setup, State, notes};

use crate::line::Line;
use crate::metric::Metric;
use crate::settings::*;
use crate::span::Span;
use crate::stencil::{self, Slopes, Stencil};
use crate::step::Linearization;

/// What the points that are out are for.
enum Phase {
    /// None is out. It has ended at this incumbent, if at any.
    Idle(Option<usize>),
    Probe,
    /// The first curvatures, and a gradient that sees past small ripples.
    Wide,
    Gradient(Stencil),
    Line(Line, Vector),
    /// Towards the feasible set: the row before, and how many corrections have been made.
    Correction(usize, usize),
    /// The outputs are too noisy, or the problem has too few variables.
    Useless,
}

/// What is known at the last centre.
struct Model {
    metric: Metric,
    /// The last narrow gradients with their row, for the next update.
    last: Option<(usize, Matrix)>,
    constraints: Option<Linearization>,
    multipliers: Vector,
    /// The objective's largest change by curvature or slope over the wide stencil.
    wide_curvature: f64,
    /// Whether the last stencil has straddled a kink.
    is_kinked: bool,
}

pub(crate) struct QuasiNewton {
    differences: Differences,
    workers: usize,
    random: Random,
    /// How many points it proposed before this batch, and the batch's rows as they come back.
    earlier: u64,
    answers: Vec<Option<Row>>,
    phase: Phase,
    centre: usize,
    model: Option<Model>,
    penalty: Penalty,
    /// The merit where the last line began.
    last_merit: f64,
    span: Span,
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
        let suits = count >= setup.integer("min_variables")? && count * outputs <= MOST_ENTRIES;
        Ok(Self {
            differences,
            workers: setup.workers,
            random: Random::new(setup.seed),
            earlier: 0,
            answers: Vec::new(),
            phase: if suits { Phase::Idle(None) } else { Phase::Useless },
            centre: 0,
            model: None,
            penalty: Penalty::new(&setup.space.constraints),
            last_merit: f64::INFINITY,
            span: Span::default(),
            is_exact: false,
            is_central: false,
            is_level: false,
            confidence: 1.0,
            leads: false,
        })
    }

    /// Takes the results that have come, and returns whether they are enough to go on.
    fn hear(&mut self, state: &Context<State>) -> bool {
        for arrival in state.arrivals().filter(|arrival| arrival.number >= self.earlier) {
            self.answers[(arrival.number - self.earlier) as usize] = Some(arrival.row.into());
        }
        let is_back: Vec<bool> = self.answers.iter().map(Option::is_some).collect();
        match &self.phase {
            Phase::Gradient(stencil) => stencil.has_enough(&is_back),
            Phase::Line(..) => Line::has_enough(&is_back),
            _ => is_back.iter().all(|&it| it),
        }
    }

    /// Proposes three points in a line from the incumbent, a difference's step apart.
    fn probe(&mut self, state: &State, proposal: &mut Proposal) -> Phase {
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
        state: &State,
        rows: &[Option<usize>],
        proposal: &mut Proposal,
    ) -> Phase {
        self.hear_probe(state, rows);
        self.ask_gradients(state, state.history.point(self.centre), proposal)
    }

    fn hear_probe(&mut self, state: &State, rows: &[Option<usize>]) {
        let value = |row: &Option<usize>| row.map_or(f64::NAN, |row| state.history.objectives[row]);
        self.is_exact = self.differences.hear_probe(&rows.iter().map(value).collect::<Vec<_>>());
    }

    fn after_wide(
        &mut self,
        state: &State,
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
        let metric = Metric::upright(&unit, &slopes, &curvatures);
        let wide_curvature = curvatures.amax().max(slopes.amax());
        let multipliers = Vector::zeros(state.history.constraint_count);
        self.model = Some(Model {
            metric,
            last: None,
            constraints: None,
            multipliers,
            wide_curvature,
            is_kinked: false,
        });
        let base = state.history.point(self.centre);
        self.begin_line(state, &gradients, proposal)
            .unwrap_or_else(|| self.ask_gradients(state, base, proposal))
    }

    fn ask_gradients(&mut self, state: &State, base: &[f64], proposal: &mut Proposal) -> Phase {
        if !self.is_exact {
            return if self.differences.are_too_coarse() {
                Phase::Useless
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
        state: &State,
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
            return self.ask_gradients(state, state.history.point(self.centre), proposal);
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
        if let Some((row, before)) = model.last.replace((self.centre, gradients.clone())) {
            let place = |row| self.differences.of(state.history.point(row));
            let lagrangian = model.multipliers.clone().insert_row(0, 1.0);
            let (step, change) =
                (place(self.centre) - place(row), (&gradients - before) * lagrangian);
            model.metric.learn(step, change, !model.multipliers.is_empty());
        }
        self.begin_line(state, &gradients, proposal).unwrap_or_else(|| self.stall(state, proposal))
    }

    /// `None` unless the step promises a gain.
    fn begin_line(
        &mut self,
        state: &State,
        gradients: &Matrix,
        proposal: &mut Proposal,
    ) -> Option<Phase> {
        let (model, place) = (self.model.as_mut()?, (state, &self.differences));
        let (axes, gradient) = (model.metric.shape.axes(), gradients.column(0).into_owned());
        let constraints =
            model.constraints.insert(Linearization::new(place, self.centre, axes, gradients)?);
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
        // A longer step would cross the constraints.
        let longest =
            if model.multipliers.iter().any(|&it| it != 0.0) { 1.0 } else { f64::INFINITY };
        let search = LineSearch::new(self.centre, here, slope);
        let line = Line::new(search, [(LONGEST_TRY / reach).min(1.0), longest], self.workers);
        (slope < -UNNOTICEABLE * here.abs())
            .then(|| self.try_lengths(state, line, step.change, proposal))
    }

    fn try_lengths(
        &self,
        state: &State,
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
        state: &State,
        (mut line, step): (Line, Vector),
        rows: &[Option<usize>],
        proposal: &mut Proposal,
    ) -> Phase {
        // A point that a rule refused counts as a failure.
        let result = |(row, answer): (&Option<usize>, &Option<Row>)| {
            answer.map(|_| {
                row.map_or((self.centre, f64::INFINITY), |row| {
                    (row, self.penalty.merit(state, row))
                })
            })
        };
        line.hear(rows.iter().zip(&self.answers).map(result), self.workers);
        if !line.search.lengths.is_empty() {
            return self.try_lengths(state, line, step, proposal);
        }
        let (from, best) = (self.centre, line.search.best());
        let here = self.penalty.merit(state, from);
        (self.centre, self.last_merit) = (best.row, here);
        let steps = self.differences.steps(state, state.history.point(from));
        let size = (&step * best.length).component_div(&steps).amax();
        let is_wide = self.model.as_ref().is_some_and(|model| model.last.is_none());
        if !is_wide && (here - best.merit <= UNNOTICEABLE * here.abs() || size < 1.0) {
            self.stall(state, proposal)
        } else if self.workers > 2 && best.row != from && state.history.constraint_count == 0 {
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
        state: &State,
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
            None => self.ask_gradients(state, state.history.point(self.centre), proposal),
        }
    }

    fn after_correction(
        &mut self,
        state: &State,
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
    fn stall(&mut self, state: &State, proposal: &mut Proposal) -> Phase {
        self.model.iter_mut().for_each(|model| model.last = None);
        if self.span.reopen() || !std::mem::replace(&mut self.is_central, true) {
            return self.ask_gradients(state, state.history.point(self.centre), proposal);
        }
        let is_smooth = self.model.as_ref().is_some_and(|model| !model.is_kinked);
        if is_smooth && self.is_level && state.history.feasible(self.centre) {
            notes::publish_minimum(proposal, state.history.objectives[self.centre]);
        }
        self.is_central = false;
        self.confidence *= AFTER_ENDING;
        Phase::Idle(Some(state.centre))
    }
}

impl Search for QuasiNewton {
    fn propose_in(&mut self, state: &Context<State>, proposal: &mut Proposal) -> Result<()> {
        let is_waiting = !self.leads && self.answers.is_empty() && notes::should_wait(state);
        if !self.hear(state) || (is_waiting && !matches!(self.phase, Phase::Useless)) {
            return Ok(());
        }
        let rows: Vec<Option<usize>> =
            self.answers.iter().map(|row| row.and_then(Row::get)).collect();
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
            Phase::Line(line, step) => self.after_line(state, (line, step), &rows, proposal),
            Phase::Correction(before, count) => {
                self.after_correction(state, [before, rows[0].unwrap_or(before), count], proposal)
            }
        };
        self.earlier += self.answers.len() as u64;
        self.answers = vec![None; proposal.points.len()];
        proposal.confidence =
            if matches!(self.phase, Phase::Useless) { 0.0 } else { self.confidence };
        let leads = self.confidence == 1.0 && !proposal.points.is_empty();
        if std::mem::replace(&mut self.leads, leads) || leads {
            notes::publish_lead(proposal, leads);
        }
        Ok(())
    }
}
