//! Running again in a folder that has a journal.

use polymads_run::Journal;

use super::*;

const JOURNAL: &str = "out/journal.txt";
const HISTORY: &str = "out/history.csv";

#[test]
fn a_larger_budget_continues_even_in_the_middle_of_a_round() {
    let (sandbox, whole) = (simulator(""), simulator(""));
    for budget in ["stop.max_evaluations=10", "stop.max_evaluations=10", "stop.max_evaluations=31"]
    {
        run(&sandbox, &["run.workers=4", budget]).exits(0);
    }
    run(&whole, &["run.workers=4", "stop.max_evaluations=31"]).exits(0);
    assert_eq!(sandbox.read(HISTORY), whole.read(HISTORY));
    assert_no_repeats(&sandbox, 31);
}

/// Its models, its random searches and its restarts must all replay, whatever the budget was.
#[test]
fn the_default_strategy_resumes_to_the_same_history() {
    for workers in ["run.workers=1", "run.workers=4"] {
        let (in_steps, at_once) = (Sandbox::new(), Sandbox::new());
        for (sandbox, budgets) in [(&in_steps, &[7, 50, 333, 600][..]), (&at_once, &[600])] {
            sandbox.write("problem.toml", "problem = { builtin = 'crescent', dimension = 4 }");
            for budget in budgets {
                run(sandbox, &[workers, &format!("stop.max_evaluations={budget}")]).exits(0);
            }
        }
        assert_eq!(in_steps.read(HISTORY), at_once.read(HISTORY));
    }
}

#[test]
fn a_smaller_budget_loses_nothing() {
    let sandbox = simulator("");
    let best = run(&sandbox, &["stop.max_evaluations=30"]).exits(0).json()["f"].clone();
    let journal = sandbox.read(JOURNAL);
    assert_eq!(run(&sandbox, &["stop.max_evaluations=3"]).exits(0).json()["f"], best);
    assert_eq!(sandbox.read(JOURNAL), journal);
    assert_no_repeats(&sandbox, 30);
}

#[test]
fn a_torn_last_record_is_dropped_and_done_again() {
    let sandbox = simulator("");
    run(&sandbox, &["stop.max_evaluations=12"]).exits(0);
    let (journal, history) = (sandbox.read(JOURNAL), sandbox.read(HISTORY));
    // The cut leaves a record that would pass for whole without its check.
    sandbox.write(JOURNAL, &journal[..journal.len() - 12]);
    run(&sandbox, &["stop.max_evaluations=12"]).exits(0).says("dropped the last record");
    assert_eq!((sandbox.read(JOURNAL), sandbox.read(HISTORY)), (journal, history));
    assert_eq!(lines(&sandbox, "calls").len(), 13);
}

#[test]
fn damage_in_the_middle_costs_only_that_record() {
    let sandbox = simulator("");
    run(&sandbox, &["stop.max_evaluations=12"]).exits(0);
    sandbox.write(JOURNAL, sandbox.read(JOURNAL).replace("result 4 ", "result 9 "));
    let again = run(&sandbox, &["stop.max_evaluations=20"]);
    again
        .exits(0)
        .says("1 damaged record(s), the first on line 8")
        .says("11 stored evaluation(s) are reused");
    assert_eq!(lines(&sandbox, "calls").len(), 21);
    run(&sandbox, &["stop.max_evaluations=21"]).exits(0).says("resuming after 20");
}

#[test]
fn another_problem_is_refused_by_its_difference_and_nothing_is_overwritten() {
    let sandbox = simulator("");
    sandbox.write("data", "1");
    let base = ["stop.max_evaluations=5", "problem.files=['data']"];
    run(&sandbox, &base).exits(0);
    let before = (sandbox.read(JOURNAL), sandbox.read(HISTORY));
    for (change, difference) in [
        ("problem.upper=2000", "the upper bound of `x1` was 1000, and is now 2000"),
        ("problem.x0=[1,2]", "the number of variables was 3, and is now 2"),
        ("problem.x0=[900,-700,4]", "`x3` in starting point 1 was 500, and is now 4"),
        ("problem.outputs=['objective','constraint']", "the number of outputs"),
        (
            "problem.command='sh -e sim.sh'",
            "the command was `sh sim.sh`, and is now `sh -e sim.sh`",
        ),
    ] {
        run(&sandbox, &[base[0], base[1], change]).exits(2).says(difference);
    }
    sandbox.write("data", "2");
    run(&sandbox, &base).exits(2).says("the file data was");
    assert_eq!((sandbox.read(JOURNAL), sandbox.read(HISTORY)), before);
}

