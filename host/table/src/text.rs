//! Bytes as text, and text as lines.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// The longest line, which bounds the memory that reading takes.
pub const LINE_LIMIT: usize = 4 << 20;
/// How much of a text its encoding is told from.
const SAMPLE: u64 = 1 << 20;

/// The text of `source` in UTF-8, without a byte order mark, and with `\n` for every kind of line end.
pub fn decode(mut source: impl Read) -> io::Result<impl BufRead> {
    let mut sample = Vec::new();
    source.by_ref().take(SAMPLE).read_to_end(&mut sample)?;
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, (sample.len() as u64) < SAMPLE);
    let source = DecodeReaderBytesBuilder::new()
        .encoding(Some(detector.guess(None, Utf8Detection::Allow)))
        .bom_override(true)
        .build(Cursor::new(sample).chain(source));
    Ok(BufReader::new(Plain { source, follows_return: false }))
}

/// As [`decode`], for bytes that are at hand.
pub fn decode_text(bytes: impl AsRef<[u8]>) -> String {
    decode(bytes.as_ref()).and_then(io::read_to_string).expect("decoded bytes are UTF-8")
}

/// Bytes for another program: UTF-8 if they have a byte order mark, and otherwise as they are.
pub fn without_byte_order_mark(bytes: &[u8]) -> Vec<u8> {
    let mut kept = Vec::new();
    let mut decoder =
        DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(bytes);
    decoder.read_to_end(&mut kept).expect("reading from memory cannot fail");
    kept
}

/// Unifies line ends, and drops what only pads a text: NUL, and DOS's end of file.
struct Plain<R> {
    source: R,
    follows_return: bool,
}

impl<R: Read> Read for Plain<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (read, mut kept) = (self.source.read(buffer)?, 0);
            for at in 0..read {
                let byte = buffer[at];
                if byte != 0 && byte != 0x1a {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += usize::from(!(byte == b'\n' && self.follows_return));
                    self.follows_return = byte == b'\r';
                }
            }
            if kept > 0 || read == 0 {
                return Ok(kept);
            }
        }
    }
}

/// The lines of a [decoded](decode) text, with their numbers from 1.
pub fn lines(mut text: impl BufRead) -> impl Iterator<Item = io::Result<(usize, String)>> {
    (1..).map_while(move |number| {
        let mut line = Vec::new();
        match text.by_ref().take(LINE_LIMIT as u64 + 1).read_until(b'\n', &mut line) {
            Ok(0) => None,
            Ok(_) if line.pop_if(|end| *end == b'\n').is_none() && line.len() > LINE_LIMIT => {
                let limit = LINE_LIMIT >> 20;
                let cause = format!("line {number} is longer than the limit of {limit} MiB");
                Some(Err(io::Error::other(cause)))
            }
            Ok(_) => Some(String::from_utf8(line).map(|it| (number, it)).map_err(io::Error::other)),
            Err(error) => Some(Err(error)),
        }
    })
}

/// The first `length` characters, without control characters that would command the terminal.
pub fn excerpt(text: &str, length: usize) -> String {
    let mut characters =
        text.trim_end().chars().map(|c| if c.is_control() && c != '\t' { '\u{fffd}' } else { c });
    let start: String = characters.by_ref().take(length).collect();
    start + if characters.next().is_some() { "..." } else { "" }
}
