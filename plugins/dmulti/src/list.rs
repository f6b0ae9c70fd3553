//! Lists of points that do not dominate each other, each with the level of its mesh.

use polymads_sdk::{History, Objectives};

#[derive(Clone, Copy)]
pub(crate) struct Member {
    pub row: usize,
    /// How often the first mesh has been refined for it.
    pub level: i64,
}

/// The objectives and the violations of all rows.
#[derive(Clone, Copy)]
pub(crate) struct Values<'a> {
    pub objectives: Objectives<'a>,
    pub history: &'a History<'a>,
}

impl Values<'_> {
    pub(crate) fn violation(&self, row: usize) -> f64 {
        self.history.violations[row]
    }

    /// Whether `row` is no worse than `other` in any objective, nor in its violation.
    pub(crate) fn covers(&self, row: usize, other: usize) -> bool {
        self.violation(row) <= self.violation(other) && self.objectives.covers(row, other)
    }

    pub(crate) fn dominates(&self, row: usize, other: usize) -> bool {
        self.covers(row, other) && !self.covers(other, row)
    }

    /// The sum of what `from` must gain in each objective to be as good as `to`.
    pub(crate) fn dominance_move(&self, from: usize, to: usize) -> f64 {
        let pairs = self.objectives.of(from).iter().zip(self.objectives.of(to));
        pairs.map(|(from, to)| (from - to).max(0.0)).sum()
    }
}

#[derive(Default)]
pub(crate) struct List(pub Vec<Member>);

impl List {
    /// Takes in a row, unless a member covers it but for the `decrease` that a mesh may demand. It gets
    /// the next coarser mesh if it displaces one of the [best](Self::best) or extends the front, and
    /// otherwise the iteration's.
    pub(crate) fn offer(&mut self, values: Values, row: usize, level: i64, decrease: f64) -> bool {
        let is_no_better = |member: usize| {
            values.violation(member) <= values.violation(row)
                && values.dominance_move(member, row) <= decrease
        };
        if self.rows().any(is_no_better) {
            return false;
        }
        let own = values.objectives.of(row).iter().enumerate();
        let extends = own
            .into_iter()
            .any(|(goal, &value)| self.rows().all(|it| value < values.objectives.of(it)[goal]));
        let displaces = |member: usize| {
            values.objectives.covers(row, member) && !self.is_beaten(values, member)
        };
        let is_enlarged = !self.0.is_empty() && (extends || self.rows().any(displaces));
        self.0.retain(|member| !values.covers(row, member.row));
        self.0.push(Member { row, level: level - i64::from(is_enlarged) });
        true
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = usize> + Clone {
        self.0.iter().map(|member| member.row)
    }

    pub(crate) fn member(&mut self, row: usize) -> Option<&mut Member> {
        self.0.iter_mut().find(|member| member.row == row)
    }

    /// The members that no other beats in the objectives alone.
    pub(crate) fn best(&self, values: Values) -> Self {
        Self(self.0.iter().copied().filter(|member| !self.is_beaten(values, member.row)).collect())
    }

    fn is_beaten(&self, values: Values, row: usize) -> bool {
        self.rows().any(|other| other != row && values.objectives.covers(other, row))
    }

    /// The sum of the objectives' ranges. One that does not vary counts by its size.
    pub(crate) fn extent(&self, values: Values) -> f64 {
        let range = |goal: usize| {
            let all = self.rows().map(|row| values.objectives.of(row)[goal]);
            let (least, most) = all.fold((f64::MAX, f64::MIN), |(a, b), it| (a.min(it), b.max(it)));
            if least == most { least.abs() } else { most - least }
        };
        (0..values.objectives.count()).map(range).sum()
    }
}
