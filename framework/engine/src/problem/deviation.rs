//! How a value, as it is built, scatters around its nominal one.

use polymads_numerics::normal_tail;

use super::Variable;

/// The shape of a [`Deviation`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Distribution {
    /// The size is the standard deviation.
    Normal,
    /// The size is how far it reaches to either side.
    Uniform,
    /// The size is the standard deviation of the logarithm, and the nominal value is the median.
    Lognormal,
}

impl Distribution {
    /// Each with its name in a problem file.
    pub const NAMES: [(&str, Self); 3] =
        [("normal", Self::Normal), ("uniform", Self::Uniform), ("lognormal", Self::Lognormal)];
}

/// The scatter of one variable or constant. All are independent of each other.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Deviation {
    /// Its shape.
    pub distribution: Distribution,
    /// Its size.
    pub size: f64,
    /// Whether the size is a share of the nominal value. A lognormal one always is.
    pub is_relative: bool,
}

impl Deviation {
    /// The value that is as likely to be exceeded as the standard normal number `u`.
    pub fn apply(&self, nominal: f64, u: f64) -> f64 {
        let size = if self.is_relative { self.size * nominal.abs() } else { self.size };
        match self.distribution {
            Distribution::Normal => nominal + size * u,
            Distribution::Uniform => nominal + size * (1.0 - 2.0 * normal_tail(u)),
            Distribution::Lognormal => nominal * (self.size * u * nominal.signum()).exp(),
        }
    }

    pub(super) fn check(&self, variable: &Variable) -> Result<(), String> {
        let (lower, upper) = variable.range();
        let may_be_zero = (lower..=upper).contains(&0.0)
            && !variable.log_scale
            && variable.values.as_ref().is_none_or(|values| values.contains(&0.0));
        let is_share = self.is_relative || self.distribution == Distribution::Lognormal;
        Err(if !(0.0..f64::INFINITY).contains(&self.size) {
            format!("a deviation must be 0 or more, not {:?}", self.size)
        } else if variable.choices.is_some() {
            "a label cannot deviate; multiply its property by a constant that does".into()
        } else if is_share && may_be_zero && self.size > 0.0 {
            "its deviation is a share of a value that can be zero; give the deviation in its own \
             units, or bounds that leave out zero"
                .into()
        } else {
            return Ok(());
        })
    }
}
