//! A regular expression, matched in a window that slides over the text.

use regex::{Regex, RegexBuilder};

use super::tally::Tally;
use crate::quantity::Quantity;

const MOST_CHARACTERS: usize = 1000;
const MOST_NESTING: u32 = 32;
/// A search takes time in proportion to the compiled size, which counted repetitions multiply.
const MOST_COMPILED_BYTES: usize = 1 << 20;

/// How much text is searched at a time.
const WINDOW: usize = 32 << 10;
/// How much of it is searched again with the next, so that a match can span lines.
const OVERLAP: usize = 8 << 10;
/// One search is linear, but each match may need one to the window's end. This bounds their product, which only a very
/// long line can reach.
const MOST_WORK: u64 = 1 << 32;

pub(super) fn compile(pattern: &str) -> Result<Regex, String> {
    if pattern.chars().count() > MOST_CHARACTERS {
        return Err(format!("a pattern may have at most {MOST_CHARACTERS} characters"));
    }
    let mut builder = RegexBuilder::new(pattern);
    builder.multi_line(true).nest_limit(MOST_NESTING).size_limit(MOST_COMPILED_BYTES);
    let regex = builder.build().map_err(|error| error.to_string())?;
    if regex.captures_len() > 2 {
        Err("only the value may be in brackets; write other groups as (?:...)".into())
    } else if regex.is_match("") {
        Err("this pattern matches the empty text, and so everywhere".into())
    } else {
        Ok(regex)
    }
}

pub(super) struct Search<'a> {
    regex: &'a Regex,
    /// Whole lines.
    window: String,
    /// The number of the window's first line.
    first_line: usize,
    /// Where in the window the next match may start.
    from: usize,
}

impl<'a> Search<'a> {
    pub fn new(regex: &'a Regex) -> Self {
        Self { regex, window: String::new(), first_line: 1, from: 0 }
    }

    pub fn line(&mut self, line: &str, tally: &mut Tally) -> Result<(), String> {
        self.window.extend([line, "\n"]);
        if self.window.len() < WINDOW {
            return Ok(());
        }
        let kept = self.window.len() - OVERLAP;
        let line_end =
            memchr::memchr(b'\n', &self.window.as_bytes()[kept..]).unwrap_or(OVERLAP - 1);
        self.advance(kept + line_end + 1, tally)
    }

    pub fn finish(mut self, tally: &mut Tally) -> Result<(), String> {
        self.advance(self.window.len(), tally)
    }

    /// Takes the matches that start before `cut`, and drops that part of the window.
    fn advance(&mut self, cut: usize, tally: &mut Tally) -> Result<(), String> {
        let lines_in = |text: &str| memchr::memchr_iter(b'\n', text.as_bytes()).count();
        let (mut line, mut counted, mut work) = (self.first_line, 0, 0);
        while self.from < cut
            && let Some(groups) = self.regex.captures_at(&self.window, self.from)
            && groups.get_match().start() < cut
        {
            let whole = groups.get_match();
            let value = groups.get(1).unwrap_or(whole);
            line += lines_in(&self.window[counted..value.start()]);
            counted = value.start();
            tally.add_quantity(line, Quantity::read_all(value.as_str()));
            self.from = self.window.ceil_char_boundary(whole.end().max(whole.start() + 1));
            work += self.window.len() as u64;
            if work > MOST_WORK {
                return Err(format!("line {line} is too long for so many matches"));
            }
        }
        self.first_line += lines_in(&self.window[..cut]);
        self.window.drain(..cut);
        self.from = self.from.saturating_sub(cut);
        Ok(())
    }
}
