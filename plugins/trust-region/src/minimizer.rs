//! One minimization around an incumbent: opening regions, stepping in them, and yielding.

use polymads_numerics::Random;
use polymads_sdk::{Proposal, Result, Setup, Space, State, notes};

use crate::blocks::Blocks;
use crate::design;
use crate::intake::Intake;
use crate::merit::Merit;
use crate::planner::{Plan, StepPlanner};
use crate::region::Region;
use crate::reliability::Reliability;
use crate::steps::Purpose;

/// The usual radius is an average over this many times n + 1 steps, which is about one turn.
const RADIUS_MEMORY: usize = 5;
/// After a numerical fault the next region is smaller by this logarithm, so as not to repeat it.
const AFTER_FAULT: f64 = 1.0;
/// The first radius at a neighbour, in first frames. One grain seldom moves the others' best far.
const NEIGHBOUR_RADIUS: f64 = 0.1;

pub(crate) struct Minimizer {
    first_radius: f64,
    reshapes: bool,
    blocks: Blocks,
    /// The variables that its regions leave out.
    held: Vec<usize>,
    random: Random,
    merit: Merit,
    planner: Option<StepPlanner>,
    /// What the points that are out are for.
    purposes: Vec<Purpose>,
    rows_read: usize,
    /// The incumbent at which it last had nothing to offer.
    exhausted_at: Option<usize>,
    reliability: Reliability,
    /// The logarithm of the radius, averaged over recent steps.
    usual_radius: f64,
}

impl Minimizer {
    pub(crate) fn new(setup: &Setup) -> Result<Self> {
        let outputs = 1 + setup.space.constraints.len();
        let blocks = Blocks::new(setup.dimension(), outputs, setup.integer("max_variables")?);
        let (radius, reshapes) = (setup.real("radius")?, setup.flag("reshape")?);
        Ok(Self::fresh(&setup.space, radius, reshapes, blocks, setup.seed))
    }

    /// A new minimizer like this one, for the variables that are not `held`.
    pub(crate) fn holding(&self, held: Vec<usize>, state: &State) -> Self {
        debug_assert!(self.is_whole());
        let (radius, seed) = (NEIGHBOUR_RADIUS * self.first_radius, state.history.len() as u64);
        let fresh = Self::fresh(&state.space, radius, self.reshapes, self.blocks.clone(), seed);
        Self { held, ..fresh }
    }

    fn fresh(space: &Space, first_radius: f64, reshapes: bool, blocks: Blocks, seed: u64) -> Self {
        Self {
            first_radius,
            reshapes,
            blocks,
            held: Vec::new(),
            random: Random::new(seed),
            merit: Merit::new(&space.constraints),
            planner: None,
            purposes: Vec::new(),
            rows_read: 0,
            exhausted_at: None,
            reliability: Reliability::new(),
            usual_radius: first_radius.ln(),
        }
    }

    /// Whether one region models all variables together.
    pub(crate) fn is_whole(&self) -> bool {
        !self.blocks.are_several()
    }

    /// How many of the last batch's first points are one step, unless the batch is a design.
    pub(crate) fn leads(&self) -> Option<usize> {
        let lead = self.purposes.first().filter(|&&lead| lead != Purpose::Design)?;
        Some(
            self.purposes
                .iter()
                .take_while(|&it| it == lead && *it == Purpose::Descent)
                .count()
                .max(1),
        )
    }

    /// Takes back the points that it has just proposed, and gives up their region.
    pub(crate) fn withdraw(&mut self, proposal: &mut Proposal) {
        if !proposal.points.is_empty() {
            proposal.points.clear();
            (self.planner, self.purposes) = (None, Vec::new());
        }
    }

    /// The least merit that it can still be expected to reach.
    pub(crate) fn best_hope(&self, state: &State) -> f64 {
        let hope = |planner: &StepPlanner| planner.best_hope(state, &self.merit);
        self.planner.as_ref().and_then(hope).unwrap_or(f64::NEG_INFINITY)
    }

    /// Opens a region at the incumbent, along all variables or the next block of them.
    fn open(&mut self, state: &State) -> Region {
        let radius = self.usual_radius.exp().min(self.first_radius);
        let length = |variable: usize| {
            (radius * state.unit[variable]).max(state.space.granularity[variable])
        };
        let variables = self.blocks.take().filter(|variable| !self.held.contains(variable));
        Region::new(state, state.centre, variables.collect(), length)
    }

