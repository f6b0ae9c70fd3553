//! Seeded random input for the parsers' property tests.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// The pieces of what programs print.
pub const OUTPUT: &[&str] = &[
    "f", "note", "=", " = ", ":", " ", "  ", "\t", "\n", "\r", "\r\n", "1", "0", "234", "1.5", ".",
    ",", ";", "-", "−", "+", "e", "D", "x", "×", "10", "^", "**", "⁻³", "(", ")", "[", "]", "{",
    "}", "\"", "'", "|", "#", "/", "k", "Hz", "µ", "\u{a0}", "\u{feff}", "nan", "inf", "FAIL",
    "REJECT", "\0",
];

pub fn config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// Mostly `pieces`, since random characters alone would never get far into a parser.
pub fn text(pieces: &'static [&'static str]) -> impl Strategy<Value = String> {
    let piece = prop_oneof![
        20 => prop::sample::select(pieces).prop_map(String::from),
        1 => any::<char>().prop_map(String::from),
    ];
    prop::collection::vec(piece, 0..40).prop_map(|pieces| pieces.concat())
}
