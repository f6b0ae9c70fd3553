//! Splitting a formula into numbers, names and symbols.

use crate::{Fault, FormulaError};

/// The longer ones come first, so that `**` is not read as two `*`.
const SYMBOLS: &[&str] =
    &["**", "<=", ">=", "==", "!=", "<", ">", "+", "-", "*", "/", "^", "(", ")", "[", "]", ","];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind<'a> {
    Number(f64),
    /// A name without backticks, which may be a function's or `pi`.
    Word(&'a str),
    /// What stood between backticks.
    Quoted(&'a str),
    /// What stood between quotes.
    Label(&'a str),
    /// An operator, a bracket or a comma.
    Symbol(&'static str),
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub kind: Kind<'a>,
    pub column: usize,
    text: &'a str,
}

impl Token<'_> {
    /// The error which says that something else should stand here.
    pub(crate) fn instead_of(self, expected: &'static str) -> FormulaError {
        // Outside a list or a vector, it is most likely part of a name.
        if self.kind == Kind::Symbol("[") {
            return Fault::Character('[').at(self.column);
        }
        let found = (self.kind != Kind::End).then(|| self.text.into());
        Fault::Unexpected { expected, found }.at(self.column)
    }
}

/// The tokens of a formula, of which the last is [`Kind::End`].
pub(crate) fn tokens(mut rest: &str) -> Result<Vec<Token<'_>>, FormulaError> {
    let mut tokens = Vec::new();
    let mut column = 1;
    while let Some(first) = rest.chars().next() {
        let mut length = first.len_utf8();
        if !first.is_whitespace() {
            let kind;
            (kind, length) = leading(first, rest).map_err(|fault| fault.at(column))?;
            tokens.push(Token { kind, column, text: &rest[..length] });
        }
        column += rest[..length].chars().count();
        rest = &rest[length..];
    }
    tokens.push(Token { kind: Kind::End, column, text: rest });
    Ok(tokens)
}

/// The token that `text` begins with, and its length in bytes.
fn leading(first: char, text: &str) -> Result<(Kind<'_>, usize), Fault> {
    if first.is_ascii_digit() || first == '.' {
        let digits = number(text);
        let value = digits.parse().ok().filter(|value: &f64| value.is_finite());
        Ok((Kind::Number(value.ok_or_else(|| Fault::Number(digits.into()))?), digits.len()))
    } else if first.is_alphabetic() || first == '_' {
        let word = word(text);
        let keyword = ["and", "or", "not"].into_iter().find(|key| key.eq_ignore_ascii_case(word));
        Ok((keyword.map_or(Kind::Word(word), Kind::Symbol), word.len()))
    } else if first == '`' {
        match text[1..].split_once('`') {
            Some((name, _)) if !name.is_empty() => Ok((Kind::Quoted(name), name.len() + 2)),
            _ => Err(Fault::Backtick),
        }
    } else if first == '\'' || first == '"' {
        let (label, _) = text[1..].split_once(first).ok_or(Fault::Quote)?;
        Ok((Kind::Label(label), label.len() + 2))
    } else {
        let symbol = SYMBOLS.iter().find(|symbol| text.starts_with(**symbol));
        symbol.map(|symbol| (Kind::Symbol(symbol), symbol.len())).ok_or(Fault::Character(first))
    }
}

fn in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The name that `text` begins with.
fn word(text: &str) -> &str {
    let ends = |&(at, character): &(usize, char)| {
        !(in_word(character) || character == '.' && text[at + 1..].starts_with(in_word))
    };
    text.char_indices().find(ends).map_or(text, |(at, _)| &text[..at])
}

/// The number that `text` begins with, and any letters that cling to it, so that `10k` is refused
/// as a whole.
fn number(text: &str) -> &str {
    let ends = |&(at, character): &(usize, char)| {
        let signs_exponent = matches!(character, '+' | '-') && text[..at].ends_with(['e', 'E']);
        !(in_word(character) || character == '.' || signs_exponent)
    };
    text.char_indices().find(ends).map_or(text, |(at, _)| &text[..at])
}
