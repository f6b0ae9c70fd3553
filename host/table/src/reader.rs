//! The one way through a table's lines. Each is a row, or is passed over for a plain reason, or is refused.
//!
//! A line that names the wanted columns suggests [layouts](Layout), and the first row that fits one begins a [`Body`].
//! That lasts until another table does, whatever text comes between its rows.

use std::io::BufRead;

use crate::body::{Body, Kind, Owner};
use crate::cell::*;
use crate::layout::Layout;
use crate::lines::{FilledLines, Line};
use crate::marks::DecimalMarks;
use crate::query::Query;
use crate::split::Splitter;
use crate::summary::{Verdict, is_statistic};
use crate::{Need, TableError, excerpt};

/// How far under a header other text may stand, and how many ways to read such lines are kept.
const MOST_LINES_UNDER_HEADER: usize = 12;
const MOST_LAYOUTS: usize = 16;
/// How many of a text's headers a message shows.
const HEADERS_SHOWN: usize = 3;

type Result<T> = std::result::Result<T, TableError>;

pub(crate) struct Reader<'a> {
    query: &'a Query<'a>,
    lines: FilledLines<'a>,
    splitter: Splitter,
    /// Of the lines that name the columns and have no row yet, the latest first. Some may be prose.
    layouts: Vec<Layout>,
    pub body: Option<Body<'a>>,
    /// The latest line of text, and the latest with the title, if no row has come since.
    above: Option<Line>,
    caption: Option<Line>,
    /// Titles, and the refusal of a row under them should they prove to be a header.
    misfit: Option<(Vec<String>, TableError)>,
    /// What the text has in place of the table: the line with the most names, and those that have rows under them.
    nearest: Option<Layout>,
    headers: Vec<String>,
    pub marks: DecimalMarks,
    pub tables: usize,
    /// A warm start's comments, remarks and summaries.
    pub skipped: Vec<usize>,
    /// The first line of an output that was read in one of two possible ways, as a sentence.
    pub doubt: Option<String>,
}

impl<'a> Reader<'a> {
    pub fn new(text: impl BufRead + 'a, query: &'a Query) -> Result<Self> {
        Ok(Self {
            query,
            lines: FilledLines::new(text)?,
            splitter: Splitter::default(),
            layouts: Vec::new(),
            body: None,
            above: None,
            caption: None,
            misfit: None,
            nearest: None,
            headers: Vec::new(),
            marks: DecimalMarks::default(),
            tables: 0,
            skipped: Vec::new(),
            doubt: None,
        })
    }

    /// Gives `add` each row's line and cells.
    pub fn read(
        &mut self,
        mut add: impl FnMut(usize, Vec<String>, &Body, &mut DecimalMarks) -> Result<()>,
    ) -> Result<()> {
        while let Some(mut line) = self.lines.advance()? {
            self.body.iter_mut().for_each(|body| body.since.has_gap |= line.follows_gap);
            let is_comment = self.is_comment(&line);
            if !is_comment {
                self.close_quote(&mut line)?;
            }
            let mut layouts = self.layouts_of(&line);
            let is_row = !is_comment && !self.begin(&line, &mut layouts)?;
            let row = if is_row { self.row(&line, !layouts.is_empty())? } else { None };
            match (row, &self.body) {
                (Some(cells), Some(body)) => add(line.number, cells, body, &mut self.marks)?,
                _ => self.pass(line, layouts, is_comment),
            }
        }
        if self.tables > 0 { Ok(()) } else { Err(self.absence()) }
    }

    /// The header that came last.
    fn layout(&self) -> Option<&Layout> {
        self.layouts.first().or(self.body.as_ref().map(|body| &body.layout))
    }

    /// `#N/A` is a value. `#12` may be a part's label, or a result's if the rows above have no number there.
    fn is_comment(&self, line: &Line) -> bool {
        let Some(rest) = line.text.trim_start().strip_prefix('#') else { return false };
        let Some(layout) = self.layout() else { return true };
        let first = line.text.trim().split(char::from(layout.separator)).next().unwrap_or_default();
        let is_label = match layout.places.iter().position(|places| places.contains(&0)) {
            Some(_) if self.query.has(Need::Text) => rest.starts_with(char::is_alphanumeric),
            Some(column) => self.query.columns[column].label(first).is_some_and(|it| it.is_ok()),
            None => {
                let has_results =
                    self.query.has(Need::NumberOrFailure) || self.query.has(Need::Outcome);
                let is_labelled = self.body.as_ref().is_none_or(|body| body.is_labelled);
                has_results && is_labelled && rest.starts_with(|c: char| c.is_ascii_digit())
            }
        };
        !is_label && !is_error_value(first)
    }

