//! The surrogate, the cheaper levels and the earlier studies, as one list.

use crate::{Context, Result, ids};

/// Something that gives outputs like the simulator's, and is not the truth.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Approximation {
    /// Its place in the list.
    pub place: usize,
    /// What a further row costs, in true ones: 0 for the surrogate, and infinite for an earlier study.
    pub cost: f64,
    /// How many coordinates its [rows](Context::approximation_rows) have after the point's. They are
    /// variables of an earlier study that are now held at 0.
    pub held: usize,
    /// Whether a part has found that it misleads.
    pub is_dropped: bool,
}

impl<T> Context<'_, T> {
    /// The surrogate, the levels from the cheapest on, and the earlier studies.
    /// Declare [`ids::APPROXIMATIONS`] to use them.
    pub fn approximations(&self) -> Result<Vec<Approximation>> {
        let numbers = self.call(ids::APPROXIMATIONS, &[])?.unwrap_or_default();
        let describe = |(place, &[cost, held, dropped]): (usize, &[f64; 3])| Approximation {
            place,
            cost,
            held: held as usize,
            is_dropped: dropped != 0.0,
        };
        Ok(numbers.as_chunks().0.iter().enumerate().map(describe).collect())
    }

    /// Its rows so far, one after the other: a point, the held coordinates, and the
    /// [raw outputs](Self::raw_outputs).
    pub fn approximation_rows(&self, of: Approximation) -> Result<Vec<f64>> {
        Ok(self.call(ids::APPROXIMATION_ROWS, &[of.place as f64])?.unwrap_or_default())
    }

    /// A row of raw outputs for each of the `points`. `None` if they have to be simulated first: a search
    /// then proposes nothing, and is called again when they have been.
    pub fn approximate(&self, by: Approximation, points: &[f64]) -> Result<Option<Vec<f64>>> {
        let rows = self.call(ids::APPROXIMATE, &[&[by.place as f64], points].concat())?;
        Ok(rows.filter(|rows| rows.is_empty() == points.is_empty()))
    }

    /// Reports the correlation of its changes with the true ones, and whether it `is_dropped`.
    pub fn report_agreement(
        &self,
        of: Approximation,
        correlation: f64,
        is_dropped: bool,
    ) -> Result<()> {
        self.call(ids::AGREEMENT, &[of.place as f64, correlation, is_dropped.into()]).map(drop)
    }
}
