//! NOMAD 4's cache file: a line for each point, such as `( 1 0.8 ) BB_EVAL_OK ( 1 -1 )`.

use std::fmt;
use std::io::{self, Read};
use std::path::Path;

use polymads_blackbox::{decode_text, format_number, parse_number};
use polymads_engine::Problem;
use polymads_run::WarmResults;

use crate::CacheError;

const HEADERS: [&str; 2] = ["CACHE_HITS", "BB_OUTPUT_TYPE"];
const NO_SURROGATE: &str = "SURROGATE_EVAL_NOT_STARTED ( )";

/// The results in a cache file, for a warm start. `None` if the file is of another kind.
pub fn read_cache(path: &Path, problem: &Problem) -> Result<Option<WarmResults>, CacheError> {
    if !is_cache_file(path) {
        return Ok(None);
    }
    let (variables, outputs) = (problem.variables().len(), problem.simulated().len());
    let objective = problem.simulated().binary_search(&problem.objective()).unwrap_or(0);
    let cache = Cache::read(path, Shape { variables, outputs, objective })?;
    let rows = cache.results().map(|(point, outputs)| {
        (point.line, [&crate::categories::coordinates(problem, &point.x)[..], &outputs].concat())
    });
    Ok(Some(WarmResults { source: path.to_owned(), rows: rows.collect() }))
}

pub(crate) fn is_cache_file(path: &Path) -> bool {
    let mut start = Vec::new();
    // Reading a pipe would use it up.
    let is_read = path.is_file()
        && std::fs::File::open(path)
            .and_then(|file| file.take(1 << 20).read_to_end(&mut start))
            .is_ok();
    let text = decode_text(start);
    let first = text.lines().map(str::trim).find(|line| !is_blank(line));
    is_read && first.is_some_and(|line| is_header(line) || Point::parse(0, line).is_some())
}

fn is_blank(line: &str) -> bool {
    line.is_empty() || line.starts_with('#')
}

fn is_header(line: &str) -> bool {
    let first = line.split_whitespace().next().unwrap_or_default();
    HEADERS.iter().any(|header| header.eq_ignore_ascii_case(first))
}

/// What a cache file must share with the problem.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub variables: usize,
    pub outputs: usize,
    pub objective: usize,
}

impl Shape {
    /// The kinds of the constraints may have changed, but a moved objective would be misread.
    fn check_header(self, line: &str) -> Result<(), String> {
        match line.split_whitespace().skip(1).position(|word| word.eq_ignore_ascii_case("OBJ")) {
            Some(place) if place != self.objective => Err(format!(
                "the objective is output {} here, and output {} in the problem",
                place + 1,
                self.objective + 1
            )),
            _ => Ok(()),
        }
    }
}

/// The points of a cache file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cache {
    pub points: Vec<Point>,
    /// The last line, if a killed run left it unfinished.
    pub cut_short: Option<usize>,
    outputs: usize,
}

impl Cache {
    /// A file that does not exist yet is an empty cache.
    pub fn read(path: &Path, shape: Shape) -> Result<Self, CacheError> {
        let error = |line, cause: String| CacheError { path: path.to_owned(), line, cause };
        let text = match path.metadata() {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(Vec::new()),
            Ok(file) if !file.is_file() => Err(io::Error::other("it is not a regular file")),
            _ => std::fs::read(path),
        };
        let text = decode_text(text.map_err(|cause| error(None, cause.to_string()))?);
        Self::parse(&text, shape).map_err(|(line, cause)| error(line, cause))
    }

    /// A mistake comes with its line, if it has one.
    fn parse(text: &str, shape: Shape) -> Result<Self, (Option<usize>, String)> {
        if text.contains(|c: char| c.is_control() && !c.is_whitespace()) {
            let cause = "NOMAD 3's binary cache files are not supported; name another file";
            return Err((None, cause.into()));
        }
        let mut cache = Self { outputs: shape.outputs, ..Self::default() };
        for (line, text) in (1..).zip(text.split_inclusive('\n')) {
            let (is_finished, text) = (text.ends_with('\n'), text.trim());
            match Point::parse(line, text) {
                Some(point) => {
                    point.check(shape).map_err(|cause| (Some(line), cause))?;
                    cache.points.push(point);
                }
                None if is_blank(text) => {}
                None if is_header(text) => {
                    shape.check_header(text).map_err(|cause| (Some(line), cause))?;
                }
                None if !is_finished && line > 1 && text.starts_with('(') => {
                    cache.cut_short = Some(line);
                }
                None => {
                    let cause = "expected a line of a cache file, like `( 1 2 ) BB_EVAL_OK ( 5 )`";
                    return Err((Some(line), cause.into()));
                }
            }
        }
        Ok(cache)
    }

    /// The points that the blackbox has answered or failed at, with their outputs.
    pub fn results(&self) -> impl Iterator<Item = (&Point, Vec<f64>)> {
        self.points.iter().filter_map(|point| match point.status.as_str() {
            "EVAL_OK" => {
                let words = point.printed.split_whitespace();
                Some((point, words.map(|word| parse_number(word).unwrap_or(f64::NAN)).collect()))
            }
            "EVAL_FAILED" => Some((point, vec![f64::NAN; self.outputs])),
            _ => None,
        })
    }
}

