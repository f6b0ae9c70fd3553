//! What the host lends about choices, conditions, swaps and periods.

use crate::{Arrays, Context, Result, Survey, ids};

/// A variable whose coordinate is the place of a label in a list without order.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Choice<'a> {
    /// Which variable.
    pub variable: usize,
    /// How many labels it has.
    pub count: usize,
    /// How many properties each label has.
    pub property_count: usize,
    properties: &'a [f64],
}

impl<'a> Choice<'a> {
    /// The numbers that the user has given a label, such as a material's density.
    pub fn properties(&self, label: usize) -> &'a [f64] {
        &self.properties[label * self.property_count..][..self.property_count]
    }
}

/// A point as it would be evaluated.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Settled {
    /// Within the bounds, rounded, and with each variable that has no effect at its start.
    pub point: Vec<f64>,
    /// Whether each variable has an effect there.
    pub active: Vec<bool>,
}

/// The ways on from a row, under a rule such as "at most two of five". A pattern is a number that
/// tells which variables are off.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Swaps {
    /// The row's own pattern.
    pub pattern: u64,
    /// The points that switch one variable on, in place of another if need be, each after its pattern.
    pub points: Vec<(u64, Vec<f64>)>,
}

impl Context<'_, Survey<'_>> {
    /// Whether a rule compares variables, so that there may be [swaps](Self::swaps).
    pub fn has_swaps(&self) -> bool {
        self.get(ids::SWAPS).is_some()
    }

    /// Those from a row. A sampler that makes them declares [`ids::SWAPS`].
    pub fn swaps(&self, row: usize) -> Result<Swaps> {
        let numbers = self.call(ids::SWAPS, &[row as f64])?.unwrap_or_default();
        let (&pattern, rest) = numbers.split_first().ok_or("the host knows of no swaps")?;
        let points =
            rest.chunks(1 + self.history.dimension).map(|it| (it[0] as u64, it[1..].to_vec()));
        Ok(Swaps { pattern: pattern as u64, points: points.collect() })
    }
}

impl<'a, T> Context<'a, T> {
    /// The variables that are choices. The parts of a descent see none.
    pub fn choices(&self) -> impl ExactSizeIterator<Item = Choice<'a>> + use<'a, T> {
        let Arrays { reals, integers } = self.get(ids::CHOICES).unwrap_or_default();
        let mut rest = reals.as_slice();
        integers.as_slice().as_chunks().0.iter().map(move |triple: &[u64; 3]| {
            let [variable, count, property_count] = triple.map(|number| number as usize);
            let properties = rest.split_off(..count * property_count).unwrap_or_default();
            Choice { variable, count, property_count, properties }
        })
    }

    /// The variables that have an effect only under a condition.
    pub fn conditional(&self) -> impl ExactSizeIterator<Item = usize> + use<'a, T> {
        let variables = self.get(ids::CONDITIONAL).unwrap_or_default().integers;
        variables.as_slice().iter().map(|&variable| variable as usize)
    }

    /// After how far a variable repeats itself, if it does.
    pub fn period(&self, variable: usize) -> Option<f64> {
        self.get(ids::PERIODS)?.reals.get(variable).copied().filter(|&period| period > 0.0)
    }

    /// What would be evaluated for `point`, and which variables have an effect there.
    pub fn settle(&self, point: &[f64]) -> Result<Settled> {
        let mut settled = self.call(ids::SETTLE, point)?.ok_or("the host cannot settle a point")?;
        let active = settled.drain(point.len()..).map(|flag| flag != 0.0).collect();
        Ok(Settled { point: settled, active })
    }

    /// For a sampler: the points that neighbour a row by their choices, one after the other.
    pub fn neighbours(&self, row: usize) -> Result<Vec<f64>> {
        Ok(self.call(ids::NEIGHBOURS, &[row as f64])?.unwrap_or_default())
    }

    /// Whether the user's own program gives the neighbours, and no other labels may be tried.
    pub fn has_own_neighbours(&self) -> bool {
        self.get(ids::OWN_NEIGHBOURS).is_some()
    }

    /// For a sampler: has the descent that it is opening hold the choices of this row, and the
    /// `further` variables as they are there.
    pub fn branch_at(&self, row: usize, further: &[usize]) -> Result<()> {
        let numbers: Vec<f64> = [&row].into_iter().chain(further).map(|&it| it as f64).collect();
        self.call(ids::BRANCH, &numbers).map(drop)
    }
}
