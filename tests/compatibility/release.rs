//! The release that the promises were made for.

use std::path::PathBuf;

use crate::support::repository;

/// What the release's binary was given or wrote. `scripts/record-release.py` ran it.
pub fn recorded(name: &str) -> PathBuf {
    repository().join("tests/compatibility/1.0").join(name)
}
