//! Finds a list that is far too long before the file is parsed, which takes ninety times the text's memory.

use toml_parser::Source;
use toml_parser::lexer::TokenKind;

/// Ten times what any key takes, so that a list that is merely too long is refused with that key's own limit.
pub(super) const MOST_VALUES: usize = 10 * polymads_engine::Problem::MAX_OUTPUTS;

/// Where the first list begins that has more than [`MOST_VALUES`] plain values. Lists of points may be longer.
pub(super) fn find(text: &str) -> Option<usize> {
    // The list that was opened last and its commas, until something is closed.
    let mut innermost = None;
    for token in Source::new(text).lex() {
        match (token.kind(), &mut innermost) {
            (TokenKind::LeftSquareBracket, _) => innermost = Some((token.span().start(), 0)),
            (TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket, _) => innermost = None,
            (TokenKind::Comma, Some((start, MOST_VALUES))) => return Some(*start),
            (TokenKind::Comma, Some((_, commas))) => *commas += 1,
            _ => {}
        }
    }
    None
}
