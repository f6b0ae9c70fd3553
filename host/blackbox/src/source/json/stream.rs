//! JSON as simulators write it, made fit for a strict parser.

use std::cell::Cell;
use std::collections::VecDeque;
use std::io::{self, BufRead, Read};

use polymads_table::LINE_LIMIT;

/// The parser's own limit, which it does not apply to the parts that it skips.
const MOST_NESTING: usize = 128;
/// Longer than `-Infinity`.
const LONGEST_WORD: usize = 16;

/// Counts lines, bounds what the parser must hold, and puts quotes around `NaN` and `Infinity`, which Python writes bare.
pub(super) struct Stream<'a, R> {
    source: R,
    line: &'a Cell<usize>,
    ready: VecDeque<u8>,
    previous: u8,
    depth: usize,
    /// Of the current string or number.
    length: usize,
    is_in_string: bool,
    is_escaped: bool,
}

impl<'a, R: BufRead> Stream<'a, R> {
    pub fn new(source: R, line: &'a Cell<usize>) -> Self {
        let ready = VecDeque::new();
        Self {
            source,
            line,
            ready,
            previous: b'\n',
            depth: 0,
            length: 0,
            is_in_string: false,
            is_escaped: false,
        }
    }

    /// Skips to the next line that opens an object or a list, past whatever else the program has printed.
    pub fn find_document(&mut self) -> io::Result<bool> {
        let mut is_at_start = self.previous == b'\n' || self.depth == 0;
        (self.depth, self.is_in_string, self.is_escaped) = (0, false, false);
        self.ready.clear();
        while let Some(byte) = self.peek()? {
            if is_at_start && b"{[".contains(&byte) {
                return Ok(true);
            }
            is_at_start = byte == b'\n' || (is_at_start && byte.is_ascii_whitespace());
            self.pass(byte);
        }
        Ok(false)
    }

    fn peek(&mut self) -> io::Result<Option<u8>> {
        Ok(self.source.fill_buf()?.first().copied())
    }

    fn pass(&mut self, byte: u8) {
        self.source.consume(1);
        self.line.set(self.line.get() + usize::from(byte == b'\n'));
        self.previous = byte;
    }

    fn next(&mut self) -> io::Result<Option<u8>> {
        if let Some(byte) = self.ready.pop_front() {
            return Ok(Some(byte));
        }
        let Some(byte) = self.peek()? else { return Ok(None) };
        let is_in_number = self.previous.is_ascii_alphanumeric();
        self.pass(byte);
        self.length += 1;
        if self.is_in_string {
            self.is_in_string = self.is_escaped || byte != b'"';
            self.is_escaped = !self.is_escaped && byte == b'\\';
        } else {
            match byte {
                b'"' => self.is_in_string = true,
                b'{' | b'[' => self.depth += 1,
                b'}' | b']' => self.depth = self.depth.saturating_sub(1),
                b',' | b':' | b' ' | b'\n' => self.length = 0,
                _ if is_in_number => {}
                b'-' if self.peek()?.is_some_and(|next| next.is_ascii_alphabetic()) => {
                    return self.word(byte);
                }
                _ if byte.is_ascii_alphabetic() => return self.word(byte),
                _ => {}
            }
        }
        if self.depth > MOST_NESTING {
            Err(io::Error::other(format!("it nests more than {MOST_NESTING} levels deep")))
        } else if self.length > LINE_LIMIT {
            Err(io::Error::other(format!("a value is longer than {} MiB", LINE_LIMIT >> 20)))
        } else {
            Ok(Some(byte))
        }
    }

    /// Queues the word that begins with `first`, and gives its first byte.
    fn word(&mut self, first: u8) -> io::Result<Option<u8>> {
        let mut word = vec![first];
        while let Some(byte) =
            self.peek()?.filter(|byte| byte.is_ascii_alphabetic() && word.len() < LONGEST_WORD)
        {
            self.pass(byte);
            word.push(byte);
        }
        let is_number = str::from_utf8(&word).is_ok_and(|word| word.parse::<f64>().is_ok());
        let quote = is_number.then_some(b'"');
        self.ready.extend(quote.into_iter().chain(word).chain(quote));
        Ok(self.ready.pop_front())
    }
}

impl<R: BufRead> Read for Stream<'_, R> {
    /// A byte at a time, so that nothing beyond a document's end is taken.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(place) = buffer.first_mut() else { return Ok(0) };
        Ok(self.next()?.map(|byte| *place = byte).map_or(0, |()| 1))
    }
}
