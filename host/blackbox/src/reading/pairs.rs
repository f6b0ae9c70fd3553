//! `name = value` and `name: value` among other text.

/// Of several pairs with one name, the last of the highest rank counts, since programs print their progress first.
///
/// An equals sign beats a colon, which also occurs in prose. A pair that starts its line beats one that does not, such as
/// the `at=` after an ngspice measurement. The exact case beats another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rank {
    has_equals_sign: bool,
    starts_line: bool,
    pub is_exact: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Pair<'a> {
    pub name: &'a str,
    /// The text from the value up to the next pair.
    pub value: &'a str,
    has_equals_sign: bool,
    starts_line: bool,
}

impl Pair<'_> {
    /// Its rank as a value of `wanted`, which is its name in some case.
    pub fn rank(&self, wanted: &str) -> Rank {
        let Self { has_equals_sign, starts_line, .. } = *self;
        Rank { has_equals_sign, starts_line, is_exact: self.name == wanted }
    }
}

/// Every pair on a line.
pub(crate) fn pairs(line: &str) -> impl Iterator<Item = Pair<'_>> {
    marked_by(line, '=').chain(marked_by(line, ':'))
}

fn marked_by(line: &str, mark: char) -> impl Iterator<Item = Pair<'_>> {
    let has_equals_sign = mark == '=';
    let last = line.matches(mark).count();
    line.split(mark).zip(line.split(mark).skip(1)).zip(1..).flat_map(move |((before, after), i)| {
        // Dots lead the eye to a colon, and quotes surround the keys of a printed dictionary.
        let padding = if has_equals_sign { "" } else { ".\"'{" };
        let bare =
            |text| str::trim_matches(text, |c: char| c.is_whitespace() || padding.contains(c));
        let before = bare(before);
        let last_word = before.rsplit(|c: char| c.is_whitespace() || ",;:".contains(c)).next();
        let value = match after.trim().rsplit_once(char::is_whitespace) {
            Some((value, _next_name)) if i < last => value,
            _ => after,
        };
        let pair = |name, starts_line| Pair { name, value, has_equals_sign, starts_line };
        // A name that starts its line may hold spaces.
        let whole = (i == 1).then(|| pair(before, true));
        whole.into_iter().chain(
            last_word.filter(|&word| i > 1 || word != before).map(|word| pair(bare(word), false)),
        )
    })
}
