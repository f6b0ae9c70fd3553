//! Text of any length, a line at a time.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use crate::text::{ByteOrder, UTF8_MARK, from_latin1, utf16_order};

/// The longest line, which bounds the memory that reading takes.
pub(super) const LINE_LIMIT: usize = 4 << 20;
const CHUNK: usize = 1 << 16;

/// The bytes of `source` without a byte order mark, and as UTF-8 if they were UTF-16.
pub(super) fn decoded<'a>(source: impl Read + 'a) -> io::Result<BufReader<Box<dyn Read + 'a>>> {
    let mut source = BufReader::with_capacity(CHUNK, source);
    let start = source.fill_buf()?;
    let bytes: Box<dyn Read> = if let Some((order, mark)) = utf16_order(start) {
        source.consume(mark);
        Box::new(Utf16 { source, order, ready: Cursor::default() })
    } else {
        let mark = if start.starts_with(UTF8_MARK) { UTF8_MARK.len() } else { 0 };
        source.consume(mark);
        Box::new(source)
    };
    Ok(BufReader::with_capacity(CHUNK, bytes))
}

/// Calls `take` with each line and its number, whichever way lines end. A line that is not UTF-8 is taken as Latin-1.
pub(super) fn each_line(source: impl Read, mut take: impl FnMut(usize, &str)) -> io::Result<()> {
    let mut source = decoded(source)?;
    let mut take = |number, line: &[u8]| match str::from_utf8(line) {
        Ok(line) => take(number, line),
        Err(_) => take(number, &from_latin1(line)),
    };
    let (mut line, mut number, mut follows_return) = (Vec::new(), 1, false);
    loop {
        let chunk = source.fill_buf()?;
        if chunk.is_empty() {
            take(number, line.strip_suffix(b"\x1a").unwrap_or(&line));
            return Ok(());
        }
        let end = memchr::memchr2(b'\n', b'\r', chunk);
        line.extend_from_slice(&chunk[..end.unwrap_or(chunk.len())]);
        if line.len() > LINE_LIMIT {
            let limit = LINE_LIMIT >> 20;
            return Err(io::Error::other(format!(
                "line {number} is longer than the limit of {limit} MiB"
            )));
        }
        if let Some(end) = end {
            if !(follows_return && line.is_empty() && chunk[end] == b'\n') {
                take(number, &line);
                number += 1;
            }
            follows_return = chunk[end] == b'\r';
            line.clear();
        }
        let used = end.map_or(chunk.len(), |end| end + 1);
        source.consume(used);
    }
}

struct Utf16<R> {
    source: R,
    order: ByteOrder,
    ready: Cursor<String>,
}

impl<R: Read> Read for Utf16<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.ready.fill_buf()?.is_empty() {
            let mut bytes = Vec::new();
            self.source.by_ref().take(CHUNK as u64).read_to_end(&mut bytes)?;
            // A surrogate pair must not be split between two chunks.
            if bytes
                .last_chunk()
                .is_some_and(|&last| (0xD800..0xDC00).contains(&(self.order)(last)))
            {
                self.source.by_ref().take(2).read_to_end(&mut bytes)?;
            }
            let units: Vec<_> = bytes.as_chunks().0.iter().copied().map(self.order).collect();
            self.ready = Cursor::new(String::from_utf16_lossy(&units));
        }
        self.ready.read(buffer)
    }
}
