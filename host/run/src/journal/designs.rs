//! A journal's results as the rows of the run's history, and as its findings.

use std::collections::HashSet;

use polymads_engine::{Design, EngineError, Findings, Origin, Simulation};

use super::{Entry, Journal};

impl Journal {
    /// The history and the answer that follow from the results. This needs no strategy.
    pub fn findings(&self) -> Result<Findings, EngineError> {
        let designs = self.designs(self.len());
        let empty = Findings::of(self.problem.clone(), &self.tolerances, [])?;
        let mut findings = empty.assessed(self.assessment.restore()).with(designs)?;
        if let Some((row, outputs, violation)) =
            self.estimates.last().and_then(|it| it.among(&findings))
        {
            findings.recall_estimate(row, outputs, violation);
        }
        Ok(findings.concluded())
    }

    /// The evaluations, in the order of the run's history.
    pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        self.groups(self.len()).into_iter().flatten().map(|row| self.entry(row))
    }

    /// For each row of the history, the [frame](Entry::frame) when it was proposed.
    pub fn frames(&self) -> Vec<f64> {
        let firsts = self.groups(self.len()).into_iter().map(|rows| self.entry(rows[0]));
        firsts.filter(|it| Origin::of_aside(it.step).is_none()).map(|it| it.frame).collect()
    }

    /// The rows of the history that the first `count` results make.
    pub(crate) fn designs(&self, count: usize) -> impl Iterator<Item = Design<'_>> {
        self.groups(count).into_iter().map(|rows| {
            let Entry { x, step, .. } = self.entry(rows[0]);
            let simulation =
                |Entry { case, outputs, counted, .. }| Simulation { case, outputs, counted };
            Design {
                x,
                step,
                simulations: rows.iter().map(|&it| simulation(self.entry(it))).collect(),
            }
        })
    }

    /// The results of each row, as the engine joins and orders them: a point's cases are asked for
    /// one after the other, and it enters the history with the last that is told.
    fn groups(&self, count: usize) -> Vec<Vec<usize>> {
        let mut order: Vec<(usize, usize)> =
            self.order_told(count).into_iter().enumerate().collect();
        order.sort_by_key(|&(_, row)| {
            (self.segments_above(row), self.rows[row].trial, self.rows[row].teller.map(|it| it.id))
        });
        let mut groups: Vec<(usize, Vec<usize>)> = Vec::new();
        let mut cases = HashSet::new();
        for (place, row) in order {
            let Entry { x, case, step, .. } = self.entry(row);
            let is_part = |rows: &[usize]| {
                let first = self.entry(rows[0]);
                (first.x, first.step) == (x, step)
                    && self.segments_above(rows[0]) == self.segments_above(row)
            };
            match groups.last_mut().filter(|(_, rows)| !cases.contains(&case) && is_part(rows)) {
                Some((last, rows)) => {
                    *last = place.max(*last);
                    rows.push(row);
                }
                None => {
                    groups.push((place, vec![row]));
                    cases.clear();
                }
            }
            cases.insert(case);
        }
        groups.sort_by_key(|&(last, _)| last);
        groups.into_iter().map(|(_, rows)| rows).collect()
    }

    /// The first `count` results in an order that does not depend on timing: a program's rounds by
    /// their trials' numbers, and all else as it came.
    fn order_told(&self, count: usize) -> Vec<usize> {
        let mut order: Vec<usize> = (0..count).collect();
        let ends = self.segments.iter().skip(1).map(|next| next.first).chain([count]);
        for (segment, end) in self.segments.iter().zip(ends) {
            let rows = &mut order[segment.first.min(count)..end.min(count)];
            if !segment.method.asynchronous && rows.iter().all(|&it| self.rows[it].teller.is_none())
            {
                rows.sort_by_key(|&row| self.rows[row].trial);
            }
        }
        order
    }
}
