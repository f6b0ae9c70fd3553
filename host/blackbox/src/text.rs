//! Text, however an editor or a spreadsheet saved it.

use std::borrow::Cow;

pub(crate) const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// Decodes UTF-16 if the bytes look so, else UTF-8, else Latin-1. The result has no byte order mark, and every line
/// ends in `\n`.
pub fn decode_text(bytes: Vec<u8>) -> String {
    let text = from_utf16(&bytes).unwrap_or_else(|| {
        String::from_utf8(bytes).unwrap_or_else(|error| from_latin1(error.as_bytes()))
    });
    text.trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}')
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

/// What a program printed, without a byte order mark.
pub(crate) fn decode_output(bytes: &[u8]) -> Cow<'_, str> {
    match from_utf16(bytes) {
        Some(text) => text.into(),
        None => String::from_utf8_lossy(bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes)),
    }
}

pub(crate) fn from_latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

/// The text without its mark, if `bytes` are UTF-16.
pub(crate) fn from_utf16(bytes: &[u8]) -> Option<String> {
    let (unit, mark) = utf16_order(bytes)?;
    let units = bytes[mark..].as_chunks().0.iter().copied().map(unit);
    Some(char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
}

/// Makes a UTF-16 code unit of two bytes.
pub(crate) type ByteOrder = fn([u8; 2]) -> u16;

/// If `start` begins UTF-16 text: its byte order, and the length of its mark. Programs often print no mark, but then
/// every other byte of their first characters is zero.
pub(crate) fn utf16_order(start: &[u8]) -> Option<(ByteOrder, usize)> {
    match start {
        [0xFF, 0xFE, ..] => Some((u16::from_le_bytes, 2)),
        [0xFE, 0xFF, ..] => Some((u16::from_be_bytes, 2)),
        [1..=0xFF, 0] | [1..=0xFF, 0, 1..=0xFF, 0, ..] => Some((u16::from_le_bytes, 0)),
        [0, 1..=0xFF] | [0, 1..=0xFF, 0, 1..=0xFF, ..] => Some((u16::from_be_bytes, 0)),
        _ => None,
    }
}
