//! Rows that inform and are not the truth: a surrogate's, a cheaper level's, and an earlier study's.
//!
//! Plugins see them as one list. They differ in what a further row costs: nothing, a share of a true
//! simulation, or more than can be paid.

mod study;
mod surrogate;

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::Arc;

use polymads_abi::{Fault, ids};

use crate::findings::{Agreement, Findings};
use crate::problem::Problem;
use crate::rules::Labels;
use crate::run::Context;
use crate::settings::Settings;
pub use study::{EarlierRow, EarlierStudy};
pub use surrogate::Estimator;

enum Approximation {
    Surrogate(Estimator),
    Level(usize),
    Study(Arc<EarlierStudy>),
}

pub(crate) struct Approximations {
    list: Vec<Approximation>,
    /// The points at lower levels that plugins wait for, and that have yet to go out.
    pub wanted: RefCell<VecDeque<Vec<f64>>>,
}

impl Approximations {
    pub(crate) fn new(problem: &Problem, settings: &Settings) -> Self {
        let levels = 0..problem.extras().fidelities.len().saturating_sub(1);
        let list = (settings.surrogate.iter().cloned().map(Approximation::Surrogate))
            .chain(levels.map(Approximation::Level))
            .chain(settings.studies.iter().cloned().map(Approximation::Study));
        Self { list: list.collect(), wanted: RefCell::default() }
    }

    /// For each, before it has been compared with the truth.
    pub(crate) fn agreements(&self, problem: &Problem) -> Vec<Agreement> {
        let name = |it: &Approximation| match it {
            Approximation::Surrogate(_) => "surrogate".into(),
            Approximation::Level(level) => problem.fidelity_name(*level).into(),
            Approximation::Study(study) => study.name.clone(),
        };
        let unknown = |name| Agreement { name, correlation: None, is_dropped: false };
        self.list.iter().map(name).map(unknown).collect()
    }

    /// The place of a level in the list.
    pub(crate) fn place_of(&self, level: usize) -> usize {
        level + usize::from(matches!(self.list.first(), Some(Approximation::Surrogate(_))))
    }

    #[inline]
    pub(crate) fn are_wanted(&self) -> bool {
        !self.wanted.borrow().is_empty()
    }

    /// Serves [`ids::APPROXIMATIONS`].
    pub(crate) fn describe(&self, findings: &Findings) -> Vec<f64> {
        let describe = |(it, agreement): (&Approximation, &Agreement)| {
            let (cost, held) = match it {
                Approximation::Surrogate(_) => (0.0, 0),
                Approximation::Level(level) => (findings.problem.fidelity_cost(*level), 0),
                Approximation::Study(study) => {
                    (f64::INFINITY, study.rows.first().map_or(0, |row| row.held.len()))
                }
            };
            [cost, held as f64, agreement.is_dropped.into()]
        };
        self.list.iter().zip(&*findings.agreements.borrow()).flat_map(describe).collect()
    }

    /// Serves the ids whose input begins with a place in the list.
    pub(crate) fn serve(
        &self,
        context: Context,
        id: &str,
        input: &[f64],
    ) -> Result<Vec<f64>, Fault> {
        let is_place = |it: &f64| it.fract() == 0.0 && (0.0..self.list.len() as f64).contains(it);
        let refusal =
            || format!("{id} takes the place of one of {} approximations", self.list.len());
        let (&place, rest) = input.split_first().filter(|it| is_place(it.0)).ok_or_else(refusal)?;
        let approximation = &self.list[place as usize];
        match (id, rest) {
            (ids::APPROXIMATE, _) => self.approximate(context, approximation, rest),
            (ids::APPROXIMATION_ROWS, []) => Ok(rows(context, approximation)),
            (ids::AGREEMENT, &[correlation, dropped]) if correlation.is_finite() => {
                let agreement = &mut context.agreements.borrow_mut()[place as usize];
                (agreement.correlation, agreement.is_dropped) = (Some(correlation), dropped != 0.0);
                Ok(Vec::new())
            }
            _ => Err(format!("{id} cannot take {rest:?} after the place").into()),
        }
    }

