//! What the readers of an experiment's tables share.

use std::collections::HashSet;
use std::hash::Hash;
use std::path::Path;

use crate::document::{Field, Mistake, Section};

pub(super) const KEYS: &[&str] = &[
    "title",
    "strategies",
    "matrix",
    "problems",
    "seeds",
    "starts",
    "budget",
    "stop",
    "report",
    "directions",
];

/// Refuses unknown keys. In TOML, a top-level key that is written below a table lands in that table.
pub(super) fn allow(section: &Section, known: &[&str]) -> Result<(), Mistake> {
    let strays: Vec<&str> = KEYS.iter().copied().filter(|key| !known.contains(key)).collect();
    section.forbid(&strays, "this key belongs above the first table")?;
    section.allow(known)
}

/// More seeds or rotations than this are taken for a slip, such as a seed given where a count belongs.
const MOST_SEEDS: u64 = 10_000;

/// A text that can stand in a table or a legend.
pub(super) fn name(field: &Field) -> Result<String, Mistake> {
    let text = field.text()?.trim();
    let fits = !text.is_empty() && !text.contains(char::is_control);
    fits.then(|| text.to_owned()).ok_or_else(|| field.expected("a name on one line"))
}

pub(super) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// A stop's value in one spelling, so that writing 1e-3 for 0.001 changes no experiment.
pub(super) fn setting(field: &Field) -> String {
    let item = |item: Field| match item
        .number()
        .or_else(|_| item.duration().map(|time| time.as_secs_f64()))
    {
        Ok(number) => polymads_blackbox::format_number(number).to_string(),
        Err(_) => item.value.to_string(),
    };
    field.items().map(item).collect::<Vec<_>>().join(", ")
}

/// A count of seeds from 0 up, or a list of seeds.
pub(super) fn seeds(field: &Field) -> Result<Vec<u64>, Mistake> {
    if !field.value.is_array() {
        let count = field.whole(1..=MOST_SEEDS);
        return Ok((0..count.map_err(|_| {
            field.expected(format!("a count from 1 to {MOST_SEEDS}, or a list of seeds"))
        })?)
            .collect());
    }
    let seeds = listed(field, |seed| seed.whole(0..=u64::MAX))?;
    repeated(&seeds)
        .map_or(Ok(()), |seed| Err(field.mistake(format!("{seed} is listed twice"))))?;
    Ok(seeds)
}

/// Reads one value, or a list of at least one.
pub(super) fn listed<T>(
    field: &Field,
    read: impl Fn(&Field) -> Result<T, Mistake>,
) -> Result<Vec<T>, Mistake> {
    Some(field.each(|item| read(item))?)
        .filter(|items| !items.is_empty())
        .ok_or_else(|| field.mistake("the list is empty"))
}

pub(super) fn repeated<T: Eq + Hash + Copy>(items: impl IntoIterator<Item = T>) -> Option<T> {
    let mut seen = HashSet::new();
    items.into_iter().find(|&item| !seen.insert(item))
}

pub(super) fn checksum(bytes: impl AsRef<[u8]>) -> String {
    format!("{:08x}", crc32fast::hash(bytes.as_ref()))
}
