//! Files that a program writes, perhaps on another machine.
//!
//! An NFS client remembers for up to a minute that a name was absent, and asks the server again only when it sees that the
//! folder has changed. Opening the folder makes it look. So a name is not tried before the program has run,
//! and one that seems absent afterwards is tried again.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use crate::OUTPUT_LIMIT;

/// Whether the listing of its folder has `path`, or cannot be had.
pub(crate) fn may_exist(path: &Path) -> bool {
    let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { return true };
    match fs::read_dir(folder) {
        // Some file systems ignore case.
        Ok(entries) => entries.flatten().any(|entry| entry.file_name().eq_ignore_ascii_case(name)),
        Err(error) => error.kind() != io::ErrorKind::NotFound,
    }
}

/// An earlier call's results must not pass for this one's. Usually there are none.
pub(crate) fn remove_stale(path: &Path) {
    if may_exist(path) {
        let _ = fs::remove_file(path);
    }
}

/// An error is the cause of the evaluation's failure.
pub(crate) fn open(path: &Path) -> Result<File, String> {
    let opened = File::open(path).or_else(|_| {
        // From the top down, since the program may have made the file's folder too.
        let folders: Vec<_> = path.ancestors().skip(1).collect();
        folders.into_iter().rev().for_each(|folder| drop(fs::read_dir(folder)));
        File::open(path)
    });
    opened.map_err(|error| unreadable(path, &error))
}

/// All of a file that is small enough to hold.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>, String> {
    let mut text = Vec::new();
    match open(path)?.take(OUTPUT_LIMIT as u64 + 1).read_to_end(&mut text) {
        Ok(0..=OUTPUT_LIMIT) => Ok(text),
        Ok(_) => {
            let name = path.file_name().unwrap_or_default().display();
            Err(format!("{name} is larger than the limit of {} MiB", OUTPUT_LIMIT >> 20))
        }
        Err(error) => Err(unreadable(path, &error)),
    }
}

pub(crate) fn unreadable(path: &Path, error: &io::Error) -> String {
    let name = path.file_name().unwrap_or_default().display();
    match error.kind() {
        io::ErrorKind::NotFound => format!("the program did not write {name}"),
        _ => format!("cannot read {name}: {error}"),
    }
}
