//! The line search. A value costs little beside a gradient, and an exact minimum keeps the steps
//! conjugate, so it goes on until the parabola through its best points promises little more.

use polymads_models::LineSearch;

use crate::settings::*;

pub(crate) struct Line {
    pub search: LineSearch,
    longest: f64,
    refinements: usize,
}

impl Line {
    /// Begins at the length `first`, and goes no farther than `longest`.
    pub(crate) fn new(search: LineSearch, [first, longest]: [f64; 2], workers: usize) -> Self {
        let mut line = Self { search, longest, refinements: 0 };
        line.spread(first, workers);
        line
    }

    pub(crate) fn has_enough(is_back: &[bool]) -> bool {
        let wanted = ((QUORUM * is_back.len() as f64) as usize).max(FEW).min(is_back.len());
        is_back.iter().filter(|&&it| it).count() >= wanted
    }

    /// Takes the row and the merit of each length that was out, and sets the next; none at the end.
    pub(crate) fn hear(
        &mut self,
        results: impl Iterator<Item = Option<(usize, f64)>>,
        workers: usize,
    ) {
        self.search.hear(results);
        let is_bracketed = self.search.is_bracketed();
        self.refinements += usize::from(is_bracketed);
        let (best, next) = (self.search.best().length, self.vertex());
        let is_over = (next - best).abs() <= CLOSE * best
            || self.search.rounds >= MOST_ROUNDS
            || self.refinements > if workers > FEW_WORKERS { 0 } else { MOST_REFINEMENTS };
        if !is_over {
            self.spread(next, if is_bracketed { 1 } else { workers });
        }
    }

    pub(crate) fn vertex(&self) -> f64 {
        self.search.vertex().min(self.longest)
    }

    fn spread(&mut self, middle: f64, workers: usize) {
        let powers = (1..=MOST_AT_ONCE as i32).map(|k| if k % 2 == 0 { -k / 2 } else { k / 2 });
        let lengths = powers.map(|power| middle * SPACING.powi(power));
        self.search.send(lengths.filter(|&length| length <= self.longest).take(workers));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The best length, and the evaluations that it took.
    fn search(merit: impl Fn(f64) -> f64, slope: f64) -> (f64, usize) {
        let mut line = Line::new(LineSearch::new(0, merit(0.0), slope), [1.0, f64::INFINITY], 1);
        while let [length] = line.search.lengths[..] {
            line.hear([Some((0, merit(length)))].into_iter(), 1);
        }
        (line.search.best().length, line.search.trials().len() - 1)
    }

    #[test]
    fn a_parabolas_minimum_takes_two_points_unless_it_is_far() {
        for (minimum, points) in [(0.25, 2), (4.0, 2), (64.0, 3)] {
            let found = search(|length| (length - minimum).powi(2), -2.0 * minimum);
            assert_eq!(found, (minimum, points));
        }
    }

    #[test]
    fn it_backs_off_from_failures() {
        let (length, _) =
            search(|length| if length > 0.05 { f64::INFINITY } else { -length }, -1.0);
        assert!((0.005..=0.05).contains(&length), "{length}");
    }
}
