//! The evaluations so far, and what a constraint handler makes of them.

use abi_stable::StableAbi;

use crate::Slice;

/// Every finished evaluation, one row each. Rows are only ever appended, so a strategy hears of
/// all results, whoever proposed them, by remembering how many rows it has read.
///
/// The values of a row that did not fail are all finite. Those of a failed row are all `+∞`.
#[repr(C)]
#[derive(StableAbi, Debug, Clone, Copy)]
pub struct History<'a> {
    /// The length of a point.
    pub dimension: usize,
    /// The number of constraints.
    pub constraint_count: usize,
    /// The first row since the last restart.
    pub first: usize,
    /// All points, row after row.
    pub points: Slice<'a, f64>,
    /// Each row's objective, to be minimized.
    pub objectives: Slice<'a, f64>,
    /// All constraint values, row after row.
    pub constraint_values: Slice<'a, f64>,
    /// Each row's sum of squared [excesses](crate::Constraint::excess): zero if and only if it
    /// is feasible.
    pub violations: Slice<'a, f64>,
}

impl<'a> History<'a> {
    /// The number of rows.
    #[inline]
    pub fn len(&self) -> usize {
        self.objectives.len()
    }

    /// Whether nothing has been evaluated.
    pub fn is_empty(&self) -> bool {
        self.objectives.is_empty()
    }

    /// A row's point.
    #[inline]
    pub fn point(&self, row: usize) -> &'a [f64] {
        &self.points.as_slice()[row * self.dimension..][..self.dimension]
    }

    /// A row's constraint values.
    #[inline]
    pub fn constraints(&self, row: usize) -> &'a [f64] {
        &self.constraint_values.as_slice()[row * self.constraint_count..][..self.constraint_count]
    }

    /// One output of a row: number 0 is the objective, and the constraints follow.
    #[inline]
    pub fn output(&self, row: usize, output: usize) -> f64 {
        if output == 0 { self.objectives[row] } else { self.constraints(row)[output - 1] }
    }

    /// Whether a row's evaluation failed.
    #[inline]
    pub fn failed(&self, row: usize) -> bool {
        self.objectives[row] == f64::INFINITY
    }

    /// Whether a row meets every constraint.
    #[inline]
    pub fn feasible(&self, row: usize) -> bool {
        self.violations[row] == 0.0
    }
}

/// A row of the history, or none.
#[repr(transparent)]
#[derive(StableAbi, Debug, Clone, Copy, PartialEq, Eq)]
pub struct Row(usize);

impl Row {
    /// No row.
    pub const NONE: Self = Self(usize::MAX);

    /// The row's number, if there is one.
    #[inline]
    pub fn get(self) -> Option<usize> {
        (self != Self::NONE).then_some(self.0)
    }
}

impl Default for Row {
    fn default() -> Self {
        Self::NONE
    }
}

impl From<usize> for Row {
    #[inline]
    fn from(row: usize) -> Self {
        Self(row)
    }
}

impl From<Option<usize>> for Row {
    #[inline]
    fn from(row: Option<usize>) -> Self {
        row.map_or(Self::NONE, Self)
    }
}

/// The incumbents to poll around.
#[repr(C)]
#[derive(StableAbi, Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Centres {
    /// Gets the full poll. A handler sets it from the first result that it is shown.
    pub primary: Row,
    /// Gets two opposite directions.
    pub secondary: Row,
}

/// What a result, or a whole iteration, achieved. The variants are ordered from worst to best.
#[repr(u8)]
#[derive(StableAbi, Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// Nothing: the mesh is refined.
    #[default]
    Failure,
    /// Less violation at the price of a worse objective: the poll goes on, and the mesh stays.
    Improvement,
    /// A point that dominates an incumbent: the poll may end, and the mesh may grow.
    Success,
}

/// Whether `one` is at least as good as `other` in every objective, all of which are minimized.
#[inline]
pub fn covers(one: &[f64], other: &[f64]) -> bool {
    one.iter().zip(other).all(|(one, other)| one <= other)
}
