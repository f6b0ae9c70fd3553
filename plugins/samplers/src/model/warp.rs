//! Monotone transforms that make an output easier to model.

use crate::race::median;

/// The scales that are tried, in units of the output's typical size. The last changes nothing.
const SCALES: [f64; 5] = [0.02, 0.1, 0.5, 3.0, 1e4];

#[derive(Clone, Copy)]
pub(super) enum Warp {
    /// For an objective: compresses what lies far above its least value.
    Log { least: f64, scale: f64 },
    /// For a constraint: compresses both sides, and keeps zero.
    Asinh { scale: f64 },
}

impl Warp {
    pub(super) fn candidates(
        values: &[f64],
        is_constraint: bool,
    ) -> impl Iterator<Item = Self> + use<> {
        let least =
            if is_constraint { 0.0 } else { values.iter().copied().fold(f64::MAX, f64::min) };
        let mut sizes: Vec<f64> =
            values.iter().map(|it| (it - least).abs()).filter(|&it| it > 0.0).collect();
        let (largest, typical) =
            (sizes.iter().copied().fold(0.0, f64::max), median(&mut sizes).unwrap_or(1.0));
        SCALES.into_iter().map(move |share| {
            let scale = (share * if share > 1.0 { largest.max(typical) / 3.0 } else { typical })
                .clamp(1e-200, 1e200);
            if is_constraint { Self::Asinh { scale } } else { Self::Log { least, scale } }
        })
    }

    pub(super) fn apply(self, value: f64) -> f64 {
        match self {
            Self::Log { least, scale } if value < least => ((value - least) / scale).max(-1e50),
            Self::Log { least, scale } => ((value - least) / scale).min(1e300).ln_1p(),
            Self::Asinh { scale } => (value / scale).clamp(-1e150, 1e150).asinh(),
        }
    }

    pub(super) fn undo(self, warped: f64) -> f64 {
        match self {
            Self::Log { least, scale } => {
                least + scale * if warped < 0.0 { warped } else { warped.exp_m1() }
            }
            Self::Asinh { scale } => scale * warped.sinh(),
        }
    }

    /// The logarithm of its slope, by which likelihoods under different warps compare.
    pub(super) fn log_slope(self, value: f64) -> f64 {
        match self {
            Self::Log { least, scale } => -(value - least + scale).ln(),
            Self::Asinh { scale } => -value.hypot(scale).ln(),
        }
    }
}
