//! Trials that were given to a person, and the results that came back by hand.

use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};

use super::Journal;
use crate::job::{Job, key};

/// A trial that was handed out to be evaluated by hand.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Request {
    /// What to tell its result by. They count from 1, over the whole journal.
    pub id: u64,
    /// The point.
    pub x: Vec<f64>,
    /// Which of the problem's cases; 0 if it has none.
    pub case: usize,
    /// The step that proposed it.
    pub step: String,
    /// The frame then, relative to the first.
    pub(crate) frame: Option<f64>,
    /// How many results stand above it in the journal.
    #[serde(skip)]
    pub(crate) rows_above: usize,
    /// How many segments have begun above it.
    #[serde(skip)]
    pub(crate) segments_above: usize,
}

impl Request {
    /// One that gets its id when it is written.
    pub(crate) fn new(job: &Job, step: &str, frame: f64) -> Self {
        Self {
            id: UNASKED,
            x: job.x.clone(),
            case: job.case,
            step: step.into(),
            frame: Some(frame).filter(|it| it.is_finite()),
            rows_above: 0,
            segments_above: 0,
        }
    }
}

/// Marks a result that was told by hand.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Teller {
    /// That of its request, or [`UNASKED`].
    pub id: u64,
    /// Whether it replaces an earlier result of that request, or at that point.
    pub corrects: bool,
}

pub(crate) const UNASKED: u64 = 0;

impl Journal {
    /// The trials that were handed out and have no result yet, oldest first.
    pub fn pending(&self) -> Vec<&Request> {
        if self.requests.is_empty() {
            return Vec::new();
        }
        let told: HashSet<u64> =
            self.stored_entries().filter_map(|it| Some(it.teller?.id)).collect();
        // A program that goes on in the folder evaluates them too, and knows no ids.
        let by_program = self.stored_entries().enumerate().filter(|(_, it)| it.teller.is_none());
        let rows: HashMap<_, _> = by_program.map(|(row, it)| (key(it.x, it.case), row)).collect();
        let is_open = |it: &&Request| {
            !told.contains(&it.id)
                && rows.get(&key(&it.x, it.case)).is_none_or(|&row| row < it.rows_above)
        };
        self.requests.iter().filter(is_open).collect()
    }

    /// Whether its last segment has handed out trials.
    pub fn is_by_hand(&self) -> bool {
        self.requests.last().is_some_and(|last| last.segments_above == self.segments.len())
    }

    pub(crate) fn request(&self, id: u64) -> Option<&Request> {
        self.requests.binary_search_by_key(&id, |it| it.id).ok().map(|place| &self.requests[place])
    }

    /// The row that a result of the request `id`, or else at `x`, would repeat.
    pub(crate) fn told_row(&self, id: u64, x: &[f64], case: usize) -> Option<usize> {
        let by_id = |&row: &usize| self.rows[row].teller.is_some_and(|it| it.id == id);
        let by_point = |&row: &usize| self.entry(row).x == x && self.rows[row].case == case;
        let is_pending = || self.pending().iter().any(|it| it.id == id);
        match (0..self.len()).rfind(by_id).filter(|_| id != UNASKED) {
            None if id == UNASKED || !is_pending() => (0..self.len()).rfind(by_point),
            found => found,
        }
    }
}
