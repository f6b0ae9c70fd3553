//! The numerical parts that model-based methods share.
//!
//! | Job | Items |
//! |---|---|
//! | A local model under a prior | [`Kriging`], with its [`Fit`] or a least-change [`Quadratic`] |
//! | Slopes with their errors | [`Regression`] |
//! | Gradients by differences | [`Differences`] |
//! | The metric of a step | [`Ellipsoid`], with the BFGS update and Shor's dilation |
//! | A step under constraints | [`HalfSpace`], [`Ball`] |
//! | A step's length and worth | [`LineSearch`], [`Penalty`] |

mod ball;
mod cholesky;
mod differences;
mod eigen;
mod ellipsoid;
mod fit;
mod frontier;
mod growing_cholesky;
mod half_space;
mod kriging;
mod line_search;
mod penalty;
mod prior;
mod qr;
mod quadratic;
mod regression;
mod retries;
mod uncertainty;

pub use ball::{Ball, Multipliers};
pub use cholesky::Cholesky;
pub use differences::Differences;
pub use eigen::{Eigen, eigen, matrix_power};
pub use ellipsoid::Ellipsoid;
pub use fit::Fit;
pub use frontier::{fence, separate};
pub use growing_cholesky::GrowingCholesky;
pub use half_space::{HalfSpace, programme, project};
pub use kriging::{Design, Kriging};
pub use line_search::{LineSearch, Trial};
pub use penalty::Penalty;
pub use prior::Prior;
pub use quadratic::Quadratic;
pub use regression::Regression;
pub use retries::{Replacements, Retries};
pub use uncertainty::Uncertainty;

/// A dense matrix. A set of points has one in each column.
pub type Matrix = nalgebra::DMatrix<f64>;
/// A dense vector.
pub type Vector = nalgebra::DVector<f64>;

#[cfg(test)]
fn vector<const N: usize>(entries: [f64; N]) -> Vector {
    Vector::from_row_slice(&entries)
}