/// One line of a cache file.
#[derive(Clone, Debug)]
pub(crate) struct Point {
    line: usize,
    pub x: Vec<f64>,
    status: String,
    printed: String,
    /// What the line says of the surrogate, which is only kept.
    rest: String,
}

impl Point {
    /// A new evaluation, which failed if nothing is `printed`.
    pub fn new(x: &[f64], printed: Option<&str>) -> Self {
        Self {
            line: 0,
            x: x.to_vec(),
            status: if printed.is_some() { "EVAL_OK" } else { "EVAL_FAILED" }.into(),
            printed: printed.unwrap_or_default().into(),
            rest: String::new(),
        }
    }

    /// Whether the blackbox need not be asked again.
    pub fn is_answered(&self) -> bool {
        ["EVAL_OK", "EVAL_FAILED"].contains(&self.status.as_str())
    }

    fn parse(line: usize, text: &str) -> Option<Self> {
        let (x, tail) = text.strip_prefix('(')?.split_once(')')?;
        let (status, tail) = tail.split_once('(')?;
        let status = status.trim().to_ascii_uppercase();
        let status = status.strip_prefix("BB_").unwrap_or(&status);
        // An output may hold a bracket itself, as C's `-nan(ind)` does.
        let (printed, rest) = tail.split_once(" )").or_else(|| tail.split_once(')'))?;
        let coordinate = |word| parse_number(word).filter(|value| value.is_finite());
        let point = Self {
            line,
            x: x.split_whitespace().map(coordinate).collect::<Option<_>>()?,
            status: status.into(),
            printed: printed.trim().into(),
            rest: if rest.ends_with(')') { rest.trim() } else { "" }.into(),
        };
        status.starts_with("EVAL_").then_some(point)
    }

    fn check(&self, Shape { variables, outputs, .. }: Shape) -> Result<(), String> {
        let (coordinates, values) = (self.x.len(), self.printed.split_whitespace().count());
        if coordinates != variables {
            Err(format!("the point has {coordinates} coordinates, and the problem {variables}"))
        } else if self.status == "EVAL_OK" && values != outputs {
            Err(format!("the point has {values} outputs, and the problem {outputs}"))
        } else {
            Ok(())
        }
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("(")?;
        self.x.iter().try_for_each(|&value| write!(f, " {}", format_number(value)))?;
        let rest = if self.rest.is_empty() { NO_SURROGATE } else { &self.rest };
        write!(f, " ) BB_{} ( {} ) {rest}", self.status, self.printed)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    const SHAPE: Shape = Shape { variables: 2, outputs: 2, objective: 0 };
    const FILE: &str = "CACHE_HITS 0\nBB_OUTPUT_TYPE OBJ PB\n\
        ( 1 0.8 ) BB_EVAL_OK ( 1 -nan(ind) ) SURROGATE_EVAL_OK ( 2 3 )\n\
        ( 1.5 -2 ) EVAL_FAILED (  )\n\
        ( 3 4e2 ) BB_EVAL_OK ( 12.5 -7 ) SURROGATE_EVAL_NOT_STARTED ( )\n";

    fn results(cache: &Cache) -> Vec<String> {
        cache.results().map(|(point, outputs)| format!("{:?} {outputs:?}", point.x)).collect()
    }

    #[test]
    fn a_file_cut_short_anywhere_keeps_its_whole_results_and_invents_none() {
        let whole = results(&Cache::parse(FILE, SHAPE).unwrap());
        for end in FILE.find('(').unwrap()..FILE.len() {
            let text = &FILE[..end];
            let found = results(&Cache::parse(text, SHAPE).expect(text));
            assert!(whole.starts_with(&found) && found.len() + 2 >= text.matches('\n').count());
        }
    }

    proptest! {
        #![proptest_config(Config {
            rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 3000, ..Config::default()
        })]

        #[test]
        fn a_damaged_file_is_refused_or_is_written_back_with_the_same_results(
            edits in prop::collection::vec((0..FILE.len(), 0..4_usize, "[ ()\n#0-9eé.-]{0,3}|\\PC"), 1..4),
        ) {
            let mut text: Vec<char> = FILE.chars().collect();
            for (start, length, new) in edits {
                text.splice(start.min(text.len())..(start + length).min(text.len()), new.chars());
            }
            let text = String::from_iter(text);
            match Cache::parse(&text, SHAPE) {
                Err((line, _)) => prop_assert!(line.is_some_and(|line| line <= text.lines().count())),
                Ok(cache) => {
                    prop_assert!(cache.results().all(|(point, y)| (point.x.len(), y.len()) == (2, 2)));
                    let written: String = cache.points.iter().map(|point| format!("{point}\n")).collect();
                    prop_assert_eq!(results(&Cache::parse(&written, SHAPE).unwrap()), results(&cache));
                }
            }
        }
    }
}
