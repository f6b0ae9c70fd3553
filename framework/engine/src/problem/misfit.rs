//! The objective of a problem with fits, on a tape.

use polymads_formula::{Binary, Node, Tape, Unary};

use super::{Case, Extras, Output};

/// Whether what it is fitted to depends on the case.
pub(super) fn has_own_measurements(output: &Output) -> bool {
    output.fit.is_some() && !(output.fit_by_case.is_empty() && output.cases.is_empty())
}

/// For each such output its value and the inverse of its sigma under a case, or zeros if it has none.
pub(super) fn measurements(
    outputs: &[Output],
    place: usize,
    case: &Case,
) -> impl Iterator<Item = f64> {
    outputs.iter().filter(|it| has_own_measurements(it)).flat_map(move |output| {
        let fit = output.fit_in(place).filter(|_| output.counts_in(case));
        fit.map_or([0.0; 2], |fit| [fit.value, fit.sigma.unwrap_or(1.0).recip()])
    })
}

/// The sum of C²ρ(r²/C²) over the residuals r. The [`measurements`] are the inputs from this one on.
pub(super) fn misfit(
    tape: &mut Tape,
    (outputs, nodes): (&[Output], &[Option<Node>]),
    mut input: usize,
    extras: &Extras,
) -> Option<Node> {
    let with = |tape: &mut Tape, operation, node, number: f64, neutral: f64| {
        if number == neutral {
            return node;
        }
        let number = tape.constant(number);
        tape.binary(operation, node, number)
    };
    let loss = extras.loss.operation();
    let scale = if loss.is_some() { extras.loss_scale } else { 1.0 };
    let mut terms = Vec::new();
    for (output, node) in outputs.iter().zip(nodes) {
        let Some((fit, node)) = output.fit.zip(*node) else { continue };
        let residual = if has_own_measurements(output) {
            let [value, factor] = [input, input + 1].map(|it| tape.input(it));
            input += 2;
            let difference = tape.binary(Binary::Subtract, node, value);
            let scaled = tape.binary(Binary::Multiply, difference, factor);
            let residual = tape.binary(Binary::When, factor, scaled);
            with(tape, Binary::Divide, residual, scale, 1.0)
        } else {
            let difference = with(tape, Binary::Subtract, node, fit.value, 0.0);
            with(tape, Binary::Divide, difference, fit.sigma.unwrap_or(1.0) * scale, 1.0)
        };
        let squared = tape.unary(Unary::Square, residual);
        terms.push(loss.map_or(squared, |loss| tape.unary(loss, squared)));
    }
    let sum = tape.join(Binary::Add, terms)?;
    Some(with(tape, Binary::Multiply, sum, scale * scale, 1.0))
}
