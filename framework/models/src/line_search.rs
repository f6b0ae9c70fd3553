//! The trials along a step, and the safeguarded parabola through them.
//!
//! When to stop is the caller's rule: a quasi-Newton method wants the minimum, and a bundle method
//! a point beyond the kink.

/// A new length is at most so many times longer than the longest, or shorter than the shortest.
const LEAP: f64 = 10.0;

/// A point on the line.
#[derive(Debug, Clone, Copy)]
pub struct Trial {
    /// As a multiple of the step.
    pub length: f64,
    /// Infinite if it failed.
    pub merit: f64,
    /// What the caller knows it by.
    pub row: usize,
}

/// A line search in progress.
#[derive(Debug, Clone)]
pub struct LineSearch {
    /// By length, from the start.
    trials: Vec<Trial>,
    /// The merit's derivative at the start, which is negative.
    pub slope: f64,
    /// The lengths that are out.
    pub lengths: Vec<f64>,
    /// How many batches have come back.
    pub rounds: usize,
}

impl LineSearch {
    /// From a `row` of this `merit`.
    pub fn new(row: usize, merit: f64, slope: f64) -> Self {
        Self {
            trials: vec![Trial { length: 0.0, merit, row }],
            slope,
            lengths: Vec::new(),
            rounds: 0,
        }
    }

    /// The start, and then the other trials by length.
    pub fn trials(&self) -> &[Trial] {
        &self.trials
    }

    /// The first trial of least merit, which may be the start.
    pub fn best(&self) -> Trial {
        self.trials[self.best_place()]
    }

    /// Whether the best trial lies between two others.
    pub fn is_bracketed(&self) -> bool {
        (1..self.trials.len() - 1).contains(&self.best_place())
    }

    /// Sends out those of the `lengths` that are new.
    pub fn send(&mut self, lengths: impl IntoIterator<Item = f64>) {
        let is_new = |length: &f64| self.trials.iter().all(|trial| trial.length != *length);
        self.lengths = lengths.into_iter().filter(is_new).collect();
    }

    /// Takes the row and the merit of each length that was out, if it is back.
    pub fn hear(&mut self, results: impl IntoIterator<Item = Option<(usize, f64)>>) {
        for (length, result) in self.lengths.drain(..).zip(results) {
            self.trials.extend(result.map(|(row, merit)| Trial { length, merit, row }));
        }
        self.trials.sort_by(|a, b| a.length.total_cmp(&b.length));
        self.rounds += 1;
    }

    /// Where the parabola through the best trial and its neighbours is lowest. It needs one trial
    /// besides the start.
    pub fn vertex(&self) -> f64 {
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
        let (least, most) = match place {
            0 => (length(1) / LEAP, length(1) / 2.0),
            _ if place == last => (length(place - 1), LEAP * length(last)),
            _ => (length(place - 1), length(place + 1)),
        };
        vertex.max(least).min(most)
    }

    fn best_place(&self) -> usize {
        let merit = |&place: &usize| self.trials[place].merit;
        (0..self.trials.len()).min_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn vertex_after_a_whole_step(merit: f64, slope: f64) -> f64 {
        let mut line = LineSearch::new(0, 0.0, slope);
        line.send([1.0]);
        line.hear([Some((1, merit))]);
        line.vertex()
    }

    #[test]
    fn the_vertex_is_a_parabolas_minimum_within_a_leap() {
        let found =
            [0.25, 4.0, 64.0, 1e-3].map(|at| vertex_after_a_whole_step(1.0 - 2.0 * at, -2.0 * at));
        assert_eq!(found, [0.25, 4.0, 10.0, 0.1]);
        assert_eq!(vertex_after_a_whole_step(f64::INFINITY, -1.0), 0.1);
    }
}
