//! The host object that is lent to each call of a plugin, and answers by name.

use std::cell::{OnceCell, RefCell};

use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{ROption, RStr, RVec};
use polymads_abi::{
    Arrays, Fallible, Fault, Host, Host_TO, HostRef, Locality, Shortlist, Slice, ids,
};

use crate::estimate::Estimate;
use crate::kernels;
use crate::models::Models;
use crate::pending::PendingPoint;
use crate::policies;
use crate::ranking::Aim;
use crate::run::Context;
use crate::seeds::MODEL_PLACE;
use crate::strategy::Skipped;

/// Beyond this many refinements or coarsenings a frame has left the range of numbers.
const FARTHEST_LEVEL: f64 = 2_000.0;

pub(crate) struct Services<'a> {
    context: Context<'a>,
    arrivals: Option<&'a [u64]>,
    /// That of the current descent, for a sampler.
    pub recommendation: Option<[f64; 2]>,
    /// Flattened only for a plugin that asks.
    pending: OnceCell<(Vec<f64>, Vec<u64>)>,
    front: OnceCell<Vec<u64>>,
    estimate: OnceCell<[f64; 4]>,
    requests: RefCell<Requests>,
}

/// What a plugin has asked for during a call, by the services of these names.
#[derive(Default)]
pub(crate) struct Requests {
    pub all_cases: bool,
    pub repeats: bool,
    pub estimate: Option<Box<Estimate>>,
    pub recommendation: Option<(usize, f64)>,
    pub branch: Option<usize>,
    pub held: Vec<usize>,
    pub aim: Option<Box<Aim>>,
    pub level: Option<MeshLevel>,
}

/// The input of [`ids::MESH_LEVEL`].
#[derive(Clone, Copy)]
pub(crate) struct MeshLevel {
    pub next: i64,
    pub coarsest: i64,
}

impl<'a> Services<'a> {
    #[inline]
    pub(crate) fn new(context: Context<'a>) -> Self {
        let (pending, front, estimate) = Default::default();
        Self {
            context,
            arrivals: None,
            recommendation: None,
            pending,
            front,
            estimate,
            requests: RefCell::default(),
        }
    }

    #[inline]
    pub(crate) fn with_arrivals(context: Context<'a>, arrivals: &'a Arrivals) -> Self {
        Self { arrivals: Some(&arrivals.0), ..Self::new(context) }
    }

