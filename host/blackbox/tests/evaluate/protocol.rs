//! What the program is given, and what is made of its answer.

use polymads_blackbox::{LaterCommand, Reading, Task};

use super::*;

#[test]
fn the_point_file_is_the_last_argument_or_the_placeholder() {
    let folder = Folder::new();
    folder.script("cat \"${2#in=}\" > \"$home/seen\"; echo $#");
    assert_eq!(outputs(folder.spec("./sim first")), [2.0]);
    assert_eq!(folder.read("seen"), "0.30000000000000004 4\n");
    assert_eq!(outputs(folder.spec("./sim first in={input} last")), [3.0]);
}

#[test]
fn no_shell_reads_the_command() {
    let folder = Folder::new();
    folder.script("printf '%s|' \"$1\" \"$2\" \"$3\" > \"$home/seen\"");
    assert!(failure(folder.spec("./sim $HOME ; *")).cause.contains("without a shell"));
    assert_eq!(folder.read("seen"), "$HOME|;|*|");
}

#[test]
fn a_template_is_filled_even_when_the_command_names_it() {
    let folder = Folder::new();
    folder.write("deck.cir", "x = {{x}}\nF = {{ y }}\n");
    for command in ["cat", "cat {input}", "cat ./deck.cir"] {
        let mut spec = folder.spec(command);
        (spec.template, spec.reading) = (Some("deck.cir".into()), Reading::Names);
        assert_eq!(outputs(spec), [4.0]);
    }
}

#[test]
fn a_failure_shows_command_status_output_and_expectation() {
    let folder = Folder::new();
    let text = failure(folder.script("echo no convergence")).to_string();
    for part in
        ["expected 1 value (f)", "sim'", "exit status: 0", "| no convergence", "polymads-failed-"]
    {
        assert!(text.contains(part), "{part} in {text}");
    }
    let crash = failure(folder.script("echo 1; printf 'bad \\033[2Jmesh' >&2; exit 3"));
    assert_eq!((&*crash.status, &*crash.errors), ("exit status: 3", "bad \u{fffd}[2Jmesh"));
}

#[test]
fn only_the_failed_points_of_a_block_are_retried() {
    let folder = Folder::new();
    let mut spec = folder.script(
        "cat \"$1\" >> \"$home/seen\"
         while read x y; do case $x in
             2) [ -e \"$home/tried\" ] && echo 20 || echo FAIL ;;
             3) echo REJECT ;;
             *) echo $x.0 ;;
         esac; done < \"$1\"
         touch \"$home/tried\"",
    );
    (spec.block_size, spec.retries) = (3, 5);
    let points: [&[f64]; 3] = [&[1.0, 0.0], &[2.0, 0.0], &[3.0, 0.0]];
    let answers = Blackbox::new(spec)
        .unwrap()
        .evaluate(&points.map(|x| Task::new(x, 0)), &Cancel::new().unwrap())
        .unwrap();
    assert_eq!(folder.read("seen"), "1 0\n2 0\n3 0\n2 0\n");
    assert_eq!((&*answers[0].printed, &answers[1].outputs), ("1.0", &Ok(vec![20.0])));
    assert!(answers[2].outputs.is_err() && !answers[2].counted);
}

#[test]
fn results_can_come_from_a_file_but_never_from_a_stale_one() {
    let folder = Folder::new();
    let mut spec = folder.script("echo chatter; echo 9 > \"$1.output\"");
    spec.output_file = Some("{input}.output".into());
    assert_eq!(outputs(spec.clone()), [9.0]);
    folder.write("result", "1");
    (spec.output_file, spec.files) = (Some("result".into()), vec!["result".into()]);
    assert_eq!(failure(spec).cause, "the program did not write result");
}

#[test]
fn commands_can_share_the_outputs_and_one_can_waive_the_cost() {
    let folder = Folder::new();
    folder.write("second", "cat note");
    let mut spec = folder.script("echo 1.5; echo 2 0 > note");
    spec.outputs = ["f", "c", "counts"].map(String::from).into();
    (spec.later_commands, spec.counts) =
        (vec![LaterCommand::new(vec!["./second".into()], 1)], Some(2));
    let answer = answer(spec);
    assert_eq!(
        (answer.outputs, answer.counted, &*answer.printed),
        (Ok(vec![1.5, 2.0, 0.0]), false, "1.5 2 0")
    );
}

#[test]
fn a_launcher_goes_first_and_need_not_find_the_program_here() {
    let folder = Folder::new();
    folder.write("launch", "[ $1 = -n1 ] && [ $2 = remote-only ] && echo 3");
    let mut spec = folder.spec("remote-only");
    spec.launcher = vec!["./launch".into(), "-n1".into()];
    assert_eq!(outputs(spec.clone()), [3.0]);
    spec.launcher = vec!["no-such-launcher".into()];
    assert_eq!(Blackbox::new(spec).unwrap_err().field(), "launcher");
}

#[test]
fn answers_survive_json() {
    let folder = Folder::new();
    for script in ["echo -inf", "echo 0.1", "exit 1"] {
        let sent = answer(folder.script(script));
        assert_eq!(
            serde_json::from_str::<Answer>(&serde_json::to_string(&sent).unwrap()).unwrap(),
            sent
        );
    }
}
