//! A number among other text, such as `1.5 x 10^-3 kHz`. It is read whole, or not at all.

use polymads_table::numeral::{GROUP_MARKS, Numeral, SIGNS, are_digits, leads_groups};
use polymads_table::{excerpt, format_number, parse_number, unit};

const TIMES: [char; 5] = ['x', 'X', '×', '*', '·'];
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻";
/// What may end a value, besides white space.
const CLOSERS: [char; 7] = [',', ';', ')', ']', '}', '"', '|'];

/// What else may stand beside the number, which decides what a space or a comma inside it means.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Among {
    /// No other number: both may be part of it.
    Words,
    /// Numbers that white space or semicolons separate.
    SpacedNumbers,
    /// Numbers that commas separate.
    ListedNumbers,
}

/// The number that a text starts with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quantity<'a> {
    pub value: f64,
    /// The number as it was written.
    pub written: &'a str,
    /// The word after it, if that may be a unit.
    pub unit: &'a str,
    /// Whether its digits came in groups, which might have been meant as several numbers.
    pub is_grouped: bool,
    /// What follows the number, and its unit if that is a known one.
    pub rest: &'a str,
}

impl<'a> Quantity<'a> {
    /// A number that had nothing beside it.
    pub fn bare(value: f64) -> Self {
        Self {
            value,
            written: if value.is_nan() { "NaN" } else { "" },
            unit: "",
            is_grouped: false,
            rest: "",
        }
    }

    /// Says how it was read.
    pub fn reading(&self) -> String {
        format!("`{}` is read as {}", excerpt(self.written, 40), format_number(self.value))
    }

    /// An error shows the text and says what is wrong with it.
    pub fn read(text: &'a str, among: Among) -> Result<Self, String> {
        let text = text.trim_start();
        let not_a_number = || not_a_number(text.split_whitespace().next().unwrap_or_default());
        let (digits, rest) = text.split_at(numeral_length(text, among));
        let numeral = Numeral::parse(digits).ok_or_else(not_a_number)?;
        if numeral.is_doubtful && numeral.mark == Some(',') {
            return Err(refusal(digits, "may have a decimal comma or a thousands separator"));
        }
        let (value, rest) = match power_of_ten(rest) {
            Some((power, rest)) => {
                (format!("{}e{power}", numeral.value).parse().map_err(|_| not_a_number())?, rest)
            }
            None => (numeral.value, rest),
        };
        let written = &text[..text.len() - rest.len()];
        if goes_on(rest, among) {
            let line = text.lines().next().unwrap_or_default();
            return Err(refusal(line, "is not a number but several"));
        }
        let (unit, rest) = split_unit(rest).ok_or_else(not_a_number)?;
        Ok(Self { value, written, unit, is_grouped: numeral.is_grouped, rest })
    }

    /// As [`Self::read`], for a text that must hold nothing else.
    pub fn read_all(text: &'a str) -> Result<Self, String> {
        let quantity = Self::read(text, Among::Words)?;
        match quantity.rest.trim_matches(|c: char| c.is_whitespace() || CLOSERS.contains(&c)) {
            "" => Ok(quantity),
            _ => Err(not_a_number(text)),
        }
    }

    /// So many numbers with decimal commas or with commas between them, if only one of those gives the right count.
    pub fn read_vector(text: &'a str, count: usize) -> Option<Vec<Self>> {
        let [spaced, listed] =
            [Among::SpacedNumbers, Among::ListedNumbers].map(|it| Self::read_list(text, it, count));
        match (spaced, listed) {
            (Some(spaced), Some(listed)) => {
                spaced.iter().zip(&listed).all(|(a, b)| a.written == b.written).then_some(spaced)
            }
            (spaced, listed) => spaced.or(listed),
        }
    }

