//! Finds the row of a point that has been evaluated.

use std::borrow::Cow;
use std::hash::{BuildHasher, Hasher};

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use multiversion::multiversion;

/// This many low bits of a coordinate do not tell points apart.
const BLURRED_BITS: u32 = 6;

/// Coordinates nearer than this fraction of their size may count as equal.
pub(crate) const RESOLUTION: f64 = f64::EPSILON * (1 << BLURRED_BITS) as f64;

/// An index over the rows of the history, eight bytes a point.
///
/// A step there and back ends a rounding error from where it began. That is the same point, and
/// must not be paid for twice, so coordinates are compared after blurring their last bits.
pub(crate) struct Cache {
    /// Each point's hash and row.
    table: HashTable<(u32, u32)>,
    /// A coordinate near zero is blurred as if it had this size.
    floor: Vec<f64>,
    blurred: Vec<f64>,
    /// Each periodic coordinate, with its least value and its period.
    periods: Vec<(usize, f64, f64)>,
}

impl Cache {
    pub(crate) fn new(floor: &[f64]) -> Self {
        let floor: Vec<f64> = floor.iter().map(|&size| drop_low_bits(size)).collect();
        Self { table: HashTable::new(), blurred: floor.clone(), floor, periods: Vec::new() }
    }

    /// The same cache, to which coordinates a whole period apart are equal.
    pub(crate) fn with_periods(self, periods: Vec<(usize, f64, f64)>) -> Self {
        Self { periods, ..self }
    }

    #[inline]
    fn wrapped<'a>(&self, point: &'a [f64]) -> Cow<'a, [f64]> {
        let mut point = Cow::Borrowed(point);
        for &(place, lower, period) in &self.periods {
            // Counted from a period below, a value is blurred as coarsely as its next turn is rounded.
            point.to_mut()[place] = period + (point[place] - lower).rem_euclid(period);
        }
        point
    }

    pub(crate) fn hash(&mut self, point: &[f64]) -> u32 {
        let point = self.wrapped(point);
        blur_all(&mut self.blurred, &point, &self.floor);
        let mut hasher = FixedState::default().build_hasher();
        hasher.write(bytemuck::cast_slice(&self.blurred));
        (hasher.finish() >> 32) as u32
    }

    pub(crate) fn same(&self, a: &[f64], b: &[f64]) -> bool {
        let (a, b) = (self.wrapped(a), self.wrapped(b));
        a.iter()
            .zip(&*b)
            .zip(&self.floor)
            .all(|((&a, &b), &floor)| blur(a, floor) == blur(b, floor))
    }

    /// The row of `point` among the flat `points`.
    pub(crate) fn find(&self, hash: u32, point: &[f64], points: &[f64]) -> Option<usize> {
        let stored = |row: u32| &points[row as usize * point.len()..][..point.len()];
        let matches = |&(other, row): &(u32, u32)| other == hash && self.same(point, stored(row));
        self.table.find(widen(hash), matches).map(|&(_, row)| row as usize)
    }

    pub(crate) fn insert(&mut self, hash: u32, row: usize) {
        self.table.insert_unique(widen(hash), (hash, row as u32), |&(hash, _)| widen(hash));
    }

    pub(crate) fn remove(&mut self, hash: u32, row: usize) {
        if let Ok(entry) = self.table.find_entry(widen(hash), |&entry| entry == (hash, row as u32))
        {
            entry.remove();
        }
    }

    /// Tells the flat `points` apart down to `floor`, where that is finer than before.
    pub(crate) fn refine(&mut self, floor: &[f64], points: &[f64]) {
        let finest: Vec<f64> =
            floor.iter().zip(&self.floor).map(|(new, old)| new.min(*old)).collect();
        let finer = Self::new(&finest).with_periods(self.periods.clone());
        let coarse = std::mem::replace(self, finer);
        for &(_, row) in &coarse.table {
            let hash = self.hash(&points[row as usize * floor.len()..][..floor.len()]);
            self.insert(hash, row as usize);
        }
    }
}

/// The table takes its bucket from the low bits and its tag from the high ones.
fn widen(hash: u32) -> u64 {
    (u64::from(hash) << 32) | u64::from(hash)
}

#[multiversion(targets("x86_64+avx2"))]
fn blur_all(blurred: &mut [f64], point: &[f64], floor: &[f64]) {
    for ((blurred, &value), &floor) in blurred.iter_mut().zip(point).zip(floor) {
        *blurred = blur(value, floor);
    }
}

#[inline]
fn blur(value: f64, floor: f64) -> f64 {
    // Adding zero turns -0 into 0.
    (drop_low_bits(value.abs() + floor) - floor).copysign(value) + 0.0
}

#[inline]
fn drop_low_bits(value: f64) -> f64 {
    let half = 1 << (BLURRED_BITS - 1);
    f64::from_bits((value.to_bits() + half) >> BLURRED_BITS << BLURRED_BITS)
}

#[cfg(test)]
mod tests {
    use super::Cache;

    #[test]
    fn a_step_there_and_back_is_the_same_point() {
        let mut cache = Cache::new(&[1.0, 1.0]);
        let points = [0.1, 0.0];
        let hash = cache.hash(&points);
        cache.insert(hash, 0);
        let mut find = |point: [f64; 2]| {
            let hash = cache.hash(&point);
            cache.find(hash, &point, &points)
        };
        assert_eq!(find([0.1 + 1.0 - 1.0, 0.3 - 0.2 - 0.1]), Some(0));
        assert_eq!(find([0.1 + 1e-13, 0.0]), None);
        assert_eq!(find([-0.1, 0.0]), None);
    }
}
