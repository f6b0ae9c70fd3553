//! Number formats in braces, as C and Python have them.

use super::Rounding;

/// Wider than any field of an input deck. It keeps a mistyped format from filling the disk.
const MOST_CHARACTERS: usize = 100;
/// What C and Python take when the format gives none.
const DEFAULT_PRECISION: usize = 6;

/// `[<|>][+][0][width][.precision]` and one of `e E f F g G d`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Format {
    is_left_aligned: bool,
    shows_plus: bool,
    pads_with_zeros: bool,
    width: usize,
    precision: usize,
    letter: char,
}

impl Format {
    pub fn parse(text: &str) -> Option<Self> {
        let mut rest = text;
        let mut flag = |flag| rest.strip_prefix(flag).map(|after| rest = after).is_some();
        let is_left_aligned = !flag('>') && flag('<');
        let (shows_plus, pads_with_zeros) = (flag('+'), flag('0'));
        let sizes = rest.strip_suffix(['e', 'E', 'f', 'F', 'g', 'G', 'd'])?;
        let letter = rest.chars().next_back()?;
        let size = |digits: &str| digits.parse().ok().filter(|&size| size <= MOST_CHARACTERS);
        let (width, precision) = match sizes.split_once('.') {
            Some(_) if letter == 'd' => return None,
            Some((width, precision)) => (width, size(precision)?),
            None => (sizes, if letter == 'd' { 0 } else { DEFAULT_PRECISION }),
        };
        let width = if width.is_empty() { 0 } else { size(width)? };
        Some(Self { is_left_aligned, shows_plus, pads_with_zeros, width, precision, letter })
    }

    /// What writing a number in this format does to it.
    pub fn rounding(self) -> Rounding {
        match self.letter {
            'e' | 'E' => Rounding::to_digits(self.precision + 1),
            'g' | 'G' => Rounding::to_digits(self.precision.max(1)),
            _ => Rounding::to_decimals(self.precision),
        }
    }

    /// A number that needs more than the width takes it.
    pub fn write(self, value: f64) -> String {
        let Self { width, precision, .. } = self;
        let digits = match self.letter.to_ascii_lowercase() {
            'e' => with_exponent(scientific(value.abs(), precision)),
            'g' => general(value.abs(), precision.max(1)),
            _ => format!("{:.precision$}", value.abs()),
        };
        let digits = if self.letter.is_uppercase() { digits.to_uppercase() } else { digits };
        let is_zero = digits.trim_matches(['0', '.']).is_empty();
        let sign = match (value < 0.0 && !is_zero, self.shows_plus) {
            (true, _) => "-",
            (_, true) => "+",
            _ => "",
        };
        let signed = format!("{sign}{digits}");
        match (self.is_left_aligned, self.pads_with_zeros) {
            (true, _) => format!("{signed:<width$}"),
            (_, true) => format!("{sign}{digits:0>0$}", width.saturating_sub(sign.len())),
            _ => format!("{signed:>width$}"),
        }
    }
}

/// The mantissa with so many `decimals`, and the exponent.
pub(super) fn scientific(value: f64, decimals: usize) -> (String, i32) {
    let text = format!("{value:.decimals$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (mantissa.into(), exponent.parse().unwrap_or(0))
}

fn with_exponent((mantissa, exponent): (String, i32)) -> String {
    format!("{mantissa}e{exponent:+03}")
}

/// C's `%g`: so many significant `digits`, an exponent only for the very small and large, and no trailing zeros.
fn general(value: f64, digits: usize) -> String {
    let trimmed = |text: String| match text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.').into(),
        false => text,
    };
    let (mantissa, exponent) = scientific(value, digits - 1);
    match usize::try_from(digits as i32 - 1 - exponent) {
        Ok(decimals) if exponent >= -4 => trimmed(format!("{value:.decimals$}")),
        _ => with_exponent((trimmed(mantissa), exponent)),
    }
}
