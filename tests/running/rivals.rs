//! Two machines in one folder, whose locks do not reach each other.

use std::fs::File;
use std::io::Write;

use polymads_run::{Journal, RunError};

use super::sessions::open;
use super::*;

const BUDGET: [&str; 1] = ["stop.max_evaluations=3"];

#[test]
fn a_folder_that_a_live_run_has_claimed_is_refused_though_its_journal_can_be_locked() {
    let sandbox = simulator("");
    let _first = open(1, 5, Some(&sandbox.path("out")));
    // The lock stays with the old file, as it would with the other machine.
    std::fs::remove_file(sandbox.path("out/journal.txt")).unwrap();
    run(&sandbox, &BUDGET).exits(1).says("another run is using");
    assert!(lines(&sandbox, "calls").is_empty());
}

#[test]
fn the_claim_of_a_dead_run_on_another_machine_lapses() {
    let sandbox = simulator("");
    sandbox.write("out/owner.txt", "another-node 1 0\n7\n");
    run(&sandbox, &BUDGET).exits(0);
    assert!(!sandbox.path("out/owner.txt").exists());
}

#[test]
fn a_run_that_finds_anothers_record_stops_and_overwrites_nothing() {
    let (ours, theirs) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let mut rival = open(1, 5, Some(theirs.path()));
    let id = rival.ask().unwrap().unwrap().id;
    rival.tell(id, Some(&[7.0])).unwrap();
    let records = std::fs::read_to_string(theirs.path().join("journal.txt")).unwrap();

    let mut session = open(1, 5, Some(ours.path()));
    let id = session.ask().unwrap().unwrap().id;
    let mut journal = File::options().append(true).open(ours.path().join("journal.txt")).unwrap();
    records.lines().skip(2).for_each(|line| writeln!(journal, "{line}").unwrap());
    assert!(matches!(session.tell(id, Some(&[1.0])), Err(RunError::Locked { .. })));
    assert!(session.has_ended());
    let stored = Journal::read(ours.path()).unwrap();
    assert_eq!(stored.entries().map(|entry| entry.outputs[0]).collect::<Vec<_>>(), [7.0]);
}
