//! The driver as a library.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use polymads::Registry;
use polymads_engine::{Goal, Limit, Output, Problem, Settings, StopReason, Variable};
use polymads_run::{Event, Journal, Outcome, RunError, Session, SessionOptions, unobserved};

pub fn open_with(workers: usize, budget: u64, options: SessionOptions) -> Session {
    let variables = vec![Variable::new("a"), Variable::new("b")];
    let problem = Problem::new(
        variables,
        vec![Output::objective("f", Goal::Minimize)],
        vec![vec![-1.2, 1.0]],
    )
    .unwrap();
    let strategy = Registry::discover().strategy(&toml::toml! { preset = "orthomads" }).unwrap();
    let mut settings = Settings::default();
    (settings.workers, settings.stops.max_evaluations) = (workers, Some(budget));
    Session::open(problem, strategy, settings, options).unwrap()
}

pub fn open(workers: usize, budget: u64, folder: Option<&Path>) -> Session {
    let mut options = SessionOptions::default();
    options.folder = folder.map(Path::to_path_buf);
    open_with(workers, budget, options)
}

pub fn rosenbrock(x: &[f64], outputs: &mut [f64]) {
    outputs[0] = 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2);
}

pub fn history(outcome: &Outcome) -> Vec<Vec<f64>> {
    assert!(outcome.error.is_none(), "{:?}", outcome.error);
    outcome.findings.records().map(|record| [record.x, record.outputs].concat()).collect()
}

#[test]
fn a_journal_cut_at_any_byte_resumes_to_the_same_history() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("journal.txt");
    let whole = history(
        &open(3, 9, Some(folder.path()))
            .run_parallel(|x, _, outputs| rosenbrock(x, outputs), unobserved),
    );
    let journal = std::fs::read(&path).unwrap();
    let line_ends =
        (0..journal.len()).filter(|&i| journal[i] == b'\n').flat_map(|i| [i - 1, i, i + 1]);
    for length in (0..journal.len()).step_by(47).chain(line_ends) {
        std::fs::write(&path, &journal[..length]).unwrap();
        assert_eq!(
            history(&open(3, 9, Some(folder.path())).run(rosenbrock, unobserved)),
            whole,
            "{length}"
        );
        let stored = Journal::read(folder.path()).unwrap();
        assert_eq!(
            stored.entries().map(|entry| [entry.x, entry.outputs].concat()).collect::<Vec<_>>(),
            whole
        );
    }
}

#[test]
fn threads_change_nothing_within_a_run_or_between_runs() {
    let solo = history(&open(4, 200, None).run(rosenbrock, unobserved));
    std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| {
                assert_eq!(
                    history(
                        &open(4, 200, None)
                            .run_parallel(|x, _, outputs| rosenbrock(x, outputs), unobserved)
                    ),
                    solo
                )
            });
        }
    });
}

#[test]
fn an_observer_sees_every_record_once_and_can_stop_the_run() {
    let folder = tempfile::tempdir().unwrap();
    open(4, 8, Some(folder.path())).run(rosenbrock, unobserved);
    let mut seen = Vec::new();
    let outcome = open(4, 100, Some(folder.path())).run_parallel(
        |x, _, outputs| rosenbrock(x, outputs),
        |_, event| {
            if let Event::Record { index, resumed } = event {
                seen.push((index, resumed));
            }
            if seen.len() == 14 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        },
    );
    assert_eq!(outcome.findings.stopped(), Some(StopReason::Callback));
    assert_eq!(seen, (0..16).map(|index| (index, index < 8)).collect::<Vec<_>>());
}

#[test]
fn a_panic_in_a_worker_reaches_the_caller_and_the_other_results_are_kept() {
    let (folder, calls) = (tempfile::tempdir().unwrap(), AtomicUsize::new(0));
    let fragile = |x: &[f64], outputs: &mut [f64]| {
        assert_ne!(calls.fetch_add(1, Ordering::SeqCst), 9, "a bug in the function");
        rosenbrock(x, outputs);
    };
    assert!(
        catch_unwind(AssertUnwindSafe(|| open(4, 100, Some(folder.path()))
            .run_parallel(|x, _, outputs| fragile(x, outputs), unobserved)))
        .is_err()
    );
    assert_eq!(Journal::read(folder.path()).unwrap().entries().count(), 11);
}

