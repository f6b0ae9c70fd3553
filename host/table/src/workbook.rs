//! The text that a table is read from: a file's own, or that of a workbook's sheet.

use std::fmt::Display;
use std::io::{BufRead, Cursor, Read};

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets};

use crate::{TableError, decode};

/// The most bytes of a workbook, and of a sheet's text. Both are held in memory.
const LARGEST: usize = 64 << 20;
/// How a ZIP archive and Excel's older container begin.
const SIGNATURES: [&[u8]; 2] = [b"PK\x03\x04", b"\xD0\xCF\x11\xE0"];

type Cell = ((usize, usize), Data);

/// What `read` makes of the text in `source`. Of a workbook's sheets, only one may hold the table.
pub(crate) fn read_text<T>(
    mut source: impl Read,
    mut read: impl FnMut(&mut dyn BufRead) -> Result<T, TableError>,
) -> Result<T, TableError> {
    let mut bytes = Vec::new();
    source.by_ref().take(4).read_to_end(&mut bytes)?;
    if !SIGNATURES.contains(&&bytes[..]) {
        return read(&mut decode(Cursor::new(bytes).chain(source))?);
    }
    source.take(LARGEST as u64).read_to_end(&mut bytes)?;
    check_size(bytes.len())?;
    let mut workbook =
        calamine::open_workbook_auto_from_rs(Cursor::new(&bytes[..])).map_err(unreadable)?;
    let (mut found, mut lack) = (None, None);
    for sheet in workbook.sheets_metadata().to_vec() {
        if sheet.visible != SheetVisible::Visible || sheet.typ != SheetType::WorkSheet {
            continue;
        }
        match (read(&mut sheet_text(&mut workbook, &sheet.name)?.as_bytes()), &found) {
            (Err(error), _) if error.is_absence() => lack = lack.or(Some(error)),
            (outcome, None) => found = Some((sheet.name, outcome)),
            (_, Some((first, _))) => return Err(TableError::TwoSheets(first.clone(), sheet.name)),
        }
    }
    let lack = || Err(lack.unwrap_or_else(|| unreadable("it has no sheet")));
    found.map_or_else(lack, |(_, outcome)| outcome)
}

/// The sheet as CSV, with each row on the line of its number.
fn sheet_text(workbook: &mut Sheets<Cursor<&[u8]>>, name: &str) -> Result<String, TableError> {
    let cells = cells(workbook, name)?;
    let width = cells.iter().map(|((_, column), _)| column + 1).max().unwrap_or(0);
    let (mut text, mut line) = (String::new(), 0);
    for row in cells.chunk_by(|((a, _), _), ((b, _), _)| a == b) {
        let mut fields = vec![String::new(); width + 1];
        row.iter().for_each(|((_, column), value)| fields[*column] = field(value));
        let ((number, _), _) = row[0];
        text.extend((line..number).map(|_| '\n'));
        text += &fields.join(",");
        line = number;
        check_size(text.len())?;
    }
    Ok(text)
}

/// The filled cells, each with its row and column.
fn cells(workbook: &mut Sheets<Cursor<&[u8]>>, name: &str) -> Result<Vec<Cell>, TableError> {
    let Sheets::Xlsx(workbook) = workbook else {
        let range = workbook.worksheet_range(name).map_err(unreadable)?;
        let (top, left) = range.start().unwrap_or_default();
        let cell = |(row, column, value): (_, _, &Data)| {
            ((top as usize + row, left as usize + column), value.clone())
        };
        return Ok(range.used_cells().map(cell).collect());
    };
    // A range would take memory for every empty cell up to a stray one.
    let (mut reader, mut cells) =
        (workbook.worksheet_cells_reader(name).map_err(unreadable)?, Vec::new());
    while let Some(cell) = reader.next_cell().map_err(unreadable)? {
        let ((row, column), value) = (cell.get_position(), cell.get_value().clone().into());
        cells.extend((value != Data::Empty).then_some(((row as usize, column as usize), value)));
        check_size(cells.len() * size_of::<f64>())?;
    }
    Ok(cells)
}

fn field(value: &Data) -> String {
    match value {
        Data::String(text) => {
            format!("\"{}\"", text.replace('"', "\"\"").replace(['\r', '\n'], " "))
        }
        // Its serial number must not pass for the `1.5` that a spreadsheet took for May.
        Data::DateTime(date) => format!("{date} (a date or time)"),
        _ => value.to_string(),
    }
}

fn check_size(bytes: usize) -> Result<(), TableError> {
    match bytes > LARGEST {
        true => Err(unreadable(format!("it is larger than the limit of {} MiB", LARGEST >> 20))),
        false => Ok(()),
    }
}

fn unreadable(cause: impl Display) -> TableError {
    TableError::Workbook(cause.to_string())
}
