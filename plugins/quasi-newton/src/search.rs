//! The conversation with the engine: probe, wide step, and then gradient and line search by turns.

use polymads_numerics::Random;
use polymads_sdk::{Context, Proposal, Result, Row, Search, Setup, State, notes};

use crate::line::{Line, Trial};
use crate::merit::Merit;
use crate::metric::Metric;
use crate::span::Span;
use crate::stencil::{self, Slopes, Stencil, Variables};
use crate::step::Linearization;
use crate::{Matrix, Vector};

/// A probe is the incumbent and three points beside it.
const PROBE_POINTS: usize = 4;
/// A crooked probe multiplies the differences' steps by this, up to the longest that is of use.
const COARSENING: f64 = 100.0;
const COARSEST: f64 = 1e4;
/// A step's first try moves no variable farther than this many first frames.
const LONGEST_TRY: f64 = 4.0;
/// A gain below this share of the merit is lost in the differences' errors.
const UNNOTICEABLE: f64 = 1e-12;
/// Corrections go on while each leaves at most this share of the squared violation, and so often.
const CORRECTED: f64 = 0.5;
const MOST_CORRECTIONS: usize = 12;
/// A narrow stencil that shows this many times the wide one's curvature lies across a kink.
const KINKED: f64 = 100.0;
/// It has ended at a minimum if its last step was below this many first frames, or promised less
/// than the square of this share of the merit.
const LEVEL: f64 = 1e-5;
/// Once it has ended, it starts again when the incumbent has moved this many first frames.
const WAKING_DISTANCE: f64 = 1e-3;
/// What each ending leaves of its confidence.
const AFTER_ENDING: f64 = 0.25;
/// The most entries that the gradients at one point may have, which is 32 MB.
const MOST_ENTRIES: usize = 4_000_000;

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
    variables: Variables,
    workers: usize,
    random: Random,
    /// How many points it proposed before this batch, and the batch's rows as they come back.
    earlier: u64,
    answers: Vec<Option<Row>>,
    phase: Phase,
    centre: usize,
    model: Option<Model>,
    merit: Merit,
    /// The merit where the last line began.
    last_merit: f64,
    span: Span,
    /// What the differences' steps are multiplied by.
    coarseness: f64,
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
        let (granularity, constraints) = (setup.space.granularity, setup.space.constraints.len());
        let variables: Vec<usize> =
            (0..granularity.len()).filter(|&v| granularity[v] == 0.0).collect();
        let suits = variables.len() >= setup.integer("min_variables")?
            && variables.len() * (1 + constraints) <= MOST_ENTRIES;
        Ok(Self {
            variables: Variables(variables),
            workers: setup.workers,
            random: Random::new(setup.seed),
            earlier: 0,
            answers: Vec::new(),
            phase: if suits { Phase::Idle(None) } else { Phase::Useless },
            centre: 0,
            model: None,
            merit: Merit::new(constraints),
            last_merit: f64::INFINITY,
            span: Span::default(),
            coarseness: 1.0,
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
        let size = stencil::FORWARD * self.coarseness;
        if !state.is_usable(state.centre) || !self.variables.fit_the_mesh(state, size) {
            return Phase::Idle(None);
        }
        self.centre = state.centre;
        // Uneven steps keep the line off the kinks of symmetric problems.
        let skewed = |place: usize, _, step: f64| step * (1.0 + (place as f64).sin() / 2.0);
        let step = self.variables.steps(state, state.incumbent(), size).map_with_location(skewed);
        for multiple in (0..PROBE_POINTS).map(|count| count as f64) {
            proposal.points.push(&self.variables.moved(state, self.centre, &(&step * multiple)));
        }
        if self.model.is_some() {
            return Phase::Probe;
        }
        let steps = self.variables.wide_steps(state, state.incumbent());
        Stencil::Central.push(
            (state, &self.variables),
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
        let rows: Option<Vec<usize>> = rows.iter().copied().collect();
        self.is_exact = rows.is_some_and(|rows| stencil::is_straight(state, &rows));
        self.coarseness *= if self.is_exact { 1.0 } else { COARSENING };
    }

    fn after_wide(
        &mut self,
        state: &State,
        rows: &[Option<usize>],
        proposal: &mut Proposal,
    ) -> Phase {
        let (probe, wide) = rows.split_at(PROBE_POINTS);
        self.hear_probe(state, probe);
        let Slopes { gradients, curvatures } =
            Stencil::Central.read((state, &self.variables), self.centre, &wide[1..]);
        let unit = self.variables.of(&state.unit);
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
            return if self.coarseness > COARSEST {
                Phase::Useless
            } else {
                self.probe(state, proposal)
            };
        }
        let size =
            self.coarseness * if self.is_central { stencil::CENTRAL } else { stencil::FORWARD };
        let few = self.span.directions().filter(|_| self.variables.has_room(state, base, size));
        let stencil = if self.is_central {
            Stencil::Central
        } else {
            few.map_or_else(|| self.forward(), Stencil::Along)
        };
        let steps = self.variables.steps(state, base, size);
        stencil.push((state, &self.variables), base, &steps, &mut proposal.points);
        Phase::Gradient(stencil)
    }

    /// With spare points for the workers that the last of the others would leave idle.
    fn forward(&mut self) -> Stencil {
        let count = self.variables.0.len();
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
            self.merit.at(state, row) <= self.merit.at(state, self.centre)
                || self.merit.at(state, row) < self.last_merit
        };
        let Some(base) = rows[0].filter(is_good) else {
            return self.ask_gradients(state, state.history.point(self.centre), proposal);
        };
        self.centre = base;
        let Slopes { gradients, curvatures } =
            stencil.read((state, &self.variables), base, &rows[1..]);
        if matches!(stencil, Stencil::Forward(_)) {
            self.span.learn(
                &gradients.map_with_location(|place, _, slope| {
                    slope * state.unit[self.variables.0[place]]
                }),
            );
        }
        let Some(model) = &mut self.model else { return Phase::Idle(None) };
        model.is_kinked =
            curvatures.component_mul(&self.variables.of(&state.unit).map(|it| it * it)).amax()
                > KINKED * model.wide_curvature;
        if let Some((row, before)) = model.last.replace((self.centre, gradients.clone())) {
            let place = |row| self.variables.of(state.history.point(row));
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
        let (model, place) = (self.model.as_mut()?, (state, &self.variables));
        let (axes, gradient) = (&model.metric.axes, gradients.column(0).into_owned());
        let constraints =
            model.constraints.insert(Linearization::new(place, self.centre, axes, gradients)?);
        let step = constraints.step(place, self.centre, axes, Some(&gradient))?;
        self.merit.reweigh(&step.multipliers);
        model.multipliers = step.multipliers;
        let centre =
            Trial { length: 0.0, merit: self.merit.at(state, self.centre), row: self.centre };
        let slope = gradient.dot(&step.change) - self.merit.penalty(state, self.centre);
        let reach = step.change.component_div(&self.variables.of(&state.unit)).amax();
        self.is_level = reach < LEVEL || -slope < LEVEL * LEVEL * centre.merit.abs();
        // A longer step would cross the constraints.
        let longest =
            if model.multipliers.iter().any(|&it| it != 0.0) { 1.0 } else { f64::INFINITY };
        let line =
            Line::new(centre, slope, [(LONGEST_TRY / reach).min(1.0), longest], self.workers);
        (slope < -UNNOTICEABLE * centre.merit.abs())
            .then(|| self.try_lengths(state, line, step.change, proposal))
    }

    fn try_lengths(
        &self,
        state: &State,
        line: Line,
        step: Vector,
        proposal: &mut Proposal,
    ) -> Phase {
        for &length in &line.lengths {
            proposal.points.push(&self.variables.moved(state, self.centre, &(&step * length)));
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
                row.map_or((self.centre, f64::INFINITY), |row| (row, self.merit.at(state, row)))
            })
        };
        line.hear(rows.iter().zip(&self.answers).map(result), self.workers);
        if !line.lengths.is_empty() {
            return self.try_lengths(state, line, step, proposal);
        }
        let (from, best) = (self.centre, line.best());
        let here = self.merit.at(state, from);
        (self.centre, self.last_merit) = (best.row, here);
        let size = (&step * best.length)
            .component_div(&self.variables.steps(
                state,
                state.history.point(from),
                stencil::FORWARD * self.coarseness,
            ))
            .amax();
        let is_wide = self.model.as_ref().is_some_and(|model| model.last.is_none());
        if !is_wide && (here - best.merit <= UNNOTICEABLE * here.abs() || size < 1.0) {
            self.stall(state, proposal)
        } else if self.workers > 2 && best.row != from && state.history.constraint_count == 0 {
            // The parabola's vertex goes out with its stencil, which saves a round.
            self.ask_gradients(
                state,
                &self.variables.moved(state, from, &(step * line.vertex())),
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
                (state, &self.variables),
                row,
                &model.metric.axes,
                None,
            )
        });
        match step {
            Some(step) => {
                proposal.points.push(&self.variables.moved(state, row, &step.change));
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
        if self.merit.at(state, row) < self.merit.at(state, self.centre) {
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
            Phase::Idle(Some(row)) if !has_moved(state, row) || notes::at_minimum(state) => {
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

fn has_moved(state: &State, since: usize) -> bool {
    let mut ends = state.incumbent().iter().zip(state.history.point(since)).zip(state.unit);
    ends.any(|((new, old), unit)| (new - old).abs() > WAKING_DISTANCE * unit)
}
