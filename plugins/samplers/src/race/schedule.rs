//! Which explorer has the next episode: the one that is furthest behind its share.

use polymads_sdk::Result;

use crate::explorers::Explorer;
use crate::knowledge::{Call, Knowledge};

pub(super) struct Schedule {
    pub explorers: Vec<Box<dyn Explorer>>,
    /// How many episodes each has had.
    episodes: Vec<usize>,
}

impl Schedule {
    pub(super) fn new(explorers: Vec<Box<dyn Explorer>>) -> Self {
        Self { episodes: vec![0; explorers.len()], explorers }
    }

    /// Begins an episode, and gives its explorer's place, unless none has anything to offer.
    pub(super) fn begin(&mut self, call: Call, knowledge: &mut Knowledge) -> Result<Option<usize>> {
        let served = |&place: &usize| match self.explorers[place].weight() {
            0.0 => f64::INFINITY,
            weight => self.episodes[place] as f64 / weight,
        };
        let mut order = Vec::from_iter(0..self.explorers.len());
        order.sort_by(|a, b| served(a).total_cmp(&served(b)));
        for place in order {
            // One that passes has had its turn, or it would later claim many in a row.
            self.episodes[place] += 1;
            if self.explorers[place].begin(call, knowledge)? {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }

    /// A point for a worker that would be idle.
    pub(super) fn spare(
        &mut self,
        call: Call,
        knowledge: &mut Knowledge,
    ) -> Result<Option<Vec<f64>>> {
        self.explorers.iter_mut().find_map(|it| it.spare(call, knowledge).transpose()).transpose()
    }
}
