//! What a variable loses on its way to the program.

/// The precision with which a variable reaches the program: the coarsest of the formats that it is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rounding {
    digits: Option<usize>,
    decimals: Option<usize>,
}

impl Rounding {
    pub(crate) fn to_digits(digits: usize) -> Self {
        Self { digits: Some(digits), decimals: None }
    }

    pub(crate) fn to_decimals(decimals: usize) -> Self {
        Self { digits: None, decimals: Some(decimals) }
    }

    /// The coarser of the two at every value.
    pub(crate) fn and(self, other: Self) -> Self {
        let least = |a: Option<usize>, b| a.into_iter().chain(b).min();
        Self {
            digits: least(self.digits, other.digits),
            decimals: least(self.decimals, other.decimals),
        }
    }

    /// The most significant digits, if a format such as `.6e` or `.4g` limits them.
    pub fn digits(self) -> Option<usize> {
        self.digits
    }

    /// The most digits after the point, if a format such as `.3f` or `d` limits them.
    pub fn decimals(self) -> Option<usize> {
        self.decimals
    }

    /// The nearest value that can be sent. Rounding that again leaves it as it is.
    pub fn apply(self, value: f64) -> f64 {
        let text = match (self.digits, self.decimals) {
            (_, Some(decimals)) if self.last_place(value) == Some(-(decimals as i32)) => {
                format!("{value:.decimals$}")
            }
            (Some(digits), _) => format!("{value:.0$e}", digits - 1),
            _ => return value,
        };
        // Adding zero makes the two zeros one.
        text.parse().ok().filter(|rounded: &f64| rounded.is_finite()).unwrap_or(value) + 0.0
    }

    /// The distance between the values that can be sent near `value`. It is 0 at 0 if only digits are limited.
    pub fn step(self, value: f64) -> f64 {
        self.last_place(value).and_then(|place| format!("1e{place}").parse().ok()).unwrap_or(0.0)
    }

    /// The power of ten of the last digit that is sent.
    fn last_place(self, value: f64) -> Option<i32> {
        let scientific = format!("{value:.0$e}", f64::DIGITS as usize + 1);
        let exponent: i32 =
            scientific.split_once('e').and_then(|it| it.1.parse().ok()).unwrap_or(0);
        let by_digits =
            self.digits.filter(|_| value != 0.0).map(|digits| exponent + 1 - digits as i32);
        by_digits.max(self.decimals.map(|decimals| -(decimals as i32)))
    }
}
