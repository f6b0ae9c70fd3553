//! The linear equalities, each solved for a variable of its own (Gauss and Jordan).

use super::{EXACT, Rules, unit};
use crate::grid::Grid;
use crate::problem::{Problem, Variable};

/// A coefficient that falls to this share of the terms that it is the difference of is zero.
const CANCELLED: f64 = 1e-10;
/// A variable on a log scale keeps that scale if the next best can take up this share of what it can.
const LOG_PREFERENCE: f64 = 1e-3;

/// A variable whose value follows from those of others, by the linear equalities that always hold.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Dependent {
    /// Its place among the variables.
    pub variable: usize,
    /// The places of the others, each with its weight.
    pub weights: Vec<(usize, f64)>,
    /// Its value where those are zero.
    pub constant: f64,
}

#[derive(Clone, Default)]
pub(crate) struct Elimination {
    pub dependents: Vec<Dependent>,
    /// Whether some equality is left to be met by projection.
    pub is_partial: bool,
    /// Whether the equalities settle even the one variable that is left.
    pub leaves_none: bool,
}

/// An equality: the weighted sum of the variables and of a last 1 is zero.
type Row = Vec<f64>;

impl Rules {
    /// Solves for some of the variables that `may_move`: for all that `must` be, and then for those
    /// with the most `room`. At least one is left. The others keep their values in `x`.
    pub(crate) fn eliminate(
        &self,
        problem: &Problem,
        (x, may_move): (&[f64], &[usize]),
        must: &[usize],
        room: impl Fn(&Variable, f64) -> f64,
    ) -> Elimination {
        let (variables, mut is_partial) = (problem.variables(), false);
        let mut solved = Vec::<(usize, Row)>::new();
        let mut due = Vec::new();
        for rule in self.all.iter().filter(|rule| rule.is_equality()) {
            let Some((slopes, constant)) = &rule.linear else {
                is_partial = true;
                continue;
            };
            let mut row = [vec![0.0; x.len()], vec![constant - rule.max]].concat();
            for &(index, slope) in slopes.iter() {
                match may_move.binary_search(&index) {
                    Ok(_) => row[index] = slope,
                    Err(_) => row[x.len()] += slope * x[index],
                }
            }
            due.push(row);
        }
        loop {
            let entries = due.iter().enumerate().flat_map(|(place, row)| {
                let worth = |&index: &usize| {
                    let preference = if variables[index].log_scale { LOG_PREFERENCE } else { 1.0 };
                    (
                        place,
                        index,
                        row[index].abs() * preference * room(&variables[index], x[index]),
                    )
                };
                let pivots =
                    may_move.iter().filter(|&&it| row[it] != 0.0 && is_pivot(problem, row, it));
                Vec::from_iter(pivots.map(worth))
            });
            let best = entries.max_by(|a, b| {
                must.contains(&a.1).cmp(&must.contains(&b.1)).then(a.2.total_cmp(&b.2))
            });
            let Some((place, pivot, _)) = best.filter(|_| solved.len() + 1 < may_move.len()) else {
                break;
            };
            let row = due.remove(place);
            let row = Vec::from_iter(row.iter().map(|it| it / row[pivot]));
            due.iter_mut()
                .chain(solved.iter_mut().map(|it| &mut it.1))
                .for_each(|it| remove(it, pivot, &row));
            solved.push((pivot, row));
        }
        let dependent = |(variable, row): (usize, Row)| {
            let others = may_move.iter().filter(|&&it| it != variable && row[it] != 0.0);
            Dependent {
                variable,
                weights: others.map(|&it| (it, -row[it])).collect(),
                constant: -row[x.len()],
            }
        };
        let is_left = due.iter().any(|row| row[..x.len()].iter().any(|&it| it != 0.0));
        Elimination {
            is_partial: is_partial || is_left,
            leaves_none: is_left && solved.len() + 1 == may_move.len(),
            dependents: solved.into_iter().map(dependent).collect(),
        }
    }
}

/// Whether a `row` gives the variable at `index` a value that it may take, but for its bounds.
fn is_pivot(problem: &Problem, row: &Row, index: usize) -> bool {
    let (variables, own) = (problem.variables(), &problem.variables()[index]);
    let is_plain = own.values.is_none()
        && !own.periodic
        && problem.conditions().is_none_or(|it| !it.involve(index));
    let keeps_grid = |grid: Grid| {
        let grains = variables.iter().map(|it| it.granularity).chain([1.0]);
        row.iter()
            .zip(grains)
            .all(|(&it, grain)| it == 0.0 || (grain > 0.0 && grid.holds(it / row[index] * grain)))
    };
    is_plain && Grid::new(own.granularity).is_none_or(keeps_grid)
}

/// Takes the `pivot` out of a row, by one that has 1 there.
fn remove(from: &mut Row, pivot: usize, row: &Row) {
    let factor = from[pivot];
    for (own, other) in from.iter_mut().zip(row) {
        let difference = *own - factor * other;
        *own = if difference.abs() > CANCELLED * own.abs() { difference } else { 0.0 };
    }
}

impl Elimination {
    /// How much of a change a variable can take up, wherever it is.
    pub(crate) fn capacity(variable: &Variable, value: f64) -> f64 {
        if (variable.upper - variable.lower).is_finite() {
            unit(variable, value)
        } else {
            unit(variable, value) / EXACT
        }
    }

    pub(crate) fn variables(&self) -> Vec<usize> {
        self.dependents.iter().map(|it| it.variable).collect()
    }
}

impl Dependent {
    /// Its value at `x`, whatever its bounds and its grid.
    pub fn value(&self, x: &[f64]) -> f64 {
        self.weights.iter().fold(self.constant, |sum, &(index, weight)| sum + weight * x[index])
    }

    /// The same without the errors of arithmetic, which would leave a trace of what is absent.
    pub(crate) fn settled(&self, variable: &Variable, x: &[f64]) -> f64 {
        let terms = self.weights.iter().map(|&(index, weight)| (weight * x[index]).abs());
        let (value, error) =
            (self.value(x), EXACT / 2.0 * terms.sum::<f64>().max(self.constant.abs()));
        let value = [variable.lower, variable.upper, 0.0]
            .into_iter()
            .find(|it| (it - value).abs() <= error)
            .unwrap_or(value);
        if (variable.lower..=variable.upper).contains(&value) {
            variable.nearest_value(value)
        } else {
            value
        }
    }

    /// Its least and greatest value within the others' bounds.
    pub(super) fn reach(&self, variables: &[Variable]) -> [f64; 2] {
        [f64::min, f64::max].map(|end| {
            let terms = self
                .weights
                .iter()
                .map(|&(i, weight)| end(weight * variables[i].lower, weight * variables[i].upper));
            self.constant + terms.sum::<f64>()
        })
    }
}
