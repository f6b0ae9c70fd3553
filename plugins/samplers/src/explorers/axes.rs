//! A global search along each variable in turn, for an objective that is a sum over them.
//!
//! What is learnt along one variable then stays true while the others move. Each is searched by
//! STEP (Swarzberg, Seront and Bersini 1994), with parabolic steps (Baudiš and Pošík 2015).

use std::collections::HashMap;

use polymads_numerics::median;
use polymads_sdk::{Arrival, History, Result, Survey};

use super::batch::Batch;
use super::explorer::{Explorer, Start, Step};
use crate::knowledge::{Call, Knowledge};
use crate::rank::has_worked;
use crate::search_box::SearchBox;

/// Two moves add up if their joint effect is their sum to within this share of the smaller.
const ADDITIVE: f64 = 1e-3;
/// The first frame of a descent from a point that the search has nearly converged to.
const FIRST_FRAME: f64 = 0.002;
/// An axis rests after so many tries without a gain. Each call for more adds as many, up to a limit.
const PATIENCE: usize = 20;
const MOST_PATIENCE: usize = 100;
/// A gain counts from this share of an axis' typical height above its lowest point.
const MARGIN: f64 = 0.005;
/// STEP splits the interval that could most easily dip this many margins below the lowest point.
const DEPTH: f64 = 10.0;
/// One try in so many is STEP's, even where a parabola promises a gain.
const STEP_PERIOD: usize = 4;
/// Finer than this share of the box is the descents' work.
const FINEST: f64 = 1e-4;

#[derive(Clone, Copy)]
struct Knot {
    at: f64,
    /// The objective, less a constant of the axis.
    height: f64,
}

struct Axis {
    knots: Vec<Knot>,
    lowest: Knot,
    tries: usize,
    /// The value of `tries` at its last gain.
    gained_at: usize,
}

struct Probe {
    variable: usize,
    at: f64,
    /// The objective that a height of zero would have.
    level: f64,
}

#[derive(Default)]
pub(super) struct Axes {
    /// Whether the objective is a sum over the variables, once that is known.
    is_additive: Option<bool>,
    /// The test of that: a row, and the other corners of a rectangle.
    test: Option<(usize, Batch)>,
    search: Option<Search>,
}

impl Explorer for Axes {
    fn weight(&self) -> f64 {
        f64::INFINITY
    }

    fn begin(
        &mut self,
        Call { survey, best, .. }: Call,
        knowledge: &mut Knowledge,
    ) -> Result<bool> {
        let (history, Knowledge { search_box, random, .. }) = (&survey.history, knowledge);
        if self.is_additive.is_none() && history.dimension > 1 {
            let corners = rectangle(history.point(best), search_box.uniform(random));
            self.test = Some((best, Batch::new(corners)));
            return Ok(true);
        }
        if self.is_additive == Some(false) || !history.feasible(best) {
            return Ok(false);
        }
        let search =
            self.search.get_or_insert_with(|| Search::new(history, search_box.clone(), best));
        search.patience += PATIENCE;
        Ok(search.patience <= MOST_PATIENCE)
    }

    fn step(&mut self, call: Call, knowledge: &mut Knowledge) -> Result<Step> {
        if let Some((base, batch)) = &mut self.test {
            if let Some(chosen) = batch.proceed(call.number) {
                return Ok(Step::Make(chosen));
            }
            self.is_additive = Some(is_additive(&call.survey.history, *base, &batch.rows));
            self.test = None;
            if !self.begin(call, knowledge)? {
                return Ok(Step::End(None));
            }
        }
        let point = self.search.as_mut().and_then(|search| search.propose(call.number));
        Ok(point.map_or(Step::End(Some(Start::new(call.best, FIRST_FRAME))), Step::sample))
    }

    fn hear(&mut self, survey: &Survey, _: &Knowledge, arrival: Arrival) {
        self.test.iter_mut().for_each(|(_, batch)| batch.hear(arrival));
        self.search.iter_mut().for_each(|search| search.hear(&survey.history, arrival));
    }
}

/// The corners with the even variables moved, with the odd ones, and with both.
fn rectangle(from: &[f64], to: Vec<f64>) -> Vec<Vec<f64>> {
    let half = |parity: usize| {
        (0..to.len()).map(|i| if i % 2 == parity { to[i] } else { from[i] }).collect()
    };
    vec![half(0), half(1), to]
}

/// Whether the results of a [`rectangle`] at `base` are those of a sum over the variables.
fn is_additive(history: &History, base: usize, rows: &[Option<usize>]) -> bool {
    let rise = |corner: usize| {
        let row = rows[corner].filter(|&row| has_worked(history, row, base));
        row.map_or(f64::NAN, |row| history.objectives[row] - history.objectives[base])
    };
    let [even, odd, both] = [0, 1, 2].map(rise);
    (both - even - odd).abs() < ADDITIVE * even.abs().min(odd.abs())
}

