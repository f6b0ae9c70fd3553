//! The number in a cell, whichever country's spreadsheet wrote it.

use polymads_blackbox::parse_number;
use polymads_engine::Variable;

const GROUP_MARKS: [char; 7] = ['.', ',', ' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// Which decimal marks a file has been seen to use.
#[derive(Clone, Copy, Default)]
pub(crate) struct DecimalMark {
    point: bool,
    comma: bool,
}

impl DecimalMark {
    pub fn learn(&mut self, cell: &str) {
        match (number(cell, '.'), number(cell, ',')) {
            (Some(_), None) => self.point = true,
            (None, Some(_)) => self.comma = true,
            _ => {}
        }
    }

    /// Only a cell such as `1,250` can be read in two ways. Its mark is taken as decimal where the file's other numbers
    /// or its separator suggest so, and is never guessed to mark thousands.
    pub fn read(self, cell: &str, separator: u8) -> Result<f64, String> {
        match (number(cell, '.'), number(cell, ',')) {
            (Some(by_point), Some(by_comma)) if by_point.total_cmp(&by_comma).is_ne() => {
                if cell.contains('.') && !self.comma {
                    Ok(by_point)
                } else if cell.contains(',') && !self.point && (self.comma || separator == b';') {
                    Ok(by_comma)
                } else {
                    Err(format!(
                        "`{cell}` may be {by_point} or {by_comma}: save the file without thousands separators, and with one decimal mark"
                    ))
                }
            }
            (Some(value), _) | (_, Some(value)) => Ok(value),
            _ if cell.is_empty() => Err("the cell is empty".into()),
            _ => Err(format!(
                "`{}` is not a number",
                cell.chars().take(40).collect::<String>().escape_debug()
            )),
        }
    }
}

/// The place of the cell's label: the same text, or else the same but for case and the mark that
/// keeps a spreadsheet from running it.
pub(crate) fn label(cell: &str, labels: &[&str]) -> Result<f64, String> {
    let is_like = |label: &&str| label.trim().eq_ignore_ascii_case(cell.trim_start_matches('\''));
    let place =
        labels.iter().position(|label| *label == cell).or_else(|| labels.iter().position(is_like));
    place.map(|place| place as f64).ok_or_else(|| {
        let shown: String = cell.chars().take(40).collect();
        format!("`{}` is none of `{}`", shown.escape_debug(), labels.join("`, `"))
    })
}

/// The coordinate of the cell's label, with or without the mark that keeps a spreadsheet from running it.
pub(crate) fn choice(cell: &str, variable: &Variable) -> Result<f64, String> {
    match unmarked(cell).map(|label| variable.coordinate_of(label)) {
        Some(Ok(coordinate)) => Ok(coordinate),
        _ if cell.is_empty() => Err("the cell is empty".into()),
        _ => variable.coordinate_of(cell),
    }
}

/// The cell's number, if `decimal` is its decimal mark.
fn number(cell: &str, decimal: char) -> Option<f64> {
    // Most cells are plain, and need no copy.
    if let Ok(plain) = cell.parse()
        && (decimal == '.' || !cell.contains('.'))
    {
        return Some(plain);
    }
    let cell = unquoted(cell).replace('−', "-");
    let unsigned = cell.strip_prefix(['-', '+']).unwrap_or(&cell);
    let sign = &cell[..cell.len() - unsigned.len()];
    let (whole, fraction) =
        unsigned.split_once(decimal).map_or((unsigned, None), |(whole, rest)| (whole, Some(rest)));
    let whole = if whole.contains(GROUP_MARKS) { ungrouped(whole)? } else { whole.into() };
    parse_number(&match fraction {
        Some(fraction) => format!("{sign}{whole}.{fraction}"),
        None => format!("{sign}{whole}"),
    })
}

/// The digits of a whole number that is written in groups of three.
fn ungrouped(whole: &str) -> Option<String> {
    let mut groups = whole.split(GROUP_MARKS);
    let leads_well = (1..=3).contains(&groups.next()?.len()) && !whole.starts_with('0');
    (leads_well && groups.all(|group| group.len() == 3))
        .then(|| whole.replace(GROUP_MARKS, ""))
        .filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))
}

/// Whether a cell is meant as a number, even if it is mistyped or its formula failed.
pub(crate) fn is_data(cell: &str) -> bool {
    is_error_value(cell)
        || cell
            .trim_start_matches(|c| "\"'+-−.,($€£ ".contains(c))
            .starts_with(|c: char| c.is_ascii_digit())
}

/// Whether a cell says that there is no result.
pub(crate) fn means_failure(cell: &str) -> bool {
    const WORDS: [&str; 12] =
        ["", "-", "–", "—", "?", "na", "n/a", "none", "null", "fail", "failed", "error"];
    is_error_value(cell) || WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether a cell is a spreadsheet's error value, such as `#DIV/0!`, in any language.
pub(crate) fn is_error_value(cell: &str) -> bool {
    let is_shouted = |rest: &str| !rest.contains(|c: char| c.is_lowercase() || c == ' ');
    cell.strip_prefix('#')
        .is_some_and(|rest| rest.starts_with(char::is_uppercase) && is_shouted(rest))
}

/// Without quotes that the CSV reader leaves, or the apostrophe that keeps a spreadsheet from seeing a formula.
pub(crate) fn unquoted(cell: &str) -> &str {
    let within = |quote| cell.strip_prefix(quote)?.strip_suffix(quote);
    within('"').or_else(|| within('\'')).or_else(|| cell.strip_prefix('\'')).unwrap_or(cell).trim()
}

/// The text after an apostrophe that keeps a spreadsheet from running it, if there is one.
pub(crate) fn unmarked(cell: &str) -> Option<&str> {
    cell.strip_prefix('\'').filter(|rest| rest.trim_start().starts_with(['=', '+', '-', '@', '\'']))
}
