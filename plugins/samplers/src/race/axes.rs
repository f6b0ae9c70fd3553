//! A global search along each variable in turn, for an objective that is a sum over them.
//!
//! What is learnt along one variable then stays true while the others move. Each is searched by
//! STEP (Swarzberg, Seront and Bersini 1994), with parabolic steps (Baudiš and Pošík 2015).

use std::collections::HashMap;

use polymads_sdk::{Arrival, History};

use super::arena::Arena;
use super::rank::median;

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

pub(super) struct Axes {
    arena: Arena,
    axes: Vec<Axis>,
    base: Vec<f64>,
    value: f64,
    out: HashMap<u64, Probe>,
    turn: usize,
    patience: usize,
}

impl Axes {
    pub(super) fn new(history: &History, arena: Arena, row: usize) -> Self {
        let base = history.point(row).to_vec();
        let axis = |at| {
            let lowest = Knot { at, height: 0.0 };
            Axis { knots: vec![lowest], lowest, tries: 0, gained_at: 0 }
        };
        let axes = arena.place(&base).into_iter().map(axis).collect();
        let value = history.objectives[row];
        Self { arena, axes, base, value, out: HashMap::new(), turn: 0, patience: 0 }
    }

    /// Gives every axis more tries, and says whether that is still worth it.
    pub(super) fn persevere(&mut self) -> bool {
        let is_worth_it = self.patience < MOST_PATIENCE;
        self.patience += if is_worth_it { PATIENCE } else { 0 };
        is_worth_it
    }

    pub(super) fn hear(&mut self, history: &History, Arrival { number, row, .. }: Arrival) {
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
    pub(super) fn propose(&mut self, number: u64) -> Option<Vec<f64>> {
        for _ in 0..self.axes.len() {
            self.turn += 1;
            let variable = self.turn % self.axes.len();
            let axis = &mut self.axes[variable];
            if axis.tries - axis.gained_at >= self.patience {
                continue;
            }
            let out = self.out.values().filter(|probe| probe.variable == variable);
            let out: Vec<f64> = out.map(|probe| probe.at).collect();
            let Some(at) = axis.next(&out, self.arena.grain[variable]) else { continue };
            axis.tries += 1;
            self.out.insert(number, Probe { variable, at, level: self.value - axis.lowest.height });
            let mut point = self.base.clone();
            point[variable] = self.arena.coordinate(variable, at);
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