    /// Starts on a new region by proposing its first points.
    fn begin(&mut self, region: Region, state: &State, proposal: &mut Proposal) {
        design::push_axes(&region, state, &mut proposal.points);
        self.purposes = vec![Purpose::Design; proposal.points.len()];
        self.planner = Some(StepPlanner::new(region, self.reshapes));
        (self.rows_read, self.blocks.evaluations) = (state.history.len(), 0);
        self.merit.profiles.observe(&state.history, state.centre, state.centre);
    }

    /// Takes in all that has been evaluated since the last call.
    fn hear(&mut self, planner: &mut StepPlanner, state: &State) {
        let purposes = &std::mem::take(&mut self.purposes);
        let first_new_row = std::mem::replace(&mut self.rows_read, state.history.len());
        let intake = Intake { state, purposes, first_new_row };
        intake.observe(&planner.region, &mut self.merit);
        if let Some(ratio) = intake.judge(planner, &self.merit) {
            self.reliability.rate(ratio, planner.region.dimension());
        }
        intake.absorb(planner, &self.merit, self.exhausted_at.take().is_some());
    }

    /// Whether the work on this region is over, because another block is due or the incumbent has
    /// left its variables.
    fn has_left(&self, region: &Region, state: &State) -> bool {
        self.blocks.next_is_due()
            || (state.centre >= self.rows_read && !region.spans(&state.history, state.centre))
    }

    /// Tells the other searches the region's shape, at its recent size.
    fn share_shape(&mut self, region: &Region, proposal: &mut Proposal) {
        let (dimension, radius) = (region.dimension(), region.shape.radius);
        let memory = RADIUS_MEMORY * (dimension + 1);
        self.usual_radius += (radius.ln() - self.usual_radius) / memory as f64;
        if dimension == proposal.points.dimension() {
            let factor = self.usual_radius.exp() / radius / (dimension as f64).sqrt();
            notes::publish_shape(proposal, (&region.shape.axes * factor).as_slice());
        }
    }

    /// Proposes the region's next steps, if it has any.
    fn step(
        &mut self,
        mut planner: StepPlanner,
        state: &State,
        proposal: &mut Proposal,
    ) -> Result<()> {
        let plan = planner.plan(state, &mut self.merit, &mut self.random);
        let (history, region) = (&state.history, &planner.region);
        match plan.inspect_err(|_| self.usual_radius -= AFTER_FAULT)? {
            Plan::Evaluate(steps) => {
                for (purpose, step) in steps {
                    proposal.points.push(&region.point(history, &step));
                    self.purposes.push(purpose);
                }
                self.share_shape(region, proposal);
            }
            _ if self.blocks.are_several() => return Ok(()),
            Plan::Minimum
                if region.dimension() == state.dimension() && history.feasible(region.centre) =>
            {
                notes::publish_minimum(proposal, history.objectives[region.centre]);
                self.exhausted_at = Some(state.centre);
            }
            Plan::Minimum | Plan::Collapse => self.exhausted_at = Some(state.centre),
        }
        self.planner = Some(planner);
        Ok(())
    }

    pub(crate) fn propose(&mut self, state: &State, proposal: &mut Proposal) -> Result<()> {
        if self.exhausted_at == Some(state.centre) || notes::at_minimum(state) {
            self.purposes.clear();
            return Ok(());
        }
        self.blocks.evaluations += state.answers.len();
        let planner = self.planner.take().filter(|planner| !self.has_left(&planner.region, state));
        let Some(mut planner) = planner else {
            let region = self.open(state);
            self.exhausted_at = None;
            self.begin(region, state, proposal);
            return Ok(());
        };
        self.hear(&mut planner, state);
        proposal.confidence = self.reliability.confidence(state);

        match planner.region.without_fine_grains(state) {
            None => self.step(planner, state, proposal)?,
            Some(narrower) if narrower.dimension() > 0 => self.begin(narrower, state, proposal),
            Some(_) => self.exhausted_at = Some(state.centre),
        }
        debug_assert_eq!(self.purposes.len(), proposal.points.len());
        Ok(())
    }
}
