//! The line search. A value costs one evaluation and a gradient many, so it pays to find the right
//! length before asking for the next gradient.

use crate::Vector;

/// A step that gains more than this share of the predicted is tried again, this much longer. A
/// quadratic gains half of the predicted at its minimum, so above about that the line goes on falling.
const PROMISING: f64 = 0.4;
const EXTENSION: f64 = 2.5;
/// A step that loses more than this many times the predicted gain is tried again, shorter. A milder
/// loss is at a kink nearby, whose gradient is just what the model lacks.
const OVERSHOT: f64 = 8.0;
const CONTRACTION: f64 = 0.25;
/// These cover lengths a thousand times too short or too long. Beyond that the model is to blame.
const MOST_ROUNDS: usize = 9;

/// A point on the line.
#[derive(Clone, Copy)]
pub(crate) struct Trial {
    /// As a multiple of the step.
    pub length: f64,
    /// Its gain in merit over the centre.
    pub gain: f64,
    pub row: usize,
}

pub(crate) struct Line {
    pub step: Vector,
    pub predicted: f64,
    /// The lengths that are out.
    pub lengths: Vec<f64>,
    /// The best point that gains, and the shortest that does not.
    pub best: Option<Trial>,
    pub nearest_loss: Option<Trial>,
    rounds: usize,
}

impl Line {
    /// Starts with the whole step, and with longer and shorter ones for idle workers.
    pub(crate) fn new(step: Vector, predicted: f64, workers: usize) -> Self {
        let lengths =
            [0, 1, -1, 2, -2].into_iter().take(workers).map(|power| EXTENSION.powi(power));
        Self {
            step,
            predicted,
            lengths: lengths.collect(),
            best: None,
            nearest_loss: None,
            rounds: 0,
        }
    }

    /// Takes the results of the lengths that were out, and sets the next; none when it is over.
    pub(crate) fn hear(&mut self, results: impl Iterator<Item = (usize, f64)>) {
        let trials = self.lengths.drain(..).zip(results).map(|(length, (row, gain))| Trial {
            length,
            gain,
            row,
        });
        let mut trials: Vec<Trial> = trials.collect();
        trials.sort_by(|a, b| a.length.total_cmp(&b.length));
        for trial in trials {
            if trial.gain > self.best.map_or(0.0, |best| best.gain) {
                self.best = Some(trial);
            } else if self.nearest_loss.is_none_or(|loss| trial.length < loss.length) {
                self.nearest_loss = Some(trial);
            }
        }
        self.rounds += 1;
        let ratio = |trial: Trial| trial.gain / (trial.length * self.predicted);
        let next = match (self.best, self.nearest_loss) {
            (Some(best), None) if ratio(best) > PROMISING => Some(EXTENSION * best.length),
            (None, Some(loss)) if ratio(loss) < -OVERSHOT => Some(CONTRACTION * loss.length),
            _ => None,
        };
        self.lengths.extend(next.filter(|_| self.rounds < MOST_ROUNDS));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn search(gain: impl Fn(f64) -> f64) -> Line {
        let mut line = Line::new(Vector::zeros(1), 1.0, 1);
        while let [length] = line.lengths[..] {
            line.hear([(0, gain(length))].into_iter());
        }
        line
    }

    #[test]
    fn extends_to_a_far_kink_and_backs_off_from_a_cliff() {
        let far = search(|length| length.min(14.0 - length));
        assert_eq!(far.best.unwrap().length, 6.25);
        let cliff = search(|length| if length > 0.1 { f64::NEG_INFINITY } else { length });
        assert_eq!(cliff.best.unwrap().length, 0.0625);
    }

    #[test]
    fn stops_at_once_beyond_a_near_kink() {
        let line = search(|length| -length);
        assert!(line.best.is_none() && line.nearest_loss.unwrap().length == 1.0);
    }
}
