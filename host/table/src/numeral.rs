//! Numerals as other countries and typesetters write them: `−1 234,5`.

use crate::parse_number;

/// What stands between groups of digits, besides a point or a comma.
pub const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'];
/// Plus, hyphen and the typesetter's minus.
pub const SIGNS: [char; 3] = ['+', '-', '−'];

/// A number, and how it was written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Numeral {
    /// The number.
    pub value: f64,
    /// What was taken as the decimal mark.
    pub mark: Option<char>,
    /// Whether that mark might stand for something else, as in `1,250`.
    pub is_doubtful: bool,
    /// Whether its digits came in groups.
    pub is_grouped: bool,
}

impl Numeral {
    /// Reads all of `text`. A lone point or comma is the decimal mark.
    pub fn parse(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix(SIGNS).unwrap_or(text);
        let is_in_mantissa = |c: char| c.is_ascii_digit() || c == '.' || c == ',';
        let end = unsigned.find(|c| !is_in_mantissa(c) && !GROUP_MARKS.contains(&c));
        let (mantissa, exponent) = unsigned.split_at(end.unwrap_or(unsigned.len()));
        let (whole, mark, fraction) = match mantissa.rmatch_indices(['.', ',']).next() {
            Some((at, mark)) if !mantissa[..at].contains(mark) => {
                (&mantissa[..at], mark.chars().next(), &mantissa[at + 1..])
            }
            _ => (mantissa, None, ""),
        };
        let is_grouped = !are_digits(whole);
        let value = parse_number(text).or_else(|| {
            let digits = if is_grouped { ungrouped(whole)? } else { whole.into() };
            let sign = &text[..text.len() - unsigned.len()];
            let point = if mark.is_some() { "." } else { "" };
            parse_number(&format!("{sign}{digits}{point}{fraction}{exponent}").replace('−', "-"))
        })?;
        let could_be_a_group = fraction.len() == 3 && exponent.is_empty();
        // `1.500,250` may be two numbers.
        let is_doubtful = could_be_a_group && (leads_groups(whole) || whole.contains('.'));
        Some(Self { value, mark, is_doubtful, is_grouped })
    }
}

/// Whether `text` has nothing but digits.
pub fn are_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether groups of three digits could follow these.
pub fn leads_groups(digits: &str) -> bool {
    (1..=3).contains(&digits.len()) && are_digits(digits) && !digits.starts_with('0')
}

/// The digits of `1'234'567`, which has one kind of mark.
fn ungrouped(whole: &str) -> Option<String> {
    let mark = whole.chars().find(|c| !c.is_ascii_digit())?;
    let (lead, groups) = whole.split_once(mark)?;
    (leads_groups(lead) && groups.split(mark).all(|group| group.len() == 3 && are_digits(group)))
        .then(|| whole.replace(mark, ""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_and_groups_are_told_apart() {
        for text in ["-1234.5", "−1234,5", "-1.234,5", "-1,234.5", "-1'234.5", "−1,2345E+03"] {
            let numeral = Numeral::parse(text).unwrap();
            assert_eq!((numeral.value, numeral.is_doubtful), (-1234.5, false), "{text}");
        }
        assert!(Numeral::parse("1,250").unwrap().is_doubtful);
        assert!(!Numeral::parse("0,250").unwrap().is_doubtful);
        for text in ["", ",", "1,2,3", "1.5,2.5", "1.5,2", "12 34", "1,234 567", "1.0e0,2.0e0"] {
            assert_eq!(Numeral::parse(text), None, "{text}");
        }
    }
}
