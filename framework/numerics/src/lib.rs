//! Numerical building blocks shared by polymads plugins.
//!
//! A set of vectors is one flat slice, vector after vector, as plugins exchange them. Read as a
//! matrix, it is stored by columns.

mod basis;
mod cone;
mod halton;
mod lattice;
mod orthogonal;
mod programme;
mod random;
mod rays;
mod sequence_index;
mod shortest;
#[cfg(feature = "sobol")]
mod sobol;
mod spanning;
mod statistics;
mod vector;

pub use nalgebra;

#[cfg(feature = "sobol")]
pub use self::sobol::{ShiftedSobol, Sobol};
pub use basis::{regular_simplex, suc_neg};
pub use cone::cone_generators;
pub use halton::Halton;
pub use lattice::{power_of_four_above, stretch_to_cube, whole_share, whole_steps};
pub use orthogonal::{haar_matrix, orthogonalize, orthogonalize_independent};
pub use programme::Programme;
pub use random::Random;
pub use rays::Rays;
pub use sequence_index::SequenceIndex;
pub use shortest::shortest_step;
pub use spanning::{cosine_measure, spans_positively};
pub use statistics::{LOGISTIC_SLOPE, median, normal_quantile, normal_tail, softplus};
pub use vector::{
    add_scaled, bits, distance, dot, max_norm, norm, normalize, scale, squared_distance,
};
