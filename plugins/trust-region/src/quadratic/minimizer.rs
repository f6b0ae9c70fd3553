//! One minimization around an incumbent: opening regions, stepping in them, and yielding.

use polymads_numerics::Random;
use polymads_sdk::{ConstraintKind, Context, Proposal, Result, Setup, State, Vectors, notes};

use super::blocks::Blocks;
use super::models::Quadratics;
use super::settings::*;
use crate::merit::Merit;
use crate::models::Models;
use crate::planner::{Plan, Planner};
use crate::profiles::OutputProfiles;
use crate::region::Region;
use crate::reliability::Reliability;
use crate::settings::{LEAST_RADIUS, STEEPNESS};
use crate::steps::Purpose;

pub(super) struct Minimizer {
    first_radius: f64,
    reshapes: bool,
    blocks: Blocks,
    /// The variables that its regions leave out.
    held: Vec<usize>,
    random: Random,
    /// The latest, and whether its region is still worked on.
    planner: Option<Planner<Quadratics>>,
    is_open: bool,
    /// The radius at which that region was opened, in first frames.
    opening_radius: f64,
    /// The incumbent at which it last had nothing to offer.
    exhausted_at: Option<usize>,
    reliability: Reliability,
    /// The logarithm of the radius, averaged over recent steps.
    usual_radius: f64,
}

impl Minimizer {
    pub(super) fn new(setup: &Setup) -> Result<Self> {
        let outputs = 1 + setup.space.constraints.len();
        let blocks = Blocks::new(setup.dimension(), outputs, setup.integer("max_variables")?);
        Ok(Self::fresh(setup.real("radius")?, setup.flag("reshape")?, blocks, setup.seed))
    }

    /// A new minimizer like this one, for the variables that are not `held`.
    pub(super) fn holding(&self, held: Vec<usize>, state: &State) -> Self {
        debug_assert!(self.is_whole());
        let (radius, seed) = (NEIGHBOUR_RADIUS * self.first_radius, state.history.len() as u64);
        Self { held, ..Self::fresh(radius, self.reshapes, self.blocks.clone(), seed) }
    }

    fn fresh(first_radius: f64, reshapes: bool, blocks: Blocks, seed: u64) -> Self {
        Self {
            first_radius,
            reshapes,
            blocks,
            held: Vec::new(),
            random: Random::new(seed),
            planner: None,
            is_open: false,
            opening_radius: first_radius,
            exhausted_at: None,
            reliability: Reliability::new(),
            usual_radius: first_radius.ln(),
        }
    }

    /// Whether one region models all variables together.
    pub(super) fn is_whole(&self) -> bool {
        !self.blocks.are_several()
    }

    /// Whether it is averaging out noise in all variables, and so judges their neighbouring values too.
    pub(super) fn regresses_on_all(&self, state: &Context<State>) -> bool {
        let is_on_all = |planner: &Planner<_>| planner.region.dimension() == state.dimension();
        state.noise() == Some(true) && self.planner.as_ref().is_some_and(is_on_all)
    }

    /// What the points that it has just proposed are for.
    pub(super) fn purposes(&self) -> &[Purpose] {
        self.planner.as_ref().filter(|_| self.is_open).map_or(&[], |planner| &planner.purposes)
    }

    /// Takes back the points that it has just proposed, and gives up their region.
    pub(super) fn withdraw(&mut self, proposal: &mut Proposal) {
        self.is_open &= proposal.points.is_empty();
        proposal.points.clear();
    }

    /// The least merit that it can still be expected to reach.
    pub(super) fn lower_bound(&self, state: &State) -> f64 {
        let is_closing_in = |it: &&Planner<_>| it.region.radius <= CLOSING_IN * self.opening_radius;
        self.planner.as_ref().filter(is_closing_in).map_or(f64::NEG_INFINITY, |planner| {
            let (history, centre) = (&state.history, planner.region.centre);
            let penalty = planner.merit.penalty.of(history.constraints(centre));
            history.objectives[centre] + penalty - MOST_GAIN * planner.models.variations()[0]
        })
    }

