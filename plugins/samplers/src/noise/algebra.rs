//! The matrices and vectors of the regressions.

pub(super) type Matrix = polymads_numerics::nalgebra::DMatrix<f64>;
pub(super) type Vector = polymads_numerics::nalgebra::DVector<f64>;
