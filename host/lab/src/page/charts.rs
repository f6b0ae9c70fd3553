//! The charts of an experiment. `styles` gives each compared strategy its style, the same in every chart.

use crate::DirectionSample;
use crate::measures::{Comparison, Contest, Curve, Group};
use crate::number::significant;
use crate::picture::{Axis, Chart, Mark, Series};

/// A smaller gap is drawn at this one, so that reaching the least value shows on a log scale.
pub const LEAST_GAP: f64 = 1e-10;

/// The bars on each side of the middle one, in a histogram of differences.
const SIDE_BARS: usize = 10;

pub fn data_profile(
    comparison: &Comparison,
    styles: &[usize],
    group: &Group,
    tolerance: f64,
) -> Chart {
    let x = Axis::linear(comparison.analysis.cost.unit())
        .between(0.0, comparison.largest_budget(group));
    profile(
        comparison,
        styles,
        title(group, tolerance),
        x,
        comparison.data_profile(group, tolerance),
    )
}

pub fn performance_profile(
    comparison: &Comparison,
    styles: &[usize],
    group: &Group,
    tolerance: f64,
) -> Chart {
    let curves = comparison.performance_profile(group, tolerance);
    let end = curves.iter().flatten().map(|point| point.0).fold(1.0, f64::max);
    let x = Axis::log("evaluations, as a multiple of the fastest strategy's").between(1.0, end);
    profile(comparison, styles, title(group, tolerance), x, curves)
}

fn title(group: &Group, tolerance: f64) -> String {
    format!("{} ({}), τ = {}", group.name, group.contests.len(), significant(tolerance, 6))
}

fn profile(
    comparison: &Comparison,
    styles: &[usize],
    title: String,
    x: Axis,
    curves: Vec<Curve>,
) -> Chart {
    let (mut bands, mut lines) = (Vec::new(), Vec::new());
    for ((curve, strategy), &style) in curves.iter().zip(&comparison.strategies).zip(styles) {
        let bounds: Vec<_> = curve
            .iter()
            .filter_map(|(x, y)| y.bounds().map(|(low, high)| (*x, low, high)))
            .collect();
        bands.push(Series::band(style, &bounds));
        lines.push(Series::new(
            &strategy.label,
            Mark::Steps,
            style,
            curve.iter().map(|(x, y)| (*x, y.mean)).collect(),
        ));
    }
    bands.append(&mut lines);
    Chart::new(title, x, Axis::linear("problems solved (%)").between(0.0, 100.0), bands)
}

pub fn convergence(comparison: &Comparison, styles: &[usize], contest: &Contest) -> Chart {
    let line = |(index, &style): (usize, &usize)| {
        let points =
            contest.convergence(index, 150).into_iter().map(|(x, gap)| (x, gap.max(LEAST_GAP)));
        Series::new(&comparison.strategies[index].label, Mark::Steps, style, points.collect())
    };
    Chart::new(
        &contest.problem.name,
        Axis::count("evaluations"),
        Axis::log("share of the gap left"),
        styles.iter().enumerate().map(line).collect(),
    )
    .small()
}

/// Audet, Le Digabel and Tribes (2015), Figure 6. The middle bar reaches to the least τ on both sides.
pub fn differences(
    comparison: &Comparison,
    style: usize,
    strategy: usize,
    baseline: usize,
) -> Chart {
    let tolerance = comparison.analysis.tolerances.iter().copied().fold(1.0, f64::min);
    let (width, side) = (2.0 * tolerance.max(LEAST_GAP), SIDE_BARS as f64);
    let mut counts = [0.0; 2 * SIDE_BARS + 1];
    for lead in comparison.leads(strategy, baseline) {
        counts[((lead / width).round().clamp(-side, side) + side) as usize] += 1.0;
    }
    let edge = |bar: usize| 100.0 * width * (bar as f64 - side - 0.5);
    let (first, last) = (edge(0), edge(counts.len()));
    let tops = counts.iter().enumerate().map(|(bar, &count)| (edge(bar), count));
    let outline = tops.chain([(last, 0.0), (first, 0.0)]).collect();
    let [own, other] = [strategy, baseline].map(|side| &comparison.strategies[side].label);
    Chart::new(
        format!("{own} against {other}"),
        Axis::linear("lead at the end (% of the gap)").between(first, last),
        Axis::count("runs").between(0.0, 1.08 * counts.into_iter().fold(1.0, f64::max)),
        vec![Series::new("", Mark::Area, style, outline).faded(0.65)],
    )
}

pub fn scatter(sample: &DirectionSample, style: usize) -> Chart {
    let points = sample.scatter.iter().map(|&(x, y)| (f64::from(x), f64::from(y))).collect();
    let dots = Series::new(
        format!("the first {} directions", sample.scatter.len()),
        Mark::Dots(2.5),
        style,
        points,
    );
    let [x, y] = ["first coordinate", "second coordinate"]
        .map(|label| Axis::linear(label).between(-1.05, 1.05));
    Chart::new(
        format!("{}, n = {}", sample.strategy, sample.dimension),
        x,
        y,
        vec![dots.faded(0.7)],
    )
    .square()
}

pub fn angles(sample: &DirectionSample, style: usize) -> Chart {
    let width = 360.0 / sample.histogram.len() as f64;
    // The first bin straddles 0°, so its other half closes the circle.
    let densities = sample.densities().chain(sample.densities().take(1));
    let tops = densities
        .enumerate()
        .map(|(bin, density)| (((bin as f64 - 0.5) * width).max(0.0), density));
    let outline = tops.chain([(360.0, 0.0), (0.0, 0.0)]).collect();
    let top = 1.08 * sample.densities().fold(1.1, f64::max);
    let series = vec![
        Series::new("sampled", Mark::Area, style, outline).faded(0.65),
        Series {
            colour: "#222222",
            ..Series::new("uniform", Mark::Steps, 1, vec![(0.0, 1.0), (360.0, 1.0)])
        },
    ];
    let x =
        Axis::linear("angle from the first axis (degrees)").between(0.0, 360.0).ticks_every(45.0);
    Chart::new(
        format!("{}, n = {}", sample.strategy, sample.dimension),
        x,
        Axis::linear("density").between(0.0, top),
        series,
    )
    .square()
}

/// The first goal against each of the others.
pub fn fronts(comparison: &Comparison, styles: &[usize], contest: &Contest) -> Vec<Chart> {
    let goals = &contest.problem.goals;
    let shown = |point: &[f64], goal: usize| {
        Some(if goals[goal].1 { -point.get(goal)? } else { *point.get(goal)? })
    };
    let chart = |goal: usize| {
        let series = comparison.strategies.iter().zip(styles).zip(&contest.runs).map(
            |((strategy, &style), runs)| {
                let points = runs[0]
                    .last_front()
                    .into_iter()
                    .filter_map(|it| shown(it, 0).zip(shown(it, goal)));
                Series::new(&strategy.label, Mark::Dots(5.0), style, points.collect()).faded(0.75)
            },
        );
        Chart::new(
            &contest.problem.name,
            Axis::linear(&goals[0].0),
            Axis::linear(&goals[goal].0),
            series.collect(),
        )
    };
    (1..goals.len()).map(chart).collect()
}
