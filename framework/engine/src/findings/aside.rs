//! The simulations that are no rows of the history: of designs as they are built, whose points need keep
//! no bound or grid, and at levels below the truth. Neither can be the answer.

use super::{Design, Findings, Simulation};
use crate::ledger::{Origin, Record};
use crate::pending::PendingPoint;

#[derive(Clone)]
pub(super) struct Aside {
    /// The length of the history when it came.
    rows_before: usize,
    point: PendingPoint,
}

impl Findings {
    pub(crate) fn enter_aside(&mut self, point: &PendingPoint) {
        self.asides.push(Aside { rows_before: self.rows(), point: point.clone() });
        if point.origin == Origin::LowFidelity && self.problem.is_of_a_level(&point.x) {
            self.lower.enter(point);
        }
    }

    /// All that has been simulated, in its order: each record with its design, and the points beside them.
    pub fn designs(&self) -> impl Iterator<Item = (Option<Record<'_>>, Design<'_>)> {
        let mut asides = self.asides.iter().peekable();
        let mut records = self.records().peekable();
        std::iter::from_fn(move || {
            let is_next =
                |it: &&Aside| records.peek().is_none_or(|next| it.rows_before <= next.row);
            match asides.next_if(is_next) {
                Some(it) => Some((None, self.design_of(&it.point))),
                None => records.next().map(|record| (Some(record), self.design(&record))),
            }
        })
    }

    /// The points beside the history that have this origin.
    pub(crate) fn aside(&self, origin: Origin) -> impl Iterator<Item = Design<'_>> {
        let points = self.asides.iter().map(|it| &it.point);
        points.filter(move |it| it.origin == origin).map(|it| self.design_of(it))
    }

    fn design_of<'a>(&'a self, point: &'a PendingPoint) -> Design<'a> {
        let PendingPoint { x, raw, free, stages, origin, .. } = point;
        let cases = raw.chunks(raw.len() / stages.len()).enumerate().zip(point.simulated());
        let simulation =
            |((case, outputs), _)| Simulation { case, outputs, counted: !free.contains(&case) };
        let simulations = cases.filter(|it| it.1).map(simulation).collect();
        Design { x, step: self.origin_name(*origin), simulations }
    }
}
