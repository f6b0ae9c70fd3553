//! A table under its header, and what each further line is to it.

use crate::cell::*;
use crate::layout::Layout;
use crate::lines::Line;
use crate::numeral::Numeral;
use crate::query::{Query, folded};
use crate::summary::Labels;
use crate::{Need, TableError};

/// Titles of a column that numbers a run's results, folded.
const IDS: [&str; 3] = ["id", "trialid", "evaluation"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Row,
    /// It is as much a row as a remark with a number in it, like `Step 2` between two columns.
    Doubtful,
    /// A row with too many or too few cells.
    Misfit,
    /// Words that are as many as a row's cells, and may head another table.
    Words,
    Text,
}

/// Whose a row is that fits the table but follows an interruption.
pub(crate) enum Owner {
    This,
    ProbablyThis,
    ProbablyAnother,
    Another,
    Unknown,
}

pub(crate) struct Body<'a> {
    query: &'a Query<'a>,
    pub layout: Layout,
    id: Option<usize>,
    /// Whether its first row begins with something other than a number, and how many numbers it has.
    pub is_labelled: bool,
    numbers: usize,
    pub labels: Labels,
    /// The first row's first number and the latest row's, while they rise as times and indices do.
    rise: Option<(f64, f64)>,
    pub since: Interruption,
}

/// What has come since the latest row.
#[derive(Default)]
pub(crate) struct Interruption {
    pub has_gap: bool,
    /// The latest line of text that is no diagnostic.
    pub text: Option<usize>,
    /// The most that one looks like the head of another table.
    heading: Heading,
    /// The refusal of the first row of another width, should the table go on.
    misfit: Option<TableError>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Heading {
    #[default]
    None,
    /// It is as wide as a row, or stands where a caption would.
    Possible,
    /// It also has a word of this table's header, or ends in a colon.
    Marked,
    /// Half its words are this table's header's.
    Sibling,
}

impl<'a> Body<'a> {
    /// A table whose rows are like `model`.
    pub fn new(layout: Layout, model: &[String], query: &'a Query) -> Self {
        Self {
            id: layout.titles.iter().position(|title| IDS.contains(&&*folded(title))),
            is_labelled: !model.first().is_some_and(|it| is_numeric(it) || is_number(it)),
            numbers: count_numbers(model).max(1),
            labels: Labels::default(),
            rise: abscissa(model).map(|first| (first, first)),
            since: Interruption::default(),
            layout,
            query,
        }
    }

    pub fn add(&mut self, cells: &[String]) {
        self.labels.add(cells);
        let rise = self.rise.zip(abscissa(cells)).filter(|((_, last), now)| now >= last);
        self.rise = rise.map(|((first, _), now)| (first, now));
    }

    pub fn goes_on(&self, cells: &[String]) -> bool {
        self.rise.zip(abscissa(cells)).is_some_and(|((_, last), now)| now > last)
    }

    /// How many words of the header `text` has.
    pub fn echoes(&self, text: &str) -> usize {
        let own = Vec::from_iter(words(&self.layout.line.text).filter(|it| is_word(it)));
        words(text).filter(|word| own.iter().any(|it| it.eq_ignore_ascii_case(word))).count()
    }

    pub fn any_wanted(&self, cells: &[String], test: impl Fn(&str) -> bool) -> bool {
        self.layout.wanted(cells).flatten().any(|cell| test(unquoted(cell)))
    }

    pub fn has_declared_label(&self, cells: &[String]) -> bool {
        let mut wanted = self.query.columns.iter().zip(self.layout.wanted(cells));
        wanted.any(|(it, cell)| cell.and_then(|cell| it.label(cell)).is_some_and(|it| it.is_ok()))
    }

    pub fn has_id(&self, cells: &[String]) -> bool {
        self.id.and_then(|place| cells.get(place)).is_some_and(|cell| is_number(cell))
    }

    /// A spreadsheet may leave out a row's last cells if they are empty, and keep a column that has no title.
    pub fn fits(&self, cells: &[String]) -> bool {
        let (layout, width) = (&self.layout, self.layout.width());
        let fewest = match layout.separator {
            _ if !layout.is_aligned() && !self.query.is_output => 1,
            b',' | b';' => width.min(2),
            _ => width,
        };
        cells.len() >= fewest && (extent(cells) <= width || cells.len() <= layout.titles.len())
    }

