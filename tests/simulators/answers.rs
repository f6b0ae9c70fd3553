//! What is made of the text that a simulator prints.

use crate::support::{Sandbox, number};
use crate::{check, shown, simulator, utf16};

const COST: &str = "outputs = [{ name = 'cost', goal = 'minimize' }]";

fn printing(output: impl AsRef<[u8]>, outputs: &str) -> Sandbox {
    let sandbox = simulator("cat answer", &format!("files = ['answer']\n{outputs}"));
    sandbox.write("answer", output);
    sandbox
}

#[test]
fn a_number_is_read_whole_or_refused() {
    for (output, cost) in [("cost = 1 234.5", 1234.5), ("cost = 1.5 x 10^-3", 1.5e-3)] {
        assert_eq!(shown(&check(&printing(output, COST)), ["cost"]), [cost], "{output}");
    }
    check(&printing("cost = 1 / 3", COST)).exits(1).says("`cost` is `1 / 3`");
}

#[test]
fn other_ways_to_print_a_number_are_read() {
    for (output, cost) in [("67,2", 67.2), ("−5.5", -5.5), ("cost = 5.5dB", 5.5), ("cost: 1", 1.0)]
    {
        assert_eq!(shown(&check(&printing(output, COST)), ["cost"]), [cost], "{output}");
    }
    let two = printing("1.5,2.5", "outputs = ['objective', 'constraint']");
    assert_eq!(shown(&check(&two), ["f", "c1"]), [1.5, 2.5]);
}

#[test]
fn outputs_and_templates_may_be_utf16() {
    for output in ["\u{feff}cost = 2.5\r\n", "cost = 2.5\r\n"] {
        assert_eq!(shown(&check(&printing(utf16(output), COST)), ["cost"]), [2.5]);
    }
    let sandbox = simulator("grep cost \"$1\"", &format!("template = 'deck'\n{COST}"));
    sandbox.write("deck", utf16("\u{feff}* µm\r\ncost = {{x}}5\r\n"));
    assert_eq!(shown(&check(&sandbox), ["cost"]), [15.0]);
}

#[test]
fn a_declined_point_is_free_and_keeps_its_other_outputs() {
    let script = "read x < \"$1\"; [ $x = 1 ] && echo NaN 0.5 0 || echo 3 -1 1";
    let sandbox = simulator(script, "outputs = ['objective', 'constraint', 'counted']");
    let arguments = ["--set", "stop.max_evaluations=1", "--out", "out"];
    assert_eq!(number(&sandbox.optimize(&sandbox.read("problem.toml"), &arguments)["f"]), 3.0);
    let history = sandbox.read("out/history.csv");
    assert!(history.lines().nth(1).unwrap().contains(",0.5,0"), "{history}");
}

#[test]
fn a_blank_line_in_a_nomad_block_gives_no_point_anothers_result() {
    let sandbox = Sandbox::new();
    sandbox
        .write("bb", "awk 'NR == 2 { print \"\"; next } { print $1 + 10 * $2 }' \"$1\"; echo done");
    sandbox.write(
        "param",
        "DIMENSION 2\nBB_EXE '$sh bb'\nX0 ( 2 3 )\nLOWER_BOUND * 0\nUPPER_BOUND * 9\n\
         BB_INPUT_TYPE * I\nBB_MAX_BLOCK_SIZE 4\nMAX_BB_EVAL 20\nHISTORY_FILE h",
    );
    sandbox.run(&["run", "param"]).exits(0).says("line 2 of the block's answer is blank");
    let history = sandbox.read("h.0");
    let row = |line: &str| line.split_whitespace().map(|word| word.parse().unwrap()).collect();
    let rows: Vec<Vec<f64>> = history.lines().map(row).collect();
    assert!(rows.iter().any(|row| row[2].is_nan()), "{history}");
    assert!(
        rows.iter().all(|row| row[2].is_nan() || row[2] == row[0] + 10.0 * row[1]),
        "{history}"
    );
}

#[test]
fn a_run_gives_notice_when_a_unit_changes_its_prefix() {
    let script = "read x < \"$1\"; [ $x = 1 ] && echo cost = 950 Hz || echo cost = 5.5 kHz";
    let run =
        simulator(script, COST).run(&["run", "problem.toml", "--set", "stop.max_evaluations=4"]);
    assert_eq!(run.exits(0).stderr.matches("printed in Hz and now in kHz").count(), 1);
}

#[test]
fn a_failed_evaluation_keeps_its_other_outputs() {
    let script = "read x < \"$1\"; [ $x = 1 ] && echo NaN 0.5 || echo 3 -1";
    let sandbox = simulator(script, "outputs = ['objective', 'constraint']");
    let arguments = ["--set", "stop.max_evaluations=2", "--out", "out"];
    assert_eq!(sandbox.optimize(&sandbox.read("problem.toml"), &arguments)["failures"], 1);
    let history = sandbox.read("out/history.csv");
    assert!(history.lines().nth(1).unwrap().contains(",0.5"), "{history}");
}

#[test]
fn workers_may_not_share_a_file_that_is_read() {
    let keys =
        "run_in = 'problem-folder'\noutputs = [{ goal = 'minimize', read = { file = 'shared' } }]";
    let run =
        simulator("echo 1 > shared", keys).run(&["run", "problem.toml", "--set", "run.workers=2"]);
    assert_ne!(run.says("shared").status, Some(0));
}
