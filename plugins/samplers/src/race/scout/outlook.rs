//! Models of the objective, the constraints and the failures around one point.

use polymads_numerics::{dot, squared_distance};
use polymads_sdk::{History, Survey};

use super::surface::{Surface, Texture};
use crate::race::arena::Arena;
use crate::race::rank::{compare, has_worked, median};

/// The models take so many points per variable and two, up to a limit, which bounds their cost.
const POINTS_PER_VARIABLE: usize = 10;
const MOST_POINTS: usize = 150;
/// They look for them among so many times more of the nearest rows.
const LOOKS_PER_POINT: usize = 6;
/// Of points that are closer than this share of the spread they take the best, or a descent's
/// trail would fill them.
const APART: f64 = 0.1;
/// Objectives are compressed from this many times their median height above the least.
const TAMED_FROM: f64 = 3.0;
/// A value counts for at most this many times a usual one.
const WILDEST: f64 = 1e6;
/// At most so many of the constraints that are violated nearby get a model.
const MOST_LIMITS: usize = 30;

pub(super) struct Outlook {
    centre: Vec<f64>,
    /// The length in the cube that is one to the surface.
    radius: f64,
    pub surface: Surface,
    pub rows: Vec<usize>,
    /// The places of the failures nearby.
    failures: Vec<Vec<f64>>,
    values: Vec<f64>,
    weights: Vec<f64>,
    scale: f64,
    limits: Vec<Vec<f64>>,
    covariances: Vec<f64>,
}

/// What the models expect of a point.
#[derive(Clone, Copy)]
pub(super) struct Forecast {
    pub violation: f64,
    pub objective: f64,
}

impl Forecast {
    /// Orders from best to worst.
    pub(super) fn compare(&self, other: &Self) -> std::cmp::Ordering {
        self.violation.total_cmp(&other.violation).then(self.objective.total_cmp(&other.objective))
    }
}

impl Outlook {
    pub(super) fn new(
        survey: &Survey,
        arena: &Arena,
        (centre, spread): (usize, f64),
        rows: impl Iterator<Item = usize>,
        texture: Texture,
    ) -> Self {
        let (history, n) = (&survey.history, arena.dimension());
        let capacity = (POINTS_PER_VARIABLE * (n + 2)).min(MOST_POINTS);
        let apart = APART * spread;
        let origin = history.point(centre);
        let mut near: Vec<(f64, usize)> = rows
            .filter(|&row| row != centre)
            .map(|row| (arena.distance(history.point(row), origin), row))
            .filter(|near| near.0 > apart)
            .collect();
        near.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut kept: Vec<(f64, usize, Vec<f64>)> = vec![(0.0, centre, arena.place(origin))];
        let mut failures = Vec::new();
        for (distance, row) in near.into_iter().take(LOOKS_PER_POINT * capacity) {
            let place = arena.place(history.point(row));
            if kept.len() == capacity {
                break;
            } else if !has_worked(history, row, centre) {
                failures.push(place);
                continue;
            }
            let mut as_far = kept.iter_mut().rev().take_while(|other| distance - other.0 < apart);
            match as_far.find(|other| squared_distance(&other.2, &place) < apart * apart * n as f64)
            {
                Some(twin) if compare(history, row, twin.1).is_lt() => {
                    (twin.1, twin.2) = (row, place)
                }
                Some(_) => {}
                None => kept.push((distance, row, place)),
            }
        }
        let radius = kept[kept.len() / 2].0.max(spread) * (n as f64).sqrt();
        let mut outlook = Self {
            centre: arena.place(origin),
            radius,
            surface: Surface::new(n, texture),
            rows: Vec::new(),
            failures: Vec::new(),
            values: Vec::new(),
            weights: Vec::new(),
            scale: 0.0,
            limits: Vec::new(),
            covariances: Vec::new(),
        };
        outlook.failures = failures.iter().map(|place| outlook.local(place)).collect();
        for (_, row, place) in kept {
            outlook.surface.push(&outlook.local(&place));
            outlook.rows.push(row);
        }
        outlook
    }

    fn local(&self, place: &[f64]) -> Vec<f64> {
        place.iter().zip(&self.centre).map(|(u, centre)| (u - centre) / self.radius).collect()
    }

