//! Outputs that say where they are read.

use std::process::Command;

use crate::support::{BINARY, Finished, number};
use crate::{check, shown, simulator};

/// The one output `f`, with this table as its `read`.
fn reading(read: &str) -> String {
    format!("outputs = [{{ goal = 'minimize', read = {{ {read} }} }}]")
}

#[test]
fn check_shows_where_each_value_was_found() {
    let sandbox = simulator(
        r#"echo '{"results": {"mass": 2.5}}' > out.json
           printf 'node;mises\n1;200,5\n2;240\n3;90\n' > "$1.csv"
           echo 'Lowest mode: 31 Hz' > log
           echo 'survives cycles: 1e6'; echo 'gain = 3'"#,
        r#"outputs = [
            { name = "mass", goal = "minimize", read = { file = "out.json", json = "results.mass" } },
            { name = "life", min = 1, read = { regex = 'cycles:\s*(\S+)' } },
            { name = "gain", min = 1 },
            { name = "stress", max = 250, read = { file = "{input}.csv", column = "mises", row = "max" } },
            { name = "mode", min = 1, read = { file = "log", name = "Lowest mode" } },
            { name = "extra", read = { file = "absent" } },
        ]"#,
    );
    let checked = check(&sandbox);
    assert_eq!(
        shown(&checked, ["mass", "life", "gain", "stress", "mode"]),
        [2.5, 1e6, 3.0, 240.0, 31.0]
    );
    checked
        .prints("mass    out.json at `results.mass`, line 1\n")
        .prints("life    standard output, line 1\n")
        .prints("gain    standard output, line 2\n")
        .prints("stress  {input}.csv, column `mises`, line 3, the greatest of 3 rows\n")
        .says("notice: the program did not write absent");
}

#[test]
fn a_mistake_in_read_is_named_before_any_simulation() {
    for (read, key, cause) in [
        ("colum = 'a'", "colum", "`column`"),
        ("column = 'a', row = 'maks'", "row", "min, max"),
        ("column = 'a', row = 0", "row", "at least 1"),
        ("json = 'a..b'", "json", "column 2"),
        ("regex = '(a'", "regex", "unclosed group"),
        ("json = 'a', regex = 'b'", "regex", "cannot go with `json`"),
        ("table = 'a'", "table", "needs `column`"),
    ] {
        check(&simulator("exit 1", &reading(read)))
            .exits(2)
            .says(&format!("read.{key}"))
            .says(cause);
    }
}

#[test]
fn a_missing_value_fails_the_evaluation_and_shows_what_was_there() {
    let sandbox = simulator(
        "printf 'node,mises\\n1,200\\n' > nodes.csv",
        &reading("file = 'nodes.csv', column = 'stress'"),
    );
    check(&sandbox)
        .exits(1)
        .says("column `stress`")
        .says("rows under `node,mises`")
        .says("| 1,200");
}

#[test]
fn a_file_that_was_there_before_is_neither_a_result_nor_lost() {
    let sandbox =
        simulator("true", &format!("run_in = 'problem-folder'\n{}", reading("file = 'result'")));
    sandbox.write("result", "f = 1");
    let written = || sandbox.path("result").metadata().unwrap().modified().unwrap();
    let before = written();
    check(&sandbox).exits(1).says("did not write result");
    assert_eq!((sandbox.read("result"), written()), ("f = 1".into(), before));
    sandbox.write("sim", "echo f = 1 > result");
    assert_eq!(shown(&check(&sandbox), ["f"]), [1.0]);
}

#[test]
fn a_run_with_workers_resumes_unless_a_source_has_changed() {
    let script = r#"awk '{ print "t,v"; print "0," ($1 - 3)^2; print "1,99" }' "$1" > out.csv"#;
    let sandbox = simulator(script, &reading("file = 'out.csv', column = 'v', row = 'min'"));
    let problem = sandbox.read("problem.toml");
    let arguments = ["--out", "out", "--set", "run.workers=2", "--set", "stop.max_evaluations=40"];
    let first = sandbox.optimize(&problem, &arguments);
    assert!(number(&first["f"]) < 1e-3, "{first}");
    assert_eq!(sandbox.optimize(&problem, &arguments)["x"], first["x"]);
    sandbox.write("problem.toml", problem.replace("'min'", "'max'"));
    sandbox
        .run(&[&["run", "problem.toml"], &arguments[..]].concat())
        .exits(2)
        .says("the source of `f`");
}

/// Reads the greatest value of a table with `count` times this `row`, in 64 MB of memory.
#[cfg(target_os = "linux")]
fn read_in_little_memory(row: &str, count: usize) {
    let script = format!("{{ echo n,v,note; yes {row} | head -n {count}; echo 2,7,; }} > big.csv");
    let sandbox = simulator(&script, &reading("file = 'big.csv', column = 'v', row = 'max'"));
    let mut limited = Command::new("sh");
    limited
        .args(["-c", "ulimit -d 64000; exec \"$0\" check problem.toml", BINARY])
        .current_dir(sandbox.path(""));
    let rows = format!("{} rows", count + 1);
    assert_eq!(shown(Finished::of(&mut limited).prints(&rows), ["f"]), [7.0]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_table_larger_than_the_memory_allowed_is_read() {
    read_in_little_memory(&format!("1,2.5,{}", "x".repeat(993)), 100_000);
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "slow"]
fn a_table_of_a_gigabyte_is_read() {
    // More rows than the memory could hold one number of each.
    read_in_little_memory(&format!("1,2.5,{}", "x".repeat(93)), 10_000_000);
}
