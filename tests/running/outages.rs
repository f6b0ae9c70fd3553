//! A blackbox that is out of service for a while, and one that only fails in a region.

use std::ops::{ControlFlow, Range};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use polymads::{Draft, Plan, Registry};
use polymads_engine::StopReason;
use polymads_run::{Event, Journal, Outcome, RunError, Session, unobserved};

use super::sessions::{history, rosenbrock};
use super::*;

const REAL: &str = "problem.x0 = [-1.2, 1.0]";
const WHOLE: &str = "problem = { x0 = [-3, 4], granularity = 1 }";
const FOR_GOOD: usize = usize::MAX;

fn plan(tables: &str, folder: Option<&Path>) -> Plan {
    let mut plan = Draft::parse("test", tables, ".").unwrap().plan(&Registry::discover()).unwrap();
    plan.setup.folder = folder.map(Path::to_path_buf);
    plan
}

fn open(tables: &str, folder: Option<&Path>) -> Session {
    plan(tables, folder).open().unwrap()
}

/// Runs Rosenbrock's function with the calls in `down` failing, counted from 1. Returns the number of calls too.
fn run_with_outage(session: Session, down: Range<usize>) -> (Outcome, usize) {
    let calls = AtomicUsize::new(0);
    let function = |x: &[f64], outputs: &mut [f64]| {
        if !down.contains(&(calls.fetch_add(1, Ordering::SeqCst) + 1)) {
            rosenbrock(x, outputs);
        }
    };
    (session.run_parallel(|x, _, outputs| function(x, outputs), unobserved), calls.into_inner())
}

fn undisturbed(tables: &str) -> Vec<Vec<f64>> {
    history(&run_with_outage(open(tables, None), 0..0).0)
}

fn title(folder: &Path) -> String {
    std::fs::read_to_string(folder.join("journal.txt")).unwrap().lines().next().unwrap().into()
}

#[test]
fn an_outage_that_lasts_is_an_error_and_the_resumed_run_is_as_if_it_had_not_been() {
    for more in ["", "stop.max_evaluations = 100", "stop.max_evaluations = 35", "stop.stall = 6"] {
        let tables = format!("{REAL}\nrun.outage_wait = 0\n{more}");
        let (folder, whole) = (tempfile::tempdir().unwrap(), undisturbed(&tables));
        let first = whole.len().min(23) - 3;
        let (broken, calls) = run_with_outage(open(&tables, Some(folder.path())), first..FOR_GOOD);
        assert!(matches!(broken.error, Some(RunError::Outage { .. })), "{more}");
        assert_eq!(broken.findings.stopped(), Some(StopReason::Error));
        assert_eq!(
            (broken.findings.evaluations() as usize, broken.findings.rows()),
            (first - 1, first - 1)
        );
        assert!(calls <= first + 16, "{calls}");
        assert_eq!(title(folder.path()), "polymads journal 2");
        assert_eq!(Journal::read(folder.path()).unwrap().entries().count(), first - 1);

        let (resumed, calls) = run_with_outage(open(&tables, Some(folder.path())), 0..0);
        assert_eq!((history(&resumed), calls), (whole.clone(), whole.len() - (first - 1)));
    }
}

#[test]
fn an_outage_that_passes_is_waited_out_and_leaves_no_trace() {
    for (tables, down) in [
        (WHOLE.into(), 2..32),
        (format!("{REAL}\nstop.max_evaluations = 80"), 20..40),
        (format!("{REAL}\nstop.max_evaluations = 80\nrun.workers = 4"), 19..44),
    ] {
        let tables = format!("{tables}\nrun.outage_wait = '1h'");
        let (finished, _) = run_with_outage(open(&tables, None), down);
        assert_eq!(history(&finished), undisturbed(&tables));
        assert_eq!(finished.notices.last().unwrap(), "the outage is over");
    }
}

#[test]
fn an_asynchronous_run_takes_an_outage_back_and_still_replays() {
    let folder = tempfile::tempdir().unwrap();
    let tables = |budget| {
        format!(
            "{REAL}\nstop.max_evaluations = {budget}\n[run]\nworkers = 4\nasynchronous = true\noutage_wait = '1h'"
        )
    };
    let (finished, _) = run_with_outage(open(&tables(80), Some(folder.path())), 19..46);
    assert_eq!(history(&finished).len(), 80);
    assert!(!finished.findings.records().any(|record| record.failed()));
    let (resumed, calls) = run_with_outage(open(&tables(85), Some(folder.path())), 0..0);
    assert_eq!(
        (&resumed.notices[..], calls),
        (&["resuming after 80 stored evaluation(s)".into()][..], 5)
    );
}

#[test]
fn an_observer_that_follows_the_events_ends_with_the_runs_history() {
    let (mut calls, mut seen) = (0, Vec::new());
    let function = |x: &[f64], outputs: &mut [f64]| {
        calls += 1;
        if !(19..38).contains(&calls) {
            rosenbrock(x, outputs);
        }
    };
    let tables =
        format!("{REAL}\nstop.max_evaluations = 40\nrun = {{ workers = 4, outage_wait = '1h' }}");
    let finished = open(&tables, None).run(function, |engine, event| {
        match event {
            Event::Record { index, .. } => {
                let record = engine.record(index).unwrap();
                seen.push([record.x, record.outputs].concat());
            }
            Event::TakenBack { kept } => seen.truncate(kept),
            _ => {}
        }
        ControlFlow::Continue(())
    });
    assert_eq!(seen, history(&finished));
}

