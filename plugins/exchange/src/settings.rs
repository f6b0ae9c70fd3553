//! The constants of the search.

// The conversation.

/// It needs so many variables with at most so many steps, and twice as many as there are others.
pub(crate) const LEAST_VARIABLES: usize = 6;
pub(crate) const MOST_STEPS: f64 = 200.0;
/// The annealing's time grows with the square of their number.
pub(crate) const MOST_VARIABLES: usize = 300;
/// It waits for so many times n + 1 points, in which a search with long steps has come near.
pub(crate) const HEAD_START: usize = 4;
/// The effects are measured anew after this many times n combinations without a gain.
pub(crate) const PATIENCE: f64 = 0.5;
/// After a combination has failed, the next has at most this share of its moves, down to so many.
pub(crate) const FEWER: f64 = 0.8;
pub(crate) const LEAST_MOVES: usize = 3;
/// Its predictions are also raised by this share of the miss.
pub(crate) const CAUTION: f64 = 0.5;

// The annealing. An output's unit is its mean change over one step.

/// So many changes are tried for each move that there is.
pub(crate) const SWEEPS: usize = 300;
/// The temperature falls evenly from this to zero.
pub(crate) const HOTTEST: f64 = 0.15;
/// What a unit of violation costs.
pub(crate) const PENALTY: f64 = 2.0;
