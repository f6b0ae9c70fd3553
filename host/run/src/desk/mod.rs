//! Evaluating by hand: asking and telling through a folder, with no process alive in between.

mod ask;
mod tell;

use std::fs::{self, File};
use std::path::Path;

pub use ask::Asking;
pub use tell::{Tally, Telling};

use crate::RunError;

const LOCK_FILE: &str = "desk.lock";
/// Where the lock does not reach other machines, their turns are waited out so often. Each try
/// takes about a second.
const MOST_TRIES: usize = 5;

/// One's turn at a run's folder. Others who ask or tell wait until it is dropped.
pub struct Desk<'a> {
    folder: &'a Path,
    _lock: File,
}

impl<'a> Desk<'a> {
    /// Waits for the turn.
    pub fn open(folder: &'a Path) -> Result<Self, RunError> {
        let path = folder.join(LOCK_FILE);
        let file = fs::create_dir_all(folder)
            .and_then(|()| File::options().append(true).create(true).open(&path));
        let lock = file.map_err(|source| RunError::Journal { path, source })?;
        // Without locks, the journal's own claim still keeps two writers apart.
        let _ = lock.lock();
        Ok(Self { folder, _lock: lock })
    }
}

fn patiently<T>(mut attempt: impl FnMut() -> Result<T, RunError>) -> Result<T, RunError> {
    for _ in 1..MOST_TRIES {
        match attempt() {
            Err(RunError::Locked { .. }) => {}
            other => return other,
        }
    }
    attempt()
}
