//! A run that moves to a processor which rounds otherwise, and so asks for other points.

use std::path::Path;

use polymads::{Draft, Plan};
use polymads_run::{Journal, Session, unobserved};

use crate::harness::{REGISTRY, bowl};

const JOURNAL: &str = "journal.txt";

/// Runs the default preset in `folder` up to a total `budget`, and returns the calls that it made.
fn calls(folder: &Path, budget: usize) -> Vec<Vec<f64>> {
    let tables = format!("problem.x0 = [3, 1, 4, 1, 5, 9]\nstop.max_evaluations = {budget}");
    let Plan { problem, strategy, settings, mut setup, .. } =
        Draft::parse("test", &tables, ".").unwrap().plan(&REGISTRY).unwrap();
    setup.folder = Some(folder.into());
    let calls = std::sync::Mutex::new(Vec::new());
    let function = |x: &[f64], outputs: &mut [f64]| {
        calls.lock().unwrap().push(x.to_vec());
        outputs[0] = bowl(x).powi(2);
    };
    Session::open(problem, strategy, settings, setup).unwrap().run(function, unobserved);
    calls.into_inner().unwrap()
}

/// A journal's line with the last bit of one `coordinate` changed.
fn rounded_otherwise(line: &str, coordinate: f64) -> String {
    let (body, _) = line.rsplit_once(" #").unwrap();
    let change = |word: &str| match word.parse() == Ok(coordinate) {
        true => coordinate.next_up().to_string(),
        false => word.into(),
    };
    let changed = body.split(' ').map(change).collect::<Vec<_>>().join(" ");
    assert_ne!(changed, body);
    format!("{changed} #{:08x}", crc32fast::hash(changed.as_bytes()))
}

#[test]
fn a_resume_that_cannot_replay_loses_and_repeats_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, path) = (folder.path(), folder.path().join(JOURNAL));
    let first = calls(folder, 40);
    let text = std::fs::read_to_string(&path).unwrap();
    let edit = |line: &str| match line.starts_with("result 20 ") {
        true => rounded_otherwise(line, first[20][0]) + "\n",
        false => format!("{line}\n"),
    };
    let edited: String = text.lines().map(edit).collect();
    assert_ne!(edited, text);
    std::fs::write(&path, &edited).unwrap();

    let second = calls(folder, 100);
    assert_eq!(second.len(), 60);
    assert!(second.iter().all(|x| !first.contains(x)));
    assert!(std::fs::read_to_string(&path).unwrap().starts_with(&edited));
    assert_eq!(Journal::read(folder).unwrap().entries().count(), 100);
}
