//! A vector on one line of a table.

use std::ops::Range;

use polymads_engine::{Output, Problem, split_element};

use super::output::rounded;

/// One line of a table: a scalar, or the elements of a vector.
pub struct Line<'a> {
    pub name: &'a str,
    pub places: Range<usize>,
}

/// The lines for these names, each with whether it may share one.
pub fn lines<'a>(names: impl Iterator<Item = (&'a str, bool)>) -> Vec<Line<'a>> {
    let (mut lines, mut open) = (Vec::<Line>::new(), None);
    for (place, (name, may_share)) in names.enumerate() {
        let element = split_element(name).filter(|_| may_share);
        match (element, lines.last_mut()) {
            (Some((vector, own)), Some(line))
                if open == Some(vector) && own == line.places.len() =>
            {
                *line = Line { name: vector, places: line.places.start..place + 1 };
            }
            _ => {
                lines.push(Line { name, places: place..place + 1 });
                open = element.filter(|it| it.1 == 0).map(|it| it.0);
            }
        }
    }
    lines
}

/// Those of the outputs. Each goal and each point of a fit has its own.
pub fn of_outputs(problem: &Problem) -> Vec<Line<'_>> {
    lines(problem.outputs().iter().map(|it| (&*it.name, it.goal.is_none() && it.fit.is_none())))
}

impl Line<'_> {
    pub fn is_vector(&self) -> bool {
        self.places.len() > 1
    }

    /// The place of the output with the least margin. A missing value has less than any.
    pub fn worst(&self, outputs: &[Output], values: &[f64]) -> usize {
        let margin = |&place: &usize| match outputs[place].margin(values[place]) {
            Some(margin) if margin.is_nan() => f64::NEG_INFINITY,
            margin => margin.unwrap_or(f64::INFINITY),
        };
        self.places
            .clone()
            .min_by(|a, b| margin(a).total_cmp(&margin(b)))
            .unwrap_or(self.places.start)
    }

    /// The least and the greatest of its `values`, to six digits.
    pub fn span(&self, values: &[f64]) -> String {
        let ends =
            [f64::min, f64::max].map(|end| values[self.places.clone()].iter().copied().reduce(end));
        match ends.map(|it| rounded(it.unwrap_or(f64::NAN), 6)) {
            [least, most] if least == most => least,
            [least, most] => format!("{least} to {most}"),
        }
    }
}
