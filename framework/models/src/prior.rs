//! What is believed of an output before its values are seen.

/// The variances of the terms of degrees 4 to 6, beside 1 for degrees 2 and 3. The last two are
/// taken as independent from point to point, so that a far point counts for little.
const QUARTIC: f64 = 0.5;
const QUINTIC: f64 = 0.1;
const SEXTIC: f64 = 0.01;
/// Where the kernel ends at degree 3, the variance of the independent term of degree 4.
const BEYOND_CUBIC: f64 = 0.01;

/// An output's change from the centre, as a Taylor series with random coefficients.
///
/// Deviations are in units of the quadratic term's at distance one, which is the output's *scale*.
/// So outputs of any size share one prior.
#[derive(Debug, Clone, Copy)]
pub struct Prior {
    /// The deviation of the constant term: the error of the value at the centre.
    pub offset: f64,
    /// The deviation of each component of the gradient.
    pub slope: f64,
    /// The distance at which each higher term is about as large as the one before.
    pub length: f64,
}

impl Prior {
    /// The deviation of a term that is left to the data.
    pub const VAGUE: f64 = 1e9;
}

/// The covariance of the curved terms, at a [length](Prior::length).
#[derive(Debug, Clone, Copy)]
pub(crate) struct Kernel {
    length: f64,
    /// The variance of its term of degree 4, and those of the independent terms of degrees 4 to 6.
    quartic: f64,
    independent: [f64; 3],
}

impl Kernel {
    pub(crate) fn cubic(length: f64) -> Self {
        Self { length, quartic: 0.0, independent: [BEYOND_CUBIC, 0.0, 0.0] }
    }

    pub(crate) fn quartic(length: f64) -> Self {
        Self { length, quartic: QUARTIC, independent: [0.0, QUINTIC, SEXTIC] }
    }

    /// Its value at two points whose product is `t`, and its first two derivatives by `t`.
    #[inline]
    pub(crate) fn at(&self, t: f64) -> [f64; 3] {
        let u = t * (self.length * self.length).recip();
        [
            t * t * (1.0 + u * (1.0 + self.quartic * u)),
            t * (2.0 + u * (3.0 + 4.0 * self.quartic * u)),
            2.0 + u * (6.0 + 12.0 * self.quartic * u),
        ]
    }

    /// The variance of what it leaves out, at a point whose squared length is `t`.
    pub(crate) fn remainder(&self, t: f64) -> f64 {
        let (u, [quartic, quintic, sextic]) = (t / (self.length * self.length), self.independent);
        t * t * u * u * quartic + t * t * u.powi(3) * (quintic + sextic * u)
    }
}
