//! The keywords for what is written and shown during a run.

mod columns;
mod recorder;
mod sink;

use std::path::{Path, PathBuf};

use crate::cache::Cache;
use crate::error::{Notice, Result};
use crate::file::{Entry, Parameters};
use columns::Columns;
pub use recorder::Recorder;

/// The files and the display that a parameter file asks for. The default asks for none.
#[derive(Clone, Debug, Default)]
pub struct Reports {
    folder: PathBuf,
    history: Option<FileName>,
    stats: Option<(FileName, Columns)>,
    solution: Option<FileName>,
    /// NOMAD 3 writes only a solution's coordinates, one to a line.
    solution_is_column: bool,
    solution_is_final: bool,
    cache: Option<CacheFile>,
    display: Option<Columns>,
    is_silent: bool,
    listing: Listing,
    /// The output that says whether an evaluation counts.
    counted: Option<usize>,
}

/// `CACHE_FILE`, with what it held before the run.
#[derive(Clone, Debug)]
pub(crate) struct CacheFile {
    pub path: PathBuf,
    pub output_types: String,
    pub cache: Cache,
}

/// Which evaluations get a line of stats, besides the feasible ones that improve.
#[derive(Clone, Copy, Debug, Default)]
struct Listing {
    failed: bool,
    infeasible: bool,
    unsuccessful: bool,
}

#[derive(Clone, Debug)]
struct FileName {
    name: PathBuf,
    takes_seed: bool,
}

impl FileName {
    /// `h.txt` becomes `h.0.txt`.
    fn path(&self, folder: &Path, seed: u64) -> PathBuf {
        let mut name = self.name.clone();
        if self.takes_seed && name.is_relative() {
            let extension = name.extension().map(|old| format!(".{}", old.display()));
            name.set_extension(format!("{seed}{}", extension.unwrap_or_default()));
        }
        folder.join(name)
    }
}

impl Reports {
    pub(crate) fn read(
        parameters: &Parameters,
        cache: Option<CacheFile>,
        counted: Option<usize>,
        notices: &mut Vec<Notice>,
    ) -> Result<Self> {
        let takes_seed = parameters.flag("ADD_SEED_TO_FILE_NAMES")?.unwrap_or(true);
        let named = |name: &str, takes_seed| FileName { name: name.into(), takes_seed };
        let file = |keyword, takes_seed| -> Result<_> {
            Ok(parameters.read(keyword, Entry::word)?.map(|(name, _)| named(name, takes_seed)))
        };
        let history = file("HISTORY_FILE", takes_seed)?;
        // NOMAD 4 adds the seed to the solution's name only when there is a history file.
        let solution_takes_seed = takes_seed && (history.is_some() || parameters.is_version_3());
        let stats = parameters.one("STATS_FILE")?.map(|entry| {
            (named(&entry.values[0], takes_seed), Columns::read(entry, &entry.values[1..], notices))
        });
        let display = parameters.one("DISPLAY_STATS")?;
        let degree = parameters.one("DISPLAY_DEGREE")?.map(degree).transpose()?.unwrap_or(2);
        Ok(Self {
            folder: parameters.folder.to_owned(),
            solution: file("SOLUTION_FILE", solution_takes_seed)?,
            solution_is_column: parameters.is_version_3(),
            solution_is_final: parameters.flag("SOLUTION_FILE_FINAL")?.unwrap_or(false),
            display: display.map(|entry| Columns::read(entry, &entry.values, notices)),
            is_silent: degree == 0,
            listing: Listing::read(parameters, degree)?,
            history,
            stats,
            cache,
            counted,
        })
    }

    /// Whether `DISPLAY_DEGREE 0` asks for no progress.
    pub fn is_silent(&self) -> bool {
        self.is_silent
    }

    /// Whether `DISPLAY_STATS` says how progress should look.
    pub fn has_display(&self) -> bool {
        self.display.is_some()
    }

    /// Whether any file is to be written.
    pub fn writes_files(&self) -> bool {
        let Self { history, stats, solution, cache, .. } = self;
        history.is_some() || stats.is_some() || solution.is_some() || cache.is_some()
    }
}

/// NOMAD 3 also has names for the degrees, and a form with a digit for each of four steps.
fn degree(entry: &Entry) -> Result<u64> {
    const NAMES: [(&str, u64); 4] = [
        ("NO, NO_DISPLAY", 0),
        ("MIN, MINIMAL, MINIMAL_DISPLAY", 1),
        ("NORMAL, NORMAL_DISPLAY", 2),
        ("FULL, FULL_DISPLAY", 3),
    ];
    let word = entry.word()?;
    match word.chars().next().and_then(|first| first.to_digit(10)) {
        Some(general) if word.len() == 4 => Ok(general.into()),
        Some(_) => entry.count(),
        None => entry.choice(word, &NAMES),
    }
}

impl Listing {
    fn read(parameters: &Parameters, degree: u64) -> Result<Self> {
        let all = parameters.flag("DISPLAY_ALL_EVAL")?.unwrap_or(false) || degree >= 3;
        let lists = |name, default| Ok(parameters.flag(name)?.unwrap_or(default) || all);
        Ok(Self {
            failed: lists("DISPLAY_FAILED", false)?,
            infeasible: lists("DISPLAY_INFEASIBLE", !parameters.is_version_3())?,
            unsuccessful: lists("DISPLAY_UNSUCCESSFUL", false)?,
        })
    }
}
