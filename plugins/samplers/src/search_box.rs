//! The box in which other optima are looked for: distances, designs and random steps in it, over
//! variables of every kind.

use std::f64::consts::TAU;
use std::sync::Arc;

use polymads_numerics::Random;
use polymads_sdk::{Choice, Context, Space, Survey};

/// Bounds that are farther apart than this many first frames say nothing of where optima are.
const WIDEST_BOUNDS: f64 = 100.0;
/// A design keeps this share of the width from each side, where optima are rare but most of a cube's
/// volume is.
const INSET: f64 = 0.05;
/// Of a label's properties, models use the first so many.
const MOST_PROPERTIES: usize = 16;
/// A positive property whose largest value is this many times its least counts by its logarithm.
const WIDE_RATIO: f64 = 10.0;
/// A new label is the most alike of up to so many random ones.
const MOST_DRAWS: usize = 30;
/// A granular variable with at most so many steps across the box is coarse.
const FEW_VALUES: f64 = 100.0;

#[derive(Clone)]
enum Kind {
    Ordered,
    Periodic,
    /// With each label's properties.
    Choice(Arc<Vec<Vec<f64>>>),
}

#[derive(Clone)]
struct Axis {
    kind: Kind,
    lower: f64,
    width: f64,
    grain: f64,
}

#[derive(Clone, Default)]
pub(crate) struct SearchBox {
    axes: Vec<Axis>,
    pub ordered: Vec<usize>,
    pub choices: Vec<usize>,
}

impl SearchBox {
    pub(crate) fn new(survey: &Context<Survey>) -> Self {
        let axis = |(variable, &grain): (usize, &f64)| match survey.period(variable) {
            Some(width) => {
                Axis { kind: Kind::Periodic, lower: survey.space.start[variable], width, grain }
            }
            None => Axis { kind: Kind::Ordered, lower: 0.0, width: 1.0, grain },
        };
        let mut axes: Vec<Axis> = survey.space.granularity.iter().enumerate().map(axis).collect();
        for choice in survey.choices() {
            axes[choice.variable].kind = Kind::Choice(Arc::new(standardized(&choice)));
        }
        let (choices, ordered) =
            (0..axes.len()).partition(|&it| matches!(axes[it].kind, Kind::Choice(_)));
        Self { axes, ordered, choices }
    }

    /// Sets the sides to the bounds. Where those are far or absent, the box goes `reach` times the
    /// `unit` from its `centre`, or as far as that is from the start.
    pub(crate) fn place(&mut self, space: &Space, unit: &[f64], centre: &[f64], reach: f64) {
        let ordered =
            self.axes.iter_mut().enumerate().filter(|it| matches!(it.1.kind, Kind::Ordered));
        for (variable, axis) in ordered {
            let (mut lower, mut upper) = (space.lower[variable], space.upper[variable]);
            if upper - lower > WIDEST_BOUNDS * unit[variable] {
                let centre = centre[variable];
                let reach = (reach * unit[variable]).max((centre - space.start[variable]).abs());
                (lower, upper) = (lower.max(centre - reach), upper.min(centre + reach));
            }
            // Halves, so that the width is finite.
            let lower = lower.max(f64::MIN / 2.0);
            axis.lower =
                if axis.grain > 0.0 { (lower / axis.grain).round() * axis.grain } else { lower };
            axis.width = (upper.min(f64::MAX / 2.0) - axis.lower).max(f64::MIN_POSITIVE);
        }
    }

    pub(crate) fn width(&self, variable: usize) -> f64 {
        self.axes[variable].width
    }

    /// A variable's granularity, as a share of its width.
    pub(crate) fn grain(&self, variable: usize) -> f64 {
        (self.axes[variable].grain / self.width(variable)).min(1.0)
    }

    /// How far across the box a value lies, from 0 to 1.
    pub(crate) fn share(&self, variable: usize, value: f64) -> f64 {
        let axis = &self.axes[variable];
        let share = (value - axis.lower) / axis.width;
        if matches!(axis.kind, Kind::Periodic) { share.rem_euclid(1.0) } else { share }
    }

