//! Trial steps that wait their turn. A step becomes a point only when a worker is free for it.

use polymads_abi::{History, Vectors};

use crate::kernels;

/// One step from a centre.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// Which of the batch's steps.
    pub slot: usize,
    /// The row that it starts from.
    pub centre: usize,
}

/// The steps of one poll, or of one proposal of a search.
pub(super) struct Batch {
    pub steps: Vectors,
    /// Whether a success drops the steps that have not gone out.
    pub opportunistic: bool,
    /// Room for an ordering's score of each step.
    pub scores: Vec<f64>,
    queue: Vec<Entry>,
    keys: Vec<u128>,
    next: usize,
    awaited: usize,
}

impl Batch {
    pub(super) fn new(dimension: usize) -> Self {
        let steps = Vectors::new(dimension);
        Self {
            steps,
            opportunistic: false,
            scores: Vec::new(),
            queue: Vec::new(),
            keys: Vec::new(),
            next: 0,
            awaited: 0,
        }
    }

    /// Empties the batch, and stops waiting for the steps that are out.
    pub(super) fn clear(&mut self) {
        self.steps.clear();
        self.queue.clear();
        (self.next, self.awaited) = (0, 0);
    }

    /// Queues the steps that were added since the last call.
    pub(super) fn enqueue(&mut self, centre: usize) {
        let added = self.queue.len()..self.steps.len();
        self.queue.extend(added.map(|slot| Entry { slot, centre }));
    }

    /// Sorts the queue, whose steps all start from one centre, by rising score.
    pub(super) fn sort(&mut self) {
        // One integer a step sorts fastest: the score's bits in the order of values, and then the
        // slot, which keeps ties in order. Adding zero makes -0 tie with 0.
        let key = |(slot, score): (usize, &f64)| {
            let bits = (score + 0.0).to_bits();
            let ordered = if *score < 0.0 { !bits } else { bits | 1 << 63 };
            u128::from(ordered) << 64 | slot as u128
        };
        self.keys.clear();
        self.keys.extend(self.scores.iter().enumerate().map(key));
        self.keys.sort_unstable();
        for (entry, &key) in self.queue.iter_mut().zip(&self.keys) {
            entry.slot = key as usize;
        }
    }

    /// Writes the next point, and returns its entry.
    pub(super) fn issue(&mut self, history: &History, point: &mut [f64]) -> Option<Entry> {
        let entry = *self.queue.get(self.next)?;
        self.next += 1;
        self.awaited += 1;
        kernels::add(point, history.point(entry.centre), self.steps.get(entry.slot));
        Some(entry)
    }

    pub(super) fn receive(&mut self) {
        self.awaited -= 1;
    }

    /// Hears of a success, whichever step found it. Returns the steps that this drops.
    pub(super) fn hear_of_success(&mut self) -> &[Entry] {
        let first = self.next;
        if self.opportunistic {
            self.next = self.queue.len();
        }
        &self.queue[first..self.next]
    }

    pub(super) fn awaits(&self) -> bool {
        self.awaited > 0
    }

    pub(super) fn has_queued(&self) -> bool {
        self.next < self.queue.len()
    }

    /// Whether every step has been answered or dropped.
    pub(super) fn is_done(&self) -> bool {
        !self.has_queued() && self.awaited == 0
    }
}
