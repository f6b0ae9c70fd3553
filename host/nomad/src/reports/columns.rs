//! The columns of `STATS_FILE` and `DISPLAY_STATS`.

use polymads_blackbox::Format;
use polymads_engine::{Engine, Record};

use crate::error::Notice;
use crate::file::Entry;

/// An evaluation, and the run up to it.
pub(super) struct Line<'a> {
    pub engine: &'a Engine,
    pub record: Record<'a>,
    pub printed: &'a str,
    pub tally: Tally,
    pub seconds: u64,
}

/// How many evaluations there have been.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    pub all: u64,
    pub counted: u64,
    pub feasible: u64,
    pub infeasible: u64,
    pub successes: u64,
}

type Cell = fn(&Line, Format) -> String;

const CELLS: [(&str, Cell); 18] = [
    ("BBE ALGO_BBE SIM_BBE", |line, format| format.write(line.tally.counted as f64)),
    ("EVAL TAG", |line, format| format.write(line.tally.all as f64)),
    ("FEAS_BBE", |line, format| format.write(line.tally.feasible as f64)),
    ("INF_BBE", |line, format| format.write(line.tally.infeasible as f64)),
    ("REL_SUCC", |line, format| format.write(line.tally.successes as f64)),
    ("CACHE_SIZE", |line, format| format.write((line.record.row + 1) as f64)),
    ("ITER_NUM", |line, format| format.write(line.engine.iterations() as f64)),
    ("TIME", |line, format| format.write(line.seconds as f64)),
    ("OBJ", |line, format| match line.record.failed() {
        true => format.write(f64::INFINITY),
        false => vector(
            line.engine.problem().objectives().iter().map(|&it| line.record.outputs[it]),
            format,
        ),
    }),
    ("CONS_H", |line, format| format.write(line.record.violation)),
    ("SOL", |line, format| vector(line.record.x.iter().copied(), format)),
    ("BBO", |line, _| line.printed.into()),
    ("GEN_STEP", |line, _| line.engine.origin_name(line.record.origin).into()),
    ("MESH_INDEX", |line, format| format.write(-line.engine.sizes().index as f64)),
    ("MESH_SIZE DELTA_M", |line, format| sizes(line.engine, line.engine.sizes().mesh(), format)),
    ("FRAME_SIZE DELTA_F POLL_SIZE DELTA_P", |line, format| {
        sizes(line.engine, line.engine.sizes().frame(), format)
    }),
    ("SURROGATE_EVAL SGTE", |_, format| format.write(0.0)),
    (UNKNOWN, |_, _| "-".into()),
];

/// What NOMAD can show and polymads does not keep.
const UNKNOWN: &str = "H_MAX BLK_EVA BLK_SIZE CACHE_HITS FRAME_CENTER DIRECTION LAP MODEL_EVAL \
                       TOTAL_MODEL_EVAL PHASE_ONE_SUCC SUCCESS_TYPE THREAD_ALGO THREAD_NUM STAT_SUM \
                       STAT_AVG";

#[derive(Clone, Debug)]
enum Column {
    Text(String),
    Value(Cell, Format),
}

#[derive(Clone, Debug)]
pub(super) struct Columns(Vec<Column>);

impl Columns {
    pub fn read(entry: &Entry, words: &[String], notices: &mut Vec<Notice>) -> Self {
        let mut words: Vec<_> = words.iter().flat_map(|word| word.split_whitespace()).collect();
        if words.is_empty() {
            words = vec!["BBE", "OBJ"];
        }
        let (mut columns, mut unknown) = (Vec::new(), Vec::new());
        for word in words {
            let Some((name, cell, format)) = value_column(word) else {
                columns.push(Column::Text(word.into()));
                continue;
            };
            columns.push(Column::Value(cell, format));
            if UNKNOWN.split(' ').any(|other| other == name) && !unknown.contains(&name) {
                unknown.push(name);
            }
        }
        if !unknown.is_empty() {
            notices.push(entry.notice(format!("shows `-` for {}", unknown.join(", "))));
        }
        Self(columns)
    }

    /// Columns are joined by a space, but by a tab before `(` and after `)`.
    pub fn text(&self, line: &Line) -> String {
        let mut text = String::new();
        for column in &self.0 {
            let cell = match column {
                Column::Text(word) => word.clone(),
                Column::Value(cell, format) => cell(line, *format),
            };
            if !text.is_empty() {
                text.push(if cell == "(" || text.ends_with(')') { '\t' } else { ' ' });
            }
            text += &cell;
        }
        text
    }
}

/// A column's name may follow a format, as in `%.2eOBJ`.
fn value_column(word: &str) -> Option<(&'static str, Cell, Format)> {
    let mut names = CELLS.iter().flat_map(|(names, cell)| names.split(' ').map(|n| (n, *cell)));
    names.find_map(|(name, cell)| {
        let (prefix, end) = word.split_at_checked(word.len().checked_sub(name.len())?)?;
        let format = prefix.strip_prefix('%').or(prefix.is_empty().then_some(""))?;
        end.eq_ignore_ascii_case(name).then(|| Some((name, cell, Format::parse(format)?)))?
    })
}

pub(super) fn vector(values: impl Iterator<Item = f64>, format: Format) -> String {
    values.map(|value| format.write(value)).collect::<Vec<_>>().join(" ")
}

/// The engine has sizes only for the free variables.
fn sizes(engine: &Engine, free: &[f64], format: Format) -> String {
    let mut free = free.iter().copied();
    let variables = engine.problem().variables().iter();
    vector(variables.map(|v| if v.is_fixed() { 0.0 } else { free.next().unwrap_or(0.0) }), format)
}
