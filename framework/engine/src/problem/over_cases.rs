//! How an output's values under several cases become the one that is judged.

use super::{Case, Fit, Output, Problem, ProblemError, Source};
use crate::did_you_mean;

/// What a goal or a limit takes of the cases.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum OverCases {
    /// The worst.
    #[default]
    Worst,
    /// Their mean, by their [weights](Case::weight).
    Mean,
    /// Their sum, by their weights.
    Sum,
}

impl OverCases {
    /// Each with its name in a problem file.
    pub const NAMES: [(&str, Self); 3] =
        [("worst", Self::Worst), ("mean", Self::Mean), ("sum", Self::Sum)];
}

impl Output {
    /// Whether it is judged other than by the worst of all cases.
    pub(crate) fn is_combined(&self) -> bool {
        self.over_cases != OverCases::Worst || !self.cases.is_empty()
    }

    /// Its measurement under the case at this place.
    pub fn fit_in(&self, case: usize) -> Option<Fit> {
        self.fit_by_case.get(case).copied().unwrap_or(self.fit)
    }

    pub(super) fn counts_in(&self, case: &Case) -> bool {
        self.cases.is_empty() || self.cases.contains(&case.name)
    }
}

impl Problem {
    /// Whether an output counts under the case at this place.
    pub fn counts(&self, output: usize, case: usize) -> bool {
        self.extras.cases.get(case).is_none_or(|case| self.outputs[output].counts_in(case))
    }

    /// Whether the misfits of its cases add up, so that they are one fit.
    pub fn adds_misfits(&self) -> bool {
        self.outputs.iter().any(|it| it.source == Source::Misfit && it.over_cases == OverCases::Sum)
    }

    /// Whether one case can show that a design is no good.
    pub(crate) fn may_skip_cases(&self) -> bool {
        !self.outputs.iter().any(|output| output.is_judged() && output.is_combined())
    }

    /// What the value of an output under each case is multiplied by, if they are added.
    pub(crate) fn case_weights(&self, output: usize) -> Option<Vec<f64>> {
        let weight = |(place, case): (usize, &Case)| {
            if self.counts(output, place) { case.weight() } else { 0.0 }
        };
        let weights = || self.extras.cases.iter().enumerate().map(weight);
        let total = match self.outputs[output].over_cases {
            // The sum of a fit is that of its misfits.
            _ if self.outputs[output].fit.is_some() => return None,
            OverCases::Worst => return None,
            OverCases::Mean => weights().sum(),
            OverCases::Sum => 1.0,
        };
        Some(weights().map(|weight| weight / total).collect())
    }

    /// Changes the `outputs` of these `cases` so that the worst of each is what counts: a mean or a sum
    /// stands in every case, and a case that does not count repeats one that does.
    pub(super) fn combine(&self, cases: &[usize], outputs: &mut [f64]) {
        let width = self.outputs.len();
        for output in (0..width).filter(|&output| self.outputs[output].is_combined()) {
            let counted = cases.iter().zip(outputs[output..].iter().step_by(width));
            let mut counted = counted.filter(|(case, _)| self.counts(output, **case));
            let weights = self.case_weights(output);
            let value = match &weights {
                Some(weights) => counted.map(|(&case, value)| weights[case] * value).sum(),
                None => counted.next().map_or(0.0, |(_, &value)| value),
            };
            for (&case, cell) in cases.iter().zip(outputs[output..].iter_mut().step_by(width)) {
                if weights.is_some() || !self.counts(output, case) {
                    *cell = value;
                }
            }
        }
    }
}

pub(super) fn check(cases: &[Case], outputs: &[Output]) -> Result<(), ProblemError> {
    let names = || cases.iter().map(|case| &*case.name);
    for (index, output) in outputs.iter().enumerate() {
        let unknown = output.cases.iter().find(|name| !names().any(|known| known == *name));
        let reason = if cases.is_empty() && output.is_combined() {
            "`over_cases` and `cases` need a problem with cases".into()
        } else if let Some(name) = unknown {
            let all = || format!("the cases are {}", Vec::from_iter(names()).join(", "));
            format!(
                "no case is called {name:?}; {}",
                did_you_mean(name, names()).unwrap_or_else(all)
            )
        } else if ![0, cases.len()].contains(&output.fit_by_case.len()) {
            format!("it needs a measurement for each of the {} cases", cases.len())
        } else if output.fit.is_some() && output.over_cases == OverCases::Mean {
            "the misfits of the cases can be added, with \"sum\", but have no mean".into()
        } else {
            continue;
        };
        return Err(ProblemError::Output { index, name: output.name.clone(), reason });
    }
    let has_sums = outputs.iter().any(|output| output.over_cases != OverCases::Worst);
    match cases.iter().position(|case| has_sums && case.weight() <= 0.0) {
        Some(index) => Err(ProblemError::Case {
            index,
            name: cases[index].name.clone(),
            reason: format!("its weight must be above 0, not {:?}", cases[index].weight()),
        }),
        None => Ok(()),
    }
}
