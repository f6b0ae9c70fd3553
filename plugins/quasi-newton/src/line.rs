//! The line search. A value costs little beside a gradient, and an exact minimum keeps the steps
//! conjugate, so it goes on until the parabola through its best points promises little more.

/// It ends once the next length would be within this share of the best.
const CLOSE: f64 = 0.06;
const MOST_ROUNDS: usize = 12;
/// Once the minimum is bracketed it takes at most so many more rounds, as at a kink.
const MOST_REFINEMENTS: usize = 3;
/// A new length is at most so many times longer than the longest, or shorter than the shortest.
const LEAP: f64 = 10.0;
/// Idle workers try lengths that differ by this factor, up to so many.
const SPACING: f64 = 1.5;
const MOST_AT_ONCE: usize = 17;
/// Of more than a few, this share is waited for.
const QUORUM: f64 = 0.4;
const FEW: usize = 4;

#[derive(Clone, Copy)]
pub(crate) struct Trial {
    /// As a multiple of the step.
    pub length: f64,
    pub merit: f64,
    pub row: usize,
}

pub(crate) struct Line {
    /// By length, from the centre.
    trials: Vec<Trial>,
    /// The merit's derivative at the centre, which is negative.
    slope: f64,
    longest: f64,
    /// The lengths that are out.
    pub lengths: Vec<f64>,
    rounds: usize,
    refinements: usize,
}

impl Line {
    /// Begins at the length `first`, and goes no farther than `longest`.
    pub(crate) fn new(
        centre: Trial,
        slope: f64,
        [first, longest]: [f64; 2],
        workers: usize,
    ) -> Self {
        let trials = vec![centre];
        let mut line =
            Self { trials, slope, longest, lengths: Vec::new(), rounds: 0, refinements: 0 };
        line.spread(first, workers);
        line
    }

    pub(crate) fn best(&self) -> Trial {
        self.trials[self.best_place()]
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
        let trials = self.lengths.drain(..).zip(results);
        self.trials.extend(
            trials.filter_map(|(length, it)| it.map(|(row, merit)| Trial { length, merit, row })),
        );
        self.trials.sort_by(|a, b| a.length.total_cmp(&b.length));
        self.rounds += 1;
        let is_bracketed = (1..self.trials.len() - 1).contains(&self.best_place());
        self.refinements += usize::from(is_bracketed);
        let (best, next) = (self.best().length, self.vertex());
        let is_over = (next - best).abs() <= CLOSE * best
            || self.rounds >= MOST_ROUNDS
            || self.refinements > if workers > 2 { 0 } else { MOST_REFINEMENTS };
        if !is_over {
            self.spread(next, if is_bracketed { 1 } else { workers });
        }
    }

    /// Where the parabola through the best trial and its neighbours is lowest.
    pub(crate) fn vertex(&self) -> f64 {
        let (place, last) = (self.best_place(), self.trials.len() - 1);
        let chord = |a: Trial, b: Trial| {
            (a.length.midpoint(b.length), (b.merit - a.merit) / (b.length - a.length))
        };
        // A parabola's slope at the middle of a chord is the chord's.
        let slope = |end: usize| match end {
            0 => (0.0, self.slope),
            _ => chord(self.trials[end - 1], self.trials[end]),
        };
        let end = (place + 1).min(last);
        let ((near, falling), (far, rising)) = (slope(end - 1), slope(end));
        let vertex = match rising > falling {
            true => near - falling * (far - near) / (rising - falling),
            false => f64::INFINITY,
        };
        let length = |place: usize| self.trials[place].length;
        let least = if place == 0 { length(1) / LEAP } else { length(place - 1) };
        let most = match place {
            0 => length(1) / 2.0,
            _ if place == last => (LEAP * length(last)).min(self.longest),
            _ => length(place + 1),
        };
        vertex.max(least).min(most)
    }

    fn best_place(&self) -> usize {
        let merit = |&place: &usize| self.trials[place].merit;
        (0..self.trials.len()).min_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or(0)
    }

    fn spread(&mut self, middle: f64, workers: usize) {
        let powers = (1..=MOST_AT_ONCE as i32).map(|k| if k % 2 == 0 { -k / 2 } else { k / 2 });
        let is_new = |length: &f64| self.trials.iter().all(|trial| trial.length != *length);
        let lengths = powers.map(|power| middle * SPACING.powi(power));
        self.lengths =
            lengths.filter(|&length| length <= self.longest).take(workers).filter(is_new).collect();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The best length, and the evaluations that it took.
    fn search(merit: impl Fn(f64) -> f64, slope: f64) -> (f64, usize) {
        let centre = Trial { length: 0.0, merit: merit(0.0), row: 0 };
        let mut line = Line::new(centre, slope, [1.0, f64::INFINITY], 1);
        while let [length] = line.lengths[..] {
            line.hear([Some((0, merit(length)))].into_iter(), 1);
        }
        (line.best().length, line.trials.len() - 1)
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