    /// Whether a line under the header holds units. An unknown one looks like a mistyped value, unless it stands beside
    /// another where the `next` row has numbers.
    pub fn has_units(&self, cells: &[String], next: &[String], may_be_header: bool) -> bool {
        let is_label = |cell: &str| self.query.has(Need::Text) && !means_no_unit(cell);
        let is_likely = count_numbers(next) > 1 || !self.any_wanted(cells, |it| !is_unit(it));
        self.fits(cells)
            && !(self.any_wanted(cells, is_label) || self.has_declared_label(cells))
            && cells.iter().all(|it| is_unit(it) || (is_likely && !may_be_header && !is_value(it)))
    }

    pub fn kind(&self, line: &Line, cells: &[String]) -> Kind {
        let row = if self.fits(cells) { Kind::Row } else { Kind::Misfit };
        let (first, is_output) = (lead(cells), self.query.is_output);
        if (row == Kind::Row && is_number(first)) || self.has_declared_label(cells) {
            return row;
        }
        let is_message = is_diagnostic(&line.text) && cells.iter().any(|it| is_word(it));
        let found = match self.layout.is_aligned() {
            true => self.aligned_kind(cells, is_message),
            false => self.delimited_kind(cells, row, is_message),
        };
        // Words are a row of mistakes, unless a program may have printed them as prose or as a header.
        let is_prose = !self.is_labelled && line.text.trim().contains(' ');
        let is_text = || is_output && (is_prose || line.follows_gap || self.echoes(&line.text) > 0);
        if found == Kind::Words && !is_text() { Kind::Row } else { found }
    }

    fn delimited_kind(&self, cells: &[String], row: Kind, is_message: bool) -> Kind {
        let (first, is_output) = (lead(cells), self.query.is_output);
        let may_be_mistyped = |cell: &str| match is_output {
            true => is_value(cell) && !cell.contains(' '),
            false => (is_value(cell) || has_digit(cell)) && !is_prose(cell),
        };
        let has_value = count_numbers(cells) > 0 || (is_value(first) && !is_prose(first));
        let is_lone = cells.iter().filter(|cell| !cell.is_empty()).count() == 1;
        if self.query.has(Need::Text) && self.any_wanted(cells, |label| !label.is_empty()) {
            row
        } else if has_value || self.any_wanted(cells, may_be_mistyped) {
            // The comma in `Warning: the step is now 0,5` may be decimal.
            let may_be_label = self.is_labelled && !(is_output && first.contains(':'));
            if is_message && is_prose(first) && !may_be_label { Kind::Doubtful } else { row }
        } else if is_message || row == Kind::Misfit || (is_lone && self.layout.width() > 1) {
            Kind::Text
        } else {
            Kind::Words
        }
    }

    /// Prose may have as many words as a row has cells, so what counts is how like the rows it is.
    fn aligned_kind(&self, cells: &[String], is_message: bool) -> Kind {
        let (first, numbers) = (lead(cells), count_numbers(cells));
        let is_remark = first.ends_with(':') || cells.iter().any(|cell| cell == "=");
        let is_text = is_message || is_remark;
        if !self.fits(cells) {
            let run = cells.split(|cell| !is_number(cell)).map(<[_]>::len).max().unwrap_or(0);
            let is_like = match self.is_labelled {
                true => cells.last().is_some_and(|it| is_number(it)) || 2 * numbers > cells.len(),
                false => is_numeric(first) && 2 * numbers >= cells.len(),
            };
            let is_row = run >= self.numbers.max(2) || (is_like && !is_text);
            return if is_row { Kind::Misfit } else { Kind::Text };
        }
        let is_led = is_numeric(first) || (is_value(first) && (numbers > 0 || cells.len() == 1));
        let lacks_one = numbers + 1 >= self.numbers && numbers > usize::from(!self.is_labelled);
        if ((is_led || lacks_one) && !is_text) || (numbers >= self.numbers && !is_remark) {
            Kind::Row
        } else if self.any_wanted(cells, is_number) && (!is_message || numbers + 1 >= self.numbers)
        {
            Kind::Doubtful
        } else if is_text {
            Kind::Text
        } else {
            Kind::Words
        }
    }

