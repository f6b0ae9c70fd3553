use polymads_formula::{Formula, Tape};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A random formula and its value. Brackets stand only where the text would bind more loosely
/// than `tightness`: 0 for a sum, 1 for a product, 2 for a single value.
fn grow(random: &mut ChaCha8Rng, depth: u32, tightness: u8) -> (String, f64) {
    if depth == 0 {
        let value = random.random_range(0.5..2.0);
        return (format!("{value:e}"), value);
    }
    let form = random.random_range(0..6);
    let binding = [0, 0, 1, 1, 2, 2][form];
    let (left, a) = grow(random, depth - 1, binding % 2);
    let right_depth = random.random_range(0..depth);
    let (right, b) = grow(random, right_depth, (binding + 1) % 3);
    let (text, value) = match form {
        0 => (format!("{left}+{right}"), a + b),
        1 => (format!("{left} - {right}"), a - b),
        2 => (format!("{left}*{right}"), a * b),
        3 => (format!("{left} / {right}"), a / b),
        4 => (format!("-max({left}, {right})^2"), -(a.max(b) * a.max(b))),
        _ => (format!("if({left} > {right}, 1, 2)"), if a > b { 1.0 } else { 2.0 }),
    };
    (if binding < tightness { format!("({text})") } else { text }, value)
}

#[test]
fn random_formulas_have_the_value_of_their_tree() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..2000 {
        let (text, value) = grow(&mut random, 4, 0);
        if value.is_finite() {
            assert_eq!(Formula::parse(&text).unwrap().value(&[]), value, "{text}");
        }
    }
}

#[test]
fn random_text_gives_a_tape_or_an_error_with_its_place() {
    let pieces = "a;b.c;é;1;2.5;e;-;+;*;/;^;(;);,;`;.; ;<;=;!;not ; or ;max(;if(;pi;\0;💥";
    let pieces: Vec<&str> = pieces.split(';').collect();
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let mut accepted = 0;
    for _ in 0..50_000 {
        let length = random.random_range(0..9);
        let text: String = (0..length).map(|_| *pieces.choose(&mut random).unwrap()).collect();
        match Formula::parse(&text) {
            Err(error) => assert!((1..=text.chars().count() + 1).contains(&error.column), "{text}"),
            Ok(formula) => {
                let mut tape = Tape::new();
                tape.formula(&formula, |tape, name| Ok::<_, ()>(tape.input(name.column))).unwrap();
                let flat = tape.to_flat();
                assert_eq!(Tape::from_flat(&flat.words, &flat.constants), Ok(tape));
                accepted += 1;
            }
        }
    }
    assert!(accepted > 1000, "{accepted}");
}
