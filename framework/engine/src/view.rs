//! What one descent sees of a problem with choices, several goals, or rules that count.
//!
//! It has the ordered variables, with the choices held fixed, and one objective. That is the problem
//! which the parts of a descent are written for, so they need know of nothing else.

use std::collections::HashMap;

use crate::domain::Domain;
use crate::findings::Findings;
use crate::ledger::Ledger;
use crate::problem::Variable;
use crate::ranking::Aim;
use crate::scale::Scale;
use crate::tape::PluginTape;

/// A view opens with no more than the latest so many rows, so that its cost does not grow with the run.
const MOST_EARLIER_ROWS: usize = 2_000;

pub(crate) struct View {
    pub domain: Domain,
    pub ledger: Ledger,
    pub tape: Option<PluginTape>,
    /// The place of each of its variables among the run's.
    places: Vec<usize>,
    /// The run's point that supplies the others.
    anchor: Vec<f64>,
    /// The variables that it holds as choices, or like them, by the user's index.
    choices: Vec<usize>,
    /// Those of the run's variables that it solves an equality for, each with its place and its index.
    solved: Vec<(usize, usize, Variable)>,
    /// Whether every variable is held. A space needs one, so it then lists one that is never moved.
    pub is_point: bool,
    /// The run's row for each of its own, and the reverse.
    rows: Vec<usize>,
    own_rows: HashMap<usize, usize>,
    /// How many of the run's rows it has looked at.
    seen: usize,
}

impl View {
    /// With the choices of `x`, and the `further` variables, by the user's index. `None` if that is
    /// the whole problem.
    pub(crate) fn new(
        run: &Findings,
        x: &[f64],
        further: &[usize],
        aim: Option<&Aim>,
    ) -> Option<Self> {
        let (problem, free) = (&run.problem, run.domain.free());
        if !problem.has_choices() && further.is_empty() && aim.is_none() {
            return None;
        }
        let variables = problem.variables();
        let labelled = free.iter().filter(|&&it| variables[it].choices.is_some());
        let choices: Vec<usize> = labelled.chain(further).copied().collect();
        let mut held: Vec<bool> = variables.iter().map(|it| it.is_fixed()).collect();
        choices.iter().for_each(|&index| held[index] = true);
        problem.conditions().iter().for_each(|conditions| conditions.hold_idle(x, &mut held));

        let ranking =
            aim.map_or_else(|| run.ledger.ranking().clone(), |aim| run.ledger.ranking().aimed(aim));
        let dependents = run.domain.elimination.variables();
        let over = |own: &[usize]| {
            Domain::over(problem, ranking.constraints(), x.to_vec(), (own, &dependents))
        };
        let may_move = Vec::from_iter((0..x.len()).filter(|&index| !held[index]));
        let moving = Some(&may_move).filter(|it| !it.is_empty()).map(|it| over(it));
        let is_point = moving.as_ref().is_none_or(|it| {
            it.elimination.leaves_none || it.free().iter().any(|index| dependents.contains(index))
        });
        let domain = moving.filter(|_| !is_point).unwrap_or_else(|| over(&free[..1]));
        let place = |index: &usize| free.binary_search(index).ok();
        let places = domain.free().iter().filter_map(place).collect();
        let solved = domain.elimination.variables().into_iter();
        let solved =
            solved.filter_map(|it| Some((place(&it)?, it, variables[it].clone()))).collect();
        let mut anchor = vec![0.0; free.len()];
        run.domain.scale(x, &mut anchor);
        let mut view = Self {
            tape: PluginTape::new(problem, &domain, &ranking),
            ledger: Ledger::new(problem, &domain, ranking),
            domain,
            places,
            anchor,
            choices,
            solved,
            is_point,
            rows: Vec::new(),
            own_rows: HashMap::new(),
            seen: run.ledger.len().saturating_sub(MOST_EARLIER_ROWS),
        };
        view.catch_up(run);
        Some(view)
    }

    /// Takes in the run's new rows that have its choices.
    pub(crate) fn catch_up(&mut self, run: &Findings) {
        for row in std::mem::replace(&mut self.seen, run.ledger.len())..run.ledger.len() {
            self.take_in(run, row);
        }
    }

    /// Its own number for one of the run's rows, unless that has other choices.
    pub(crate) fn own_row(&mut self, run: &Findings, row: usize) -> Option<usize> {
        self.catch_up(run);
        self.own_rows.get(&row).copied().or_else(|| self.take_in(run, row))
    }

    pub(crate) fn run_row(&self, own: usize) -> usize {
        self.rows[own]
    }

    fn take_in(&mut self, run: &Findings, row: usize) -> Option<usize> {
        let point = run.ledger.history(0).point(row);
        if !self.holds(run, run.ledger.record(row)?.x) {
            return None;
        }
        self.ledger.copy(&run.problem, &run.ledger, row, &self.narrow(point));
        self.own_rows.insert(row, self.rows.len());
        self.rows.push(row);
        Some(self.rows.len() - 1)
    }

    /// Whether the user's point `x` has its choices wherever they have an effect.
    pub(crate) fn holds(&self, run: &Findings, x: &[f64]) -> bool {
        let mut others = self.choices.iter().filter(|&&it| x[it] != self.domain.template()[it]);
        others.all(|&it| run.problem.variables()[it].when.is_some() && !run.problem.active(x)[it])
    }

    /// Of one number for each of the run's variables, those of its own.
    pub(crate) fn narrow(&self, numbers: &[f64]) -> Vec<f64> {
        self.places.iter().map(|&place| numbers[place]).collect()
    }

    /// Writes one number for each of its own variables over those of the run's.
    pub(crate) fn widen(&self, own: &[f64], numbers: &mut [f64]) {
        let moved = self.places.iter().zip(own).filter(|_| !self.is_point);
        moved.for_each(|(&place, &number)| numbers[place] = number);
    }

    /// Writes the run's point for one of its own.
    pub(crate) fn embed(&self, own: &[f64], point: &mut [f64]) {
        point.copy_from_slice(&self.anchor);
        self.widen(own, point);
        if !self.solved.is_empty() {
            let mut x = Vec::new();
            self.domain.admit(&mut own.to_vec(), &mut x);
            for (place, index, variable) in &self.solved {
                point[*place] = Scale::of(variable).to_scaled(x[*index]).max(f64::MIN);
            }
        }
    }
}
