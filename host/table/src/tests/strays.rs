//! Tables with stray lines among their rows: each row is read, or a line is named.

use std::fmt::Debug;

use super::*;

/// Lines that nobody would take for a row, and that must therefore be passed over. `|` is the separator.
const PLAIN: &[&str] = &[
    "",
    "   ",
    "--------",
    "# checked in May",
    "# 3|90|1",
    "WARNING timestep reduced",
    "Warning: stress above the yield point",
    "*** ERROR in contact, retrying",
    "[info] saved",
    "time|stress|strain",
    "Total|1000|12",
];

/// Lines that may be something else, and may have the table refused.
const DOUBTFUL: &[&str] = &[
    "timestep was reduced",
    "time step halved",
    "stress too high",
    "restarting",
    "Results of step 2:",
    "n/a|n/a|n/a",
    "7|5",
    "7|5|1|1",
    "\"unclosed|remark",
    "solver|has|restarted",
    "elapsed = 3",
];

struct Written {
    text: String,
    /// The line and the stress of each row.
    rows: Vec<(usize, f64)>,
}

/// Each row's first cell is a time, a number in no order, or a label.
fn table(strays: Vec<&'static str>) -> impl Strategy<Value = Written> {
    let separator = prop::sample::select(&[",", ";", "\t", " | ", " ", "   "][..]);
    let strays = prop::collection::vec(prop::sample::select(strays), 0..3);
    let rows = prop::collection::vec((1..99_u32, -999..999_i32, strays), 1..7);
    (separator, 0..3, rows).prop_map(|(separator, first_column, rows)| {
        let mut lines = vec!["Beam under load".into(), String::new(), "time|stress|strain".into()];
        let mut written = Vec::new();
        for (time, (number, stress, strays)) in (1..).zip(rows) {
            let first = [time.to_string(), number.to_string(), format!("rib{number}")];
            lines.push(format!("{}|{stress}.5|1", first[first_column as usize]));
            written.push((lines.len(), format!("{stress}.5").parse().unwrap()));
            lines.extend(strays.into_iter().map(String::from));
        }
        Written { text: lines.join("\n").replace('|', separator), rows: written }
    })
}

type Reading = Result<(Vec<(usize, f64)>, Option<String>), TableError>;

/// The rows and the notice, as a simulator's output, as starts and as a warm start.
fn readings(text: &str) -> [Reading; 3] {
    let columns = Column::of_numbers(&["stress"]);
    let add = |rows: &mut Vec<_>, line, row: &[Result<f64, &str>]| {
        rows.push((line, row[0].unwrap_or(f64::NAN)));
    };
    let output = scan(text.as_bytes(), (&columns, None), Vec::new, add);
    let file = |columns: &[Column]| {
        let rows = read_columns(text.as_bytes(), columns)?.rows;
        Ok((rows.into_iter().map(|(line, row)| (line, row[0])).collect(), None))
    };
    let result = Column { name: "strain", need: Need::NumberOrFailure };
    [output.map(|it| (it.tally, it.doubt)), file(&columns), file(&[columns[0], result])]
}

fn config() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        cases: 1500,
        ..Config::default()
    }
}

impl Debug for Written {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "\n{}", self.text)
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn plain_remarks_change_nothing(table in table(PLAIN.into())) {
        for (kind, reading) in readings(&table.text).into_iter().enumerate() {
            let rows = reading.map(|(rows, _)| rows).map_err(|error| error.to_string());
            prop_assert_eq!(rows, Ok(table.rows.clone()), "reading {}", kind);
        }
    }

    #[test]
    fn every_row_is_read_or_a_stray_line_is_named(table in table([PLAIN, DOUBTFUL].concat())) {
        let names_a_stray = |message: &str| {
            let mut strays = (4..=table.text.lines().count()).filter(|line| table.rows.iter().all(|it| it.0 != *line));
            strays.any(|line| [" ", ",", ":"].iter().any(|end| message.contains(&format!("line {line}{end}"))))
        };
        for (kind, reading) in readings(&table.text).into_iter().enumerate() {
            match reading {
                // A row without a number fails the evaluation with its line.
                Ok((rows, doubt)) => {
                    let rows = Vec::from_iter(rows.into_iter().filter(|it| !it.1.is_nan()));
                    let is_read = |row| rows.contains(row);
                    let is_short_row = |row: &(usize, f64)| row.1 == 5.0;
                    prop_assert!(rows.iter().all(|it| table.rows.contains(it) || is_short_row(it)), "{kind}: {rows:?}");
                    prop_assert!(table.rows.iter().all(is_read) || doubt.is_some_and(|it| names_a_stray(&it)), "{kind}: {rows:?}");
                }
                Err(error) => prop_assert!(names_a_stray(&error.to_string()), "{kind}: {error}"),
            }
        }
    }
}
