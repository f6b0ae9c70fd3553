//! What the journal beside a table shows of the table's rows.

use std::collections::HashMap;
use std::path::Path;

use polymads_blackbox::Identity;
use polymads_engine::Problem;
use polymads_numerics::bits;

use super::Known;
use crate::journal::{Journal, StoredProblem};

/// Whether an earlier result is one of this problem.
#[derive(Clone, PartialEq)]
pub(super) enum Trust {
    /// The same blackbox gave it, under the same case.
    Vouched,
    /// Only a simulation can tell.
    Unknown,
    /// Something that it depends on has changed, in words.
    Refuted(String),
}

/// The trust in each result that the journal's run simulated itself.
#[derive(Default)]
pub(super) struct Provenance {
    /// By the case, and the bits of the variables and the outputs that both problems have.
    results: HashMap<(usize, Vec<u64>), Trust>,
    /// The places of those among this problem's variables, and among its raw outputs.
    variables: Vec<usize>,
    outputs: Vec<usize>,
}

impl Provenance {
    /// Empty unless a journal that can be read lies beside `table`.
    pub fn of(table: &Path, problem: &Problem, identity: &Identity) -> Self {
        let journal = table.parent().and_then(|folder| Journal::read(folder).ok());
        journal.map(|journal| Self::read(&journal, problem, identity)).unwrap_or_default()
    }

    pub fn trust(&self, Known { job, outputs }: &Known) -> Trust {
        let x = self.variables.iter().map(|&place| job.x[place]);
        let numbers = x.chain(self.outputs.iter().map(|&place| outputs[place]));
        self.results.get(&(job.case, bits(numbers))).cloned().unwrap_or(Trust::Unknown)
    }

    fn read(journal: &Journal, problem: &Problem, identity: &Identity) -> Self {
        let (old, stored) = (journal.problem(), StoredProblem::new(problem, identity));
        let variables =
            in_both(problem, old, |it| it.variables().iter().map(|it| &*it.name).collect());
        let outputs = in_both(problem, old, |it| {
            it.simulated().iter().map(|&raw| &*it.outputs()[raw].name).collect()
        });
        let cases =
            in_both(old, problem, |it| it.extras().cases.iter().map(|it| &*it.name).collect());
        let changes = journal.stored.changes_to(&stored);

        let mut results = HashMap::new();
        for row in 0..journal.len() {
            let entry = journal.entry(row);
            let case = cases.iter().find(|(own, _)| *own == entry.case).map(|(_, new)| *new);
            let case = case.or(problem.extras().cases.is_empty().then_some(0));
            let Some(case) = case.filter(|_| !entry.is_warm_start()) else { continue };
            let coordinate = |&(new, own): &(usize, usize)| match old.variables()[own]
                .label(entry.x[own])
            {
                Some(label) => problem.variables()[new].coordinate_of(label).unwrap_or(f64::NAN),
                None => entry.x[own],
            };
            let numbers = variables
                .iter()
                .map(coordinate)
                .chain(outputs.iter().map(|it| entry.outputs[it.1]));
            // A script that the command names may have changed for the better or not at all.
            let has_same_files =
                journal.method(row).is_some_and(|it| it.files == identity.advisory);
            let trust = match changes.touching(old, entry.x, entry.case) {
                Some(change) => Trust::Refuted(change.into()),
                None if changes.is_exhaustive && has_same_files => Trust::Vouched,
                None => Trust::Unknown,
            };
            results.insert((case, bits(numbers)), trust);
        }
        let places = |pairs: Vec<(usize, usize)>| pairs.into_iter().map(|it| it.0).collect();
        Self { results, variables: places(variables), outputs: places(outputs) }
    }
}

/// The places in both problems of each of the `names` that both have.
fn in_both(
    one: &Problem,
    other: &Problem,
    names: fn(&Problem) -> Vec<&str>,
) -> Vec<(usize, usize)> {
    let places: HashMap<&str, usize> = names(other).into_iter().zip(0..).collect();
    names(one)
        .iter()
        .enumerate()
        .filter_map(|(own, name)| Some((own, *places.get(name)?)))
        .collect()
}
