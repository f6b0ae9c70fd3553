//! The line search. A value costs one evaluation and a gradient many, so it pays to find the right
//! length before asking for the next gradient.

use polymads_models::{LineSearch, Trial};

use crate::settings::{CONTRACTION, EXTENSION, MOST_ROUNDS, OVERSHOT, PROMISING};

/// Starts with the whole step, and with longer and shorter ones for idle workers.
pub(crate) fn start(row: usize, merit: f64, predicted: f64, workers: usize) -> LineSearch {
    let mut line = LineSearch::new(row, merit, -predicted);
    line.send([0, 1, -1, 2, -2].into_iter().take(workers).map(|power| EXTENSION.powi(power)));
    line
}

/// Where the line ends if it stops now: at its best trial, or in a null step at its shortest. The
/// number is the gain there over the predicted.
pub(crate) fn end(line: &LineSearch) -> (Trial, f64) {
    let end = if line.best().length > 0.0 { line.best() } else { line.trials()[1] };
    (end, (end.merit - line.trials()[0].merit) / (end.length * line.slope))
}

/// Sends out the next length, unless the line is over.
pub(crate) fn go_on(line: &mut LineSearch) {
    let next = match end(line) {
        (end, ratio) if ratio > PROMISING && !line.is_bracketed() => Some(EXTENSION * end.length),
        (end, ratio) if ratio < -OVERSHOT => Some(CONTRACTION * end.length),
        _ => None,
    };
    line.send(next.filter(|_| line.rounds < MOST_ROUNDS));
}

#[cfg(test)]
mod tests {
    use super::*;

    fn search(merit: impl Fn(f64) -> f64) -> f64 {
        let mut line = start(0, 0.0, 1.0, 1);
        while let [length] = line.lengths[..] {
            line.hear([Some((0, merit(length)))]);
            go_on(&mut line);
        }
        end(&line).0.length
    }

    #[test]
    fn extends_to_a_far_kink_and_backs_off_from_a_cliff() {
        assert_eq!(search(|length| -length.min(14.0 - length)), 6.25);
        assert_eq!(search(|length| if length > 0.1 { f64::INFINITY } else { -length }), 0.0625);
    }

    #[test]
    fn stops_at_once_beyond_a_near_kink() {
        assert_eq!(search(|length| length), 1.0);
    }
}
