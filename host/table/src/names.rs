//! Tells which title in a header stands for which wanted column.

use std::collections::HashMap;

use crate::Column;
use crate::cell::unquoted;

/// The forms in which a title is compared with a name, from the strictest on.
const SPELLINGS: [fn(&str) -> String; 4] = [
    str::to_owned,
    |title| unquoted(title).to_owned(),
    |title| folded(unquoted(title)),
    |title| folded(without_unit(unquoted(title))),
];

/// The wanted columns, indexed so that a header costs no more than its length.
pub(crate) struct Names<'a> {
    pub columns: &'a [Column<'a>],
    /// For each of the spellings, the columns that each text stands for.
    indices: [HashMap<String, Vec<usize>>; SPELLINGS.len()],
}

/// Where the wanted columns stand among some titles.
pub(crate) struct Matches {
    /// The place of each column that was found.
    pub places: HashMap<usize, usize>,
    /// The first column that two titles fit equally well.
    pub repeated: Option<usize>,
}

impl<'a> Names<'a> {
    pub fn new(columns: &'a [Column<'a>]) -> Self {
        let index = |spelling: fn(&str) -> String| {
            let mut index = HashMap::<_, Vec<_>>::new();
            for (number, column) in columns.iter().enumerate() {
                index.entry(spelling(column.name)).or_default().push(number);
            }
            index
        };
        // Only a title loses its quotes and its unit: in a name they may be all that tells two apart.
        Self { columns, indices: [str::to_owned, str::to_owned, folded, folded].map(index) }
    }

    /// Gives each title to the column that it fits most strictly, unless it fits two.
    pub fn match_with(&self, titles: &[String]) -> Matches {
        let mut matches = Matches { places: HashMap::new(), repeated: None };
        let mut unused: Vec<usize> = (0..titles.len()).collect();
        for (spelling, index) in SPELLINGS.iter().zip(&self.indices) {
            let mut found = HashMap::new();
            unused.retain(|&place| {
                let fitting = index.get(&spelling(&titles[place])).into_iter().flatten();
                let mut open = fitting.filter(|column| !matches.places.contains_key(column));
                let (Some(&column), None) = (open.next(), open.next()) else { return true };
                if found.insert(column, place).is_some() {
                    matches.repeated.get_or_insert(column);
                }
                false
            });
            matches.places.extend(found);
        }
        matches
    }
}

/// Without case and word separators.
fn folded(name: &str) -> String {
    let kept = name.chars().filter(|c| !c.is_whitespace() && !"_-".contains(*c));
    kept.flat_map(char::to_lowercase).collect()
}

/// `width (mm)` and `width [mm]` are `width`.
fn without_unit(title: &str) -> &str {
    let opening = match title.chars().next_back() {
        Some(')') => title.find(" (").or_else(|| title.find('(')),
        Some(']') => title.rfind('['),
        _ => None,
    };
    &title[..opening.unwrap_or(title.len())]
}

/// Joins each unit to the title before it, from which a space has split it.
pub(crate) fn rejoin_units(words: Vec<String>) -> Vec<String> {
    let mut titles: Vec<String> = Vec::new();
    let mut is_in_unit = false;
    for word in words {
        let belongs_to_last = is_in_unit || word.starts_with(['(', '[']);
        is_in_unit = belongs_to_last && !word.ends_with([')', ']']);
        match titles.last_mut().filter(|_| belongs_to_last) {
            Some(title) => title.extend([" ", &word]),
            None => titles.push(word),
        }
    }
    titles
}

/// How many words of a line are like `x1`.
pub(crate) fn count_numbered(line: &str) -> usize {
    let is_numbered = |word: &&str| {
        word.strip_prefix(['x', 'X']).is_some_and(|rest| rest.parse::<usize>().is_ok())
    };
    line.split(|c: char| !c.is_alphanumeric()).filter(is_numbered).count()
}