    /// The value that lies this `share` across the box.
    pub(crate) fn value(&self, variable: usize, share: f64) -> f64 {
        self.axes[variable].lower + share.clamp(0.0, 1.0) * self.width(variable)
    }

    /// Numbers whose differences are shares of the box, and then the label of each choice.
    pub(crate) fn features(&self, point: &[f64]) -> Vec<f64> {
        let mut features = Vec::with_capacity(2 * point.len());
        for (axis, &value) in self.axes.iter().zip(point) {
            let share = (value - axis.lower) / axis.width;
            match &axis.kind {
                Kind::Ordered => features.push(share),
                // On a circle whose diameter is half the box.
                Kind::Periodic => {
                    features.extend([(TAU * share).cos() / 4.0, (TAU * share).sin() / 4.0])
                }
                Kind::Choice(properties) => features.extend(&properties[value as usize]),
            }
        }
        features.extend(self.choices.iter().map(|&variable| point[variable]));
        features
    }

    /// The root mean square of the ordered variables' differences, as shares of the box.
    pub(crate) fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        let square = |&variable: &usize| {
            let axis = &self.axes[variable];
            let share = (a[variable] - b[variable]) / axis.width;
            (if matches!(axis.kind, Kind::Periodic) { share - share.round() } else { share })
                .powi(2)
        };
        (self.ordered.iter().map(square).sum::<f64>() / self.ordered.len().max(1) as f64).sqrt()
    }

    /// As [`distance`](Self::distance), but infinite between points with other labels.
    pub(crate) fn separation(&self, a: &[f64], b: &[f64]) -> f64 {
        if self.share_choices(a, b) { self.distance(a, b) } else { f64::INFINITY }
    }

    pub(crate) fn share_choices(&self, a: &[f64], b: &[f64]) -> bool {
        self.choices.iter().all(|&variable| a[variable] == b[variable])
    }

    /// Gives a point the labels of an `other`.
    pub(crate) fn copy_labels(&self, point: &mut [f64], other: &[f64]) {
        self.choices.iter().for_each(|&variable| point[variable] = other[variable]);
    }

    pub(crate) fn labels(&self, point: &[f64]) -> Vec<u32> {
        self.choices.iter().map(|&variable| point[variable] as u32).collect()
    }

    /// The granular variables that have few values, provided that some other variable has many.
    pub(crate) fn coarse(&self) -> Vec<usize> {
        let is_coarse = |&it: &usize| self.axes[it].width <= FEW_VALUES * self.axes[it].grain;
        let coarse: Vec<usize> = self.ordered.iter().copied().filter(is_coarse).collect();
        if coarse.len() < self.ordered.len() { coarse } else { Vec::new() }
    }

    /// The most labels that one variable has.
    pub(crate) fn most_labels(&self) -> usize {
        self.axes
            .iter()
            .map(|axis| if let Kind::Choice(it) = &axis.kind { it.len() } else { 0 })
            .max()
            .unwrap_or(0)
    }

    /// A first frame of this share of the box.
    pub(crate) fn frame(&self, share: f64) -> Vec<f64> {
        self.axes.iter().map(|axis| share * axis.width).collect()
    }

    /// A Latin hypercube (McKay, Beckman and Conover 1979), in which a variable's labels come about equally often.
    pub(crate) fn design(&self, count: usize, random: &mut Random) -> Vec<Vec<f64>> {
        let mut points = vec![Vec::with_capacity(self.axes.len()); count];
        for axis in &self.axes {
            let mut values: Vec<f64> = match &axis.kind {
                Kind::Choice(properties) => {
                    let mut labels: Vec<usize> = (0..properties.len()).collect();
                    random.shuffle(&mut labels);
                    labels.iter().cycle().take(count).map(|&label| label as f64).collect()
                }
                _ => {
                    // The ends of a grid are values like the others.
                    let is_inset = axis.grain == 0.0 && matches!(axis.kind, Kind::Ordered);
                    let margin = if is_inset { -INSET * axis.width } else { axis.grain / 2.0 };
                    let (lower, width) = (axis.lower - margin, axis.width + 2.0 * margin);
                    let value = |stratum: usize| {
                        lower + width * ((stratum as f64 + random.uniform()) / count as f64)
                    };
                    (0..count).map(value).map(|value| axis.admit(value)).collect()
                }
            };
            random.shuffle(&mut values);
            points.iter_mut().zip(values).for_each(|(point, value)| point.push(value));
        }
        points
    }

    pub(crate) fn uniform(&self, random: &mut Random) -> Vec<f64> {
        let value = |axis: &Axis| match &axis.kind {
            Kind::Choice(labels) => random.below(labels.len()) as f64,
            _ => axis.admit(
                axis.lower - axis.grain / 2.0 + (axis.width + axis.grain) * random.uniform(),
            ),
        };
        self.axes.iter().map(value).collect()
    }

    /// Moves all ordered variables with this deviation as a share of the box, or one twice as far
    /// (after Regis and Shoemaker 2013).
    pub(crate) fn step(&self, point: &mut [f64], deviation: f64, random: &mut Random) {
        if self.ordered.is_empty() {
            return;
        }
        let (sure, is_sparse) =
            (self.ordered[random.below(self.ordered.len())], random.below(2) == 0);
        let stretch = if is_sparse { 2.0 } else { 1.0 };
        for &variable in self.ordered.iter().filter(|&&it| it == sure || !is_sparse) {
            let axis = &self.axes[variable];
            let step = stretch * deviation * axis.width * random.normal();
            let least = if is_sparse { axis.grain } else { 0.0 };
            point[variable] = axis.admit(point[variable] + step.abs().max(least).copysign(step));
        }
    }

    /// Moves the ordered variables this share of the way to another point.
    pub(crate) fn blend(&self, point: &mut [f64], other: &[f64], share: f64) {
        for &variable in &self.ordered {
            let value = point[variable] + share * (other[variable] - point[variable]);
            point[variable] = self.axes[variable].admit(value);
        }
    }

    /// Changes one choice, more often to a label that is alike.
    pub(crate) fn relabel(&self, point: &mut [f64], random: &mut Random) {
        let variable = self.choices[random.below(self.choices.len())];
        let Kind::Choice(properties) = &self.axes[variable].kind else { return };
        let (own, count) = (point[variable] as usize, properties.len());
        let distance = |&label: &usize| {
            polymads_numerics::squared_distance(&properties[label], &properties[own])
        };
        let draws = 1 + random.below((count / 10).clamp(1, MOST_DRAWS));
        let others = (0..draws).map(|_| (own + 1 + random.below(count - 1)) % count);
        point[variable] =
            others.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(own) as f64;
    }
}

