//! Numbers as people read them.

use polymads_engine::Variable;

/// A variable's label, or its value to so many digits.
pub fn shown(variable: &Variable, value: f64, digits: usize) -> String {
    variable.label(value).map_or_else(|| significant(value, digits), str::to_owned)
}

/// `value` to `digits` significant digits, without trailing zeros, and with an exponent only if far from 1.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 || !value.is_finite() {
        return (value + 0.0).to_string();
    }
    let rounded = format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value);
    if (1e-3..1e6).contains(&f64::abs(rounded)) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// `value`, down to the first digit of `resolution`.
pub fn down_to(value: f64, resolution: f64) -> String {
    significant(value, (power(value) - power(resolution) + 1.0).clamp(1.0, 15.0) as usize)
}

/// An error to two digits, after the value to the same place. Far from 1 they share an exponent.
pub fn with_error(value: f64, error: f64) -> String {
    let size = value.abs().max(error);
    let exponent = if (1e-3..1e6).contains(&size) { 0.0 } else { power(size) };
    let [value, error] = [value, error].map(|it| it / 10f64.powf(exponent));
    let place = (power(error) - 1.0).max(power(value) - 14.0);
    let [value, error] = [value, error].map(|it| {
        let rounded = (it / 10f64.powf(place)).round() * 10f64.powf(place) + 0.0;
        format!("{rounded:.*}", (-place) as usize)
    });
    if exponent == 0.0 {
        format!("{value} ± {error}")
    } else {
        format!("({value} ± {error})e{exponent}")
    }
}

/// That of the first digit.
fn power(value: f64) -> f64 {
    value.abs().log10().floor()
}

/// A probability, with two digits of what is missing to 100%.
pub fn percent(probability: f64) -> String {
    let nines = (-(1.0 - probability).log10()).clamp(0.0, 9.0) as usize;
    format!("{}%", significant(100.0 * probability, nines + 2))
}

/// A count with its noun, such as "1 seed" or "12,000 runs".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// A count with commas between thousands.
pub fn grouped(count: u64) -> String {
    if count < 1000 {
        count.to_string()
    } else {
        format!("{},{:03}", grouped(count / 1000), count % 1000)
    }
}

#[test]
fn numbers_are_short() {
    let cases = [
        (0.30000000000000004, "0.3"),
        (-0.0, "0"),
        (1234.5678, "1235"),
        (2.5e-7, "2.5e-7"),
        (999999.9, "1e6"),
    ];
    for (value, text) in cases {
        assert_eq!(significant(value, 4), text);
    }
    assert_eq!(
        (counted(1, "run"), counted(1_002_030, "run")),
        ("1 run".into(), "1,002,030 runs".into())
    );
}

#[test]
fn digits_end_with_what_is_known() {
    for (value, error, text) in [
        (0.760776, 0.00032, "0.76078 ± 0.00032"),
        (1.5, 0.02, "1.500 ± 0.020"),
        (53718.5, 1234.0, "53700 ± 1200"),
        (-0.001, 2.0, "0.0 ± 2.0"),
        (3.23e-7, 3.46e-8, "(3.23 ± 0.35)e-7"),
    ] {
        assert_eq!(with_error(value, error), text);
    }
    assert_eq!(
        [down_to(12.3456, 0.03), down_to(0.0, 0.0), down_to(12.3, 500.0)],
        ["12.35", "0", "10"]
    );
}
