//! Finds the problems in a folder.

use std::fs;
use std::path::{Path, PathBuf};

use super::stem;
use crate::document::read_text;

/// A simulator's parameter file lies at most this many folders down. The limit also ends a loop of links.
const DEEPEST: usize = 3;

/// A larger file is a simulator or its data, and is not worth reading to find out.
const LARGEST_PARAMETER_FILE: u64 = 1 << 20;

/// The name and the path of each `.toml` file in `folder`, or else of each NOMAD parameter file in or below it.
pub(super) fn problems(folder: &Path) -> Result<Vec<(String, PathBuf)>, String> {
    let is_toml =
        |path: &PathBuf| path.extension().is_some_and(|end| end.eq_ignore_ascii_case("toml"));
    let mut found: Vec<_> =
        entries(folder)?.into_iter().filter(is_toml).map(|path| (stem(&path), path)).collect();
    if found.is_empty() {
        add_parameter_files(folder, "", DEEPEST, &mut found)?;
    }
    if found.is_empty() {
        return Err(format!("{} has no .toml file and no NOMAD parameter file", folder.display()));
    }
    Ok(found)
}

/// Nearly all are called `param.txt`, so the folders are part of the name.
fn add_parameter_files(
    folder: &Path,
    prefix: &str,
    depth: usize,
    found: &mut Vec<(String, PathBuf)>,
) -> Result<(), String> {
    for path in entries(folder)? {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if name.starts_with('.') || name.ends_with('~') {
            continue;
        }
        if path.is_dir() && depth > 0 {
            add_parameter_files(&path, &format!("{prefix}{name}/"), depth - 1, found)?;
        } else if names_a_blackbox(&path) {
            found.push((format!("{prefix}{}", stem(&path)), path));
        }
    }
    Ok(())
}

/// A README may quote a parameter file, and NOMAD's cache file begins with some of its keywords.
fn names_a_blackbox(path: &Path) -> bool {
    let fits =
        fs::metadata(path).is_ok_and(|it| it.is_file() && it.len() <= LARGEST_PARAMETER_FILE);
    let is_prose = stem(path).eq_ignore_ascii_case("readme")
        || path.extension().is_some_and(|end| end.eq_ignore_ascii_case("md"));
    let has_command = |text: &str| {
        let mut keywords = text.lines().filter_map(|line| line.split_whitespace().next());
        keywords.any(|word| word.eq_ignore_ascii_case("BB_EXE"))
    };
    fits && !is_prose
        && read_text(path)
            .is_ok_and(|text| has_command(&text) && polymads_nomad::is_parameter_file(&text))
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>, String> {
    let entries =
        folder.read_dir().map_err(|cause| format!("cannot read {}: {cause}", folder.display()))?;
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    Ok(paths)
}