    /// Takes a line of text that is no diagnostic.
    pub fn note_text(&mut self, line: &Line, cells: &[String], is_comment: bool) {
        let (text, header, has_gap) =
            (line.text.trim(), self.layout.line.text.trim(), self.since.has_gap);
        let heading = match self.echoes(text) {
            echoes if 2 * echoes >= words(text).count() => Heading::Sibling,
            0 if !text.ends_with(':') => Heading::Possible,
            _ => Heading::Marked,
        };
        let is_set_off = has_gap && self.query.is_output;
        let is_as_wide =
            text == header || (extent(cells) == self.layout.width() && count_numbers(cells) == 0);
        let is_header = match is_comment {
            true => {
                is_as_wide && header.starts_with('#') && (is_set_off || heading == Heading::Sibling)
            }
            false => is_as_wide || (is_set_off && text.ends_with(':')),
        };
        // Another table needs no header where this one has only a caption.
        let is_caption = has_gap && (self.query.title.is_some() || self.layout.is_bracketed);
        let may_head = is_caption || (is_header && self.query.has_names());
        if (may_head || !is_comment) && (text != header || self.since.text.is_some()) {
            self.since.text = Some(line.number);
            self.since.heading =
                self.since.heading.max(if may_head { heading } else { Heading::None });
        }
    }

    /// Refuses a row of another width, unless it is set off from the table and may be another's.
    pub fn note_misfit(&mut self, line: usize, cells: &[String]) -> Result<(), TableError> {
        let Interruption { has_gap, text, ref misfit, .. } = self.since;
        let is_apart = text.is_some() || (has_gap && self.layout.is_aligned());
        let is_set_off =
            misfit.is_some() || (has_gap && text.is_some()) || (is_apart && !self.goes_on(cells));
        let error =
            TableError::width(line, extent(cells), self.layout.width(), self.layout.separator);
        if !(self.query.is_output && is_set_off) {
            return Err(error);
        }
        self.since.misfit.get_or_insert(error);
        Ok(())
    }

    /// Weighs what has come since the latest row against the course of the first column.
    pub fn owner(&mut self, cells: &[String]) -> Result<Owner, TableError> {
        let Interruption { has_gap, text, heading, misfit } = std::mem::take(&mut self.since);
        let (is_output, has_misfit) =
            (self.query.is_output, misfit.is_some() && self.query.has_names());
        if let Some(error) = misfit.filter(|_| text.is_none()) {
            return Err(error);
        }
        // `elapsed 3` is like a row of a label and a value.
        let is_pair = self.layout.is_aligned() && self.is_labelled && self.numbers == 1;
        if !(heading > Heading::None || has_misfit || (has_gap && is_pair && is_output)) {
            return Ok(if has_gap && text.is_some() && is_output {
                Owner::ProbablyThis
            } else {
                Owner::This
            });
        }
        let restarts = self.rise.zip(abscissa(cells)).is_some_and(|((first, _), now)| now <= first);
        let (is_named, is_marked) =
            (has_gap && self.query.title.is_some(), heading >= Heading::Marked);
        Ok(match self.goes_on(cells) {
            true if !has_gap && !is_marked => Owner::This,
            _ if !is_output => Owner::Unknown,
            _ if is_marked && has_gap && self.layout.is_bracketed => Owner::Another,
            false if heading == Heading::Sibling && (restarts || has_gap) => Owner::Another,
            false if (has_gap || has_misfit) && (restarts || is_marked) => Owner::ProbablyAnother,
            _ if is_named => Owner::ProbablyAnother,
            _ => Owner::Unknown,
        })
    }
}

/// The number with which a row of several cells begins.
fn abscissa(cells: &[String]) -> Option<f64> {
    let [first, _, ..] = cells else { return None };
    first.parse().ok().or_else(|| Some(Numeral::parse(first)?.value))
}
