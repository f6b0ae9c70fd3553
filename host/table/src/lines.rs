//! The lines of a table that are not blank, with a look at the next.

use std::io::{self, BufRead};

use crate::{LINE_LIMIT, TableError, lines};

#[derive(Clone, Default)]
pub(crate) struct Line {
    pub number: usize,
    pub text: String,
    /// Whether a blank line or a rule stands before it.
    pub follows_gap: bool,
}

pub(crate) struct FilledLines<'a> {
    source: Box<dyn Iterator<Item = io::Result<(usize, String)>> + 'a>,
    pub next: Option<Line>,
}

impl<'a> FilledLines<'a> {
    pub fn new(text: impl BufRead + 'a) -> Result<Self, TableError> {
        let mut filled = Self { source: Box::new(lines(text)), next: None };
        filled.advance().map(|_| filled)
    }

    pub fn advance(&mut self) -> Result<Option<Line>, TableError> {
        let (current, mut follows_gap) = (self.next.take(), false);
        while let Some((number, text)) = self.source.next().transpose()? {
            if !is_blank(&text) {
                self.next = Some(Line { number, text, follows_gap });
                break;
            }
            follows_gap = true;
        }
        Ok(current)
    }

    /// Adds lines to one that ends inside a quoted cell, and gives whether that was closed.
    pub fn close_quote(&mut self, line: &mut Line) -> Result<bool, TableError> {
        while line.text.len() < LINE_LIMIT
            && let Some(next) = self.advance()?
        {
            line.text.extend(["\n", &next.text]);
            if next.text.matches('"').count() % 2 == 1 {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Whether a line is a rule, has only empty cells, or is Excel's `sep=;`. A lone dash is a value, and a lone quote ends
/// a cell.
fn is_blank(text: &str) -> bool {
    let marks = || text.chars().filter(|&c| !c.is_whitespace() && !",;|\"".contains(c));
    let is_empty = || marks().count() != 1 && text.matches('"').count().is_multiple_of(2);
    (marks().all(|c| "-=_+:~─━═┼".contains(c)) && is_empty())
        || (text.starts_with("sep=") && text.len() <= 5)
}