#[test]
fn a_journal_that_ends_in_an_unnoticed_outage_is_mended_on_resuming() {
    // With another seed the stored results are a warm start, as they are after an upgrade.
    for seed in [0, 1] {
        let folder = tempfile::tempdir().unwrap();
        let tables = format!("{REAL}\nstop.max_evaluations = 60");
        let unwatched = open(&format!("{tables}\nrun.outage_wait = false"), Some(folder.path()));
        assert_eq!(run_with_outage(unwatched, 20..FOR_GOOD).1, 60);

        let tables = format!("{tables}\nrun.seed = {seed}");
        let (resumed, calls) = run_with_outage(open(&tables, Some(folder.path())), 0..0);
        assert_eq!((resumed.resumed, resumed.findings.evaluations(), calls), (19, 60, 42));
        assert!(!resumed.findings.records().any(|record| record.failed()));
        let (again, calls) = run_with_outage(open(&tables, Some(folder.path())), 0..0);
        assert_eq!((history(&again), calls), (history(&resumed), 0));
    }
}

#[test]
fn a_region_of_failure_costs_a_few_calls_and_changes_nothing_else() {
    for workers in [1, 4] {
        let run = |wait: &str| {
            let (folder, mut calls) = (tempfile::tempdir().unwrap(), 0);
            let tables = format!(
                "problem.x0 = [0, 0, 0, 0, 0, 0]\nstop.max_evaluations = 1000\nstrategy.preset = 'orthomads'\n\
                 run = {{ workers = {workers}, outage_wait = {wait} }}"
            );
            let function = |x: &[f64], outputs: &mut [f64]| {
                calls += 1;
                if x.iter().all(|value| value.abs() < 1e-3) {
                    outputs[0] = x.iter().sum();
                }
            };
            open(&tables, Some(folder.path())).run(function, unobserved);
            (std::fs::read_to_string(folder.path().join("journal.txt")).unwrap(), calls)
        };
        let ((watched, calls), (unwatched, fewer)) = (run("0"), run("false"));
        assert_eq!(watched, unwatched);
        assert!(watched.matches("-> NaN").count() > 300);
        assert!((1..=8).contains(&(calls - fewer)), "{calls} and {fewer}");
    }
}

#[test]
fn a_caller_who_only_asks_and_tells_gets_each_point_once_and_a_warning() {
    let (mut session, mut count) = (open(REAL, None), 0);
    while let Some(trial) = session.ask().unwrap() {
        assert_eq!((trial.id, trial.is_control), (count, false));
        let mut outputs = [f64::NAN];
        if count < 19 {
            rosenbrock(trial.x, &mut outputs);
        }
        session.tell(count, Some(&outputs)).unwrap();
        count += 1;
    }
    assert!(session.has_ended());
    let finished = session.finish();
    assert_eq!(finished.findings.rows() as u64, count);
    assert!(finished.notices[0].contains("if an outage was the cause"));
}

#[test]
fn the_time_limit_ends_the_wait() {
    let mut plan = plan(&format!("{REAL}\nrun.outage_wait = '1h'"), None);
    plan.setup.max_time = Some(Duration::from_secs(2));
    let (finished, _) = run_with_outage(plan.open().unwrap(), 2..FOR_GOOD);
    assert_eq!(
        (finished.findings.stopped(), finished.error.is_none()),
        (Some(StopReason::MaxTime), true)
    );
}

#[test]
fn a_commands_outage_is_reported_and_leaves_the_history_file_clean() {
    let outage = r#"n=$(wc -l < "$home/calls"); [ $n -ge 10 ] && [ $n -le 28 ] && exit 1"#;
    let (disturbed, whole) = (simulator(outage), simulator(""));
    let finished = run(&disturbed, &["stop.max_evaluations=30"]);
    finished.exits(0).says("the last 16 failure(s) are taken back").says("the outage is over");
    run(&whole, &["stop.max_evaluations=30"]).exits(0);
    assert_eq!(disturbed.read("out/history.csv"), whole.read("out/history.csv"));
}

#[test]
fn a_wait_that_is_no_time_is_refused() {
    run(&simulator(""), &["run.outage_wait=true"]).exits(2).says("outage_wait").says("0, or false");
}

#[test]
fn a_command_that_stays_out_of_service_ends_the_run_with_its_cause() {
    let sandbox = simulator(
        r#"[ $(wc -l < "$home/calls") -ge 10 ] && [ ! -e "$home/mended" ] && echo 'no licence' && exit 1"#,
    );
    let settings = ["stop.max_evaluations=30", "run.outage_wait=0.2"];
    let broken = run(&sandbox, &settings);
    broken.exits(1).says("after a wait of").says("The last failure").says("no licence");
    assert_eq!((&broken.json()["evaluations"], &broken.json()["failures"]), (&9.into(), &0.into()));
    assert!(lines(&sandbox, "calls").len() < 45);
    assert_eq!(run(sandbox.write("mended", ""), &settings).exits(0).json()["evaluations"], 30);
}

#[test]
fn nomads_cache_file_keeps_no_failure_of_an_outage() {
    let sandbox =
        simulator(r#"n=$(wc -l < "$home/calls"); [ $n -ge 10 ] && [ $n -le 28 ] && exit 1"#);
    sandbox.write(
        "param.txt",
        "DIMENSION 3\nX0 (900 -700 500)\nBB_INPUT_TYPE * I\nBB_EXE '$sh ./sim.sh'\nBB_OUTPUT_TYPE OBJ\n\
         MAX_BB_EVAL 30\nCACHE_FILE cache.txt\n",
    );
    sandbox.run(&["run", "param.txt", "--set", "problem.noise=false"]).exits(0).says("taken back");
    let cache = sandbox.read("cache.txt");
    assert_eq!((cache.matches("EVAL_OK").count(), cache.matches("EVAL_FAILED").count()), (30, 0));
}