#[test]
fn a_failure_after_the_interrupt_is_not_recorded() {
    let (flag, mut options, mut calls) =
        (Arc::new(AtomicBool::new(false)), SessionOptions::default(), 0);
    options.interrupt = Some(flag.clone());
    let function = |x: &[f64], outputs: &mut [f64]| {
        calls += 1;
        if calls < 4 { rosenbrock(x, outputs) } else { flag.store(true, Ordering::SeqCst) }
    };
    let outcome = open_with(1, 100, options).run(function, unobserved);
    assert_eq!(
        (outcome.findings.stopped(), outcome.findings.rows()),
        (Some(StopReason::Interrupted), 3)
    );
}

#[test]
fn a_callers_mistakes_stay_out_of_the_journal_and_free_evaluations_stay_free() {
    let folder = tempfile::tempdir().unwrap();
    let mut session = open(1, 2, Some(folder.path()));
    let id = session.ask().unwrap().unwrap().id;
    assert!(
        session.tell(id + 1, Some(&[1.0])).is_err() && session.tell(id, Some(&[1.0, 2.0])).is_err()
    );
    session.tell_uncounted(id, Some(&[1.0])).unwrap();
    assert!(session.tell(id, Some(&[1.0])).is_err());
    drop(session);

    let outcome = open(1, 2, Some(folder.path())).run(rosenbrock, unobserved);
    assert_eq!((outcome.resumed, outcome.findings.rows()), (1, 3));
}

/// Asks and tells until the run ends, with the first `free` results off the budget. Returns how many it counted.
fn spend(mut session: Session, free: usize) -> usize {
    let mut told = 0;
    while let Some(trial) = session.ask().unwrap() {
        let (id, mut outputs) = (trial.id, [0.0]);
        rosenbrock(trial.x, &mut outputs);
        let tell = if told < free { Session::tell_uncounted } else { Session::tell };
        tell(&mut session, id, Some(&outputs)).unwrap();
        told += 1;
    }
    told - free
}

#[test]
fn free_evaluations_are_refunded_once_however_the_run_resumes() {
    // As it was, with a record lost so that the replay fails halfway, and with other workers so that none is tried.
    for (loses_record, workers, left) in [(false, 1, 10), (true, 1, 11), (false, 2, 10)] {
        let folder = tempfile::tempdir().unwrap();
        assert_eq!(spend(open(1, 10, Some(folder.path())), 5), 10);
        if loses_record {
            let path = folder.path().join("journal.txt");
            let journal = std::fs::read_to_string(&path).unwrap();
            std::fs::write(path, journal.replace("result 8 ", "result ? ")).unwrap();
        }
        assert_eq!(spend(open(workers, 20, Some(folder.path())), 0), left);
        assert_eq!(spend(open(workers, 23, Some(folder.path())), 0), 3);
    }
}

#[test]
fn a_free_result_that_is_refused_refunds_nothing() {
    let mut session = open(1, 5, None);
    assert!(session.tell_uncounted(77, Some(&[1.0])).is_err());
    assert_eq!(spend(session, 0), 5);
}

#[test]
fn a_limits_tolerance_is_stored_and_may_change() {
    let folder = tempfile::tempdir().unwrap();
    let run = |tolerance| {
        let mut limit = Output::constraint("c", Limit::NONPOSITIVE);
        limit.tolerance = tolerance;
        let outputs = vec![Output::objective("f", Goal::Minimize), limit];
        let problem = Problem::new(vec![Variable::new("a")], outputs, vec![vec![1.0]]).unwrap();
        let strategy = Registry::discover().strategy(&toml::Table::new()).unwrap();
        let (mut settings, mut options) = (Settings::default(), SessionOptions::default());
        (settings.stops.max_evaluations, options.folder) = (Some(3), Some(folder.path().into()));
        let session = Session::open(problem, strategy, settings, options)?;
        Ok::<_, RunError>(session.run(|x, outputs| outputs.fill(x[0]), unobserved).resumed)
    };
    let text = || std::fs::read_to_string(folder.path().join("journal.txt")).unwrap();
    run(0.0).unwrap();
    assert!(!text().contains("tolerance"));

    assert_eq!(run(0.25).unwrap(), 3);
    assert_eq!(Journal::read(folder.path()).unwrap().problem().outputs()[1].tolerance, 0.25);
    assert_eq!(run(0.5).unwrap(), 3);
    assert_eq!(Journal::read(folder.path()).unwrap().problem().outputs()[1].tolerance, 0.5);
}
