//! Which variables a region takes, where there are too many for one.

use std::ops::Range;

use super::settings::{BLOCK_EVALUATIONS, MOST_ENTRIES};

/// Blocks of equal size, taken in turn.
#[derive(Clone)]
pub(super) struct Blocks {
    dimension: usize,
    size: usize,
    next: usize,
    /// Evaluations spent on the current region.
    pub evaluations: usize,
}

impl Blocks {
    pub(super) fn new(dimension: usize, outputs: usize, max_variables: usize) -> Self {
        let most = max_variables.min((MOST_ENTRIES / outputs).isqrt());
        let size = dimension.div_ceil(dimension.div_ceil(most));
        Self { dimension, size, next: 0, evaluations: 0 }
    }

    pub(super) fn take(&mut self) -> Range<usize> {
        let block = self.next..(self.next + self.size).min(self.dimension);
        self.next = block.end % self.dimension;
        block
    }

    pub(super) fn are_several(&self) -> bool {
        self.size < self.dimension
    }

    pub(super) fn next_is_due(&self) -> bool {
        self.are_several() && self.evaluations >= BLOCK_EVALUATIONS * self.size
    }
}

#[cfg(test)]
mod tests {
    use super::Blocks;

    #[test]
    fn blocks_are_even_and_come_round_again() {
        let mut blocks = Blocks::new(10, 1, 4);
        assert_eq!([(); 4].map(|()| blocks.take()), [0..4, 4..8, 8..10, 0..4]);
        assert_eq!(Blocks::new(100, 10_000, 120).take(), 0..20);
    }
}
