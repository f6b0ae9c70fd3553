//! The user's own neighbours.

use polymads_abi::Vectors;

use crate::callback::Callback;
use crate::domain::Domain;
use crate::kernels;

type Lister = dyn Fn(&[f64]) -> Result<Vec<Vec<f64>>, String> + Send + Sync;

/// The user's own neighbours, in place of the strategy's rule. No other labels are then tried.
#[derive(Debug, Clone, PartialEq)]
pub struct Neighbourhood(Callback<Lister>);

impl Neighbourhood {
    /// `list` gets a point and gives its neighbours, or the reason to end the run. A run repeats
    /// itself only if the same point always gets the same answer.
    pub fn new(
        list: impl Fn(&[f64]) -> Result<Vec<Vec<f64>>, String> + Send + Sync + 'static,
    ) -> Self {
        Self(Callback::new(Box::new(list)))
    }

    /// The neighbours of `x`, in the coordinates of `domain`.
    pub(crate) fn serve(&self, domain: &Domain, x: &[f64]) -> Result<Vec<f64>, String> {
        let mut points = Vectors::new(domain.free().len());
        for neighbour in (self.0)(x)? {
            if neighbour.len() != x.len() || !kernels::all_finite(&neighbour) {
                return Err(format!("the neighbour {neighbour:?} is no point of the problem"));
            }
            domain.scale(&neighbour, points.push_zeros(1));
        }
        Ok(points.values().to_vec())
    }
}
