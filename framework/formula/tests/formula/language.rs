use std::f64::consts::{E, FRAC_PI_2, FRAC_PI_4, LN_2};

use polymads_formula::{Fault, Formula, MAX_LENGTH, MAX_NESTING};

fn value(text: &str) -> f64 {
    let known = [("x", 3.0), ("y", -2.0), ("missing", f64::NAN)];
    let value_of = |name: &str| known.iter().find(|pair| pair.0 == name).map(|pair| pair.1);
    Formula::parse(text).and_then(|formula| formula.evaluate(value_of)).expect(text)
}

fn assert_values(cases: &[(&str, f64)]) {
    for &(text, expected) in cases {
        assert!((value(text) - expected).abs() < 1e-14, "{text} gave {}", value(text));
    }
}

#[test]
fn operators_bind_as_in_mathematics() {
    assert_values(&[
        ("1 + 2*x - 8/y/2", 9.0),
        ("10 - x - 1", 6.0),
        ("-x^2", -9.0),
        ("2^3**2", 512.0),
        ("2^-1 * +4", 2.0),
        ("(1 + x)\r\n*\ty", -8.0),
        ("1.5e+1 + .5 + 2. + 10E-1-1", 17.5),
        ("x + 1 > 3", 1.0),
        ("1 < x <= 2", 0.0),
        ("4 > x >= 3 != y", 1.0),
        ("not x == 2", 1.0),
        ("1 or 0 AND 0", 1.0),
        ("x and y", 1.0),
    ]);
}

#[test]
fn functions_have_their_usual_values() {
    assert_values(&[
        ("min(x, y, 0) + MAX(x)", 1.0),
        ("if(y, 1, 2) + if(x < 0, 10, 20)", 21.0),
        ("abs(y) + sqrt(16) + hypot(x, 4) + pow(y, 3)", 3.0),
        ("exp(1)", E),
        ("log(2) + ln(4) + log10(1000)", 3.0 * LN_2 + 3.0),
        ("sin(pi/6) + 2*cos(pi/3) + 4*tan(pi/4)", 5.5),
        ("asin(1) + 2*acos(1)", FRAC_PI_2),
        ("atan(1) + atan2(0, 1)", FRAC_PI_4),
        ("sinh(ln(2)) + 2*cosh(ln(2)) + 5*tanh(ln(2))", 6.25),
        ("asinh(0.75) + acosh(1.25) + atanh(0.6)", 3.0 * LN_2),
        ("floor(-1.5) + 10*ceil(1.2) + 100*round(2.5)", 318.0),
        ("sign(y) + 10*sign(0) + 100*sign(x)", 99.0),
    ]);
}

#[test]
fn only_a_branch_not_taken_hides_an_undefined_value() {
    assert_values(&[
        ("if(y > 0, log(y), 7)", 7.0),
        ("if(x > 0, 7, 1/0)", 7.0),
        ("y > 0 and log(y) > 1", 0.0),
        ("y < 0 or log(y) > 1", 1.0),
    ]);
    for text in ["max(1, missing)", "1^missing", "if(missing, 1, 1)", "1 and missing", "log(y) < 1"]
    {
        assert!(value(text).is_nan(), "{text}");
    }
}

#[test]
fn names_are_listed_once_with_their_first_place() {
    let formula = Formula::parse("σ_1 + out.v2.max * `v(a, b)` - σ_1 + `pi`*pi + min").unwrap();
    let names: Vec<_> = formula.names().iter().map(|name| (&*name.text, name.column)).collect();
    assert_eq!(names, [("σ_1", 1), ("out.v2.max", 7), ("v(a, b)", 20), ("pi", 38), ("min", 48)]);
    let error = formula.evaluate(|name| (name == "σ_1").then_some(1.0)).unwrap_err();
    assert_eq!(error.to_string(), "column 7: nothing is named `out.v2.max`");
}

#[test]
fn errors_name_the_cause_and_the_column() {
    for (text, column, cause) in [
        ("", 1, "found the end of the formula"),
        ("a + * b", 5, "expected a number, a name or `(`, found `*`"),
        ("a b", 3, "expected an operator, found `b`"),
        ("a)", 2, "found `)`"),
        ("1,5", 2, "found `,`"),
        ("2*(a + (b)", 3, "never closed"),
        ("max(a b)", 7, "`,` or `)`"),
        ("é + 10k", 5, "`10k` is not a finite number"),
        ("1e999", 1, "not a finite number"),
        ("a = 1", 3, "compare with =="),
        ("a && b", 3, "write and"),
        ("x[1]", 2, "backticks"),
        ("1 + `a", 5, "another backtick"),
        ("sqr(2)", 1, "did you mean `sqrt`?"),
        ("v(out)", 1, "goes in backticks"),
        ("1 + log(2, 3)", 5, "`log` takes one value, not 2"),
        ("min()", 1, "one or more values, not 0"),
    ] {
        let error = Formula::parse(text).unwrap_err();
        assert!(error.column == column && error.to_string().contains(cause), "{text}: {error}");
    }
}

#[test]
fn the_limits_are_as_stated() {
    let fault = |text: &str| Formula::parse(text).unwrap_err().fault;
    for (open, close) in [("(", ")"), ("abs(", ")"), ("-", ""), ("not ", ""), ("1^", "")] {
        let nest = |depth| format!("{}1{}", open.repeat(depth), close.repeat(depth));
        assert_eq!(value(&nest(MAX_NESTING)), 1.0);
        assert_eq!(fault(&nest(MAX_NESTING + 1)), Fault::TooDeep);
    }
    let longest = format!("10{}", "+1".repeat(MAX_LENGTH / 2 - 1));
    assert_eq!(value(&longest), (MAX_LENGTH / 2 + 9) as f64);
    assert_eq!(fault(&(longest + "0")), Fault::TooLong);
}