    /// A quoted note may span lines, but one that takes in a row has lost its closing quote.
    fn close_quote(&mut self, line: &mut Line) -> Result<()> {
        let Some(layout) = self.layout().filter(|it| !it.is_aligned()) else { return Ok(()) };
        let (separator, last) = (layout.separator, layout.places.iter().flatten().max().copied());
        if !self.splitter.is_open(&line.text, separator) {
            return Ok(());
        }
        let is_closed = self.lines.close_quote(line)?;
        let mut cells = |text: &str| self.splitter.cells(text, separator);
        let whole = cells(&line.text);
        let is_whole = is_closed || whole.len().checked_sub(2) >= last;
        let rows = line.text.lines().map(|text| cells(&text.replace('"', "")));
        let rows = rows.filter(|it| it.len().checked_sub(1) >= last && count_numbers(it) > 0);
        if is_whole && rows.count() <= count_numbers(&whole).min(1) {
            Ok(())
        } else {
            Err(TableError::OpenQuote { line: line.number })
        }
    }

    /// The ways in which `line` names the wanted columns.
    fn layouts_of(&mut self, line: &Line) -> Vec<Layout> {
        let is_row = self.tables > 0 && words(&line.text).next().is_some_and(is_number);
        if is_row || !self.query.may_be_named_by(&line.text) {
            return Vec::new();
        }
        let mut layouts = Layout::all(line, self.query, &mut self.splitter);
        let most = layouts.iter().map(Layout::found).max().unwrap_or(0).max(1);
        layouts.retain(|layout| layout.found() == most);
        if !self.query.is_output && self.nearest.as_ref().is_none_or(|it| it.found() < most) {
            self.nearest = layouts.first().cloned().or(self.nearest.take());
        }
        // Any text may be a cell of a catalogue.
        let filled = |it: &Layout| it.titles.iter().filter(|title| !title.is_empty()).count();
        let known = self.layout().filter(|_| self.query.has(Need::Text));
        let is_new = |it: &Layout| {
            known.is_none_or(|known| it.titles == known.titles || filled(it) > filled(known))
        };
        layouts.retain(|layout| layout.lack(self.query).is_none() && is_new(layout));
        layouts
    }

    /// Begins a table if `line` is its first row. Gives whether it holds units instead, which are no `layouts` then.
    fn begin(&mut self, line: &Line, layouts: &mut Vec<Layout>) -> Result<bool> {
        if self.query.title.is_some() && self.caption.is_none() {
            return Ok(false);
        }
        let is_over =
            |body: &Body| self.caption.is_some() || body.since.has_gap || body.since.text.is_some();
        let bare = match !self.query.has_names() && self.body.as_ref().is_none_or(is_over) {
            true => self.bare_layout(line)?,
            false => None,
        };
        let mut trials = Vec::new();
        for layout in bare.iter().chain(&self.layouts) {
            let mut split = |line: &Line| layout.cells(&line.text, &mut self.splitter);
            let (cells, next) =
                (split(line), self.lines.next.as_ref().map(split).unwrap_or_default());
            let layout = layout.completed(&line.text, &cells, &next, self.query);
            // The next row shows what rows are like, so that a remark does not pass for the first.
            let is_row = |it: &[String]| {
                let fits = it.len() >= layout.width() && extent(it) <= layout.titles.len();
                fits && layout.wanted(it).flatten().all(is_value)
            };
            let plain = vec!["0".into(); layout.width()];
            let model = [&next, &cells].into_iter().find(|it| is_row(it)).unwrap_or(&plain);
            let body = Body::new(layout, model, self.query);
            if body.has_units(&cells, &next, !layouts.is_empty()) {
                layouts.clear();
                return Ok(true);
            }
            if layouts.is_empty() || body.any_wanted(&cells, is_number) {
                trials.push((body.kind(line, &cells), body, cells));
            }
        }
        trials.sort_by_key(|(kind, it, cells)| {
            (*kind, usize::MAX - it.layout.found(), cells.len() < it.layout.width())
        });
        let mut trials = trials.into_iter();
        let Some((kind, body, cells)) = trials.next() else { return Ok(false) };
        let (header, titles) = (&body.layout.line, &body.layout.titles);
        match kind {
            Kind::Row if self.is_header(&body.layout, &cells)? => {}
            Kind::Doubtful => {
                return self.hesitate(line.number, "a remark", "a row").map(|()| false);
            }
            Kind::Misfit if self.misfit.as_ref().is_none_or(|(known, _)| known != titles) => {
                let error = TableError::width(
                    line.number,
                    extent(&cells),
                    extent(titles),
                    body.layout.separator,
                );
                self.misfit = Some((titles.clone(), error));
                return Ok(false);
            }
            // The header has no rows, and this is another table's.
            Kind::Words if line.follows_gap || body.echoes(&line.text) > 0 => {
                self.layouts.clear();
                return Ok(false);
            }
            _ => return Ok(false),
        }
        let is_rival =
            |it: &Layout| it.line.number != header.number && it.places != body.layout.places;
        let rival = trials.find(|(kind, it, _)| *kind == Kind::Row && is_rival(&it.layout));
        if let Some((_, rival, _)) =
            rival.filter(|_| body.layout.is_aligned() && !header.follows_gap)
        {
            return Err(TableError::TwoHeaders(rival.layout.line.number, header.number));
        } else if let Some((_, error)) = self.misfit.take_if(|(known, _)| known == titles) {
            return Err(error);
        }
        self.tables += 1;
        self.marks.has_semicolons |= body.layout.separator == b';';
        self.layouts.clear();
        let mut begun = Body::new(body.layout, &cells, self.query);
        // A total may stand alone on the last page.
        if let Some(page) = self.body.take().filter(|it| it.layout.titles == begun.layout.titles) {
            begun.labels = page.labels;
        }
        self.body = Some(begun);
        Ok(false)
    }

