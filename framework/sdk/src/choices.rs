//! What the host lends about choices, conditions and periods.

use crate::{Arrays, Context, Result, ids};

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
