//! Labels and the texts of cases, on their way through shells.

use polymads_blackbox::{Case, LaterCommand, Task};

use super::*;

/// Each would leave a file `hit`, if a shell read it bare or in some kind of quotes.
const MARKERS: [&str; 6] = [
    "load $(touch hit)",
    "`touch hit`",
    "a\ntouch hit",
    "'; touch hit; '\"; touch hit; \"",
    "a\\",
    "$HOME",
];

/// Each way to supply `text`, with the field that stands for it.
fn supplied(mut spec: Spec, text: &str, field: &str) -> Spec {
    let named = vec![Case::new(text).with("note", text)];
    match field {
        "{{y}}" | "{{y.note}}" => spec.choices = [(1, named)].into(),
        _ => spec.cases = named,
    }
    spec
}

const FIELDS: [&str; 4] = ["{{case}}", "{{note}}", "{{y}}", "{{y.note}}"];

fn value(spec: Spec) -> f64 {
    let answers = Blackbox::new(spec)
        .unwrap()
        .evaluate(&[Task::new(&[1.0, 0.0], 0)], &Cancel::new().unwrap());
    answers.unwrap().remove(0).outputs.unwrap()[0]
}

/// A folder with stand-ins for programs that are not installed, and which are never run.
fn folder() -> Folder {
    let folder = Folder::new();
    for name in ["ssh", "sbatch", "qsub", "su", "srun"] {
        folder.write(name, "#!/bin/sh\nexit 1\n");
    }
    folder
}

#[test]
fn no_text_becomes_syntax_in_a_command() {
    let folder = folder();
    for (launcher, command) in [
        ("", r#"sh -c 'echo "@"'"#),
        ("", r#"env A=1 sh -eo errexit -c -- "echo '@'""#),
        ("srun -n1", "sh -ce @"),
        ("ssh host", "solver @"),
        ("sh -c @", "solver"),
        ("", "sbatch --wrap 'solver @'"),
        ("", "sbatch '--wrap=/bin/solver @'"),
        ("", "su user -c 'solver @'"),
    ] {
        for (text, field) in MARKERS.iter().flat_map(|text| FIELDS.map(|field| (text, field))) {
            let mut spec = folder.spec(&command.replace('@', field));
            spec.launcher = split_command(&launcher.replace('@', field)).unwrap();
            let cause = refusal(supplied(spec, text, field));
            assert!(cause.contains("a shell would read"), "{command}: {cause}");
        }
    }
    let mut spec = folder.spec("true");
    spec.later_commands = vec![LaterCommand::new(split_command("sh -c {{case}}").unwrap(), 0)];
    let error = Blackbox::new(supplied(spec, MARKERS[0], "{{case}}")).unwrap_err();
    assert_eq!(error.field(), "later_commands");
}

#[test]
fn no_text_becomes_syntax_in_a_template_whatever_its_name() {
    // The command, the first line of the template, and the file `wrapper`.
    for (command, head, wrapper) in [
        ("sh {input}", "", ""),
        ("sh -e job.slurm", "", ""),
        ("srun sh", "", ""),
        ("ssh host sh {input}", "", ""),
        ("qsub -q short {input}", "", ""),
        ("sbatch --wait {input}", "#!/usr/bin/env -S bash -l", ""),
        ("cat", "#PBS -l nodes=1", ""),
        ("cat", "export A=1", ""),
        (r#"sh -c '. "$1"' sh {input}"#, "", ""),
        ("sh -c 'cat job.slurm | sh > log'", "", ""),
        ("./wrapper", "", "cd . && . ./job.slurm"),
        ("sh wrapper", "", "file=\"$1\"\nsource \"${file}\""),
        ("sh wrapper", "", "for f in *.slurm; do sh $f; done"),
        ("sh wrapper", "", "bash -s < job.slurm"),
        ("sh wrapper", "", "eval \"$(cat job.slurm)\""),
        ("sh wrapper", "", "chmod +x job.slurm; ./job.slurm"),
        ("sh wrapper", "", "cat header \"$1\" > run; sh ./run"),
        ("cat wrapper", "", "subprocess.run(['bash', sys.argv[1]])"),
        ("sh -c ./wrapper", "", "sh job.slurm"),
        ("cat wrapper", "", "subprocess.run(['bash', 'job.slurm'])"),
    ] {
        let folder = folder();
        folder.write("wrapper", wrapper);
        for (text, field) in MARKERS.iter().flat_map(|text| FIELDS.map(|field| (text, field))) {
            folder.write("job.slurm", &format!("{head}\necho {{{{x}}}} {{{{y}}}} \"{field}\""));
            let mut spec = folder.spec(command);
            spec.template = Some("job.slurm".into());
            let cause = refusal(supplied(spec, text, field));
            assert!(cause.contains("job.slurm, line 2: a shell would"), "{command}: {cause}");
        }
    }
}

#[test]
fn any_text_arrives_whole_as_an_argument_or_in_a_deck() {
    let compare = r#"printf '%s\n' "$1" | cmp -s - "$2" && test ! -e hit && echo 1"#;
    let folder = folder();
    folder.write("compare", compare);
    folder.write("deck", "{{case}}\n");
    folder.write(
        "wrapper",
        "test -z \"$SETUP\" || . \"$SETUP\"\nfind . -name deck > log\nsh compare \"$@\"",
    );
    for command in [&["sh", "-c", compare, "sh"][..], &["sh", "compare"], &["./wrapper"]] {
        for text in MARKERS {
            let mut spec = folder.spec("{{case}} {input} {{x}} {{y}}");
            spec.command.splice(..0, command.iter().map(|&word| word.into()));
            (spec.template, spec.files) = (Some("deck".into()), vec!["compare".into()]);
            assert_eq!(value(supplied(spec, text, "{{case}}")), 1.0, "{command:?} {text}");
        }
    }
}

#[test]
fn harmless_text_arrives_whole_through_a_script() {
    for (text, script) in [
        ("slow-n_2.5", "printf '%s\\n' @"),
        ("wind & snow (driver's side)", "# @\nprintf '%s\\n' \"@\""),
        ("6\" pipe; *", "printf '%s\\n' '@'"),
        ("full load [a]", "cat <<EOF\n@\nEOF"),
    ] {
        for field in FIELDS {
            let (folder, script) = (folder(), script.replace('@', field));
            folder.write("job", &format!("# {{{{x}}}} {{{{y}}}}\n{{\n{script}\n}} | wc -c"));
            let mut spec = folder.spec("sh {input}");
            spec.template = Some("job".into());
            assert_eq!(value(supplied(spec, text, field)), text.len() as f64 + 1.0, "{script}");
        }
    }
}

#[test]
fn a_bare_field_with_blanks_is_told_to_take_quotes() {
    let spec = folder().spec("sh -c 'CASE={{case}} solver'");
    let cause = refusal(supplied(spec, "a touch hit", "{{case}}"));
    assert!(cause.contains("' '") && cause.contains("in double quotes"), "{cause}");
}
