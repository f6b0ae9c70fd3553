//! Numbers in the formats of C's `printf`, for templates and for NOMAD's reports.

use fish_printf::sprintf;

use crate::{Rounding, format_number};

/// Wider than any field of an input deck. It keeps a mistyped format from filling the disk.
const MOST_CHARACTERS: usize = 100;
/// What C and Python take when the format gives none.
const DEFAULT_PRECISION: usize = 6;

/// How a number is written. The default is its shortest exact text.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Format {
    flags: &'static str,
    width: usize,
    /// The precision and the letter.
    conversion: Option<(usize, char)>,
}

impl Format {
    /// Reads what follows the `%`: `[-][+][0][width][.precision]` and one of `e E f F g G d i`. A precision alone
    /// means `f`, and a width alone pads the exact text.
    pub fn parse(text: &str) -> Option<Self> {
        let flags = ["-+0", "-+", "-0", "-", "+0", "+", "0", ""];
        let flags = flags.into_iter().find(|flags| text.starts_with(flags))?;
        let letter = text.chars().next_back().filter(|&last| "eEfFgGdi".contains(last));
        let sizes = &text[flags.len()..text.len() - usize::from(letter.is_some())];
        let size = |digits: &str| match digits {
            "" => Some(0),
            _ => digits.parse().ok().filter(|&size| size <= MOST_CHARACTERS),
        };
        let (width, precision) = match sizes.split_once('.') {
            Some((width, precision)) => (size(width)?, Some(size(precision)?)),
            None => (size(sizes)?, None),
        };
        let conversion = match letter {
            Some('d' | 'i') => Some((0, 'f')),
            Some(letter) => Some((precision.unwrap_or(DEFAULT_PRECISION), letter)),
            None => precision.map(|precision| (precision, 'f')),
        };
        Some(Self { flags, width, conversion })
    }

    /// What writing a number in this format does to it, if anything.
    pub(crate) fn rounding(self) -> Option<Rounding> {
        self.conversion.map(|(precision, letter)| match letter {
            'e' | 'E' => Rounding::to_digits(precision + 1),
            'g' | 'G' => Rounding::to_digits(precision.max(1)),
            _ => Rounding::to_decimals(precision),
        })
    }

    /// A number that needs more than the width takes it. One that rounds to zero has no minus sign.
    pub fn write(self, value: f64) -> String {
        let Self { flags, width, conversion } = self;
        let Some((precision, letter)) = conversion.filter(|_| value.is_finite()) else {
            let exact = format_number(value).to_string();
            let is_left_aligned = flags.starts_with('-');
            return if is_left_aligned {
                format!("{exact:<width$}")
            } else {
                format!("{exact:>width$}")
            };
        };
        let write =
            |value: f64| sprintf!(&*format!("%{flags}*.*{letter}"), width, precision, value);
        Some(write(value))
            .filter(|text| text.trim().parse() != Ok(0.0))
            .unwrap_or_else(|| write(0.0))
    }
}

#[cfg(test)]
mod tests {
    use super::Format;

    #[test]
    fn numbers_look_as_with_printf() {
        for (format, value, text) in [
            ("", 0.1, "0.1"),
            ("-5", 0.1, "0.1  "),
            (".6e", 2e-6, "2.000000e-06"),
            (".2e", 0.0, "0.00e+00"),
            (".0e", 9.6, "1e+01"),
            ("12.3E", -1e100, " -1.000E+100"),
            ("+09.2f", 2.5, "+00002.50"),
            ("-6.1f", 2.26, "2.3   "),
            ("3f", 2.5, "2.500000"),
            (".20f", 0.3, "0.29999999999999998890"),
            ("2.2", 3.0, "3.00"),
            (".3g", 999.7, "1e+03"),
            ("g", 0.0001234, "0.0001234"),
            ("g", 100000.0, "100000"),
            ("g", 1e6, "1e+06"),
            ("G", 0.00001234, "1.234E-05"),
            (".4g", 100.0, "100"),
            ("03d", 6.7, "007"),
            ("-5i", 12.2, "12   "),
            ("d", -0.2, "0"),
            ("f", f64::INFINITY, "inf"),
        ] {
            assert_eq!(Format::parse(format).unwrap().write(value), text, "{format}");
        }
        assert!(["x", "f=", "101f", "é"].iter().all(|text| Format::parse(text).is_none()));
    }
}