struct Search {
    search_box: SearchBox,
    axes: Vec<Axis>,
    base: Vec<f64>,
    value: f64,
    out: HashMap<u64, Probe>,
    turn: usize,
    patience: usize,
}

impl Search {
    fn new(history: &History, search_box: SearchBox, row: usize) -> Self {
        let base = history.point(row).to_vec();
        let axis = |(variable, &value)| {
            let lowest = Knot { at: search_box.share(variable, value), height: 0.0 };
            Axis { knots: vec![lowest], lowest, tries: 0, gained_at: 0 }
        };
        let (axes, value) = (base.iter().enumerate().map(axis).collect(), history.objectives[row]);
        Self { search_box, axes, base, value, out: HashMap::new(), turn: 0, patience: 0 }
    }

    fn hear(&mut self, history: &History, Arrival { number, row, .. }: Arrival) {
        let Some(Probe { variable, at, level }) = self.out.remove(&number) else { return };
        let axis = &mut self.axes[variable];
        let row = row.filter(|&row| history.feasible(row));
        let highest = axis.knots.iter().map(|knot| knot.height).fold(0.0, f64::max);
        let knot = Knot { at, height: row.map_or(highest, |row| history.objectives[row] - level) };
        axis.knots.insert(axis.knots.partition_point(|knot| knot.at < at), knot);
        if let Some(row) = row.filter(|_| knot.height < axis.lowest.height) {
            if axis.lowest.height - knot.height > axis.margin() {
                axis.gained_at = axis.tries;
            }
            self.value += knot.height - axis.lowest.height;
            self.base[variable] = history.point(row)[variable];
            axis.lowest = knot;
        }
    }

    /// A point that will arrive under this `number`, unless every axis rests.
    fn propose(&mut self, number: u64) -> Option<Vec<f64>> {
        for _ in 0..self.axes.len() {
            self.turn += 1;
            let variable = self.turn % self.axes.len();
            let axis = &mut self.axes[variable];
            if axis.tries - axis.gained_at >= self.patience {
                continue;
            }
            let out = self.out.values().filter(|probe| probe.variable == variable);
            let out: Vec<f64> = out.map(|probe| probe.at).collect();
            let Some(at) = axis.next(&out, self.search_box.grain(variable)) else { continue };
            axis.tries += 1;
            self.out.insert(number, Probe { variable, at, level: self.value - axis.lowest.height });
            let mut point = self.base.clone();
            point[variable] = self.search_box.value(variable, at);
            return Some(point);
        }
        None
    }
}

impl Axis {
    /// The least gain that is worth a step.
    fn margin(&self) -> f64 {
        let mut heights: Vec<f64> = self.knots.iter().map(|knot| knot.height).collect();
        median(&mut heights).map_or(0.0, |usual| MARGIN * (usual - self.lowest.height))
    }

    fn next(&self, out: &[f64], grain: f64) -> Option<f64> {
        let is_known =
            |at: f64| self.knots.iter().map(|knot| &knot.at).chain(out).any(|&known| known == at);
        if let Some(end) = [0.0, 1.0].into_iter().find(|&end| !is_known(end)) {
            return Some(end);
        }
        let finest = grain.max(FINEST);
        let is_free = |from: f64, to: f64| !out.iter().any(|at| (from..=to).contains(at));
        let target = self.lowest.height - self.margin();
        let vertices = self.knots.array_windows().filter_map(|three @ &[a, b, c]| {
            let (left, right) =
                ((b.height - a.height) / (b.at - a.at), (c.height - b.height) / (c.at - b.at));
            let curvature = (right - left) / (c.at - a.at);
            let at = a.at.midpoint(b.at) - left / (2.0 * curvature);
            let height = b.height - curvature * (at - b.at).powi(2);
            let is_new = three.iter().all(|knot| (knot.at - at).abs() >= finest);
            (left < 0.0 && right > 0.0 && height < target && is_new && is_free(a.at, c.at))
                .then_some(Knot { at, height })
        });
        let vertex = vertices.min_by(|a, b| a.height.total_cmp(&b.height));
        if let Some(vertex) = vertex.filter(|_| !(self.tries + 1).is_multiple_of(STEP_PERIOD)) {
            return Some(vertex.at);
        }
        let target = self.lowest.height - DEPTH * self.margin();
        let gaps = self.knots.array_windows().filter_map(|&[a, b]| {
            let depths = [a, b].map(|knot| (knot.height - target).sqrt());
            let difficulty = (depths[0] + depths[1]) / (b.at - a.at);
            let share = if depths[0] + depths[1] > 0.0 {
                (depths[0] / (depths[0] + depths[1])).clamp(0.3, 0.7)
            } else {
                0.5
            };
            (b.at - a.at >= 2.0 * finest && is_free(a.at, b.at)).then_some((
                difficulty,
                b.at - a.at,
                a.at + share * (b.at - a.at),
            ))
        });
        gaps.min_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1))).map(|gap| gap.2)
    }
}