    /// Exactly `count` numbers and nothing else, but for brackets around them.
    pub fn read_list(text: &'a str, among: Among, count: usize) -> Option<Vec<Self>> {
        let separator = if among == Among::ListedNumbers { ',' } else { ';' };
        let mut rest = text.trim().trim_start_matches(['[', '(']).trim_end_matches([']', ')']);
        let mut list = Vec::new();
        while list.len() < count {
            let quantity = Self::read(rest, among).ok()?;
            let next = quantity.rest.trim_start();
            rest = next.strip_prefix(separator).unwrap_or(next);
            list.push(quantity);
        }
        rest.trim().is_empty().then_some(list)
    }

    pub fn refuse_nan(self) -> Result<Self, String> {
        if self.value.is_nan() { Err(not_a_number(self.written)) } else { Ok(self) }
    }
}

fn refusal(text: &str, why: &str) -> String {
    format!("`{}`, which {why}", excerpt(text, 40))
}

pub(crate) fn not_a_number(text: &str) -> String {
    refusal(text, "is not a number")
}

/// How much of `text` belongs to the numeral that it starts with.
fn numeral_length(text: &str, among: Among) -> usize {
    let mut rest = text.strip_prefix(SIGNS).unwrap_or(text);
    let unsigned = rest;
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        let so_far = &unsigned[..unsigned.len() - rest.len()];
        let mut characters = rest.chars();
        let (mark, after) = (characters.next().unwrap_or_default(), characters.as_str());
        let digits = after.bytes().take_while(u8::is_ascii_digit).count();
        let joins = match mark {
            ',' => among != Among::ListedNumbers && digits > 0 && !so_far.is_empty(),
            ' ' if among != Among::Words => false,
            _ if GROUP_MARKS.contains(&mark) => {
                let mut groups = so_far.rsplit(mark);
                let last = groups.next().unwrap_or_default();
                let is_inner = groups.next().is_some() && are_digits(last);
                digits == 3 && (is_inner || leads_groups(last))
            }
            _ => false,
        };
        if !joins {
            break;
        }
        rest = after;
    }
    let exponent = rest.strip_prefix(['e', 'E', 'd', 'D', 'q', 'Q']).and_then(whole_number);
    let length = text.len() - exponent.map_or(rest, |(_, rest)| rest).len();
    // Spellings such as `inf`, `-nan(ind)` and `1.0-100` are whole words.
    let word = text.split(|c: char| c.is_whitespace() || ",;]}\"|".contains(c)).next();
    let word = word.filter(|word| Numeral::parse(word).is_some());
    length.max(word.map_or(0, str::len))
}

/// The signed whole number that `text` starts with, and what follows.
fn whole_number(text: &str) -> Option<(String, &str)> {
    let unsigned = text.strip_prefix(SIGNS).unwrap_or(text);
    let rest = unsigned.trim_start_matches(|c: char| c.is_ascii_digit());
    (rest.len() < unsigned.len()).then(|| (text[..text.len() - rest.len()].replace('−', "-"), rest))
}

/// The exponent in ` x 10^-3`, `*10**(-3)`, `·10⁻³` or ` E-03`, and what follows.
fn power_of_ten(text: &str) -> Option<(String, &str)> {
    let text = text.trim_start_matches([' ', '\u{a0}', '\u{2009}']);
    if let Some(exponent) = text.strip_prefix(['e', 'E']).filter(|rest| rest.starts_with(SIGNS)) {
        return whole_number(exponent);
    }
    let power = text.strip_prefix(TIMES)?.trim_start_matches(' ').strip_prefix("10")?;
    let Some(power) = power.strip_prefix('^').or_else(|| power.strip_prefix("**")) else {
        let lowered = |c| "0123456789+-".chars().nth(SUPERSCRIPTS.chars().position(|s| s == c)?);
        let exponent: String = power.chars().map_while(lowered).collect();
        let rest = power.trim_start_matches(|c| SUPERSCRIPTS.contains(c));
        return (!exponent.is_empty()).then_some((exponent, rest));
    };
    match power.strip_prefix(['(', '{']) {
        Some(inside) => whole_number(inside)
            .and_then(|(power, rest)| Some((power, rest.strip_prefix([')', '}'])?))),
        None => whole_number(power),
    }
}

