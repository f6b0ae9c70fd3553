use proptest::prelude::*;

use super::*;
use crate::fuzz;
use crate::scope::Words;

/// Whether `text` may stand for each `@` of a script.
fn admits(script: &str, text: &str) -> bool {
    let words = Words { variable: None, each: [text.into()].into() };
    let fields = vec![&words; script.matches('@').count()];
    Outline { text: script.replace('@', "\0"), fields }.fault().is_none()
}

#[test]
fn blanks_and_brackets_need_quotes_that_one_shell_removes() {
    for script in [
        "run \"@\" '@' \"it's @\"",
        "# it's @\nrun \"$(pwd)/@\" $(basename \"@\")",
        "cat > deck <<-'EOF'\nit's @\n\tEOF\nrun '@'",
        "eval \"$(setup)\"; echo \"a parallel run of @\"",
        "sh helper \"@\"",
    ] {
        assert!(admits(script, "full load (2)"), "{script}");
    }
    for script in [
        "CASE=@",
        "run \"a\" @ \"b\"",
        "run \\\" @ \\\"",
        "run a#@",
        "run $(a)#@",
        "# it's\nrun @",
        "cat <<EOF\nit's\nEOF\nrun @",
        "echo \"a\nb\" @ \"c\"",
        "run \"$(echo @)\"",
        "run \"`echo @`\"",
        "run \"$@\"",
        "ssh host \\\n \"cd work; run @\"",
        "bash -lc 'run @'",
        "echo \"run @\" | sh",
        "bash <<EOF\nrun @\nEOF",
        "sbatch <<EOF\n#!/bin/sh\nrun @\nEOF",
    ] {
        assert!(!admits(script, "full load (2)") && admits(script, "Maß-1.5/é"), "{script}");
    }
}

#[test]
fn operators_are_refused_where_a_second_shell_may_meet_them() {
    assert!(admits("run \"@\"", "wind & snow; T > 300"));
    assert!(!admits("echo \"run @\" > job\nsh job", "wind & snow"));
}

const PIECES: &[&str] = &[
    "@", "\"", "'", "`", "$(", "(", ")", "\\", "\n", " ", "#", "<<", "E", ";", "|", "sh", "-c",
    "ssh", ".", "é",
];

proptest! {
    #![proptest_config(fuzz::config(2000))]

    #[test]
    fn no_script_admits_a_substitution_or_refuses_a_word(script in fuzz::text(PIECES)) {
        let script = script.replace('\0', "");
        prop_assert!(admits(&script, "word"));
        for text in ["$(x)", "`x`", "a\nx"] {
            prop_assert_eq!(admits(&script, text), !script.contains('@'));
        }
    }
}
