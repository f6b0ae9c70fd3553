//! Splits a line into cells.

use std::io::{Cursor, SeekFrom};

use csv::{Position, Reader, ReaderBuilder, StringRecord};

use crate::parse_number;

/// Separates the cells of an aligned table, and stands for any run of white space.
pub(crate) const BLANKS: u8 = b' ';
/// The likeliest first, where a line has several.
pub(crate) const SEPARATORS: [u8; 5] = *b";\t|, ";

/// Further cells are dropped, which bounds a row's memory. No problem has a tenth as many variables or outputs.
const MOST_CELLS: usize = 1 << 17;

/// The separators that `line` may have.
pub(crate) fn separators(line: &str) -> impl Iterator<Item = u8> {
    SEPARATORS.into_iter().filter(|&it| it == BLANKS || line.as_bytes().contains(&it))
}

/// Keeps a reader for each separator, since building one takes far longer than reading a line.
#[derive(Default)]
pub(crate) struct Splitter {
    readers: Vec<(u8, Reader<Cursor<Vec<u8>>>)>,
    record: StringRecord,
}

impl Splitter {
    /// The cells as they are written, without their quotes and the spaces around them.
    pub fn fields(&mut self, line: &str, separator: u8) -> Vec<String> {
        let fields = self.read(line, separator).iter().map(str::trim);
        let fields = fields.filter(|field| separator != BLANKS || !field.is_empty());
        fields.take(MOST_CELLS).map(String::from).collect()
    }

    /// The cells of a row. In an aligned one, each component of a vector is a cell.
    pub fn cells(&mut self, line: &str, separator: u8) -> Vec<String> {
        if separator != BLANKS {
            return self.fields(line, separator);
        }
        let mut cells = Vec::new();
        for field in self.read(line, BLANKS).iter().filter(|it| !it.is_empty()).take(MOST_CELLS) {
            let mut rest = component(field.trim());
            while let Some((number, after)) = fused(rest) {
                cells.push(number.to_owned());
                rest = after;
            }
            cells.extend((!rest.is_empty()).then(|| rest.to_owned()));
        }
        cells
    }

    /// Whether `line` ends inside a quoted cell.
    pub fn is_open(&mut self, line: &str, separator: u8) -> bool {
        line.contains('"')
            && self.read(line, separator).iter().next_back().is_some_and(|it| it.ends_with('\n'))
    }

    fn read(&mut self, line: &str, separator: u8) -> &StringRecord {
        let place = self.readers.iter().position(|(it, _)| *it == separator).unwrap_or_else(|| {
            let mut builder = ReaderBuilder::new();
            builder.delimiter(separator).has_headers(false).flexible(true);
            self.readers.push((separator, builder.from_reader(Cursor::default())));
            self.readers.len() - 1
        });
        let reader = &mut self.readers[place].1;
        let input = reader.get_mut().get_mut();
        input.clear();
        // The CSV reader sees no quote after a space, as in `1, "a, b"`.
        let is_padded = line.contains(" \"") && !line.contains("\"\"");
        for byte in line.bytes().chain([b'\n']) {
            match byte {
                b'\t' | b'\x0c' if separator == BLANKS => input.push(BLANKS),
                b'"' if is_padded && input.ends_with(&[separator, b' ']) => {
                    input.pop();
                    input.push(byte);
                }
                _ => input.push(byte),
            }
        }
        let read = reader.seek_raw(SeekFrom::Start(0), Position::new());
        read.and_then(|()| reader.read_record(&mut self.record)).expect("the line is UTF-8");
        &self.record
    }
}

/// Without the bracket that opens or closes a vector, as in OpenFOAM's `(1 2 3)`.
fn component(word: &str) -> &str {
    match (word.contains('('), word.contains(')')) {
        (true, false) => word.trim_start_matches('('),
        (false, true) => word.trim_end_matches(')'),
        _ => word,
    }
}

/// Splits `1.0E+00-2.0E+00` or `1.0-100-2.0-101`, as Fortran prints when a minus sign fills its field.
fn fused(word: &str) -> Option<(&str, &str)> {
    let is_digit = |c: char| c.is_ascii_digit();
    let halves = word.match_indices('-').take(4).map(|(at, _)| word.split_at(at));
    halves.into_iter().find(|(number, rest)| {
        number.ends_with(is_digit)
            && rest[1..].trim_start_matches(is_digit).starts_with('.')
            && parse_number(number).is_some()
    })
}
