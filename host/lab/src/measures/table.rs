//! Measures that give one number per strategy and group of problems.

use std::cmp::min_by_key;
use std::fmt;

use super::{Comparison, Contest, Interval};
use crate::number::significant;

/// Problems that are counted together.
pub struct Group<'a> {
    pub name: String,
    pub contests: Vec<&'a Contest<'a>>,
}

/// One measure, for each group of problems and each strategy.
pub struct Table {
    /// The measure's name in CSV.
    pub key: &'static str,
    pub title: String,
    pub explanation: String,
    pub tolerance: Option<f64>,
    pub higher_is_better: bool,
    pub strategies: Vec<String>,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub group: String,
    pub problems: usize,
    pub cells: Vec<Interval>,
}

impl Comparison<'_> {
    /// All problems, then each set if there are several.
    pub fn sets(&self) -> Vec<Group<'_>> {
        let mut groups =
            vec![Group { name: "all problems".into(), contests: self.contests.iter().collect() }];
        for contest in &self.contests {
            match groups[1..].iter_mut().find(|group| group.name == contest.problem.set) {
                Some(group) => group.contests.push(contest),
                None => groups
                    .push(Group { name: contest.problem.set.clone(), contests: vec![contest] }),
            }
        }
        groups.truncate(if groups.len() == 2 { 1 } else { groups.len() });
        groups
    }

    /// The sets, then each range of dimensions that has problems.
    pub(super) fn groups(&self) -> Vec<Group<'_>> {
        let edges = &self.analysis.dimension_groups;
        let ranges = (0..=edges.len()).filter_map(|index| {
            let name = match (index.checked_sub(1).map(|before| edges[before]), edges.get(index)) {
                (None, None) => return None,
                (None, Some(high)) => format!("n < {high}"),
                (Some(low), Some(high)) => format!("{low} ≤ n < {high}"),
                (Some(low), None) => format!("n ≥ {low}"),
            };
            let inside = |contest: &&Contest| {
                edges.partition_point(|&edge| edge <= contest.problem.dimension) == index
            };
            Some(Group { name, contests: self.contests.iter().filter(inside).collect() })
        });
        self.sets().into_iter().chain(ranges).filter(|group| !group.contests.is_empty()).collect()
    }
}

impl Table {
    /// Each cell as text. All have one decimal, or none if all are whole.
    pub fn texts(&self, row: &Row) -> Vec<String> {
        let whole =
            self.rows.iter().flat_map(|row| &row.cells).all(|cell| cell.mean.fract() == 0.0);
        row.cells.iter().map(|cell| cell.text(usize::from(!whole))).collect()
    }

    pub fn heading(&self) -> String {
        self.tolerance.map_or(self.title.clone(), |tolerance| {
            format!("{}, τ = {}", self.title, significant(tolerance, 6))
        })
    }
}

/// For a terminal: groups and strategies go whichever way round gives the shorter lines.
impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let head = [String::new()].into_iter().chain(self.strategies.iter().cloned()).collect();
        let group = |row: &Row| {
            [format!("{} ({})", row.group, row.problems)]
                .into_iter()
                .chain(self.texts(row))
                .collect()
        };
        let by_group: Vec<Vec<String>> =
            [head].into_iter().chain(self.rows.iter().map(group)).collect();
        let by_strategy: Vec<Vec<String>> = (0..=self.strategies.len())
            .map(|index| by_group.iter().map(|line| line[index].clone()).collect())
            .collect();
        let length = |lines: &[Vec<String>]| widths(lines).iter().map(|width| width + 2).sum();
        let lines = min_by_key(by_strategy, by_group, |lines| -> usize { length(lines) });
        let widths = widths(&lines);
        writeln!(out, "{}", self.heading())?;
        lines.iter().try_for_each(|line| {
            let padded = line.iter().zip(&widths).map(|(text, &width)| format!("  {text:width$}"));
            writeln!(out, "{}", padded.collect::<String>().trim_end())
        })
    }
}

/// The width of each column.
fn widths(lines: &[Vec<String>]) -> Vec<usize> {
    let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max();
    (0..lines[0].len()).filter_map(width).collect()
}
