//! The problem's formulas as plugins see them: over scaled coordinates, and all cases at once.

use polymads_abi::ConstraintKind;
use polymads_formula::{Binary, FlatTape, Node, Tape, Unary};

use crate::domain::Domain;
use crate::problem::{Problem, Variable};
use crate::ranking::Ranking;
use crate::rules::Dependent;

pub(crate) struct PluginTape {
    pub flat: FlatTape,
    /// The nodes of the objective and of each constraint.
    pub results: Vec<u64>,
}

impl PluginTape {
    /// `None` if the outputs are all simulated, under one case, or if a formula reads a variable
    /// whose value is no smooth function of its coordinate.
    pub(crate) fn new(problem: &Problem, domain: &Domain, ranking: &Ranking) -> Option<Self> {
        let formulas = problem.formulas()?;
        let dependents = &domain.elimination.dependents;
        let is_read = |index: usize| formulas.reads(index) || problem.back_off().is_some();
        let is_opaque = |&index: &usize| {
            let Variable { choices, values, periodic, when, .. } = &problem.variables()[index];
            let leads = || dependents.iter().any(|it| it.weights.iter().any(|it| it.0 == index));
            (choices.is_some() || values.is_some() || *periodic || when.is_some())
                && (is_read(index) || leads())
        };
        let is_moved = |index: usize| is_read(index) && problem.variables()[index].is_ordered();
        if domain.free().iter().any(is_opaque)
            || (problem.rules().hide_projection() && (0..problem.variables().len()).any(is_moved))
        {
            return None;
        }
        let mut tape = Tape::new();
        let mut variables: Vec<Node> =
            domain.template().iter().map(|&x| tape.constant(x)).collect();
        for (place, &index) in domain.free().iter().enumerate() {
            let coordinate = tape.input(place);
            let is_log = problem.variables()[index].log_scale;
            variables[index] = if is_log { tape.unary(Unary::Exp, coordinate) } else { coordinate };
        }
        for Dependent { variable, weights, constant } in dependents {
            variables[*variable] =
                weights.iter().fold(tape.constant(*constant), |sum, &(index, weight)| {
                    let weight = tape.constant(weight);
                    let term = tape.binary(Binary::Multiply, variables[index], weight);
                    tape.binary(Binary::Add, sum, term)
                });
        }
        let first_raw = |case: usize| domain.free().len() + case * problem.simulated().len();
        let cases: Vec<Vec<Node>> = (0..problem.case_count())
            .map(|case| {
                formulas.append_to(
                    &mut tape,
                    (&variables, domain.template()),
                    case,
                    first_raw(case),
                )
            })
            .collect();

        let worst = |tape: &mut Tape, output: usize, sign: f64, offset: f64, by_case: bool| {
            let counted = (0..cases.len()).filter(|&case| problem.counts(output, case));
            if let Some(weights) = problem.case_weights(output) {
                let parts = Vec::from_iter(counted.map(|case| match weights[case] {
                    1.0 => cases[case][output],
                    weight => {
                        let weight = tape.constant(weight);
                        tape.binary(Binary::Multiply, cases[case][output], weight)
                    }
                }));
                return tape.join(Binary::Add, parts).map(|sum| shift(tape, sum, sign, offset));
            }
            let most = if by_case && formulas.varies_by_case(output) { cases.len() } else { 1 };
            let values = Vec::from_iter(
                counted.take(most).map(|case| shift(tape, cases[case][output], sign, offset)),
            );
            tape.join(Binary::Max, values)
        };
        let mut terms = Vec::new();
        for (goal, &weight) in ranking.goals().iter().zip(ranking.weights()) {
            let (value, weight) =
                (worst(&mut tape, goal.output, goal.sign, 0.0, true)?, tape.constant(weight));
            terms.push(tape.binary(Binary::Multiply, value, weight));
        }
        let objective = tape.join(Binary::Add, terms);
        let mut results =
            vec![objective.or_else(|| {
                worst(&mut tape, problem.objective(), ranking.orient(1.0), 0.0, true)
            })?];
        for term in ranking.terms() {
            let by_case = term.constraint.kind != ConstraintKind::Equality;
            results.push(worst(&mut tape, term.output, term.sign, term.offset, by_case)?);
        }
        if let Some(back_off) = problem.back_off() {
            let inputs = [&variables, &results[1..]].concat();
            let here = tape.append(&back_off.tape, |_, input| inputs[input]);
            let limits = results[1..].iter_mut().zip(ranking.terms()).zip(&back_off.nodes);
            // A rule holds for the nominal design, and searches know it by its plain formula.
            for ((result, _), margin) in
                limits.filter(|((_, term), _)| !problem.is_rule(term.output))
            {
                *result = tape.binary(Binary::Add, *result, here[margin.index()]);
            }
        }
        let bounds = domain.polytope.bounds.iter();
        results.extend(bounds.map(|it| shift(&mut tape, variables[it.output], it.sign, it.offset)));
        let results = results.iter().map(|node| node.index() as u64).collect();
        Some(Self { flat: tape.to_flat(), results })
    }
}

/// `sign * (node - offset)`, for a sign of ±1.
fn shift(tape: &mut Tape, mut node: Node, sign: f64, offset: f64) -> Node {
    if offset != 0.0 {
        let offset = tape.constant(offset);
        node = tape.binary(Binary::Subtract, node, offset);
    }
    if sign < 0.0 { tape.unary(Unary::Negate, node) } else { node }
}
