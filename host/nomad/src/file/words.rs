//! Splits a line into words.

const BRACKETS: [char; 4] = ['(', ')', '[', ']'];
/// Each opening quote with its closing one, a word processor's included.
const QUOTES: [(char, char); 4] = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')];

/// The words of a line before any comment. A bracket is a word of its own.
pub(super) struct Words<'a> {
    rest: &'a str,
    /// Whether the last word began with a quote that is never closed.
    pub has_open_quote: bool,
}

impl<'a> Words<'a> {
    pub fn of(line: &'a str) -> Self {
        Self { rest: line, has_open_quote: false }
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let rest = self.rest.trim_start();
        let first = rest.chars().next().filter(|&first| first != '#')?;
        let (word, tail) = if let Some((_, close)) = QUOTES.iter().find(|(open, _)| *open == first)
        {
            let quoted = rest[first.len_utf8()..].split_once(*close);
            self.has_open_quote = quoted.is_none();
            quoted.unwrap_or((rest, ""))
        } else if BRACKETS.contains(&first) {
            rest.split_at(1)
        } else {
            let end = rest.find(|c: char| c.is_whitespace() || BRACKETS.contains(&c));
            rest.split_at(end.unwrap_or(rest.len()))
        };
        self.rest = tail;
        Some(word)
    }
}

/// The words of a file of vectors, each with its line. Brackets mean nothing there.
pub(super) fn of_numbers(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let numbered = (1..).zip(text.lines());
    let words = numbered.flat_map(|(line, text)| Words::of(text).map(move |word| (line, word)));
    words.filter(|(_, word)| !word.starts_with(BRACKETS))
}
