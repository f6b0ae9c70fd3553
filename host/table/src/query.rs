//! What is wanted from a text, and which title in a header stands for which wanted column.

use std::collections::HashMap;

use crate::cell::unquoted;
use crate::{Column, Need};

/// The forms in which a title is compared with a name, from the strictest on.
const SPELLINGS: [fn(&str) -> String; 4] = [
    str::to_owned,
    |title| unquoted(title).to_owned(),
    |title| folded(unquoted(title)),
    |title| folded(without_unit(unquoted(title))),
];

pub(crate) struct Query<'a> {
    pub columns: &'a [Column<'a>],
    /// Whether the text is a program's output, which may hold other tables. A person can mend any other file, so what
    /// is in doubt there is refused.
    pub is_output: bool,
    /// Words above the wanted tables.
    pub title: Option<&'a str>,
    /// For each of the spellings, the columns that each text stands for. So a header costs no more than its length.
    indices: [HashMap<String, Vec<usize>>; SPELLINGS.len()],
}

impl<'a> Query<'a> {
    pub fn new(columns: &'a [Column<'a>]) -> Self {
        let index = |spelling: fn(&str) -> String| {
            let mut index = HashMap::<_, Vec<_>>::new();
            for (number, column) in (0..).zip(columns).filter(|(_, it)| it.place().is_none()) {
                index.entry(spelling(column.name)).or_default().push(number);
            }
            index
        };
        // Only a title loses its quotes and its unit: in a name they may be all that tells two apart.
        let indices = [str::to_owned, str::to_owned, folded, folded].map(index);
        Self { columns, is_output: false, title: None, indices }
    }

    pub fn has(&self, need: Need) -> bool {
        self.columns.iter().any(|column| column.need == need)
    }

    pub fn has_names(&self) -> bool {
        !self.indices[0].is_empty()
    }

    /// Rules most lines of a long output out quickly.
    pub fn may_be_named_by(&self, line: &str) -> bool {
        let is_named = |name: &String| !self.is_output || folded(line).contains(name);
        self.has_names() && self.indices[2].keys().all(is_named)
    }

    /// Whether `line` has the title's words as whole words, so that `set tip` is not found in `set tip2`.
    pub fn is_titled_by(&self, line: &str) -> bool {
        let spaced = |text: &str| Vec::from_iter(text.to_lowercase().split_whitespace()).join(" ");
        let is_letter = |c: char| c.is_alphanumeric() || c == '_';
        let Some((line, words)) = self.title.map(|it| (spaced(line), spaced(it))) else {
            return false;
        };
        line.match_indices(&words).any(|(at, _)| {
            !(line[..at].ends_with(is_letter) || line[at + words.len()..].starts_with(is_letter))
        })
    }

    /// For each column, the places of the titles that fit it most strictly. A title that fits two names gives neither.
    pub fn places(&self, titles: &[String]) -> Vec<Vec<usize>> {
        let numbered = |it: &Column| Vec::from_iter(it.place().filter(|&at| at < titles.len()));
        let mut places = Vec::from_iter(self.columns.iter().map(numbered));
        let mut unused = Vec::from_iter(0..titles.len());
        for (spelling, index) in SPELLINGS.iter().zip(&self.indices) {
            let was_open = Vec::from_iter(places.iter().map(Vec::is_empty));
            unused.retain(|&place| {
                let fitting = index.get(&spelling(&titles[place])).into_iter().flatten();
                let open = Vec::from_iter(fitting.copied().filter(|&it| was_open[it]));
                let is_clear =
                    open.iter().all(|&it| self.columns[it].name == self.columns[open[0]].name);
                open.iter().filter(|_| is_clear).for_each(|&it| places[it].push(place));
                open.is_empty() || !is_clear
            });
        }
        places
    }
}

/// Without case, word separators, and the byte order mark that joining files leaves before a header.
pub(crate) fn folded(name: &str) -> String {
    let kept = name.chars().filter(|c| !c.is_whitespace() && !"_-\u{feff}".contains(*c));
    kept.flat_map(char::to_lowercase).collect()
}

/// `width (mm)` and `width [mm]` are `width`.
pub(crate) fn without_unit(title: &str) -> &str {
    let opening = match title.chars().next_back() {
        Some(')' | '）') => title.find(" (").or_else(|| title.find(['(', '（'])),
        Some(']') => title.rfind('['),
        _ => None,
    };
    title[..opening.unwrap_or(title.len())].trim_end()
}
