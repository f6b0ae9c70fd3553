//! Which of one problem's results are no results of another.

use std::collections::{BTreeMap, HashMap};

use polymads_blackbox::Identity;
use polymads_engine::Problem;

use super::StoredProblem;

/// What has changed that results depend on, each in words.
pub(crate) struct Changes {
    of_all: Option<String>,
    /// By the name of the case.
    of_cases: HashMap<String, String>,
    /// By the names of the variable and the label.
    of_labels: HashMap<(String, String), String>,
    /// Whether nothing else can have changed: both blackboxes are known by more than a call, and
    /// have the same inputs and outputs.
    pub is_exhaustive: bool,
}

impl Changes {
    /// The change, if any, that spoils the result at `x` under a case of the `old` problem.
    pub fn touching(&self, old: &Problem, x: &[f64], case: usize) -> Option<&str> {
        let of_case = || self.of_cases.get(&old.extras().cases.get(case)?.name);
        let of_label = || {
            old.variables().iter().zip(x).find_map(|(variable, &value)| {
                self.of_labels.get(&(variable.name.clone(), variable.label(value)?.into()))
            })
        };
        self.of_all.as_ref().or_else(of_case).or_else(of_label).map(String::as_str)
    }
}

impl StoredProblem {
    /// Bounds, starts, goals and limits are no such change, and neither is a case or a label that
    /// only one of the two has.
    pub fn changes_to(&self, now: &Self) -> Changes {
        let change = |what: &String| {
            let (old, new) = (self.blackbox.get(what)?, now.blackbox.get(what)?);
            (old != new).then(|| format!("{what} was `{old}`, and is now `{new}`"))
        };
        let of_case = |old: &super::problem::StoredCase| {
            let new = now.cases.iter().find(|new| new.name == old.name)?;
            let numbers =
                (old != new).then(|| format!("the case `{}` has other constants", old.name));
            Some((old.name.clone(), change(&Identity::case_fact(&old.name)).or(numbers)?))
        };
        let labels = self.variables.iter().flat_map(|old| {
            let new = now.variables.iter().filter(|new| new.name == old.name);
            new.flat_map(|new| old.changed_labels(new)).map(|label| {
                let words = format!("the choice {label:?} of `{}` has other properties", old.name);
                ((old.name.clone(), label.to_owned()), words)
            })
        });
        let (before, after) = (self.blackbox_without_cases(), now.blackbox_without_cases());
        let names = |it: &Self| Vec::from_iter(it.variables.iter().map(|it| it.name.clone()));
        Changes {
            of_all: before.keys().find_map(change),
            of_cases: self.cases.iter().filter_map(of_case).collect(),
            of_labels: labels.collect(),
            is_exhaustive: !before.is_empty()
                && before == after
                && names(self) == names(now)
                && self.raw_outputs().eq(now.raw_outputs()),
        }
    }

    fn blackbox_without_cases(&self) -> BTreeMap<String, String> {
        let mut facts = self.blackbox.clone();
        self.cases.iter().for_each(|case| _ = facts.remove(&Identity::case_fact(&case.name)));
        facts
    }
}