/// Whether the value goes on in `rest`, as a product, a fraction, a complex number or a list does.
fn goes_on(rest: &str, among: Among) -> bool {
    let starts_a_number = |text: &str| {
        text.trim_start_matches(SIGNS).starts_with(|c: char| c.is_ascii_digit() || c == '.')
    };
    let next = rest.trim_start_matches([' ', '\t']);
    let operand = next.strip_prefix(TIMES).or_else(|| next.strip_prefix(['/', '^']));
    // `x2` is a name, but `x10-3` is a product.
    let is_name = next.starts_with(['x', 'X'])
        && next
            .split_whitespace()
            .next()
            .is_some_and(|word| word.len() > 1 && are_digits(&word[1..]));
    let is_product =
        !is_name && operand.is_some_and(|operand| starts_a_number(operand.trim_start_matches(' ')));
    let term = next.strip_prefix(SIGNS).and_then(|term| term.split_whitespace().next());
    let is_complex = term.and_then(|term| parse_number(term.strip_suffix(['i', 'j'])?)).is_some();
    let is_list =
        among == Among::Words && rest.strip_prefix([',', ';']).is_some_and(starts_a_number);
    is_product || is_complex || is_list
}

/// The unit at the start of `rest`, and what follows. `None` if something else touches the number.
fn split_unit(rest: &str) -> Option<(&str, &str)> {
    let spaced = rest.trim_start_matches(|c: char| c.is_whitespace() && c != '\n');
    let is_attached = spaced.len() == rest.len();
    let start = if is_attached { rest } else { spaced.trim_start_matches(['[', '(']) };
    let end = start.find(|c: char| c.is_whitespace() || CLOSERS.contains(&c));
    let (word, after) = start.split_at(end.unwrap_or(start.len()));
    let word = word.trim_end_matches('.');
    if word.is_empty() {
        Some(("", rest))
    } else if unit::is_known(word) && !(is_attached && unit::may_be_a_factor(word)) {
        Some((word, after))
    } else if is_attached {
        None
    } else {
        Some((if word.starts_with(char::is_alphabetic) { word } else { "" }, rest))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_read_whole() {
        for (text, value, unit) in [
            ("1 234.5", 1234.5, ""),
            ("-12\u{202f}345\u{202f}678,5 kg/m^3", -12_345_678.5, "kg/m^3"),
            ("1.5 x 10^-3", 1.5e-3, ""),
            ("1.5×10⁻³ [mm]", 1.5e-3, "mm"),
            ("1.5*10**(3), next", 1500.0, ""),
            ("1.5 E+03", 1500.0, ""),
            ("67,2", 67.2, ""),
            ("−5.5dB", -5.5, "dB"),
            ("5.5 kHz", 5.5, "kHz"),
            ("0.25-100;", 0.25e-100, ""),
            ("-inf", f64::NEG_INFINITY, ""),
            ("1.5 +/- 0.1", 1.5, ""),
            ("1.5 234.5", 1.5, ""),
            ("1000 200", 1000.0, ""),
            ("3 x1", 3.0, "x1"),
            ("2, 5", 2.0, ""),
        ] {
            let quantity = Quantity::read(text, Among::Words).unwrap();
            assert_eq!((quantity.value, quantity.unit), (value, unit), "{text}");
        }
    }

    #[test]
    fn a_part_of_a_value_is_never_taken_for_it() {
        for text in [
            "1,250",
            "3k",
            "5m",
            "4k7",
            "2meg",
            "1 / 3",
            "1/3",
            "2 x 3",
            "1.5 x 10-3",
            "10^3",
            "1.5 + 2.0i",
            "1.5-2j",
            "1.0e0,-2.0e0",
            "1,2,3",
            "1;2",
            "0x1F",
            "1h30m",
            "1.#INF",
            "12:30",
            "1.2.3",
            "",
            "−",
        ] {
            assert!(Quantity::read(text, Among::Words).is_err(), "{text}");
        }
    }
}
