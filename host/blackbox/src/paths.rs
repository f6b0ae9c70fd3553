//! Paths, judged by their text alone.

use std::path::{Component, Path, PathBuf};

/// Whether `path` stays below the folder that it starts from.
pub(crate) fn is_inside(path: &Path) -> bool {
    path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
}

pub(crate) fn tidy(path: &Path) -> PathBuf {
    path.components().filter(|part| *part != Component::CurDir).collect()
}
