//! `X0`, or the best point of the cache in its place.

use std::collections::BTreeMap;

use super::outputs::Outputs;
use super::sheet::{self, Sheet};
use super::variables::{Fixed, Variables};
use crate::cache::{Cache, is_cache_file};
use crate::error::{Result, excerpt};
use crate::file::{Entry, Parameters, PerVariable, is_index_range};
use crate::reports::CacheFile;

/// A short line can add a whole point, so their total size has a limit.
const MOST_COORDINATES: usize = 200_000;

/// A starting point, with every coordinate set.
pub(super) type Start<'a> = PerVariable<'a, f64>;

/// The starting points. Without any, the problem file's reader takes the middle of the bounds.
pub(super) fn read<'a>(
    parameters: &'a Parameters,
    variables: &Variables<'a>,
    outputs: &Outputs,
    cache: Option<&CacheFile>,
    sheet: &mut Sheet,
) -> Result<Vec<Start<'a>>> {
    let mut points = Points { parameters, variables, outputs, numbered: BTreeMap::new() };
    parameters.all("X0").into_iter().try_for_each(|entry| points.apply(entry))?;
    if points.numbered.is_empty()
        && let Some((file, entry)) = cache.zip(parameters.one("CACHE_FILE")?)
        && let Some(best) = points.best_of(&file.cache)
    {
        points.add(entry, best)?;
    }
    let mut starts: Vec<(Start, &Entry)> = points.numbered.into_values().collect();
    fix(&mut starts, variables, sheet);
    let complete = |(start, entry): (Start<'a>, &Entry)| match (0..variables.dimension)
        .find(|&index| start.get(index).is_none())
    {
        Some(index) => Err(entry.error(format!("this point has no coordinate {index}"))),
        None => Ok(start),
    };
    starts.into_iter().map(complete).collect()
}

/// Whether `X0` is left out or names a cache file.
pub(super) fn come_from_cache(parameters: &Parameters) -> bool {
    let names_a_cache = |entry: &&Entry| {
        entry.word().is_ok_and(|name| is_cache_file(&parameters.folder.join(name)))
    };
    let entries = parameters.all("X0");
    entries.is_empty() || entries.iter().any(names_a_cache)
}

pub(super) fn write(starts: &[Start], sheet: &mut Sheet) {
    let Some((_, entry)) = starts.first().and_then(|start| start.get(0)) else { return };
    let row = |start: &Start| sheet::numbers(&start.or(0.0));
    let value =
        if let [only] = starts { row(only) } else { sheet::tall_list(starts.iter().map(row)) };
    sheet.set("problem.x0", value, entry);
    for (number, start) in starts.iter().enumerate() {
        let point = if starts.len() == 1 { String::new() } else { format!("[{number}]") };
        for (index, _, entry) in start.iter() {
            sheet.trace(format!("problem.x0{point}[{index}]"), entry);
        }
    }
}

/// Gives every start the fixed variables' values, as NOMAD 3 does.
fn fix<'a>(starts: &mut [(Start<'a>, &Entry)], variables: &Variables<'a>, sheet: &mut Sheet) {
    let mut overruling = None;
    for (index, fixed, entry) in variables.fixed.iter() {
        let held = match fixed {
            Fixed::At(value) => Some((value, entry)),
            Fixed::AtStart => starts.first().and_then(|(first, _)| first.get(index)),
        };
        let Some((value, source)) = held else { continue };
        for (start, _) in starts.iter_mut() {
            if start.value(index).is_some_and(|own| own != value) {
                overruling.get_or_insert((index, entry));
            }
            start.set(index, value, source);
        }
    }
    let notice = |(index, entry): (usize, &Entry)| {
        entry.notice(format!("replaces X0's different value of variable {index}"))
    };
    sheet.notices.extend(overruling.map(notice));
}

/// The points so far, each under its number and with the entry that began it.
struct Points<'a, 'b> {
    parameters: &'b Parameters<'b>,
    variables: &'b Variables<'a>,
    outputs: &'b Outputs<'b>,
    numbered: BTreeMap<u64, (Start<'a>, &'a Entry)>,
}

impl<'a> Points<'a, '_> {
    fn apply(&mut self, entry: &'a Entry) -> Result<()> {
        let words = entry.words();
        let (number, words) = match words[..] {
            [word] if self.names_a_file(entry, word) => return self.add_file(entry, word),
            ["(" | "[", ..] => (self.next_number(), &words[..]),
            [_] | [_, _] => (0, &words[..]),
            [number, second, ..] if is_index_range(second) && words.len() == 3 => {
                (entry.count_in(number)?, &words[1..])
            }
            [number, "(" | "[", ..] => (entry.count_in(number)?, &words[1..]),
            _ => (0, &words[..]),
        };
        self.point(number, entry)?.apply(entry, words, Entry::coordinate_in)
    }

    fn names_a_file(&self, entry: &Entry, word: &str) -> bool {
        self.parameters.folder.join(word).is_file()
            || entry.real_in(word.trim_start_matches('*')).is_err()
    }

    fn add_file(&mut self, entry: &'a Entry, name: &str) -> Result<()> {
        let (path, dimension) = (self.parameters.folder.join(name), self.variables.dimension);
        if is_cache_file(&path) {
            let cache = Cache::read(&path, self.outputs.shape(dimension));
            let best = self.best_of(&cache.map_err(|error| entry.error(error))?);
            let cause = "the cache file has no result within the bounds, on the granularity and at the fixed values";
            let none = || entry.error(cause);
            return self.add(entry, best.ok_or_else(none)?);
        }
        let values = self.parameters.values_in(entry, name, Entry::coordinate_in)?;
        if values.is_empty() || values.len() % dimension != 0 {
            let (name, found) = (excerpt(name), values.len());
            let cause = format!("{name} has {found} numbers, and each point needs {dimension}");
            return Err(entry.error(cause));
        }
        values.chunks(dimension).try_for_each(|point| self.add(entry, point.to_vec()))
    }

    fn add(&mut self, entry: &'a Entry, x: Vec<Option<f64>>) -> Result<()> {
        self.point(self.next_number(), entry)?.apply_vector(entry, x)
    }

    fn next_number(&self) -> u64 {
        self.numbered.last_key_value().map_or(0, |(last, _)| last + 1)
    }

    fn point(&mut self, number: u64, entry: &'a Entry) -> Result<&mut Start<'a>> {
        let dimension = self.variables.dimension;
        let most = MOST_COORDINATES / dimension;
        if self.numbered.len() == most && !self.numbered.contains_key(&number) {
            return Err(entry.error(format!("there may be {most} starting points at most")));
        }
        Ok(&mut self.numbered.entry(number).or_insert_with(|| (Start::unset(dimension), entry)).0)
    }

    fn best_of(&self, cache: &Cache) -> Option<Vec<Option<f64>>> {
        let admitted = cache.results().filter(|(point, _)| self.variables.admits(&point.x));
        let rated = admitted.filter_map(|(point, y)| Some((self.outputs.standing(&y)?, point)));
        let (_, best) = rated.reduce(|best, other| if other.0 < best.0 { other } else { best })?;
        Some(best.x.iter().copied().map(Some).collect())
    }
}
