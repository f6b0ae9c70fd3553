//! Points that are chosen together and judged together.

use std::collections::HashMap;

use polymads_sdk::{Arrival, Move};

#[derive(Default)]
pub(super) struct Batch {
    /// The points that have yet to go out, last first.
    due: Vec<Vec<f64>>,
    /// Each pending point's place among the rows, by its number.
    out: HashMap<u64, usize>,
    /// In the order of the points. `None` is one that may not be evaluated.
    pub rows: Vec<Option<usize>>,
}

impl Batch {
    pub(super) fn new(mut points: Vec<Vec<f64>>) -> Self {
        points.reverse();
        Self { due: points, out: HashMap::new(), rows: Vec::new() }
    }

    /// The next point, which will arrive under this `number`, or `None` once all have arrived.
    pub(super) fn proceed(&mut self, number: u64) -> Option<Move> {
        let Some(point) = self.due.pop() else {
            return (!self.out.is_empty()).then_some(Move::Wait);
        };
        self.out.insert(number, self.rows.len());
        self.rows.push(None);
        Some(Move::Sample(point.into()))
    }

    pub(super) fn hear(&mut self, arrival: Arrival) {
        if let Some(place) = self.out.remove(&arrival.number) {
            self.rows[place] = arrival.row;
        }
    }
}