    pub(super) fn propose(
        &mut self,
        state: &Context<State>,
        proposal: &mut Proposal,
    ) -> Result<()> {
        if self.exhausted_at == Some(state.centre) || notes::at_minimum(state) {
            self.planner.iter_mut().for_each(|planner| planner.purposes.clear());
            return Ok(());
        }
        self.blocks.evaluations += state.answers.len();
        let goes_on = |planner: &&mut Planner<Quadratics>| {
            let has_left = state.centre >= planner.rows_read
                && !planner.region.spans(&state.history, state.centre);
            self.is_open && !self.blocks.next_is_due() && !has_left
        };
        // A new incumbent rouses an exhausted region, which moves there.
        let wanted = self.exhausted_at.take().map(|_| state.centre);
        let Some(planner) = self.planner.as_mut().filter(goes_on) else {
            let radius = self.usual_radius.exp().min(self.first_radius);
            let variables = self.blocks.take().filter(|variable| !self.held.contains(variable));
            let region =
                Region::new(state, variables.collect(), LEAST_RADIUS, |v| radius * state.unit[v]);
            self.open(region, state, proposal);
            return Ok(());
        };
        if let Some(ratio) = planner.hear(state, &state.answers, wanted)? {
            self.reliability.rate(ratio, planner.region.dimension());
        }
        // It is believed while its models predict their steps, or another search vouches for them.
        let earned = (self.reliability.share / TUNING.reliable).powi(STEEPNESS);
        let vouched = notes::smoothness(state).unwrap_or(0.0).powi(2);
        proposal.confidence = earned.max(vouched).clamp(LEAST_CONFIDENCE, 1.0);

        let plan = planner.plan(state, state.idle_workers, &mut self.random).inspect_err(|_| {
            // The next region is smaller, so as not to repeat a numerical fault.
            (self.is_open, self.usual_radius) = (false, self.usual_radius - 1.0);
        })?;
        let region = &planner.region;
        let (dimension, history) = (region.dimension(), &state.history);
        match plan {
            Plan::Evaluate(batch) => {
                batch.iter().for_each(|candidate| proposal.points.push(&candidate.point));
                let memory = RADIUS_MEMORY * (dimension + 1);
                self.usual_radius += (region.radius.ln() - self.usual_radius) / memory as f64;
                if dimension == state.dimension() {
                    let factor =
                        self.usual_radius.exp() / region.radius / (dimension as f64).sqrt();
                    notes::publish_shape(proposal, (region.shape.axes() * factor).as_slice());
                }
            }
            Plan::Narrow(narrower) if narrower.dimension() > 0 => {
                self.open(narrower, state, proposal)
            }
            Plan::Narrow(_) => (self.is_open, self.exhausted_at) = (false, Some(state.centre)),
            _ if self.blocks.are_several() => self.is_open = false,
            Plan::Minimum if dimension == state.dimension() && history.feasible(region.centre) => {
                notes::publish_minimum(proposal, history.objectives[region.centre]);
                self.exhausted_at = Some(state.centre);
            }
            Plan::Minimum | Plan::Collapse => self.exhausted_at = Some(state.centre),
        }
        Ok(())
    }

    /// Starts on a new region by proposing its first points.
    fn open(&mut self, region: Region, state: &State, proposal: &mut Proposal) {
        push_design(&region, state, &mut proposal.points);
        let fresh = || Merit::new(OutputProfiles::unknown(&state.space.constraints));
        let mut merit = self.planner.take().map_or_else(fresh, |planner| planner.merit);
        merit.profiles.observe(&state.history, state.centre, state.centre);
        let models = Quadratics::new(state, &region, self.reshapes);
        (self.is_open, self.opening_radius, self.blocks.evaluations) = (true, region.radius, 0);
        let planner =
            Planner::new(state, (region, models, merit), state.history.len(), state.idle_workers);
        let planner = self.planner.insert(planner);
        planner.purposes = vec![Purpose::Design; proposal.points.len()];
        planner.recommends = self.held.is_empty();
    }
}

/// Whether one point along each variable is enough at first. Under inequalities in a box, planes
/// already point to a vertex.
fn begins_with_planes(region: &Region, state: &State) -> bool {
    let space = &state.space;
    let is_real_and_bounded =
        |&v: &usize| space.granularity[v] == 0.0 && (space.upper[v] - space.lower[v]).is_finite();
    region.variables.iter().all(is_real_and_bounded)
        && !space.constraints.is_empty()
        && space.constraints.iter().all(|it| it.kind != ConstraintKind::Equality)
        && state.idle_workers <= region.dimension()
}

/// Up to two points along each variable, on opposite sides of the centre unless a bound is near.
fn push_design(region: &Region, state: &State, points: &mut Vectors) {
    let centre = state.history.point(region.centre);
    let sides = if begins_with_planes(region, state) { 1 } else { 2 };
    for second in [false, true].into_iter().take(sides) {
        for (place, &variable) in region.variables.iter().enumerate() {
            let below = centre[variable] - state.space.lower[variable];
            let above = state.space.upper[variable] - centre[variable];
            // A point twice as far must fit.
            let reach = region.shape.reach(place).min(below.max(above) / 2.0);
            let reach = reach.max(state.space.granularity[variable]);
            let (first, room_behind) =
                if above >= reach { (reach, below) } else { (-reach, above) };
            let factor = match second {
                false => 1.0,
                true if room_behind >= reach / 2.0 => -1.0,
                true => 2.0,
            };
            let point = points.push_zeros(1);
            point.copy_from_slice(centre);
            point[variable] += factor * first;
        }
    }
}