    /// That of a table without a header, if `line` is its first row. The next shows it if this one has a mistake.
    fn bare_layout(&mut self, line: &Line) -> Result<Option<Layout>> {
        let next = self.lines.next.as_ref().filter(|next| !next.follows_gap);
        let mut bare = |row| {
            Layout::bare(row, self.query, &mut self.splitter)
                .filter(|it| it.lack(self.query).is_none())
        };
        let layout = has_digit(&line.text).then(|| bare(line).or_else(|| bare(next?)));
        let Some(mut layout) = layout.flatten() else { return Ok(None) };
        let cells = layout.cells(&line.text, &mut self.splitter);
        let goes_on =
            self.body.as_ref().is_some_and(|it| self.caption.is_none() && it.fits(&cells));
        if !is_value(lead(&cells)) && !layout.is_aligned() && count_numbers(&cells) > 0 && !goes_on
        {
            self.hesitate(line.number, "a header", "a row")?;
        }
        layout.line = self.caption.clone().or(self.above.clone()).unwrap_or_default();
        Ok((is_value(lead(&cells)) && !goes_on).then_some(layout))
    }

    /// Whether a line that moves the open table's columns is a header, and no remark such as `stress too high`.
    fn is_header(&self, layout: &Layout, first_row: &[String]) -> Result<bool> {
        let open =
            self.body.as_ref().filter(|it| it.layout.places != layout.places && it.fits(first_row));
        let Some(open) = open else { return Ok(true) };
        if !layout.wanted(first_row).flatten().any(is_value)
            && open.any_wanted(first_row, is_number)
        {
            return Ok(false);
        }
        let is_plain =
            !layout.is_aligned() || layout.found() == layout.width() || self.caption.is_some();
        if is_plain || open.echoes(&layout.line.text) > 1 {
            return Ok(true);
        }
        let is_set_off =
            open.since.has_gap && open.since.text.is_some() && !open.goes_on(first_row);
        if is_set_off { Err(TableError::TwoTables(layout.line.number)) } else { Ok(false) }
    }