    #[inline]
    pub(crate) fn lend(&self) -> HostRef<'_> {
        Host_TO::from_ptr(self, TD_Opaque)
    }

    #[inline]
    pub(crate) fn into_requests(self) -> Requests {
        self.requests.into_inner()
    }

    fn arrays(&self, id: &str) -> Option<(&[f64], &[u64])> {
        let Context { run, domain, ledger, tape, .. } = self.context;
        match id {
            ids::PENDING => {
                let (points, descents) = self.pending.get_or_init(|| self.flatten_pending());
                Some((points, descents))
            }
            ids::ARRIVALS => Some((&[], self.arrivals?)),
            ids::NOISE if run.is_noisy => Some((&[], &[1])),
            ids::NOISE => run.problem.extras().noise.map(|_| (&[][..], &[0][..])),
            ids::ESTIMATE => {
                let (Estimate { rank, draws, .. }, error) =
                    run.estimate().zip(run.standard_error())?;
                Some((
                    self.estimate.get_or_init(|| [rank.objective, error, rank.violation, *draws]),
                    &[],
                ))
            }
            ids::RECOMMENDATION => Some((self.recommendation.as_ref()?, &[])),
            ids::RAW_OUTPUTS => Some(ledger.raw_outputs()),
            ids::FORMULAS => tape.map(|tape| (&*tape.flat.constants, &*tape.flat.words)),
            ids::FORMULA_RESULTS => Some((&[], &tape?.results)),
            ids::CHOICES => domain.kinds.choices().filter(|_| self.context.view.is_none()),
            ids::CONDITIONAL => Some((&[], &domain.kinds.conditional)),
            ids::PERIODS => Some((&domain.kinds.periods, &[])),
            ids::OWN_NEIGHBOURS => run.settings.neighbourhood.as_ref().map(|_| (&[][..], &[][..])),
            ids::SWAPS => run.problem.rules().has_switches().then_some((&[], &[])),
            ids::OBJECTIVES => Some(ledger.front()?.arrays()),
            ids::FRONT => {
                let front = ledger.front()?;
                Some((
                    &[],
                    self.front.get_or_init(|| front.rows().iter().map(|&row| row as u64).collect()),
                ))
            }
            _ => None,
        }
    }

    fn flatten_pending(&self) -> (Vec<f64>, Vec<u64>) {
        let Context { run, view, .. } = self.context;
        let is_seen = |out: &&PendingPoint| view.is_none_or(|view| view.holds(run, &out.x));
        let (mut points, mut descents) = (Vec::new(), Vec::new());
        for out in run.pending.iter().filter(is_seen) {
            match view {
                Some(view) => points.extend(view.narrow(&out.point)),
                None => points.extend(&out.point),
            }
            descents.push(out.tickets.first().and_then(|it| it.descent).unwrap_or(ids::NONE));
        }
        (points, descents)
    }

    /// Serves [`ids::APPLY`], or [`ids::APPLY_ALL`] with `all` goals.
    fn apply(&self, input: &[f64], all: bool, output: &mut RVec<f64>) -> Result<(), Fault> {
        let (problem, Context { domain, ledger, .. }) = (&self.context.problem, self.context);
        let (dimension, width) = (domain.free().len(), problem.simulated().len());
        let needed = dimension + problem.case_count() * width;
        if input.len() != needed && !(all && input.len().is_multiple_of(needed)) {
            let id = if all { ids::APPLY_ALL } else { ids::APPLY };
            return Err(format!("{id} takes {needed} numbers, not {}", input.len()).into());
        }
        let (ranking, mut x, mut limits) = (ledger.ranking(), Vec::new(), Vec::new());
        for (point, raw) in input.chunks(needed).map(|row| row.split_at(dimension)) {
            domain.unscale(point, &mut x);
            let outputs = problem.derive_cases(&x, raw, std::iter::repeat(true));
            let rank = ranking.read(&outputs, Some(&x), |value| limits.push(value));
            match all && ledger.front().is_some() {
                true => output.extend(ranking.objectives(&outputs)),
                false => output.push(rank.objective),
            }
            output.extend(limits.drain(..));
        }
        Ok(())
    }

    fn settle(&self, input: &[f64], output: &mut RVec<f64>) -> Result<(), Fault> {
        let (domain, mut point, mut x) = (self.context.domain, input.to_vec(), Vec::new());
        if point.len() != domain.free().len() || !kernels::all_finite(input) {
            return Err(format!(
                "{} takes {} finite coordinates",
                ids::SETTLE,
                domain.free().len()
            )
            .into());
        }
        domain.admit(&mut point, &mut x);
        let active = self.context.problem.active(&x);
        output.extend(point.into_iter().chain(domain.free().iter().map(|&it| active[it].into())));
        Ok(())
    }

    /// The input of a service that takes one row.
    fn row(&self, id: &str, input: &[f64]) -> Result<usize, Fault> {
        let rows = self.context.ledger.len();
        match *input {
            [row] if row.fract() == 0.0 && (0.0..rows as f64).contains(&row) => Ok(row as usize),
            _ => Err(format!("{id} takes one of the history's {rows} rows, not {input:?}").into()),
        }
    }

    fn rows(&self, id: &str, input: &[f64]) -> Result<Vec<usize>, Fault> {
        input.iter().map(|&row| self.row(id, &[row])).collect()
    }

    fn aim(&self, input: &[f64]) -> Result<Aim, Fault> {
        let goals = self.context.problem.objectives().len();
        let is_weight = |weight: &f64| (0.0..f64::INFINITY).contains(weight);
        match input.split_at_checked(goals) {
            Some((weights, limits))
                if limits.len() == goals
                    && weights.iter().all(is_weight)
                    && limits.iter().all(|&it| it > f64::NEG_INFINITY) =>
            {
                Ok(Aim { weights: weights.into(), limits: limits.into() })
            }
            _ => Err(format!(
                "{} takes {goals} weights of 0 or more and as many limits, not {input:?}",
                ids::AIM
            )
            .into()),
        }
    }

    /// Serves [`ids::FIT`], [`ids::PREDICT`] or [`ids::ACQUIRE`]. A fault that need not end the run is
    /// counted.
    fn model(&self, models: &Models, id: &str, input: &[f64]) -> Result<Vec<f64>, Fault> {
        let (run, host) = (self.context.run, Self::new(self.context));
        let served = match id {
            ids::FIT => {
                let setup = policies::setup(&run.settings, &run.domain, MODEL_PLACE);
                models.fit(input, setup, &host.lend())
            }
            ids::PREDICT => models.predict(input),
            _ => models.acquire(input, &host.lend()),
        };
        served.map_err(|(part, fault)| match part {
            Some(part) if fault.is_fatal() => Fault::fatal(part.failed(fault).to_string()),
            Some(part) => {
                Skipped::count(&mut run.skipped.borrow_mut(), part, fault.to_string());
                fault
            }
            None => Fault::fatal(fault.to_string()),
        })
    }

    fn neighbours(&self, row: usize) -> Result<Vec<f64>, Fault> {
        let Context { run, domain, ledger, .. } = self.context;
        if let Some(own) = &run.settings.neighbourhood {
            let x = ledger.record(row).map_or(&[][..], |record| record.x);
            return own.serve(domain, x).map_err(Fault::fatal);
        }
        let locality = Locality { space: domain.space(), history: ledger.history(0), row };
        run.policies.neighbours(&locality, &Self::new(self.context).lend())
    }

    fn swaps(&self, row: usize, output: &mut RVec<f64>) {
        let Context { run, domain, ledger, .. } = self.context;
        let (rules, mut point) = (run.problem.rules(), vec![0.0; domain.free().len()]);
        output.push(rules.pattern(&run.problem, ledger.x(row)));
        for x in rules.swaps(&run.problem, ledger.x(row)) {
            domain.scale(&x, &mut point);
            output.push(rules.pattern(&run.problem, &x));
            output.extend_from_slice(&point);
        }
    }

    fn select(&self, input: &[f64]) -> Result<usize, Fault> {
        let Context { run, domain, ledger, .. } = self.context;
        let numbers: Vec<usize> = input.iter().map(|&number| number as usize).collect();
        let lists = numbers.split_first().and_then(|(&length, rows)| rows.split_at_checked(length));
        let lists = lists.filter(|(front, eligible)| {
            !eligible.is_empty() && front.iter().chain(*eligible).all(|&row| row < ledger.len())
        });
        let refusal = || format!("{} takes a front and at least one eligible row", ids::SELECT);
        let (front, eligible) = lists.ok_or_else(refusal)?;
        let (space, history) = (domain.space(), ledger.history(0));
        let shortlist =
            Shortlist { space, history, front: front.into(), eligible: eligible.into() };
        run.policies.select(&shortlist, &Self::new(self.context).lend())
    }

    /// Returns whether there is such a service.
    fn serve(&self, id: &str, input: &[f64], output: &mut RVec<f64>) -> Result<bool, Fault> {
        let (context, run) = (self.context, self.context.run);
        let requests = || self.requests.borrow_mut();
        match (id, input) {
            (ids::APPLY | ids::APPLY_ALL, _) => self.apply(input, id == ids::APPLY_ALL, output)?,
            (ids::FIT | ids::PREDICT | ids::ACQUIRE, _)
                if let Some(models) = &run.policies.models =>
            {
                output.extend(self.model(models, id, input)?);
            }
            (ids::SETTLE, _) => self.settle(input, output)?,
            (ids::OPTIMUM, _) => {
                run.optima.borrow_mut().add(
                    &run.ledger,
                    context.run_row(self.row(id, input)?),
                    false,
                );
            }
            (ids::APPROXIMATIONS, _) => output.extend(run.approximations.describe(run)),
            (ids::APPROXIMATION_ROWS | ids::APPROXIMATE | ids::AGREEMENT, _) => {
                output.extend(run.approximations.serve(context, id, input)?);
            }
            (ids::SURROGATE, _) if run.settings.surrogate.is_some() => {
                return self.serve(ids::APPROXIMATE, &[&[0.0], input].concat(), output);
            }
            (ids::NEIGHBOURS, _) if context.view.is_none() => {
                output.extend(self.neighbours(self.row(id, input)?)?);
            }
            (ids::SWAPS, _) if context.view.is_none() => self.swaps(self.row(id, input)?, output),
            (ids::SELECT, _) => output.push(self.select(input)? as f64),
            (ids::REPEAT, _) if run.is_noisy => requests().repeats = true,
            (ids::REPEAT_AS_TEST, _) if run.problem.extras().noise != Some(false) => {
                requests().repeats = true;
            }
            (ids::ERRORS | ids::RAW_ERRORS, _) => {
                let (errors, ledger) = (run.errors.borrow(), context.ledger);
                for row in self.rows(id, input)? {
                    output.extend(match id {
                        ids::ERRORS => errors.of_results(ledger, row),
                        _ => errors.of_raw(&run.problem, ledger.raw_row(row)),
                    });
                }
            }
            (ids::DIFFERENCES, _) => {
                let rows = self.rows(id, input)?;
                run.errors.borrow_mut().take_differences(&run.problem, context.ledger, &rows);
            }
            (ids::RECOMMENDATION, &[row, expected]) if expected.is_finite() => {
                requests().recommendation = Some((self.row(id, &[row])?, expected));
            }
            (ids::RECOMMENDATION, _) => {
                return Err(format!("{id} takes a row and a finite value, not {input:?}").into());
            }
            (ids::ALL_CASES, _) => requests().all_cases = true,
            (ids::ESTIMATE, _) => {
                requests().estimate =
                    Some(Box::new(Estimate::read(input, &run.problem, context.ledger)?));
            }
            (ids::BRANCH, _) => {
                let (row, held) = input.split_at(input.len().min(1));
                requests().branch = Some(self.row(id, row)?);
                requests().held = held.iter().map(|&variable| variable as usize).collect();
            }
            (ids::AIM, _) if run.problem.has_several_goals() => {
                requests().aim = Some(Box::new(self.aim(input)?))
            }
            (ids::MESH_LEVEL, &[next, coarsest]) if next.abs() <= FARTHEST_LEVEL => {
                requests().level = Some(MeshLevel { next: next as i64, coarsest: coarsest as i64 });
            }
            (ids::MESH_LEVEL, _) => {
                return Err(format!("{id} takes two levels, not {input:?}").into());
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}

impl Host for Services<'_> {
    fn get(&self, id: RStr) -> ROption<Arrays<'_>> {
        let arrays = self.arrays(id.as_str());
        arrays
            .map(|(reals, integers)| Arrays { reals: reals.into(), integers: integers.into() })
            .into()
    }

    fn call(&self, id: RStr, input: Slice<f64>, output: &mut RVec<f64>) -> Fallible<bool> {
        self.serve(id.as_str(), &input, output).into()
    }
}

/// What has become of a plugin's points since its last call, in the form of [`ids::ARRIVALS`].
#[derive(Default)]
pub(crate) struct Arrivals(Vec<u64>);

impl Arrivals {
    pub(crate) fn push(&mut self, number: usize, row: Option<usize>) {
        self.0.extend([number as u64, row.map_or(ids::NONE, |row| row as u64)]);
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }
}
