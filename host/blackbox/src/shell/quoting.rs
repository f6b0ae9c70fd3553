//! How the fields of a POSIX shell script are quoted.

use std::sync::LazyLock;

use regex::bytes::Regex;

use super::{FIELD, words};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Quoting {
    None,
    Quotes(char),
    /// A comment or a here-document.
    Prose,
    /// Quotes are no help, as where a second shell reads what the first has unquoted.
    Void,
}

impl Quoting {
    /// Whether `c` stands for itself here. What starts a substitution or a line never does, so that is refused
    /// even where the quoting is misjudged.
    pub fn keeps(self, c: char) -> bool {
        let is_quotable = !c.is_control() && !"$`\\".contains(c);
        match self {
            Self::None | Self::Void if c.is_ascii() => {
                c.is_alphanumeric() || "_-+.,:/@%=".contains(c)
            }
            Self::None | Self::Void | Self::Prose => is_quotable,
            Self::Quotes(quote) => is_quotable && c != quote,
        }
    }
}

/// The offset and the quoting of each field.
pub(super) fn of_fields(script: &str) -> impl Iterator<Item = (usize, Quoting)> {
    let quotings = of_bytes(script.as_bytes());
    script.match_indices(FIELD).map(move |(at, _)| {
        let is_joined_to_syntax = script[..at].trim_end_matches(FIELD).ends_with(['$', '\\']);
        (at, if is_joined_to_syntax { Quoting::Void } else { quotings[at] })
    })
}

fn of_bytes(script: &[u8]) -> Vec<Quoting> {
    let mut quotings = Vec::with_capacity(script.len());
    // The quotes and brackets that are open, the start of the statement, and the end of a here-document to come.
    let (mut open, mut start, mut delimiter) = (Vec::new(), 0, None);
    while let Some(rest @ [byte, ..]) = script.get(quotings.len()..) {
        let starts_a_word = quotings.last() != Some(&Quoting::Void)
            && script[..quotings.len()].last().is_none_or(|last| b" \t\n;".contains(last));
        let mut ends_statement = false;
        let (length, quoting) = match (open.last(), byte) {
            (Some(b'\''), b'\'') | (Some(b'"'), b'"') | (Some(b'`'), b'`') | (Some(b'('), b')') => {
                open.pop();
                (1, Quoting::None)
            }
            (Some(b'\''), _) => (1, Quoting::Quotes('\'')),
            (Some(b'`'), _) | (_, b'\\') => (1 + usize::from(*byte == b'\\'), Quoting::Void),
            (_, b'$') if rest.starts_with(b"$(") => {
                open.push(b'(');
                (2, Quoting::None)
            }
            (Some(b'"'), _) if *byte != b'`' => (1, Quoting::Quotes('"')),
            (_, b'\'' | b'"' | b'`' | b'(') => {
                open.push(*byte);
                (1, Quoting::None)
            }
            (_, b'#') if starts_a_word => {
                (memchr::memchr(b'\n', rest).unwrap_or(rest.len()), Quoting::Prose)
            }
            (_, b'<') => {
                delimiter = delimiter.or_else(|| here_document_delimiter(rest));
                (1, Quoting::None)
            }
            (_, b'\n' | b';' | b'&') => {
                ends_statement = !open.contains(&b'"');
                let delimiter = delimiter.take_if(|_| *byte == b'\n');
                delimiter.and_then(|it| here_document(rest, it)).unwrap_or((1, Quoting::None))
            }
            _ => (1, Quoting::None),
        };
        let end = script.len().min(quotings.len() + length);
        quotings.resize(end, quoting);
        if (ends_statement && delimiter.is_none()) || end == script.len() {
            let statement = String::from_utf8_lossy(&script[start..end]);
            if words::statements(&statement).any(|words| words::evaluate(&words)) {
                quotings[start..].fill(Quoting::Void);
            }
            start = end;
        }
    }
    quotings
}

fn here_document_delimiter(text: &[u8]) -> Option<&[u8]> {
    static OPERATOR: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r#"^<<-?[ \t]*['"\\]?([^\s'"<>;&|()]+)"#).expect("a pattern"));
    Some(OPERATOR.captures(text)?.get(1)?.as_bytes())
}

/// The length and the quoting of the here-document that follows the line break at the start of `text`.
fn here_document(text: &[u8], delimiter: &[u8]) -> Option<(usize, Quoting)> {
    let lines = text.split_inclusive(|&byte| byte == b'\n');
    let length = lines.take_while(|line| line.trim_ascii() != delimiter).map(<[u8]>::len).sum();
    let body = String::from_utf8_lossy(&text[..length]);
    let has_code = body.starts_with("\n#!") || body.contains("$(") || body.contains('`');
    (length < text.len()).then_some((length, if has_code { Quoting::Void } else { Quoting::Prose }))
}
