//! Runs that are killed, signalled, or out of disk.

use std::collections::HashSet;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use polymads_numerics::Random;
use polymads_run::Journal;

use super::*;

fn start(sandbox: &Sandbox, settings: &[&str], life: &str) -> Child {
    let mut command = sandbox.command(&arguments(settings));
    command.env("LIFE", life).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn stored_points(sandbox: &Sandbox) -> HashSet<String> {
    let Ok(journal) = Journal::read(sandbox.path("out")) else { return HashSet::new() };
    journal.entries().map(|entry| format!("{} {} {}", entry.x[0], entry.x[1], entry.x[2])).collect()
}

/// Kills a run 50 times, from its first instant to the middle of an evaluation, and then lets it finish.
fn kill_and_resume(workers: usize, asynchronous: bool) -> (Sandbox, Vec<String>) {
    let sandbox = simulator("[ $((a % 7)) = 0 ] && exit 1");
    let mut settings = vec![
        format!("run.workers={workers}"),
        format!("run.asynchronous={asynchronous}"),
        "strategy.restarts=true".into(),
        "stop.max_evaluations=1000000".into(),
        // A control would repeat an evaluation.
        "run.outage_wait=false".into(),
    ];
    let mut random = Random::new(workers as u64);
    for life in 0..50 {
        let (before, calls) = (stored_points(&sandbox), format!("calls{life}"));
        let mut child = start(
            &sandbox,
            &settings.iter().map(String::as_str).collect::<Vec<_>>(),
            &life.to_string(),
        );
        // Every third life finishes an evaluation, so that no point looks deadly.
        let awaited =
            (random.uniform() * 6.0) as usize + if life % 3 == 0 { workers + 1 } else { 0 };
        wait_until(|| lines(&sandbox, &calls).len() >= awaited);
        std::thread::sleep(Duration::from_secs_f64(random.uniform() * 0.004));
        child.kill().unwrap();
        let ended = child.wait_with_output().unwrap();
        assert_eq!(ended.status.signal(), Some(libc::SIGKILL), "{ended:?}");
        assert!(!String::from_utf8_lossy(&ended.stderr).contains("warm start"), "{ended:?}");

        let (after, calls) = (stored_points(&sandbox), lines(&sandbox, &calls));
        assert!(after.is_superset(&before), "a result was lost");
        assert!(
            calls.iter().all(|call| !before.contains(call)),
            "a finished evaluation was repeated"
        );
        assert!(
            calls.iter().filter(|call| !after.contains(*call)).count() <= workers,
            "more was lost than was in flight"
        );
    }
    let budget = stored_points(&sandbox).len() + 10;
    settings[3] = format!("stop.max_evaluations={budget}");
    let last = run(&sandbox, &settings.iter().map(String::as_str).collect::<Vec<_>>());
    assert_eq!(last.exits(0).says("resuming").json()["evaluations"], budget);
    assert_no_repeats(&sandbox, 10);
    (sandbox, settings)
}

fn assert_kills_change_nothing(workers: usize) {
    let (killed, settings) = kill_and_resume(workers, false);
    let whole = simulator("[ $((a % 7)) = 0 ] && exit 1");
    run(&whole, &settings.iter().map(String::as_str).collect::<Vec<_>>()).exits(0);
    assert_eq!(killed.read("out/history.csv"), whole.read("out/history.csv"));
}

#[test]
fn fifty_kills_change_nothing_with_one_worker() {
    assert_kills_change_nothing(1);
}

#[test]
fn fifty_kills_change_nothing_with_four_workers() {
    assert_kills_change_nothing(4);
}

#[test]
fn an_asynchronous_run_survives_fifty_kills() {
    kill_and_resume(4, true);
}

/// A run whose evaluations hang, each with a child, once the start is evaluated. Returns the children's numbers too.
fn hanging_run() -> (Sandbox, Child, Vec<String>) {
    let sandbox = simulator(
        r#"if [ -e "$home/hang" ] && [ $(wc -l < "$home/calls") -gt 2 ]; then
               sleep 600 & sleep 0.2; echo $! >> "$home/children"; wait
           fi"#,
    );
    sandbox.write("hang", "");
    let child = start(&sandbox, &HANGING, "");
    wait_until(|| lines(&sandbox, "children").len() == 2);
    let children = lines(&sandbox, "children");
    (sandbox, child, children)
}

const HANGING: [&str; 2] = ["run.workers=2", "stop.max_evaluations=10"];

fn signal(name: &str, target: &str) -> bool {
    Finished::of(Command::new("sh").args(["-c", "kill -s $0 $1", name, target])).status == Some(0)
}

fn assert_all_end(pids: &[String]) {
    let is_zombie = |pid| {
        std::fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(|stat| stat.contains(") Z "))
    };
    wait_until(|| pids.iter().all(|pid| is_zombie(pid) || !signal("0", pid)));
}

#[test]
fn a_signal_stops_in_order_and_leaves_no_child() {
    for name in ["INT", "TERM"] {
        let (sandbox, child, children) = hanging_run();
        assert!(signal(name, &child.id().to_string()));
        let result = Finished::from(child.wait_with_output().unwrap()).exits(130).json();
        assert_eq!(
            (&result["stop_reason"], &result["evaluations"]),
            (&"interrupted".into(), &2.into())
        );
        assert!(result["f"].is_number());
        assert_all_end(&children);

        std::fs::remove_file(sandbox.path("hang")).unwrap();
        assert_eq!(run(&sandbox, &HANGING).exits(0).json()["failures"], 0);
    }
}

#[test]
fn a_scheduler_that_signals_the_simulator_too_causes_no_failure() {
    let sandbox = simulator(r#"[ $(wc -l < "$home/calls") = 3 ] && kill -s TERM $PPID $$"#);
    assert_eq!(run(&sandbox, &["stop.max_evaluations=5"]).exits(130).json()["evaluations"], 2);
    assert_eq!(run(&sandbox, &["stop.max_evaluations=5"]).exits(0).json()["failures"], 0);
}

#[cfg(target_os = "linux")]
#[test]
fn even_sigkill_leaves_no_child_and_its_scratch_folders_are_cleared() {
    let (sandbox, mut child, children) = hanging_run();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_all_end(&children);

    let scratch_folders = || std::fs::read_dir(sandbox.path("out/scratch")).unwrap().count();
    assert_eq!(scratch_folders(), 2);
    std::fs::remove_file(sandbox.path("hang")).unwrap();
    run(&sandbox, &HANGING).exits(0);
    assert_eq!(scratch_folders(), 0);
}

#[test]
fn two_processes_cannot_write_one_folder() {
    let (sandbox, mut child, _) = hanging_run();
    let journal = sandbox.read("out/journal.txt");
    let second = run(&sandbox, &HANGING);
    assert!(signal("TERM", &child.id().to_string()));
    child.wait().unwrap();
    second.exits(1).says("another run is using");
    assert_eq!(sandbox.read("out/journal.txt"), journal);
}

#[test]
fn a_full_disk_stops_the_run_cleanly_and_it_resumes() {
    let (sandbox, whole) = (simulator(""), simulator(""));
    let budget = ["stop.max_evaluations=100", "strategy.restarts=true"];
    // A limit on the size of files must fail writes just as a full disk does, and not kill by SIGXFSZ.
    let mut limited = Command::new("sh");
    limited
        .args(["-c", r#"ulimit -f 4; exec "$@""#, "sh", support::BINARY])
        .args(arguments(&budget));
    let result = Finished::of(limited.current_dir(sandbox.path("")))
        .exits(1)
        .says("cannot write out/journal.txt")
        .json();
    assert!(result["f"].is_number() && result["evaluations"].as_u64() < Some(100));

    run(&sandbox, &budget).exits(0);
    run(&whole, &budget).exits(0);
    assert_eq!(sandbox.read("out/history.csv"), whole.read("out/history.csv"));
    assert_eq!(lines(&sandbox, "calls").len(), 101);
}
