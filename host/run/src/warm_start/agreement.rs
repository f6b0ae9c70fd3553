//! Whether a new simulation gives what a table says.

use polymads_blackbox::format_number;
use polymads_engine::Problem;

use super::Known;
use crate::job::is_rounding_of;

/// Another machine or compiler may change an output by this share of itself,
const SAME_VALUE: f64 = 1e-6;
/// and one that is all but zero by this share of its usual size.
const SAME_ZERO: f64 = 1e-9;
/// A table may have rounded an output by up to this share: to three digits.
const COARSEST_ROUNDING: f64 = 5e-3;

/// Under noise a draw is compared with so many of the nearest, and may lie so many of their
/// standard deviations from their mean. Student's t puts 0.4% of true draws further out.
const NEAREST_DRAWS: usize = 10;
const DEVIATIONS: f64 = 4.0;

/// How the `fresh` outputs differ from those of a `known` result among `all` of its table, if they do.
pub(super) fn difference(
    problem: &Problem,
    all: &[Known],
    known: &Known,
    fresh: &[f64],
) -> Option<String> {
    let under =
        problem.extras().cases.get(known.job.case).map(|it| format!(" under `{}`", it.name));
    let under = under.unwrap_or_default();
    match (known.has_failed(problem), problem.fails(&known.job.x, known.job.case, fresh)) {
        (true, true) => return None,
        (true, false) => return Some(format!("a design that failed{under} now works")),
        (false, true) => return Some(format!("a design that worked{under} now fails")),
        (false, false) if known.outputs == fresh => return None,
        (false, false) => {}
    }
    let mut peers: Vec<&Known> =
        all.iter().filter(|it| it.job.case == known.job.case && !it.has_failed(problem)).collect();
    if problem.is_noisy() {
        keep_nearest(&mut peers, &known.job.x);
    }
    let differs = |&(place, &output): &(usize, &usize)| {
        let values: Vec<f64> = peers.iter().map(|it| it.outputs[place]).collect();
        problem.needs(output)
            && !is_same(known.outputs[place], fresh[place], &values)
            && !(problem.is_noisy() && is_among(fresh[place], &values))
    };
    let (place, &output) = problem.simulated().iter().enumerate().find(differs)?;
    Some(format!(
        "one of their designs now gives `{}` = {}{under}, and not {}",
        problem.outputs()[output].name,
        format_number(fresh[place]),
        format_number(known.outputs[place]),
    ))
}

fn is_same(old: f64, new: f64, column: &[f64]) -> bool {
    let mut sizes: Vec<f64> =
        column.iter().map(|value| value.abs()).filter(|it| it.is_finite()).collect();
    sizes.sort_by(f64::total_cmp);
    let (miss, usual) = ((old - new).abs(), sizes.get(sizes.len() / 2).copied().unwrap_or(0.0));
    old == new
        || (old.is_nan() && new.is_nan())
        || miss <= (SAME_VALUE * old.abs().min(new.abs())).max(SAME_ZERO * usual)
        || (miss <= COARSEST_ROUNDING * new.abs() && is_rounding_of(old, new, 1))
}

fn is_among(draw: f64, others: &[f64]) -> bool {
    let count = others.len() as f64;
    let mean = others.iter().sum::<f64>() / count;
    let variance = others.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / (count - 1.0);
    (draw - mean).abs() <= DEVIATIONS * variance.sqrt()
}

/// Each variable is measured by its range in the table.
fn keep_nearest(results: &mut Vec<&Known>, centre: &[f64]) {
    let reach = |index: usize| {
        results
            .iter()
            .map(|it| (it.job.x[index] - centre[index]).abs())
            .fold(f64::MIN_POSITIVE, f64::max)
    };
    let reaches: Vec<f64> = (0..centre.len()).map(reach).collect();
    let distance = |known: &Known| {
        let steps = known.job.x.iter().zip(centre).zip(&reaches);
        steps.map(|((value, centre), reach)| (value - centre) / reach).fold(0.0, f64::hypot)
    };
    results.sort_by(|one, other| distance(one).total_cmp(&distance(other)));
    results.truncate(NEAREST_DRAWS);
}
