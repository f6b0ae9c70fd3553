//! The variables and the problems that strategies are tried on.

use polymads_abi::{Constraint, Space};
use polymads_engine::{Choice, Goal, Limit, Output, Problem, Variable};

/// What the variables are like.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Unbounded,
    Bounded,
    /// Bounded, and every other one an integer, beginning with the first.
    Mixed,
}

impl Shape {
    pub(super) const ALL: [Self; 3] = [Self::Unbounded, Self::Bounded, Self::Mixed];

    pub(super) fn label(self, n: usize) -> String {
        let words = match self {
            Self::Unbounded => "no bounds",
            Self::Bounded => "bounds of ±10",
            Self::Mixed => "bounds of ±10, every other variable an integer",
        };
        format!("n = {n}, {words}")
    }
}

/// The columns that a [`Space`] borrows.
pub(super) struct Variables {
    lower: Vec<f64>,
    upper: Vec<f64>,
    start: Vec<f64>,
    granularity: Vec<f64>,
    initial_step: Vec<f64>,
}

impl Variables {
    pub(super) fn new(n: usize, shape: Shape) -> Self {
        let bound = if shape == Shape::Unbounded { f64::INFINITY } else { 10.0 };
        Self {
            lower: vec![-bound; n],
            upper: vec![bound; n],
            start: vec![START; n],
            granularity: (0..n).map(|i| f64::from(shape == Shape::Mixed && i % 2 == 0)).collect(),
            initial_step: vec![0.0; n],
        }
    }

    pub(super) fn space<'a>(&'a self, constraints: &'a [Constraint]) -> Space<'a> {
        Space {
            lower: (&self.lower).into(),
            upper: (&self.upper).into(),
            start: (&self.start).into(),
            granularity: (&self.granularity).into(),
            initial_step: (&self.initial_step).into(),
            constraints: constraints.into(),
        }
    }
}

const START: f64 = 3.0;

/// A small problem, which starts where every coordinate is 3.
#[derive(Clone, Copy)]
pub(super) struct Scenario {
    pub summary: &'static str,
    pub shape: Shape,
    limits: &'static [Limit],
    goals: usize,
    /// Variables that follow those of the shape.
    choices: fn() -> Vec<Variable>,
    /// The objectives and then the constraints, or nothing for a failure.
    pub evaluate: fn(&[f64]) -> Option<Vec<f64>>,
}

impl Scenario {
    pub(super) const BOWL: Self =
        Self::free("a smooth bowl", Shape::Unbounded, |x| Some(vec![bowl(x)]));

    /// Problems on which there is progress to be made.
    pub(super) const VARIED: [Self; 5] = [
        Self::BOWL,
        Self::free("a smooth bowl", Shape::Mixed, |x| Some(vec![bowl(x)])),
        Self::free("a slope that ends in a corner", Shape::Bounded, |x| Some(vec![x.iter().sum()])),
        Self {
            summary: "a kink, with an inequality that the start violates",
            shape: Shape::Bounded,
            limits: &[Limit::NONPOSITIVE],
            evaluate: |x| Some(vec![distance(x, -2.0), x.iter().map(|x| x * x - 1.0).sum()]),
            ..Self::BOWL
        },
        Self {
            summary: "a bowl with a hard constraint, an equality and evaluations that fail",
            shape: Shape::Unbounded,
            limits: &[Limit::HARD_NONPOSITIVE, Limit::ZERO],
            evaluate: |x| {
                let fails = x[0] < 0.9 || x[0] > 3.5;
                (!fails).then(|| vec![bowl(x), x[0] - 2.5, x[x.len() - 1] - 1.3])
            },
            ..Self::BOWL
        },
    ];

    /// Problems on which no point is better than the start.
    pub(super) const HOPELESS: [Self; 2] = [
        Self::free("a constant function", Shape::Bounded, |_| Some(vec![1.0])),
        Self::free("a start at the minimum", Shape::Unbounded, |x| Some(vec![distance(x, START)])),
    ];

    /// Problems on which the start fails.
    pub(super) const STRANDED: [Self; 2] = [
        Self::free("a bowl that fails at the start", Shape::Bounded, |x| {
            (x[0] < START - 0.5).then(|| vec![bowl(x)])
        }),
        Self::free("a function that always fails", Shape::Mixed, |_| None),
    ];

    /// Problems with choices.
    pub(super) const CHOICES: [Self; 2] = [
        Self {
            choices: || vec![Variable::new("c").among(["a", "b"])],
            ..Self::free("a bowl with a choice of two", Shape::Unbounded, |x| Some(vec![bowl(x)]))
        },
        Self {
            summary: "a choice with properties, another under a condition, and a constraint",
            shape: Shape::Mixed,
            limits: &[Limit::NONPOSITIVE],
            goals: 1,
            choices: || {
                let part = |size: u8| Choice::new(format!("part {size}")).with("size", size.into());
                let finish = Variable::new("finish").among(["none", "matt", "gloss"]);
                vec![
                    Variable::new("part").among([4, 1, 3, 5, 2].map(part)),
                    finish.only_when("part.size > 2"),
                ]
            },
            evaluate: |x| Some(vec![bowl(x), x[0] - x[x.len() - 2]]),
        },
    ];

    /// Problems with several goals.
    pub(super) const FRONTS: [Self; 2] = [
        Self {
            goals: 2,
            ..Self::free("two goals", Shape::Unbounded, |x| Some(vec![bowl(x), distance(x, -2.0)]))
        },
        Self {
            summary: "three goals, one of them constant, and an inequality that the start violates",
            shape: Shape::Mixed,
            limits: &[Limit::NONPOSITIVE],
            goals: 3,
            choices: Vec::new,
            evaluate: |x| Some(vec![bowl(x), 1.0, distance(x, -6.0), x[0] - 1.0]),
        },
    ];

    /// One of each kind of problem, on which the race soon turns to its model.
    pub(super) const MODELLED: [Self; 3] = [Self::HOPELESS[0], Self::CHOICES[1], Self::FRONTS[1]];

    const fn free(
        summary: &'static str,
        shape: Shape,
        evaluate: fn(&[f64]) -> Option<Vec<f64>>,
    ) -> Self {
        Self { summary, shape, limits: &[], goals: 1, choices: Vec::new, evaluate }
    }

    pub(super) fn problem(&self, n: usize) -> Problem {
        let Variables { lower, upper, mut start, granularity, .. } = Variables::new(n, self.shape);
        let variable = |i: usize| {
            let mut variable = Variable::new(format!("x{i}")).within(lower[i], upper[i]);
            variable.granularity = granularity[i];
            variable
        };
        let variables: Vec<_> = (0..n).map(variable).chain((self.choices)()).collect();
        start.resize(variables.len(), 0.0);
        let mut outputs: Vec<_> =
            (0..self.goals).map(|k| Output::objective(format!("f{k}"), Goal::Minimize)).collect();
        let limits = self.limits.iter().enumerate();
        outputs.extend(limits.map(|(j, &limit)| Output::constraint(format!("c{j}"), limit)));
        Problem::new(variables, outputs, vec![start]).expect("the scenarios are valid problems")
    }
}

fn bowl(x: &[f64]) -> f64 {
    x.iter().zip(1..).map(|(x, i)| f64::from(i) * (x - 0.7).powi(2)).sum()
}

fn distance(x: &[f64], to: f64) -> f64 {
    x.iter().map(|x| (x - to).abs()).fold(0.0, f64::max)
}
