use polymads_formula::{Binary, FlatError, Formula, Instruction, Node, Tape, Unary};

/// Appends a formula over the inputs `a`, `b` and `c`.
fn add(tape: &mut Tape, text: &str) -> Node {
    let input = |tape: &mut Tape, name: &polymads_formula::Name| {
        "abc".find(&name.text).map(|number| tape.input(number)).ok_or(())
    };
    tape.formula(&Formula::parse(text).unwrap(), input).unwrap()
}

#[test]
fn a_square_is_recognized_however_it_is_written() {
    for text in ["a^2", "a**2.0", "pow(a, 2)", "a*a"] {
        let mut tape = Tape::new();
        let root = add(&mut tape, text).index();
        assert!(matches!(tape.instructions()[root], Instruction::Unary(Unary::Square, _)));
    }
}

#[test]
fn a_node_needs_only_its_own_inputs() {
    let mut tape = Tape::new();
    let (wide, narrow) = (add(&mut tape, "c + a*c"), add(&mut tape, "2*a"));
    assert_eq!((tape.dependencies(wide), tape.dependencies(narrow)), (vec![0, 2], vec![0]));
    let on_last = tape.depending_on(|number| number == 2);
    assert!(on_last[wide.index()] && !on_last[narrow.index()]);
    let mut values = vec![0.0; tape.len()];
    tape.evaluate(&[4.0], &mut values);
    assert!(values[wide.index()].is_nan() && values[narrow.index()] == 8.0);
}

#[test]
fn every_operation_passes_on_a_missing_value() {
    assert!(Unary::ALL.iter().all(|operation| operation.apply(f64::NAN).is_nan()));
    for &operation in Binary::ALL {
        for other in [0.0, 1.0, f64::INFINITY] {
            let decided = match operation {
                Binary::And | Binary::When => other == 0.0,
                Binary::Or => other != 0.0,
                _ => false,
            };
            assert!(operation.apply(f64::NAN, other).is_nan());
            assert_eq!(operation.apply(other, f64::NAN).is_nan(), !decided, "{operation:?}");
        }
    }
}

#[test]
fn the_losses_are_scipys() {
    for (loss, at_nine) in [
        (Unary::SoftL1Loss, 4.324555320336759),
        (Unary::HuberLoss, 5.0),
        (Unary::CauchyLoss, std::f64::consts::LN_10),
        (Unary::ArctanLoss, 1.460139105621001),
    ] {
        assert!((loss.apply(9.0) - at_nine).abs() < 1e-14, "{loss:?}");
        assert_eq!(loss.apply(1e-30), 1e-30, "{loss:?}");
    }
}

#[test]
fn the_codes_never_change() {
    let unary = "Negate Abs Square Sqrt Exp Ln Log10 Sin Cos Tan Asin Acos Atan Sinh Cosh Tanh \
        Asinh Acosh Atanh Floor Ceil Round Sign Not SoftL1Loss HuberLoss CauchyLoss ArctanLoss";
    let binary = "Add Subtract Multiply Divide Power Min Max Atan2 Hypot Less LessOrEqual Equal \
        NotEqual And Or When";
    for (code, name) in (100..).zip(unary.split(' ')) {
        assert_eq!(format!("{:?}", Unary::from_code(code).unwrap()), name);
    }
    for (code, name) in (200..).zip(binary.split(' ')) {
        assert_eq!(format!("{:?}", Binary::from_code(code).unwrap()), name);
    }
    let mut tape = Tape::new();
    add(&mut tape, "abs(c - 0.5)");
    let flat = tape.to_flat();
    assert_eq!(flat.words, [1, 2, 0, 0, 0, 0, 201, 0, 1, 101, 2, 0]);
    assert_eq!(flat.constants, [0.0, 0.5, 0.0, 0.0]);
}

#[test]
fn damaged_arrays_are_refused() {
    let refusal = |words: &[u64]| Tape::from_flat(words, &[0.0; 2]).unwrap_err();
    assert_eq!(refusal(&[0; 5]), FlatError::Lengths { words: 5, constants: 2 });
    assert_eq!(refusal(&[0, 0, 0, 99, 0, 0]), FlatError::Code { node: 1, code: 99 });
    assert_eq!(refusal(&[0, 0, 0, 200, 0, 1]), FlatError::Operand { node: 1, operand: 1 });
}
