//! Splits a record into cells.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

/// In the order of preference. A run of spaces is one separator.
pub(crate) const SEPARATORS: [u8; 5] = *b",;\t| ";

/// Further cells are dropped, which bounds a record's memory. No problem has a tenth as many variables or outputs.
const MOST_CELLS: usize = 1 << 17;

pub(crate) struct Record<'a> {
    /// Without their quotes and the spaces around them.
    pub cells: Vec<String>,
    /// As written. A quoted cell may make it several lines.
    pub text: &'a str,
    /// Whether the text ran out before the line's end, as it does inside a quote.
    pub is_unfinished: bool,
}

/// A reader for each separator, since building one takes far longer than reading a line.
pub(crate) struct Splitter([(u8, Reader); SEPARATORS.len()]);

impl Splitter {
    pub fn new() -> Self {
        Self(SEPARATORS.map(|byte| (byte, ReaderBuilder::new().delimiter(byte).build())))
    }

    /// The record with which `text` begins.
    pub fn record<'a>(&mut self, text: &'a str, separator: u8) -> Record<'a> {
        let place = self.0.iter().position(|(byte, _)| *byte == separator);
        let (_, reader) = &mut self.0[place.expect("one of the separators")];
        reader.reset();
        let (mut cells, mut cell, mut buffer) = (Vec::new(), Vec::new(), [0; 64]);
        let mut end = 0;
        loop {
            let rest = &text.as_bytes()[end..];
            let (result, read, written) = reader.read_field(rest, &mut buffer);
            end += read;
            cell.extend_from_slice(&buffer[..written]);
            let is_last = match result {
                ReadFieldResult::InputEmpty | ReadFieldResult::OutputFull => continue,
                ReadFieldResult::Field { record_end } => record_end,
                ReadFieldResult::End => true,
            };
            let contents = String::from_utf8_lossy(&cell).trim().to_owned();
            if cells.len() < MOST_CELLS && !(separator == b' ' && contents.is_empty()) {
                cells.push(contents);
            }
            if is_last {
                return Record { cells, text: &text[..end], is_unfinished: rest.is_empty() };
            }
            cell.clear();
        }
    }
}
