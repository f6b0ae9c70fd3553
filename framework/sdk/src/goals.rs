//! What the host lends about a problem with several goals.

use crate::{Context, Result, covers, ids};

/// Every row's objectives, all to be minimized. Those of a failed row are `+∞`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Objectives<'a> {
    count: usize,
    values: &'a [f64],
}

impl<'a> Objectives<'a> {
    /// Those of a history with one goal.
    pub fn single(history: &crate::History<'a>) -> Self {
        Self { count: 1, values: history.objectives.as_slice() }
    }

    /// How many goals there are.
    pub fn count(&self) -> usize {
        self.count
    }

    /// A row's.
    #[inline]
    pub fn of(&self, row: usize) -> &'a [f64] {
        &self.values[row * self.count..][..self.count]
    }

    /// Whether `row` is at least as good as `other` in every objective.
    #[inline]
    pub fn covers(&self, row: usize, other: usize) -> bool {
        covers(self.of(row), self.of(other))
    }
}

impl<'a, T> Context<'a, T> {
    /// The objectives, if there are several.
    pub fn objectives(&self) -> Option<Objectives<'a>> {
        let arrays = self.get(ids::OBJECTIVES)?;
        Some(Objectives {
            count: *arrays.integers.first()? as usize,
            values: arrays.reals.as_slice(),
        })
    }

    /// The feasible rows that no other dominates; none with one goal.
    pub fn front(&self) -> impl ExactSizeIterator<Item = usize> + use<'a, T> {
        let rows = self.get(ids::FRONT).unwrap_or_default().integers;
        rows.as_slice().iter().map(|&row| row as usize)
    }

    /// For a sampler: has the descent that it is opening minimize this weighted sum of the
    /// objectives, with each at most its limit. A limit may be infinite.
    pub fn aim(&self, weights: &[f64], limits: &[f64]) -> Result<()> {
        self.call(ids::AIM, &[weights, limits].concat()).map(drop)
    }

    /// The one of the `eligible` rows of a `front` that the strategy's selection rule picks.
    pub fn select(&self, front: &[usize], eligible: &[usize]) -> Result<usize> {
        let length = front.len();
        let rows = [&length].into_iter().chain(front).chain(eligible);
        let picked = self.call(ids::SELECT, &rows.map(|&row| row as f64).collect::<Vec<_>>())?;
        Ok(*picked.unwrap_or_default().first().ok_or("the host has no selection rule")? as usize)
    }

    /// For a handler that concludes an iteration: has the next one use the first mesh, refined
    /// `level` times. No point that it may yet choose has a level below `coarsest`.
    pub fn use_mesh_level(&self, level: i64, coarsest: i64) -> Result<()> {
        self.call(ids::MESH_LEVEL, &[level as f64, coarsest as f64]).map(drop)
    }
}