    pub(super) fn add(&mut self, history: &History, arena: &Arena, row: usize) {
        let local = self.local(&arena.place(history.point(row)));
        if !has_worked(history, row, self.rows[0]) {
            self.failures.push(local);
        } else if !self.rows.contains(&row) {
            self.surface.push(&local);
            self.rows.push(row);
        }
    }

    /// Takes another texture if the values are likelier under it.
    pub(super) fn try_texture(&mut self, history: &History, texture: Texture) {
        let (other, values) = (self.surface.with(texture), self.tamed(history));
        if other.likelihood(&values) > self.surface.likelihood(&values) {
            self.surface = other;
        }
    }

    /// The objectives, with the high ones compressed so that they do not rule the fit.
    fn tamed(&self, history: &History) -> Vec<f64> {
        let values: Vec<f64> = self.rows.iter().map(|&row| history.objectives[row]).collect();
        let mut sorted = values.clone();
        sorted.sort_unstable_by(f64::total_cmp);
        let least = sorted[0];
        let above = sorted[sorted.len() / 2..].iter().map(|value| value - least);
        let usual = TAMED_FROM * above.into_iter().find(|&gap| gap > 0.0).unwrap_or(1.0);
        let mut tamed: Vec<f64> =
            values.iter().map(|value| ((value - least) / usual).min(WILDEST).ln_1p()).collect();
        let mean = tamed.iter().sum::<f64>() / tamed.len() as f64;
        tamed.iter_mut().for_each(|value| *value -= mean);
        tamed
    }

    pub(super) fn fit(&mut self, survey: &Survey) {
        let history = &survey.history;
        self.values = self.tamed(history);
        self.weights.clone_from(&self.values);
        self.scale = self.surface.solve(&mut self.weights);
        self.limits.clear();
        for (output, limit) in survey.space.constraints.iter().enumerate() {
            let value = |&row: &usize| history.constraints(row)[output] - limit.tolerance;
            let mut values: Vec<f64> = self.rows.iter().map(value).collect();
            if values.iter().all(|&value| value <= 0.0) || self.limits.len() == MOST_LIMITS {
                continue;
            }
            let mut sizes: Vec<f64> =
                values.iter().map(|v| v.abs()).filter(|&size| size > 0.0).collect();
            let usual = median(&mut sizes).unwrap_or(1.0);
            // A limit that is clipped at zero holds there with room to spare.
            let is_clipped = values.iter().all(|&value| value >= -limit.tolerance);
            for value in &mut values {
                *value = if is_clipped && *value <= 0.0 {
                    -1.0
                } else {
                    (*value / usual).clamp(-WILDEST, WILDEST).asinh()
                };
            }
            self.surface.solve(&mut values);
            self.limits.push(values);
        }
    }

    /// The row that is best once the ripple is smoothed away.
    pub(super) fn smoothed_best(&self, history: &History) -> usize {
        let smoothed =
            |place: usize| self.surface.smoothed(self.values[place], self.weights[place]);
        let violation = |place: usize| history.violations[self.rows[place]];
        let order = |&a: &usize, &b: &usize| {
            violation(a).total_cmp(&violation(b)).then(smoothed(a).total_cmp(&smoothed(b)))
        };
        self.rows[(0..self.rows.len()).min_by(order).unwrap_or(0)]
    }

    pub(super) fn forecast(&mut self, place: &[f64]) -> Forecast {
        let local = self.local(place);
        self.surface.covariances(&local, &mut self.covariances);
        let predict = |weights: &Vec<f64>| dot(weights, &self.covariances);
        let mut violation: f64 = self.limits.iter().map(|limit| predict(limit).max(0.0)).sum();
        if !self.failures.is_empty() {
            let gap = self.surface.gap(&local);
            let fails = self.failures.iter().any(|at| squared_distance(at, &local) < gap * gap);
            violation += f64::from(fails);
        }
        Forecast { violation, objective: predict(&self.weights) }
    }

    pub(super) fn deviation(&mut self, place: &[f64]) -> f64 {
        let local = self.local(place);
        self.surface.covariances(&local, &mut self.covariances);
        (self.scale * self.surface.variance(&local, &mut self.covariances)).sqrt()
    }
}