    /// The cells of `line`, if it is a row of the open table.
    fn row(&mut self, line: &Line, has_names: bool) -> Result<Option<Vec<String>>> {
        let Some(body) = &mut self.body else { return Ok(None) };
        let (cells, number) = (body.layout.cells(&line.text, &mut self.splitter), line.number);
        if line.text.trim() == body.layout.line.text.trim()
            || (has_names && !body.any_wanted(&cells, is_number))
        {
            return Ok(None);
        }
        let label =
            || String::from_iter(cells.iter().map(String::as_str).take_while(|it| !is_value(it)));
        match body.kind(line, &cells) {
            Kind::Row => {}
            // `Total 30` has no cell for a column without a total.
            Kind::Misfit | Kind::Doubtful if is_statistic(&label()) => return Ok(None),
            Kind::Misfit => return body.note_misfit(number, &cells).map(|()| None),
            Kind::Doubtful => return self.hesitate(number, "a remark", "a row").map(|()| None),
            Kind::Words | Kind::Text => return Ok(None),
        }
        let is_keyed = body.has_id(&cells) || body.has_declared_label(&cells);
        // The rows under a header that lacks a name must not be read by the one before.
        if !self.query.is_output
            && !is_keyed
            && count_numbers(&cells) == 0
            && !self.query.has(Need::Text)
        {
            let layouts = Layout::all(line, self.query, &mut self.splitter);
            let named =
                layouts.iter().rev().max_by_key(|it| it.found()).filter(|it| it.found() > 0);
            named.and_then(|layout| layout.lack(self.query)).map_or(Ok(()), Err)?;
        }
        let next = self
            .lines
            .next
            .as_ref()
            .filter(|it| !it.follows_gap && has_digit(&it.text) && !it.text.starts_with('#'));
        let next = next.and_then(|line| words(&line.text).next());
        let verdict =
            if is_keyed { Verdict::Data } else { body.labels.judge(&cells, next, self.query) };
        if let Verdict::Summary | Verdict::ProbablySummary = verdict {
            body.labels.follows_summary = true;
            let is_sure = verdict == Verdict::Summary;
            return if is_sure {
                Ok(None)
            } else {
                self.hesitate(number, "a summary", "a row").map(|()| None)
            };
        }
        let (text, within, another) =
            (body.since.text.unwrap_or(number), "within the table", "the start of another table");
        let owner = body.owner(&cells)?;
        // ngspice repeats the abscissa for each vector.
        let differs =
            |places: &Vec<usize>| places.iter().any(|&at| cells.get(at) != cells.get(places[0]));
        let repeated = body
            .layout
            .places
            .iter()
            .position(differs)
            .map(|it| self.query.columns[it].name.into());
        body.add(&cells);
        (self.caption, self.above) = (None, None);
        self.layouts.clear();
        match owner {
            Owner::This if verdict == Verdict::Data => {}
            Owner::This => self.hesitate(number, "a row", "a summary")?,
            Owner::ProbablyThis => self.hesitate(text, within, another)?,
            Owner::Unknown => return Err(TableError::TwoTables(text)),
            Owner::ProbablyAnother => {
                return self.hesitate(text, another, within).map(|()| self.body.take().and(None));
            }
            Owner::Another => return Ok(self.body.take().and(None)),
        }
        cells.iter().for_each(|cell| self.marks.learn(unquoted(cell)));
        repeated
            .map_or(Ok(Some(cells)), |name| Err(TableError::RepeatedColumn { line: number, name }))
    }

    /// A line may be either of two things. In a program's output it is taken as the first, and the user is told.
    fn hesitate(&mut self, line: usize, taken: &'static str, other: &'static str) -> Result<()> {
        if !self.query.is_output {
            return Err(TableError::Ambiguous { line, taken, other });
        }
        self.doubt
            .get_or_insert(format!("line {line} is taken as {taken}, though it may be {other}"));
        Ok(())
    }

    /// Takes a line that is no row of a wanted table. It names the columns in each of the `layouts`.
    fn pass(&mut self, line: Line, layouts: Vec<Layout>, is_comment: bool) {
        if self.query.has(Need::NumberOrFailure) && layouts.is_empty() && self.layout().is_some() {
            self.skipped.push(line.number);
        }
        let is_caption = self.query.is_titled_by(&line.text);
        if !is_comment
            && !is_caption
            && layouts.is_empty()
            && words(&line.text).next().is_some_and(is_numeric)
        {
            let above = self.above.take().map(|it| format!("`{}`", excerpt(it.text.trim(), 100)));
            let is_new =
                |it: &String| self.headers.len() < HEADERS_SHOWN && !self.headers.contains(it);
            self.headers.extend(above.filter(is_new));
            self.caption = None;
            return;
        }
        self.caption = is_caption.then(|| line.clone()).or(self.caption.take());
        let is_message = is_diagnostic(&line.text) && layouts.iter().all(Layout::is_aligned);
        if is_message && self.layout().is_some() {
            return;
        }
        if let Some(body) = &mut self.body {
            let cells = body.layout.cells(line.text.trim_start_matches('#'), &mut self.splitter);
            body.note_text(&line, &cells, is_comment);
        }
        let is_near = |it: &Layout| {
            self.above.is_some() && line.number <= it.line.number + MOST_LINES_UNDER_HEADER
        };
        self.layouts.retain(|layout| is_comment || is_near(layout));
        self.layouts.splice(..0, layouts);
        self.layouts.truncate(MOST_LAYOUTS);
        self.above = Some(line);
    }

    /// Why no table was found.
    fn absence(&mut self) -> TableError {
        let lack = self.nearest.as_ref().and_then(|layout| layout.lack(self.query));
        let is_empty = !self.layouts.is_empty() && self.headers.is_empty();
        let known = self
            .misfit
            .take()
            .map(|(_, error)| error)
            .or(lack)
            .or(is_empty.then_some(TableError::NoRow));
        known.unwrap_or_else(|| TableError::no_table(self.query, &self.headers))
    }
}
