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
