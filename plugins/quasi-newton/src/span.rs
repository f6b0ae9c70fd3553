//! The subspace that all gradients have lain in.
//!
//! Where most variables have no effect, or act only through a few combinations, differences along
//! that subspace give the whole gradient for a fraction of the points.

use polymads_models::{Matrix, Vector};

use crate::settings::OUTSIDE;

/// In first frames.
#[derive(Default)]
pub(crate) struct Span {
    /// Orthonormal.
    basis: Vec<Vector>,
    /// Whether the last whole gradients added nothing to it.
    is_closed: bool,
}

impl Span {
    /// Takes whole gradients, one a column.
    pub(crate) fn learn(&mut self, gradients: &Matrix) {
        let (rank, most) = (self.basis.len(), gradients.nrows() / 2);
        for gradient in gradients.column_iter() {
            if self.basis.len() > most {
                break;
            }
            let mut rest = gradient.into_owned();
            // A second pass removes what rounding left in the first.
            for axis in self.basis.iter().chain(&self.basis) {
                rest.axpy(-rest.dot(axis), axis, 1.0);
            }
            self.basis.extend(rest.try_normalize(OUTSIDE * gradient.norm()));
        }
        self.is_closed = self.basis.len() == rank && (1..=most).contains(&rank);
    }

    /// The directions that suffice, one a column, if they are few.
    pub(crate) fn directions(&self) -> Option<Matrix> {
        self.is_closed.then(|| Matrix::from_columns(&self.basis))
    }

    /// Asks for whole gradients next. Returns whether the last were not.
    pub(crate) fn reopen(&mut self) -> bool {
        std::mem::take(&mut self.is_closed)
    }
}
