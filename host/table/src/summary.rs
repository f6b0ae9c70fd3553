//! Tells the rows that summarize others, whose numbers are no evaluation.

/// Words that mark a summary wherever they stand, without case and punctuation.
const STATISTICS: &str = "total totals subtotal grandtotal sum average mean avg stdev stdevs stdevp stddev \
    standarddeviation standarderror summe gesamt mittelwert standardabweichung somme moyenne écarttype suma promedio";

/// Words that may also name a run, as `max` names a corner. They mark a summary where no run is named by a word.
const AMBIGUOUS: &str =
    "min max minimum maximum median count range sd std se sem var variance 25% 50% 75%";

/// So many numbered rows show that a column holds the runs' numbers.
const FEWEST_NUMBERED: usize = 2;

/// What the first cells of the rows under one header have been.
#[derive(Default)]
pub(crate) struct Labels {
    rows: usize,
    /// How many rows from the top have a number in their label.
    numbered: usize,
    /// How many have a word alone.
    worded: usize,
}

impl Labels {
    pub fn is_summary(&self, cells: &[String]) -> bool {
        let label = cells.iter().find(|cell| !cell.is_empty());
        let may_be_ambiguous = self.rows > 0 && self.worded == 0;
        cells.iter().any(|cell| is_among(STATISTICS, cell))
            || label.is_some_and(|label| may_be_ambiguous && is_among(AMBIGUOUS, label))
    }

    /// Notes the first cell of a row that was kept.
    pub fn add(&mut self, label: &str) {
        let has_number = label.contains(|c: char| c.is_ascii_digit());
        self.numbered += usize::from(has_number && self.numbered == self.rows);
        self.worded += usize::from(!has_number && !label.is_empty());
        self.rows += 1;
    }

    /// How many rows at the end have a word where all before have a number: summaries, in whatever language.
    pub fn trailing_summaries(&self) -> usize {
        let is_so = self.numbered >= FEWEST_NUMBERED && self.numbered + self.worded == self.rows;
        if is_so { self.worded } else { 0 }
    }
}

fn is_among(words: &str, cell: &str) -> bool {
    if !cell.starts_with(char::is_alphabetic) && !cell.ends_with('%') {
        return false;
    }
    let kept = cell.chars().filter(|&c| c.is_alphanumeric() || c == '%');
    let bare: String = kept.flat_map(char::to_lowercase).collect();
    words.split(' ').any(|word| word == bare)
}
