//! The problem's formulas, with a penalty appended for each constraint.

use polymads_formula::{Binary, Instruction, Node, Shape, Tape};
use polymads_sdk::{Constraint, ConstraintKind, Context, Result, State};

/// A constraint, as the subproblem sees it.
pub(super) struct Limit {
    pub constraint: Constraint,
    /// A copy of its value that only its penalty reads, so that its adjoint is the multiplier.
    pub value: Node,
    /// By how much the value, moved by this limit's offset, is on the wrong side of zero.
    pub penalty: Node,
    /// Whether it depends on the variables alone.
    pub is_exact: bool,
}

impl Limit {
    /// Whether no point that breaks it may be proposed.
    pub(super) fn is_rule(&self) -> bool {
        self.is_exact && self.constraint.kind == ConstraintKind::Hard
    }

    /// The offset that keeps a step `margin` inside, or in the middle of an equality's band.
    pub(super) fn offset(&self, margin: f64) -> f64 {
        let offset = margin - self.constraint.tolerance;
        if self.constraint.kind == ConstraintKind::Equality { offset.min(0.0) } else { offset }
    }
}

pub(super) struct Formulas {
    /// Its inputs are the coordinates, the raw outputs, and then an offset for each limit.
    pub tape: Tape,
    pub objective: Node,
    pub limits: Vec<Limit>,
    pub variables: usize,
    pub outputs: usize,
    /// For each node, whether a step can change it.
    pub varies: Vec<bool>,
    /// The raw outputs that the objective or a constraint reads.
    pub needed: Vec<usize>,
    /// For each raw output, whether a hard constraint reads it. Beyond one, only these are valid.
    pub guards: Vec<bool>,
}

impl Formulas {
    /// The formulas of the problem, unless it has none or none that would tell a search anything.
    pub(super) fn of(state: &Context<State>) -> Result<Option<Self>> {
        let Some(given) = state.formulas() else { return Ok(None) };
        let tape =
            Tape::from_flat(given.words, given.constants).map_err(|error| error.to_string())?;
        let node = |&index: &u64| tape.node(index as usize).ok_or("a result is not on the tape");
        let objective = node(&given.objective)?;
        let nodes =
            given.constraints.iter().map(node).collect::<std::result::Result<Vec<_>, _>>()?;
        let constraints = state.space.constraints.iter().copied().zip(nodes);
        let sizes = (state.dimension(), state.raw_outputs(state.centre).len());
        Ok(Some(Self::new(tape, sizes, objective, constraints)).filter(Self::has_structure))
    }

    /// Whether the results are more than the raw outputs scaled and added. If not, a model of each
    /// result knows as much as models of the outputs do.
    fn has_structure(&self) -> bool {
        let varies = |input| input < self.variables + self.outputs;
        let shapes =
            self.tape.shapes(|it| if varies(it) { Shape::Linear } else { Shape::Constant });
        let simulated = self.limits.iter().filter(|limit| !limit.is_exact).map(|limit| limit.value);
        simulated.chain([self.objective]).any(|node| shapes[node.index()] > Shape::Linear)
    }

    fn new(
        mut tape: Tape,
        (variables, outputs): (usize, usize),
        objective: Node,
        constraints: impl Iterator<Item = (Constraint, Node)>,
    ) -> Self {
        let is_simulated = tape.depending_on(|input| input >= variables);
        let zero = tape.constant(0.0);
        let limits: Vec<Limit> = (variables + outputs..)
            .zip(constraints)
            .map(|(input, (constraint, node))| {
                let (value, offset) = (tape.binary(Binary::Add, node, zero), tape.input(input));
                let mut side = |operation| {
                    let moved = tape.binary(operation, offset, value);
                    tape.binary(Binary::Max, moved, zero)
                };
                let mut penalty = side(Binary::Add);
                if constraint.kind == ConstraintKind::Equality {
                    let below = side(Binary::Subtract);
                    penalty = tape.binary(Binary::Add, penalty, below);
                }
                Limit { constraint, value, penalty, is_exact: !is_simulated[node.index()] }
            })
            .collect();
        let read_by = |roots: Vec<Node>| {
            let mut is_read = vec![false; variables + outputs];
            for (instruction, is_needed) in tape.instructions().iter().zip(tape.needed_by(roots)) {
                if let (&Instruction::Input(input), true) = (instruction, is_needed) {
                    is_read[input] = true;
                }
            }
            is_read.split_off(variables)
        };
        let hard = limits.iter().filter(|limit| limit.constraint.kind == ConstraintKind::Hard);
        let guards = read_by(hard.map(|limit| limit.value).collect());
        let is_needed =
            read_by(limits.iter().map(|limit| limit.value).chain([objective]).collect());
        let needed = (0..outputs).filter(|&output| is_needed[output]).collect();
        let varies = tape.depending_on(|input| input < variables + outputs);
        Self { tape, objective, limits, variables, outputs, varies, needed, guards }
    }

    /// The value of every node, given the leading inputs.
    pub(super) fn values(&self, inputs: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; self.tape.len()];
        self.tape.evaluate(inputs, &mut values);
        values
    }

    /// The nodes of the objective and then of each constraint.
    pub(super) fn results(&self) -> impl Iterator<Item = Node> {
        [self.objective].into_iter().chain(self.limits.iter().map(|limit| limit.value))
    }

    /// Whether a row has every output that the formulas need, as a centre must.
    pub(super) fn is_complete(&self, state: &Context<State>, row: usize) -> bool {
        !state.history.failed(row) && {
            let values = self.values(&[state.history.point(row), state.raw_outputs(row)].concat());
            self.results().all(|node| values[node.index()].is_finite())
        }
    }

    /// Whether a point meets the hard constraints on the variables alone.
    pub(super) fn admits(&self, point: &[f64]) -> bool {
        let mut rules = self.limits.iter().filter(|limit| limit.is_rule()).peekable();
        rules.peek().is_none() || {
            let values = self.values(point);
            rules.all(|rule| values[rule.value.index()] <= rule.constraint.tolerance)
        }
    }
}
