//! What a model is fitted to, and what an acquisition rule scores.

use abi_stable::StableAbi;

use crate::Slice;

/// The rows that a model is fitted to. Every number is finite.
#[repr(C)]
#[derive(StableAbi, Debug, Clone, Copy)]
pub struct TrainingSet<'a> {
    /// How many features an input has. They reach from about -1 to 1, but for the labels.
    pub features: usize,
    /// How many of them, at the end, are labels: places in lists without order.
    pub labels: usize,
    /// How many outputs a row has.
    pub outputs: usize,
    /// How many of the first rows were those of the last fit, so that a model may just add the rest.
    pub known: usize,
    /// Each row's features, row after row. There is at least one row.
    pub inputs: Slice<'a, f64>,
    /// Each row's outputs.
    pub values: Slice<'a, f64>,
    /// The standard deviation of each value's error, or 0 where none is known.
    pub errors: Slice<'a, f64>,
    /// The features of the points that are being evaluated. A model may lessen its deviation there.
    pub pending: Slice<'a, f64>,
}

impl<'a> TrainingSet<'a> {
    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.inputs.len() / self.features
    }

    /// A row's features.
    pub fn input(&self, row: usize) -> &'a [f64] {
        &self.inputs.as_slice()[row * self.features..][..self.features]
    }

    /// One output's value in each row.
    pub fn column(&self, output: usize) -> impl Iterator<Item = f64> + Clone + use<'a> {
        self.values.as_slice().iter().skip(output).step_by(self.outputs).copied()
    }

    /// Appends it in the form of [`FIT`](crate::ids::FIT).
    pub fn flatten(&self, flat: &mut Vec<f64>) {
        let counts = [self.features, self.labels, self.outputs, self.known, self.rows()];
        flat.extend(counts.map(|count| count as f64));
        for part in [self.inputs, self.values, self.errors, self.pending] {
            flat.extend_from_slice(&part);
        }
    }

    /// `None` unless `flat` has that form.
    pub fn from_flat(mut flat: &'a [f64]) -> Option<Self> {
        let is_finite = flat.iter().all(|number| number.is_finite());
        let [features, labels, outputs, known, rows] = counts(&mut flat)?;
        let inputs = take(&mut flat, rows, features)?;
        let (values, errors) = (take(&mut flat, rows, outputs)?, take(&mut flat, rows, outputs)?);
        let fits = labels <= features && known <= rows && flat.len().is_multiple_of(features);
        let pending = flat.into();
        (is_finite && fits).then_some(Self {
            features,
            labels,
            outputs,
            known,
            inputs,
            values,
            errors,
            pending,
        })
    }
}

/// The scale on which a model predicts an output: as it is near `origin`, and logarithmic beyond
/// about `scale` from that, by the inverse hyperbolic sine (Snelson, Rasmussen and Ghahramani 2003).
#[repr(C)]
#[derive(StableAbi, Debug, Clone, Copy, PartialEq)]
pub struct Warp {
    /// The value that stays as it is.
    pub origin: f64,
    /// Positive; infinite for none.
    pub scale: f64,
}

impl Warp {
    /// The output's own scale.
    pub const NONE: Self = Self { origin: 0.0, scale: f64::INFINITY };

    /// From a value to this scale.
    #[inline]
    pub fn apply(self, value: f64) -> f64 {
        self.bend(value, f64::asinh)
    }

    /// From this scale to a value.
    #[inline]
    pub fn undo(self, warped: f64) -> f64 {
        self.bend(warped, f64::sinh)
    }

    /// The derivative of [`apply`](Self::apply).
    pub fn slope(self, value: f64) -> f64 {
        1.0 / ((value - self.origin) / self.scale).hypot(1.0)
    }

    #[inline]
    fn bend(self, value: f64, curve: fn(f64) -> f64) -> f64 {
        let height = (value - self.origin) / self.scale;
        if height == 0.0 {
            value
        } else {
            self.origin + self.scale * curve(height.clamp(-1e300, 1e300))
        }
    }
}

/// What the models predict of some candidates, and what those have to beat. Goals are minimized.
#[repr(C)]
#[derive(StableAbi, Debug, Clone, Copy)]
pub struct Predictions<'a> {
    /// How many goals there are.
    pub goals: usize,
    /// Each candidate's mean of each goal, candidate after candidate.
    pub means: Slice<'a, f64>,
    /// Their standard deviations, which are positive.
    pub deviations: Slice<'a, f64>,
    /// The logarithm of each candidate's chance to work and to keep every limit.
    pub log_feasibility: Slice<'a, f64>,
    /// The goals of at least one point to beat: the best, or those of a front.
    pub front: Slice<'a, f64>,
    /// Each goal's best value on the front.
    pub ideal: Slice<'a, f64>,
    /// The positive range above that which is of interest.
    pub extent: Slice<'a, f64>,
}

impl<'a> Predictions<'a> {
    /// Each candidate's means and deviations.
    pub fn candidates(&self) -> impl Iterator<Item = (&'a [f64], &'a [f64])> + use<'a> {
        let rows = |all: Slice<'a, f64>| all.as_slice().chunks_exact(self.goals);
        rows(self.means).zip(rows(self.deviations))
    }

    /// Appends them in the form of [`ACQUIRE`](crate::ids::ACQUIRE).
    pub fn flatten(&self, flat: &mut Vec<f64>) {
        flat.extend([self.goals as f64, self.log_feasibility.len() as f64]);
        let Self { means, deviations, log_feasibility, ideal, extent, front, .. } = *self;
        for part in [means, deviations, log_feasibility, ideal, extent, front] {
            flat.extend_from_slice(&part);
        }
    }

    /// `None` unless `flat` has that form.
    pub fn from_flat(mut flat: &'a [f64]) -> Option<Self> {
        let [goals, count] = counts(&mut flat)?;
        let (means, deviations) = (take(&mut flat, count, goals)?, take(&mut flat, count, goals)?);
        let log_feasibility = take(&mut flat, count, 1)?;
        let (ideal, extent) = (take(&mut flat, 1, goals)?, take(&mut flat, 1, goals)?);
        let front = flat.into();
        (!flat.is_empty() && flat.len().is_multiple_of(goals)).then_some(Self {
            goals,
            means,
            deviations,
            log_feasibility,
            front,
            ideal,
            extent,
        })
    }
}

fn counts<const N: usize>(flat: &mut &[f64]) -> Option<[usize; N]> {
    Some(flat.split_off(..N)?.first_chunk()?.map(|count| count as usize))
}

/// A table that is not empty.
fn take<'a>(flat: &mut &'a [f64], rows: usize, columns: usize) -> Option<Slice<'a, f64>> {
    let length = rows.checked_mul(columns).filter(|&length| length > 0)?;
    flat.split_off(..length).map(Slice::from)
}
