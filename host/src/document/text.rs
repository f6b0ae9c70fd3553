//! Reads a text file however an editor saved it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use polymads_blackbox::decode_text;

const LARGEST_FILE: usize = 16 << 20;

pub(crate) fn read_text(path: &Path) -> Result<String, String> {
    read_bytes(path).map(decode_text)
}

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST_FILE as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| format!("cannot be read: {error}"))?;
    check_size(bytes.len())?;
    Ok(bytes)
}

pub(super) fn check_size(bytes: usize) -> Result<(), String> {
    if bytes > LARGEST_FILE {
        return Err(format!("is larger than the limit of {} MiB", LARGEST_FILE >> 20));
    }
    Ok(())
}
