//! Numbers as text, in both directions.

use std::fmt::{self, Display};

/// The shortest text that reads back as exactly `value`. Whole numbers below 10¹⁶ have no decimals and no exponent.
pub fn format_number(value: f64) -> impl Display {
    fmt::from_fn(move |f| match value.abs() {
        0.0 => f.write_str("0"),
        1e-4..1e16 => write!(f, "{value}"),
        _ => write!(f, "{value:e}"),
    })
}

/// Reads a number as programs print it: also `inf`, C's `-nan(ind)`, and Fortran's `1.0D+03` and `1.0-100`.
pub fn parse_number(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| parse_not_a_number(text)).or_else(|| parse_fortran(text))
}

fn parse_not_a_number(text: &str) -> Option<f64> {
    let (word, payload) = text.trim_start_matches(['+', '-']).split_once('(')?;
    (word.eq_ignore_ascii_case("nan") && payload.ends_with(')')).then_some(f64::NAN)
}

fn parse_fortran(text: &str) -> Option<f64> {
    let (mantissa, exponent) = text.split_once(['d', 'D', 'q', 'Q']).or_else(|| {
        // An exponent of three digits takes the place of its letter.
        let (mantissa, exponent) = text.split_at_checked(text.len().checked_sub(4)?)?;
        (mantissa.contains('.') && exponent.starts_with(['+', '-'])).then_some((mantissa, exponent))
    })?;
    format!("{mantissa}e{exponent}").parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_written_short_and_exact() {
        for (value, text) in
            [(3.0, "3"), (-0.0, "0"), (0.1, "0.1"), (2e-6, "2e-6"), (1e15, "1000000000000000")]
        {
            assert_eq!(format_number(value).to_string(), text);
        }
        for value in [0.1 + 0.2, f64::MAX, 5e-324, -1.0 / 3.0, 1e16 + 2.0, f64::NEG_INFINITY] {
            assert_eq!(parse_number(&format_number(value).to_string()), Some(value));
        }
    }

    #[test]
    fn other_languages_spellings_are_read() {
        for (text, value) in
            [("1.0D+03", 1e3), ("-.5d-1", -0.05), ("+2.", 2.0), ("0.25-100", 0.25e-100)]
        {
            assert_eq!(parse_number(text), Some(value), "{text}");
        }
        assert_eq!(parse_number("+Infinity"), Some(f64::INFINITY));
        assert!(parse_number("-nan(ind)").unwrap().is_nan());
    }

    #[test]
    fn near_numbers_are_not_guessed_at() {
        for text in ["", "1,5", "1.2k", "67dB", "3d", "2024-100", "*****", "é.-10"] {
            assert_eq!(parse_number(text), None, "{text}");
        }
    }
}
