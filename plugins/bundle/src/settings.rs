//! The constants of the bundle search.

// The conversation.

/// How the proximal weight follows the length that a line search ended at, as a power of it. Below
/// one, since the next direction is another.
pub(crate) const AFTER_LONGER: f64 = 0.75;
pub(crate) const AFTER_SHORTER: f64 = 0.8;
/// What the weight is divided by after a whole step that gained this share of the predicted, and
/// multiplied by after a loss. Both are mild, since the line search corrects a poor length cheaply.
pub(crate) const FAIR_GAIN: f64 = 0.3;
pub(crate) const AFTER_GAIN: f64 = 1.3;
pub(crate) const AFTER_LOSS: f64 = 1.4;
/// It gives up after this many null steps per variable in a row, and a few more. A vertex takes
/// n + 1 planes to describe.
pub(crate) const LOSSES_PER_VARIABLE: usize = 3;
pub(crate) const SPARE_LOSSES: usize = 5;
/// A predicted gain below this share of the merit would be lost in the differences' errors.
pub(crate) const UNNOTICEABLE: f64 = 1e-13;
/// Once it has converged, it starts again when the incumbent has moved this many first frames. The
/// poll's last digits are no reason to.
pub(crate) const WAKING_DISTANCE: f64 = 1e-4;
/// Below this roughness the outputs are taken to be smooth, and confidence falls by this power. A
/// kink at a random place between two cuts gives a half, and a quadratic zero.
pub(crate) const ROUGH: f64 = 0.22;
pub(crate) const STEEPNESS: f64 = 2.0;
/// Roughness starts just above that, and moves this far with each cut: one smooth cut brings it
/// below.
pub(crate) const FIRST_ROUGHNESS: f64 = 0.28;
pub(crate) const ROUGHNESS_RATE: f64 = 0.35;
/// It keeps a few turns, since kinks often show only near the minimum.
pub(crate) const LEAST_CONFIDENCE: f64 = 0.03;
/// The most entries that the gradients at one point may have, which keeps all cuts within 80 MB.
pub(crate) const MOST_ENTRIES: usize = 100_000;

// The model.

/// The model keeps this many times n + 1 cuts. A vertex needs n + 1, and older ones spare null
/// steps.
pub(crate) const CUTS_PER_VARIABLE: usize = 4;
/// But no more than this many, which bounds the programme's cost.
pub(crate) const MOST_CUTS: usize = 100;
/// This many planes of one constraint at a step are a crowd. Two meet on a smooth one too.
pub(crate) const CROWD: usize = 3;
/// Normals whose cosine is below this belong to two pieces. One piece turns less within a step.
pub(crate) const SAME_PIECE: f64 = 0.7;
/// What a length across the latest kink is multiplied by. Shor (1985) divides it by 2 to 3; the
/// planes do part of that work here.
pub(crate) const DILATION: f64 = 0.6;
/// Planes that err by less than this share of the change are taken as exact.
pub(crate) const BENT: f64 = 1e-3;
/// The programme needs some curvature along the model's value, and this little leaves the step as
/// it is.
pub(crate) const VALUE_CURVATURE: f64 = 1e-3;

// Its planes.

/// A plane is lowered with its squared distance: by this share of the proximal weight, or by this
/// multiple of the worst concavity seen (Hare and Sagastizábal 2010).
pub(crate) const LOCALITY: f64 = 0.02;
pub(crate) const CONCAVITY: f64 = 1.3;
/// Within this squared distance, in first frames, a plane's error is that of its differences and
/// says nothing of concavity.
pub(crate) const NEAR: f64 = 1e-12;
/// A step aims this share of a constraint's violation beyond its boundary, so as to land inside,
/// and this many first frames more for the rounding errors.
pub(crate) const OVERSHOOT: f64 = 0.1;
pub(crate) const MARGIN: f64 = 1e-9;
/// A difference taken across a kink mixes its sides and is no subgradient. So each plane of the
/// objective is lowered unevenly, by its change over up to this many difference steps, which makes
/// the planes meet just beside a kink.
pub(crate) const CLEARANCE: f64 = 30.0;
/// That lowering is at most this share of the last predicted gain, so that it does not limit
/// accuracy.
pub(crate) const CLEARANCE_SHARE: f64 = 0.05;
/// A constraint's planes are softer than the others, so that they give way where no step meets all.
pub(crate) const CONSTRAINT_SOFTNESS: f64 = 1e-8;
pub(crate) const SOFTNESS: f64 = 1e-12;

// The line search.

/// A step that gains more than this share of the predicted is tried again, this much longer. A
/// quadratic gains half of the predicted at its minimum, so above about that the line goes on
/// falling.
pub(crate) const PROMISING: f64 = 0.4;
pub(crate) const EXTENSION: f64 = 2.5;
/// A step that loses more than this many times the predicted gain is tried again, shorter. A milder
/// loss is at a kink nearby, whose gradient is just what the model lacks.
pub(crate) const OVERSHOT: f64 = 8.0;
pub(crate) const CONTRACTION: f64 = 0.25;
/// These cover lengths a thousand times too short or too long. Beyond that the model is to blame.
pub(crate) const MOST_ROUNDS: usize = 9;

// Crowds of kinks.

/// A point beside a row is this many difference steps away, which parts dozens of tied pieces by
/// more than a step, but at most this relative distance.
pub(crate) const ASIDE: f64 = 1e3;
pub(crate) const FARTHEST_ASIDE: f64 = 1e-3;
/// The standard deviation of its random part, as a share of its distance.
pub(crate) const SCATTER: f64 = 0.3;
/// A point inside goes this many times as far as its chord asks, for rounding errors and slight
/// concavity.
pub(crate) const CHORD_SAFETY: f64 = 1.1;

// Hard constraints.

/// After this many gradients in a row beyond one, the line search backs off after all. Planes only
/// ever approach a curved constraint from outside.
pub(crate) const MOST_BEYOND_A_WALL: usize = 3;
