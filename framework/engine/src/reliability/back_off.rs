//! How far inside each limit a nominal design must stay, as a smooth function of the design.
//!
//! Each analysis leaves an anchor, at which that is known with its slopes. Between them it is blended by
//! inverse distance (Shepard 1968).

use polymads_formula::{Binary, Node, Tape, Unary};

use super::around::{change, is_positive, neighbour};
use super::settings::{MOST_CHANGE, OTHER_LABEL};
use crate::problem::Variable;

/// The back-off at one design.
#[derive(Debug, Clone, PartialEq)]
pub struct Anchor {
    /// The design.
    pub x: Vec<f64>,
    /// One for each side of each limit.
    pub margins: Vec<Margin>,
}

/// How far inside one side of a limit a design must stay.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Margin {
    /// That distance.
    pub size: f64,
    /// The design's own excess over the limit, and its standard deviation as the design is built.
    pub nominal: f64,
    /// See `nominal`.
    pub deviation: f64,
    /// How the size changes with the nominal excess. That is exact where a deviation multiplies the output.
    pub following: f64,
    /// How its logarithm changes otherwise with a step of each variable, if that is known.
    pub slopes: Vec<f64>,
}

/// What a run has concluded of its designs' reliability, which its results alone do not tell.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Assessment {
    /// The designs at which the back-off is known.
    pub anchors: Vec<Anchor>,
    /// The best design that has been shown to meet every demand.
    pub confirmed: Option<Vec<f64>>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct BackOff {
    /// Its inputs are the variables, and then the nominal value of each term.
    pub tape: Tape,
    /// For each of the ranking's terms.
    pub nodes: Vec<Node>,
}

/// The way between two values, in steps as they are at the second. Margins are mostly powers of positive
/// variables, so those count by their logarithms.
pub(super) fn steps(variable: &Variable, to: f64, from: f64) -> f64 {
    change(is_positive(variable), to, from)
        / change(is_positive(variable), neighbour(variable, from), from).abs()
}

/// That between two designs.
pub(crate) fn distance(variables: &[Variable], to: &[f64], from: &[f64]) -> f64 {
    let way = |(variable, (&to, &from)): (&Variable, (&f64, &f64))| match variable.is_ordered() {
        true => steps(variable, to, from),
        false => OTHER_LABEL * f64::from(to != from),
    };
    variables.iter().zip(to.iter().zip(from)).map(way).fold(0.0, f64::hypot)
}

impl BackOff {
    /// `None` without anchors, or if they are not for these variables and so many `terms`.
    pub(crate) fn new(variables: &[Variable], anchors: &[Anchor], terms: usize) -> Option<Self> {
        let fits = |it: &Anchor| (it.x.len(), it.margins.len()) == (variables.len(), terms);
        anchors.iter().all(fits).then_some(())?;
        let mut tape = Tape::new();
        let (mut weights, mut parts) = (Vec::new(), vec![Vec::new(); terms]);
        for anchor in anchors {
            let ways = append_ways(&mut tape, variables, &anchor.x);
            let mut squares = Vec::from_iter(ways.iter().map(|it| tape.unary(Unary::Square, it.1)));
            squares.push(tape.constant(1e-12));
            let distance = tape.join(Binary::Add, squares)?;
            let weight = with(&mut tape, Binary::Power, distance, -2.0);
            weights.push(weight);
            for (term, (parts, margin)) in parts.iter_mut().zip(&anchor.margins).enumerate() {
                let mut size = tape.constant(margin.size);
                if let Some(growth) = append_growth(&mut tape, &ways, &margin.slopes) {
                    size = tape.binary(Binary::Multiply, size, growth);
                }
                if margin.following != 0.0 {
                    let value = tape.input(variables.len() + term);
                    let change = with(&mut tape, Binary::Subtract, value, margin.nominal);
                    let change = with(&mut tape, Binary::Multiply, change, margin.following);
                    let sum = tape.binary(Binary::Add, size, change);
                    size = with(&mut tape, Binary::Max, sum, 0.0);
                }
                parts.push(tape.binary(Binary::Multiply, size, weight));
            }
        }
        let total = tape.join(Binary::Add, weights)?;
        let blend = |parts| {
            tape.join(Binary::Add, parts).map(|sum| tape.binary(Binary::Divide, sum, total))
        };
        let nodes = parts.into_iter().map(blend).collect::<Option<_>>()?;
        Some(Self { tape, nodes })
    }

    pub(crate) fn at(&self, x: &[f64], nominal: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; self.tape.len()];
        self.tape.evaluate(&[x, nominal].concat(), &mut values);
        self.nodes.iter().map(|node| values[node.index()]).collect()
    }
}

fn with(tape: &mut Tape, operation: Binary, node: Node, number: f64) -> Node {
    let number = tape.constant(number);
    tape.binary(operation, node, number)
}

/// Each free variable with its way from an anchor at `x`, as in [`distance`].
fn append_ways(tape: &mut Tape, variables: &[Variable], x: &[f64]) -> Vec<(usize, Node)> {
    let way = |(index, variable): (usize, &Variable)| {
        let (value, at) = (tape.input(index), x[index]);
        let (way, unit) = if variable.choices.is_some() {
            (with(tape, Binary::NotEqual, value, at), OTHER_LABEL.recip())
        } else if is_positive(variable) {
            let ratio = with(tape, Binary::Divide, value, at);
            (tape.unary(Unary::Ln, ratio), change(true, neighbour(variable, at), at))
        } else {
            (with(tape, Binary::Subtract, value, at), neighbour(variable, at) - at)
        };
        (index, with(tape, Binary::Divide, way, unit.abs()))
    };
    variables.iter().enumerate().filter(|it| !it.1.is_fixed()).map(way).collect()
}

/// What a margin is multiplied by along those `ways`, if it has `slopes`.
fn append_growth(tape: &mut Tape, ways: &[(usize, Node)], slopes: &[f64]) -> Option<Node> {
    let term = |&(index, way): &(usize, Node)| {
        let slope = slopes.get(index).filter(|&&slope| slope != 0.0)?;
        Some(with(tape, Binary::Multiply, way, slope / MOST_CHANGE))
    };
    let terms = Vec::from_iter(ways.iter().filter_map(term));
    let sum = tape.join(Binary::Add, terms)?;
    let bounded = tape.unary(Unary::Tanh, sum);
    let exponent = with(tape, Binary::Multiply, bounded, MOST_CHANGE);
    Some(tape.unary(Unary::Exp, exponent))
}
