//! From a parameter file to an equal problem file. Each group of keywords has a module.

mod command;
mod kinds;
mod outputs;
mod sheet;
mod sizes;
mod starts;
mod stops;
mod strategy;
#[cfg(test)]
mod tests;
mod variables;

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::path::Path;

use crate::cache::Cache;
use crate::error::{Notice, Result};
use crate::file::{Entry, Parameters};
use crate::reports::{CacheFile, Reports};
use outputs::Outputs;
use sheet::Sheet;
use variables::Variables;

/// Switches that would change the problem.
const REFUSED_SWITCHES: [(&str, &str); 2] = [
    ("DISCO_MADS_OPTIMIZATION", "keeping away from discontinuities is not supported"),
    ("USE_IBEX", "constraints from an IBEX system are not supported; make them outputs"),
];

/// All that a parameter file says.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translation {
    /// The text of the equal problem file. Its paths start from the parameter file's folder.
    pub toml: String,
    /// What the user should know, in the order of the lines.
    pub notices: Vec<Notice>,
    /// What to write and show during the run.
    pub reports: Reports,
    /// Whether the start is the best point of a cache, and so may be another after a run.
    pub starts_from_cache: bool,
    /// Whether the results of the cache use budget.
    pub counts_cache: bool,
    /// The bounds that the file states for each variable. Its categories may be fewer, where it states none.
    pub bounds: Vec<RangeInclusive<f64>>,
    lines: HashMap<String, usize>,
}

impl Translation {
    /// The parameter file's line behind a key of the problem file, such as `problem.lower[2]`.
    pub fn line_of(&self, key: &str) -> Option<usize> {
        let outer_keys = key.rmatch_indices(['.', '[']).map(|(end, _)| &key[..end]);
        std::iter::once(key).chain(outer_keys).find_map(|key| self.lines.get(key).copied())
    }
}

/// Translates the `text` of a parameter file, and reads the files in `folder` that it names.
///
/// This checks the syntax and what is supported. Whether the values fit together, such as the start
/// with the bounds, is left to the reader of the problem file.
pub fn translate(text: &str, folder: &Path) -> Result<Translation> {
    let parameters = &Parameters::parse(text, folder)?;
    let mut sheet = Sheet::new();
    let outputs = Outputs::read(parameters)?;
    let variables = Variables::read(parameters)?;
    refuse_unsupported(parameters)?;

    let calls = command::translate(parameters, variables.dimension, &outputs, &mut sheet)?;
    // A surrogate's results must not pass for the blackbox's.
    let cache = match calls.is_surrogate {
        true => None,
        false => cache_file(parameters, variables.dimension, &outputs, &mut sheet)?,
    };
    let starts = starts::read(parameters, &variables, &outputs, cache.as_ref(), &mut sheet)?;
    let starts_from_cache = cache.is_some() && starts::come_from_cache(parameters);
    let counts_cache =
        cache.is_some() && parameters.turned_on("USE_CACHE_FILE_FOR_RERUN")?.is_some();
    variables.write(!starts.is_empty(), &mut sheet)?;
    starts::write(&starts, &mut sheet);
    sizes::translate(parameters, &variables, &starts, &mut sheet)?;
    kinds::translate(parameters, &variables, &starts, &mut sheet)?;
    outputs.write(parameters, &mut sheet)?;
    let sample =
        strategy::translate(parameters, &calls, &outputs, starts.len().max(1), &mut sheet)?;
    stops::translate(parameters, &calls, &outputs, sample, &mut sheet)?;
    let reports = Reports::read(parameters, cache, outputs.counted(), &mut sheet.notices)?;

    sheet.notices.extend(parameters.unread().map(|entry| entry.notice(why_unread(entry))));
    sheet.notices.sort_by_key(|notice| notice.line);
    let toml = sheet.text();
    let (lower, upper) = (variables.lower.or(f64::NEG_INFINITY), variables.upper.or(f64::INFINITY));
    Ok(Translation {
        toml,
        notices: sheet.notices,
        reports,
        starts_from_cache,
        counts_cache,
        bounds: lower.into_iter().zip(upper).map(|(lower, upper)| lower..=upper).collect(),
        lines: sheet.lines,
    })
}

fn refuse_unsupported(parameters: &Parameters) -> Result<()> {
    for (name, cause) in REFUSED_SWITCHES {
        if let Some(entry) = parameters.turned_on(name)? {
            return Err(entry.error(cause));
        }
    }
    Ok(())
}

fn cache_file(
    parameters: &Parameters,
    dimension: usize,
    outputs: &Outputs,
    sheet: &mut Sheet,
) -> Result<Option<CacheFile>> {
    let Some((name, entry)) = parameters.read("CACHE_FILE", Entry::word)? else { return Ok(None) };
    let path = parameters.folder.join(name);
    let cache = Cache::read(&path, outputs.shape(dimension)).map_err(|error| entry.error(error))?;
    if let Some(line) = cache.cut_short {
        sheet.notices.push(entry.notice(format!("ends in an unfinished line {line}, left out")));
    }
    if cache.results().next().is_some() {
        sheet.set("run.warm_start", name, entry);
    }
    Ok(Some(CacheFile { path, output_types: outputs.types(), cache }))
}

fn why_unread(entry: &Entry) -> &'static str {
    match entry.keyword.map(|keyword| keyword.name) {
        None => "is unknown, and is ignored",
        Some("CACHE_FILE") => "is ignored while the surrogate is optimized",
        Some("USE_CACHE_FILE_FOR_RERUN") => "has no effect without a CACHE_FILE in use",
        Some("HOT_RESTART_READ_FILES" | "HOT_RESTART_WRITE_FILES") => {
            "is ignored; a run with --out DIR can be resumed"
        }
        Some("EVAL_SURROGATE_COST" | "SGTE_COST") => "is ignored: a surrogate uses no budget",
        Some("DMULTIMADS_OPTIMIZATION") => "has no effect with one objective",
        Some("NEIGHBORS_EXE") => "has no effect without a categorical variable",
        Some(_) => "has no counterpart, and is ignored",
    }
}
