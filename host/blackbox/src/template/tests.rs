use proptest::prelude::*;

use super::*;
use crate::{Case, Format, fuzz};

const X: [f64; 3] = [2e-6, 4.0, -1234.5678];

fn spec() -> Spec {
    let mut spec = Spec::new(vec![], ".", ["width", "n", "n-1"].map(String::from).into(), vec![]);
    spec.cases = vec![
        Case::new("cold").with("temp", -40.0).with("corner", "slow n"),
        Case::new("hot").with("temp", 125.0).with("corner", "fast"),
    ];
    spec
}

fn parsed(text: &[u8]) -> Result<Text, String> {
    Text::parse(text, &Scope::new(&spec()))
        .map_err(|mistake| format!("{}: {}", mistake.line, mistake.cause))
}

fn filled(text: &str) -> String {
    String::from_utf8(parsed(text.as_bytes()).unwrap().fill(Setting { x: &X, case: 1, seed: 0 }))
        .unwrap()
}

#[test]
fn only_fields_change() {
    let text = parsed(b"* \xB5m\r\nw={{{ width }}*{{n}}} m={{n}} {{").unwrap();
    assert_eq!(text.fill(Setting { x: &X, case: 0, seed: 0 }), b"* \xB5m\r\nw={2e-6*4} m=4 {{");
    for foreign in [
        "{{1, 2}}",
        "{{n, 2}}",
        "{{-1}}",
        "{{}}",
        "{{n: 1}}",
        "{{'n': n}}",
        "{{n = $1}}",
        "{{a:b}}",
        "{{.Id}}",
    ] {
        assert_eq!(filled(foreign), foreign);
    }
}

#[test]
fn a_name_beats_the_formula_that_it_spells() {
    assert_eq!(filled("{{n-1}} {{n-1:.1f}} {{n - 1}} {{2*`n-1`:d}}"), "-1234.5678 -1234.6 3 -2469");
}

#[test]
fn formulas_use_variables_and_the_constants_of_the_case() {
    assert_eq!(
        filled("{{case}} {{corner}} {{temp}} {{2*n + max(temp, 0):.4f}}"),
        "hot fast 125 133.0000"
    );
    let root = parsed(b"{{sqrt(temp)}}").unwrap();
    assert_eq!(root.obstacle(Setting { x: &X, case: 1, seed: 0 }), None);
    assert_eq!(
        root.obstacle(Setting { x: &X, case: 0, seed: 0 }).unwrap(),
        "`sqrt(temp)` is NaN at this point"
    );
}

#[test]
fn formats_align_as_in_python() {
    assert_eq!(filled("{{n:<5.1f}}|{{n:>+5d}}|{{n:5.1f}}"), "4.0  |   +4|  4.0");
}

#[test]
fn mistakes_in_braces_are_named() {
    for (text, cause) in [
        (
            "{{n}}\n{{Widht}}",
            "2: `Widht` is not a variable or a constant of the cases; did you mean `width`?",
        ),
        ("{{2*widht}}", "did you mean `width`?"),
        ("{{widht:.3f}}", "did you mean `width`?"),
        ("{{n*}}", "in `n*`, column 3"),
        ("{{2n}}", "write a product"),
        ("{{sqr(n)}}", "no function `sqr`"),
        ("{{n:.3q}}", "`.3q` is not a format"),
        ("{{n:99999999f}}", "not a format"),
        ("{{corner:.3f}}", "is a text"),
        ("{{2*case}}", "is a text"),
    ] {
        let message = parsed(text.as_bytes()).unwrap_err();
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn a_variable_is_rounded_only_if_every_use_rounds_it() {
    let of = |text: &str| roundings(&spec(), [&parsed(text.as_bytes()).unwrap()].into_iter());
    let [width, n, other] =
        of("{{width:.2e}} {{width:.1f}} {{width:.5g}} {{n:d}} {{n}} {{2*`n-1`:d}}").unwrap()[..]
    else {
        panic!()
    };
    assert_eq!((n, other), (None, None));
    let width = width.unwrap();
    assert_eq!(
        [0.26, 1234.5].map(|x| (width.apply(x), width.step(x))),
        [(0.3, 0.1), (1230.0, 10.0)]
    );
    assert!(of("{{width}}").unwrap_err().to_string().contains("`{{n}}`"));
}

#[test]
fn long_runs_of_braces_and_brackets_are_read_in_one_pass() {
    assert!(!parsed(&b"{".repeat(4 << 20)).unwrap().has_fields());
    for opening in ["(", "-", "n+"] {
        assert!(
            parsed(format!("{{{{{}n}}}}", opening.repeat(1 << 20)).as_bytes()).unwrap_err().len()
                < 200
        );
    }
}

const PIECES: &[&str] = &[
    "{{", "{{", "}}", "}}", "{", "}", "n", "width", "n-1", "temp", "case", ":", ".3f", "9.2e", "d",
    "g", "0", "<", "+", "*", "^", "(", ")", "`", ",", "$", " ", "\n", "sqrt", "é",
];

proptest! {
    #![proptest_config(fuzz::config(3000))]

    #[test]
    fn any_template_is_filled_or_refused(text in fuzz::text(PIECES), x in any::<[f64; 3]>()) {
        if let Ok(template) = parsed(text.as_bytes()) {
            let filled = template.fill(Setting { x: &x, case: 0, seed: 0 });
            // The longest field is the largest number with the most decimals.
            prop_assert!(filled.len() <= text.len() + 420 * text.matches("}}").count());
            prop_assert!(template.has_fields() || filled == text.as_bytes());
        }
    }

    #[test]
    fn a_rounded_value_is_what_each_of_its_formats_sends(
        formats in prop::collection::vec("\\.1?[0-9][efg]|d", 1..4),
        mantissa in -10.0..10.0_f64,
        exponent in -12..12,
    ) {
        let formats: Vec<_> = formats.iter().map(|format| Format::parse(format).unwrap()).collect();
        let rounding = formats.iter().filter_map(|format| format.rounding()).reduce(Rounding::and).unwrap();
        let value = mantissa * 10_f64.powi(exponent);
        let sent = rounding.apply(value);
        prop_assert_eq!(rounding.apply(sent), sent);
        prop_assert!((sent - value).abs() <= rounding.step(value));
        for format in formats {
            prop_assert_eq!(format.write(sent).parse::<f64>().unwrap(), sent);
        }
    }
}