impl Axis {
    /// The nearest value in the box. The box's lower side is one of a granular variable's values.
    fn admit(&self, value: f64) -> f64 {
        let offset = match self.kind {
            Kind::Periodic => value - self.lower,
            _ => (value - self.lower).max(0.0).min(self.width),
        };
        self.lower
            + if self.grain > 0.0 { (offset / self.grain).round() * self.grain } else { offset }
    }
}

/// Each label's properties that vary, from 0 to 1.
pub(crate) fn standardized(choice: &Choice) -> Vec<Vec<f64>> {
    let mut properties = vec![Vec::new(); choice.count];
    for property in 0..choice.property_count.min(MOST_PROPERTIES) {
        let mut values: Vec<f64> =
            (0..choice.count).map(|it| choice.properties(it)[property]).collect();
        let ends = |values: &[f64]| {
            values.iter().fold((f64::MAX, f64::MIN), |(a, b), &it| (a.min(it), b.max(it)))
        };
        let (least, most) = ends(&values);
        if least > 0.0 && most > WIDE_RATIO * least {
            values.iter_mut().for_each(|value| *value = value.ln());
        }
        let (least, most) = ends(&values);
        for (properties, value) in properties.iter_mut().zip(values).filter(|_| most > least) {
            properties.push((value / 2.0 - least / 2.0) / (most / 2.0 - least / 2.0));
        }
    }
    properties
}
