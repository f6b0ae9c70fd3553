//! Points that kill whatever evaluates them.

use std::io::ErrorKind;

use polymads_blackbox::EvaluationError;
use polymads_run::unobserved;

use super::sessions::{open, rosenbrock};
use super::*;

/// Resumes until the run ends by itself. Returns how often it died, and its last life.
fn persist(sandbox: &Sandbox, settings: &[&str]) -> (usize, Finished) {
    let mut lives = (0..20).map(|deaths| (deaths, run(sandbox, settings)));
    lives.find(|(_, life)| life.status.is_some()).expect("the run dies for ever")
}

#[test]
fn a_point_that_kills_the_run_becomes_a_failure_and_its_companions_do_not() {
    for workers in ["run.workers=1", "run.workers=4"] {
        let settings = [workers, "stop.max_evaluations=16"];
        let whole = simulator("");
        run(&whole, &settings).exits(0);
        let row = &lines(&whole, "out/history.csv")[7];
        let point = row.split(',').skip(1).take(3).collect::<Vec<_>>().join(" ");
        let at_point = |action| format!(r#"[ "$a $b $c" = "{point}" ] && {{ {action}; }}"#);

        // The others are slow, so that they are out when it strikes.
        let deadly = simulator(&format!("{}; sleep 0.05", at_point("kill -s KILL $PPID; exit")));
        let (deaths, last) = persist(&deadly, &settings);
        assert_eq!(last.exits(0).says("died 4 times at the point").json()["failures"], 1);
        assert_eq!(deaths, 4);
        let failing = simulator(&at_point("exit 1"));
        run(&failing, &settings).exits(0);
        assert_eq!(deadly.read("out/history.csv"), failing.read("out/history.csv"));
    }
}

#[test]
fn a_point_that_is_out_at_three_kills_and_then_works_is_no_failure() {
    let sandbox = simulator(
        r#"case $(($(wc -l < "$home/calls"))) in 3|4|5) kill -s KILL $PPID; exit ;; esac"#,
    );
    let (deaths, last) = persist(&sandbox, &["stop.max_evaluations=6"]);
    assert_eq!((deaths, &last.exits(0).json()["failures"]), (3, &0.into()));
    assert!(!sandbox.path("out/deaths.json").exists());
}

#[test]
fn orderly_stops_count_against_no_point() {
    let sandbox = simulator(r#"[ $(wc -l < "$home/calls") -le 5 ] && kill -s TERM $PPID $$"#);
    for _ in 0..5 {
        run(&sandbox, &["stop.max_evaluations=2"]).exits(130);
    }
    assert_eq!(run(&sandbox, &["stop.max_evaluations=2"]).exits(0).json()["failures"], 0);
}

#[test]
fn a_point_that_kills_a_remote_worker_becomes_a_failure() {
    let folder = tempfile::tempdir().unwrap();
    for _ in 0..4 {
        let dying = |_: &[polymads_blackbox::Task]| {
            let source = ErrorKind::ConnectionAborted.into();
            Err(EvaluationError::Launch { command: "sim".into(), source })
        };
        let finished = open(1, 5, Some(folder.path())).run_elsewhere(dying, || (), unobserved);
        assert!(finished.error.is_some() && finished.findings.rows() == 0);
    }
    let finished = open(1, 5, Some(folder.path())).run(rosenbrock, unobserved);
    let failed: Vec<_> = finished.findings.records().map(|record| record.failed()).collect();
    assert_eq!(failed, [true, false, false, false, false]);
}

#[test]
fn a_caller_who_only_asks_may_leave_a_trial_out_any_number_of_times() {
    let folder = tempfile::tempdir().unwrap();
    for _ in 0..6 {
        let mut session = open(1, 5, Some(folder.path()));
        assert_eq!(session.ask().unwrap().unwrap().x, [-1.2, 1.0]);
        assert!(!folder.path().join("deaths.json").exists());
    }
}