#[test]
fn a_file_that_is_not_this_versions_journal_is_left_alone() {
    for (text, cause) in
        [("my notes", "not a polymads journal"), ("polymads journal 3\n", "needs a newer polymads")]
    {
        let sandbox = simulator("");
        run(sandbox.write(JOURNAL, text), &[]).exits(2).says(cause);
        assert_eq!(sandbox.read(JOURNAL), text);
    }
}

#[test]
fn a_moved_folder_with_an_edited_simulator_resumes_with_a_notice() {
    let (sandbox, moved) = (simulator(""), simulator("# tidied"));
    run(&sandbox, &["stop.max_evaluations=5"]).exits(0);
    moved.copy_into("out", &sandbox.path(JOURNAL));
    run(&moved, &["stop.max_evaluations=8"]).exits(0).says("sim.sh has changed").says("resuming");
    assert_no_repeats(&moved, 3);
}

#[test]
fn a_changed_method_reuses_every_result_and_can_itself_be_resumed() {
    for (change, cause) in [
        ("strategy.preset='gps'", "strategy"),
        ("run.workers=3", "number of workers"),
        ("run.seed=5", "seed"),
    ] {
        let (in_steps, at_once) = (simulator(""), simulator(""));
        for sandbox in [&in_steps, &at_once] {
            run(sandbox, &["stop.max_evaluations=10"]).exits(0);
        }
        run(&in_steps, &[change, "stop.max_evaluations=20"])
            .exits(0)
            .says(cause)
            .says("warm start");
        run(&in_steps, &[change, "stop.max_evaluations=30"]).exits(0).says("resuming after 20");
        run(&at_once, &[change, "stop.max_evaluations=30"]).exits(0);
        assert_eq!(in_steps.read(HISTORY), at_once.read(HISTORY));
        assert_no_repeats(&in_steps, 30);
    }
}

/// The fixture is never regenerated: it has a warm start, failures, two segments and a round out of order.
#[test]
fn the_journal_of_release_1_0_still_opens() {
    let sandbox = Sandbox::new();
    for name in ["problem.toml", "sim.sh", "earlier.csv"] {
        sandbox.copy_into(".", &support::repository().join("tests/running/journal-1").join(name));
    }
    sandbox.copy_into("out", &support::repository().join("tests/running/journal-1/journal.txt"));

    let journal = Journal::read(sandbox.path("out")).unwrap();
    let entries: Vec<_> = journal.entries().collect();
    assert_eq!(
        (entries.len(), journal.problem().outputs()[1].limit.unwrap().margin(50.0)),
        (26, 30.0)
    );
    assert_eq!(
        (entries[0].step, entries[0].counted, entries[0].outputs[0]),
        ("warm-start", false, 3200.0)
    );
    assert_eq!(
        (entries[2].step, entries[2].frame, entries[2].x),
        ("start", 1.0, &[60.0, 50.0, 0.002][..])
    );
    assert!(entries.iter().any(|entry| entry.outputs[0].is_nan()));

    let result = run(&sandbox, &["stop.max_evaluations=27"]).exits(0).json();
    assert_eq!((&result["resumed"], &result["evaluations"]), (&26.into(), &27.into()));
    assert_no_repeats(&sandbox, 3);
}

#[test]
fn tags_go_on_after_a_resume_and_a_seed_that_the_command_sees_must_stay() {
    let sandbox = simulator("");
    sandbox.write(
        "sim.sh",
        r#"read seed tag a b < "$1"; echo $seed $tag >> "${0%/*}/calls"; echo $a"#,
    );
    let prefix = "problem.point_prefix='{seed} {tag}'";
    for budget in ["stop.max_evaluations=1", "stop.max_evaluations=3"] {
        run(&sandbox, &[prefix, "run.seed=7", budget]).exits(0);
    }
    assert_eq!(lines(&sandbox, "calls"), ["7 0", "7 1", "7 2"]);
    run(&sandbox, &[prefix, "run.seed=8"]).exits(2).says("the point prefix was `7 {tag}`");
}