    /// Like the simulator, an approximation sees no point that breaks a bound or a rule.
    fn approximate(
        &self,
        context: Context,
        approximation: &Approximation,
        points: &[f64],
    ) -> Result<Vec<f64>, Fault> {
        let (problem, dimension) = (&context.problem, context.domain.free().len());
        if !points.len().is_multiple_of(dimension) || !points.iter().all(|it| it.is_finite()) {
            return Err(
                format!("an approximation takes points of {dimension} finite coordinates").into()
            );
        }
        let admit = |point: &[f64]| {
            let mut x = Vec::new();
            context.domain.admit(&mut point.to_vec(), &mut x);
            match context.domain.elimination.is_partial {
                true => problem.rules().repair(problem, &x, Labels::Kept),
                false => problem.rules().hold(problem, &x).then_some(x),
            }
        };
        let admitted = Vec::from_iter(points.chunks(dimension).map(admit));
        let designs = Vec::from_iter(admitted.iter().flatten().map(Vec::as_slice));
        let rows = match approximation {
            Approximation::Surrogate(estimator) => estimator.rows(problem, &designs),
            Approximation::Level(level) => {
                let known = |x: &&[f64]| self.known(&context, problem.at_fidelity(x, *level));
                // Each one that is missing must be asked for.
                let rows = Vec::from_iter(designs.iter().map(known));
                let Some(rows) = rows.into_iter().collect() else { return Ok(Vec::new()) };
                rows
            }
            Approximation::Study(_) => Vec::new(),
        };
        let (mut rows, width) =
            (rows.into_iter(), problem.case_count() * problem.simulated().len());
        let row = |x: &Option<_>| x.as_ref().and_then(|_| rows.next());
        Ok(admitted.iter().map(row).flat_map(|it| it.unwrap_or(vec![f64::NAN; width])).collect())
    }

    /// The raw outputs at a point of a lower level. If a case is missing, the point is wanted.
    fn known(&self, findings: &Findings, x: Vec<f64>) -> Option<Vec<f64>> {
        let row = findings.lower.at(&x).filter(|row| row.simulated().all(|is_told| is_told));
        let mut wanted = self.wanted.borrow_mut();
        if row.is_none() && !wanted.contains(&x) {
            wanted.push_back(x);
        }
        row.map(|row| row.raw.clone())
    }
}

/// Serves [`ids::APPROXIMATION_ROWS`].
fn rows(context: Context, approximation: &Approximation) -> Vec<f64> {
    let (run, mut flat) = (context.run, Vec::new());
    let mut point = vec![0.0; run.domain.free().len()];
    let mut add = |x: &[f64], held: &[f64], raw: &[f64]| {
        run.domain.scale(x, &mut point);
        let is_seen = context.view.is_none_or(|view| view.holds(run, x));
        if is_seen && point.iter().all(|it| it.is_finite()) {
            flat.extend(context.view.map_or_else(|| point.clone(), |view| view.narrow(&point)));
            flat.extend(held.iter().chain(raw));
        }
    };
    match approximation {
        Approximation::Surrogate(_) => {}
        Approximation::Level(level) => {
            let is_own = |x: &[f64]| run.problem.lower_fidelity(x) == Some(*level);
            run.lower
                .rows
                .iter()
                .filter(|it| is_own(&it.x))
                .for_each(|it| add(&it.x, &[], &it.raw));
        }
        Approximation::Study(study) => {
            study.rows.iter().for_each(|it| add(&it.x, &it.held, &it.raw))
        }
    }
    flat
}

/// The best design, or n + 1 that are spread over the front.
pub(crate) fn leaders(findings: &Findings) -> Vec<Vec<f64>> {
    let mut leaders = findings.leaders();
    leaders.retain(|record| !record.failed());
    leaders.sort_by(|a, b| a.objective.total_cmp(&b.objective));
    let gaps = findings.domain.free().len().min(leaders.len().saturating_sub(1));
    let spread =
        (0..=gaps).filter_map(|it| leaders.get(it * leaders.len().saturating_sub(1) / gaps.max(1)));
    spread.map(|record| record.x.to_vec()).collect()
}
