//! The operations. Their codes cross the plugin interface, so none is ever changed or reused.

/// Declares operations with their codes, and the way back from a code.
macro_rules! operations {
    ($(#[$about:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $code:literal,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$doc])* $variant = $code,)*
        }

        impl $name {
            /// Every operation of this kind.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its code in a [`FlatTape`](crate::FlatTape).
            pub fn code(self) -> u64 {
                self as u64
            }

            /// The operation of this kind that has this code.
            pub fn from_code(code: u64) -> Option<Self> {
                match code {
                    $($code => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

operations! {
    /// An operation on one value, `a`. The codes run from 100 to 199.
    Unary {
        /// `-a`
        Negate = 100,
        /// `|a|`
        Abs = 101,
        /// `a * a`
        Square = 102,
        /// The square root.
        Sqrt = 103,
        /// `e^a`
        Exp = 104,
        /// The natural logarithm.
        Ln = 105,
        /// The logarithm to base 10.
        Log10 = 106,
        /// The sine of an angle in radians.
        Sin = 107,
        /// The cosine.
        Cos = 108,
        /// The tangent.
        Tan = 109,
        /// The inverse sine.
        Asin = 110,
        /// The inverse cosine.
        Acos = 111,
        /// The inverse tangent.
        Atan = 112,
        /// The hyperbolic sine.
        Sinh = 113,
        /// The hyperbolic cosine.
        Cosh = 114,
        /// The hyperbolic tangent.
        Tanh = 115,
        /// The inverse hyperbolic sine.
        Asinh = 116,
        /// The inverse hyperbolic cosine.
        Acosh = 117,
        /// The inverse hyperbolic tangent.
        Atanh = 118,
        /// The greatest whole number that is at most `a`.
        Floor = 119,
        /// The least whole number that is at least `a`.
        Ceil = 120,
        /// The nearest whole number; halves go away from zero.
        Round = 121,
        /// -1, 0 or 1.
        Sign = 122,
        /// 1 if `a` is zero, otherwise 0.
        Not = 123,
        /// SciPy's loss `soft_l1` of a squared residual: `2 (sqrt(1 + a) - 1)`.
        SoftL1Loss = 124,
        /// SciPy's loss `huber`: `a` up to 1, and `2 sqrt(a) - 1` beyond.
        HuberLoss = 125,
        /// SciPy's loss `cauchy`: `ln(1 + a)`.
        CauchyLoss = 126,
        /// SciPy's loss `arctan`: `atan(a)`.
        ArctanLoss = 127,
    }
}

operations! {
    /// An operation on two values, `a` and `b`. The codes run from 200 to 299.
    Binary {
        /// `a + b`
        Add = 200,
        /// `a - b`
        Subtract = 201,
        /// `a * b`
        Multiply = 202,
        /// `a / b`
        Divide = 203,
        /// `a^b`
        Power = 204,
        /// The lesser.
        Min = 205,
        /// The greater.
        Max = 206,
        /// The angle of the point with ordinate `a` and abscissa `b`.
        Atan2 = 207,
        /// `sqrt(a^2 + b^2)`
        Hypot = 208,
        /// 1 if `a < b`, otherwise 0.
        Less = 209,
        /// 1 if `a <= b`, otherwise 0.
        LessOrEqual = 210,
        /// 1 if `a == b`, otherwise 0.
        Equal = 211,
        /// 1 if `a != b`, otherwise 0.
        NotEqual = 212,
        /// 1 if neither is zero, otherwise 0. If `a` is zero, `b` is not read.
        And = 213,
        /// 0 if both are zero, otherwise 1. Unless `a` is zero, `b` is not read.
        Or = 214,
        /// 0 if `a` is zero, and then `b` is not read; otherwise `b`. A choice is a sum of two:
        /// `if(c, x, y)` is `When(c, x) + When(Not(c), y)`.
        When = 215,
    }
}

impl Unary {
    /// The result for `a`, which is NaN if `a` is.
    pub fn apply(self, a: f64) -> f64 {
        match self {
            _ if a.is_nan() => a,
            Self::Negate => -a,
            Self::Abs => a.abs(),
            Self::Square => a * a,
            Self::Sqrt => a.sqrt(),
            Self::Exp => a.exp(),
            Self::Ln => a.ln(),
            Self::Log10 => a.log10(),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan | Self::ArctanLoss => a.atan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Asinh => a.asinh(),
            Self::Acosh => a.acosh(),
            Self::Atanh => a.atanh(),
            Self::Floor => a.floor(),
            Self::Ceil => a.ceil(),
            Self::Round => a.round(),
            Self::Sign => f64::from(a > 0.0) - f64::from(a < 0.0),
            Self::Not => f64::from(a == 0.0),
            // The textbook form cancels for small residuals, where a fit ends.
            Self::SoftL1Loss if a < 1.0 => 2.0 * a / ((1.0 + a).sqrt() + 1.0),
            Self::SoftL1Loss => 2.0 * ((1.0 + a).sqrt() - 1.0),
            Self::HuberLoss if a <= 1.0 => a,
            Self::HuberLoss => 2.0 * a.sqrt() - 1.0,
            Self::CauchyLoss => a.ln_1p(),
        }
    }
}

impl Binary {
    /// The result for `a` and `b`, which is NaN if one that is read is.
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            _ if a.is_nan() => a,
            Self::And | Self::When if a == 0.0 => 0.0,
            Self::Or if a != 0.0 => 1.0,
            _ if b.is_nan() => b,
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power => a.powf(b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Atan2 => a.atan2(b),
            Self::Hypot => a.hypot(b),
            Self::Less => f64::from(a < b),
            Self::LessOrEqual => f64::from(a <= b),
            Self::Equal => f64::from(a == b),
            Self::NotEqual => f64::from(a != b),
            Self::And | Self::Or => f64::from(b != 0.0),
            Self::When => b,
        }
    }
}
