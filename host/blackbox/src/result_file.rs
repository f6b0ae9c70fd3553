//! Files that a program writes, perhaps on another machine.
//!
//! An NFS client remembers for up to a minute that a name was absent, and asks the server again only when it sees that the
//! folder has changed. Opening the folder makes it look. So a name is not tried before the program has run,
//! and one that seems absent afterwards is tried again.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::OUTPUT_LIMIT;
use crate::answer::{TAIL_BYTES, tail};

/// Whether the listing of its folder has `path`, or cannot be had.
fn may_exist(path: &Path) -> bool {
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

/// A file that was there before the program ran. It may be the user's own, so it is not removed but backdated, which makes
/// any new writing show however coarse the file system's clock is.
pub(crate) struct Leftover {
    path: PathBuf,
    written: SystemTime,
    marked: SystemTime,
}

impl Leftover {
    const BACKDATING: Duration = Duration::from_secs(10);

    pub fn mark(path: PathBuf) -> Option<Self> {
        let file = (may_exist(&path) && path.is_file()).then(|| File::open(&path).ok())??;
        let written = modified(&file)?;
        // Another user's file keeps its time, which is then all there is to go by.
        let _ = file.set_modified(written.checked_sub(Self::BACKDATING)?);
        Some(Self { path, written, marked: modified(&file)? })
    }

    fn is_untouched(&self, file: &File) -> bool {
        modified(file) == Some(self.marked)
    }
}

impl Drop for Leftover {
    fn drop(&mut self) {
        if self.path.is_file()
            && let Ok(file) = File::open(&self.path)
            && self.is_untouched(&file)
        {
            let _ = file.set_modified(self.written);
        }
    }
}

fn modified(file: &File) -> Option<SystemTime> {
    file.metadata().ok()?.modified().ok()
}

/// Opens a file of any size, unless it is one of the `leftovers` still.
pub(crate) fn open_fresh(path: &Path, leftovers: &[Leftover]) -> Result<File, String> {
    let name = path.file_name().unwrap_or_default().display();
    // A pipe or a device might never end.
    if path.metadata().is_ok_and(|found| !found.is_file()) {
        return Err(format!("{name} is not a plain file"));
    }
    let file = open(path)?;
    match leftovers.iter().any(|leftover| leftover.path == path && leftover.is_untouched(&file)) {
        true => Err(format!("the program did not write {name}; the one there is older")),
        false => Ok(file),
    }
}

/// The last lines of a file, fit to print.
pub(crate) fn end_of(mut file: File) -> io::Result<String> {
    let start = file.metadata()?.len().saturating_sub(TAIL_BYTES as u64);
    let mut text = Vec::new();
    file.seek(SeekFrom::Start(start))?;
    file.take(TAIL_BYTES as u64).read_to_end(&mut text)?;
    Ok(tail(&text))
}

/// An error is the cause of the evaluation's failure.
fn open(path: &Path) -> Result<File, String> {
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

fn unreadable(path: &Path, error: &io::Error) -> String {
    let name = path.file_name().unwrap_or_default().display();
    match error.kind() {
        io::ErrorKind::NotFound => format!("the program did not write {name}"),
        _ => format!("cannot read {name}: {error}"),
    }
}
