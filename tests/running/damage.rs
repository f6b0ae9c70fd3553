//! Journals that are damaged, or that come from a later version.

use std::path::Path;
use std::process::Command;

use polymads::{Draft, Plan, Registry};
use polymads_numerics::Random;
use polymads_run::{Journal, RunError, Session, unobserved};

use super::sessions::{open, rosenbrock};
use super::*;

const JOURNAL: &str = "out/journal.txt";

fn checked(body: &str) -> String {
    format!("{body} #{:08x}\n", crc32fast::hash(body.as_bytes()))
}

/// Opens sessions of one small problem, without looking for plugins each time.
fn opener(folder: &Path) -> impl Fn() -> Result<Session, RunError> {
    let tables = "problem.x0 = [-1.2, 1]\nstrategy.preset = 'orthomads'\nstop.max_evaluations = 22\nrun.outage_wait = 0";
    let draft = Draft::parse("test", tables, ".").unwrap();
    let Plan { problem, strategy, settings, mut setup, .. } =
        draft.plan(&Registry::discover()).unwrap();
    setup.folder = Some(folder.into());
    move || Session::open(problem.clone(), strategy.clone(), settings.clone(), setup.clone())
}

#[test]
fn one_damaged_byte_in_the_title_or_the_problem_loses_no_result() {
    let folder = tempfile::tempdir().unwrap();
    let (open, path) = (opener(folder.path()), folder.path().join("journal.txt"));
    open().unwrap().run(rosenbrock, unobserved);
    let journal = std::fs::read_to_string(&path).unwrap();
    for place in 0..journal.find("segment").unwrap() {
        let mut damaged = journal.clone().into_bytes();
        damaged[place] = [b'~', b'\n', 0xff, 0][place % 4];
        std::fs::write(&path, damaged).unwrap();
        let rows = open().map(|session| session.engine().rows());
        assert!(matches!(rows, Ok(22)), "byte {place}: {rows:?}");
        assert_eq!(Journal::read(folder.path()).unwrap().entries().count(), 22, "byte {place}");
    }
}

#[test]
fn a_damaged_problem_is_mended_by_its_own_run_alone() {
    let sandbox = simulator("");
    run(&sandbox, &["stop.max_evaluations=5"]).exits(0);
    let damaged = sandbox.read(JOURNAL).replacen("variables", "variab1es", 1);
    sandbox.write(JOURNAL, &damaged);
    run(&sandbox, &["problem.upper=2000"]).exits(2).says("is damaged").says("warm_start");
    assert_eq!(sandbox.read(JOURNAL), damaged);
    run(&sandbox, &["stop.max_evaluations=8"]).exits(0).says("the results are kept");
    assert_no_repeats(&sandbox, 8);
}

#[test]
fn a_later_versions_line_or_field_is_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("journal.txt");
    open(1, 2, Some(folder.path())).run(rosenbrock, unobserved);
    let journal = std::fs::read_to_string(&path).unwrap().replacen("journal 1", "journal 2", 1);
    for (line, name) in [("omen 1", "omen"), ("result 2 poll 1 counted 0 0 -> 1 mood=3", "mood")] {
        std::fs::write(&path, journal.clone() + &checked(line)).unwrap();
        let refusal = Journal::read(folder.path()).unwrap_err().to_string();
        assert!(
            refusal.contains(&format!("line 6 has `{name}`, which needs a newer")),
            "{refusal}"
        );
    }
}

/// Changes a few lines or words. Most keep a valid check, so that they reach the parser and the replay.
fn mutated(journal: &str, random: &mut Random) -> Vec<u8> {
    const WORDS: [&str; 14] = [
        "",
        "-",
        "->",
        "NaN",
        "inf",
        "-1e999",
        "18446744073709551616",
        "free",
        "result",
        "withdrawn",
        "{}",
        "a=b",
        "é #",
        "[[[[",
    ];
    let mut lines: Vec<String> = journal.split_inclusive('\n').map(String::from).collect();
    for _ in 0..=random.below(4) {
        let (line, other) = (random.below(lines.len()), random.below(lines.len()));
        match random.below(5) {
            0 => drop(lines.remove(line)),
            1 => lines.swap(line, other),
            2 => lines.insert(line, lines[other].clone()),
            _ => {
                let body = lines[line].rsplit_once(" #").map_or("", |(body, _)| body);
                let mut words: Vec<_> =
                    body.split_inclusive([' ', ':', ',']).map(String::from).collect();
                let place = random.below(words.len().max(1));
                if let Some(word) = words.get_mut(place) {
                    let end = word.matches([' ', ':', ',']).next_back().unwrap_or_default();
                    *word = format!("{}{end}", WORDS[random.below(WORDS.len())]);
                }
                lines[line] = checked(&words.concat());
            }
        }
    }
    let mut bytes = lines.concat().into_bytes();
    let place = random.below(bytes.len());
    match random.below(4) {
        0 => bytes[place] = random.below(256) as u8,
        1 => bytes.truncate(place),
        _ => {}
    }
    bytes
}

#[test]
fn any_journal_is_either_refused_untouched_or_resumed_to_the_end() {
    let folder = tempfile::tempdir().unwrap();
    let (open, path) = (opener(folder.path()), folder.path().join("journal.txt"));
    let mut calls = 0;
    let failing = |x: &[f64], outputs: &mut [f64]| {
        calls += 1;
        if calls < 5 {
            rosenbrock(x, outputs);
        }
    };
    open().unwrap().run(failing, unobserved);
    open().unwrap().run(rosenbrock, unobserved);
    let journal = std::fs::read_to_string(&path).unwrap();
    assert!(journal.contains("withdrawn"));

    let (mut random, mut refused) = (Random::new(1), 0);
    for _ in 0..1000 {
        let bytes = mutated(&journal, &mut random);
        let text = String::from_utf8_lossy(&bytes);
        std::fs::write(&path, &bytes).unwrap();
        let stored = Journal::read(folder.path()).map_or(0, |journal| journal.entries().count());
        assert!(stored <= text.matches("->").count(), "{text}");
        match open() {
            Ok(session) => {
                let finished = session.run(rosenbrock, unobserved);
                assert!(finished.error.is_none(), "{:?} from {text}", finished.error);
                assert!(finished.findings.evaluations() >= 22, "{text}");
                assert!(Journal::read(folder.path()).is_ok(), "{text}");
            }
            Err(error) => {
                assert!(
                    error.is_bad_input() && std::fs::read(&path).unwrap() == bytes,
                    "{error} from {text}"
                );
                refused += 1;
            }
        }
    }
    assert!((10..500).contains(&refused), "{refused}");
}

#[test]
fn time_and_memory_follow_the_size_of_the_file() {
    let sandbox = simulator("");
    run(&sandbox, &["stop.max_evaluations=2"]).exits(0);
    let journal = sandbox.read(JOURNAL);
    let many =
        |line: fn(usize) -> String| (0..100_000).map(|i| checked(&line(i))).collect::<String>();
    for tail in [
        many(|i| format!("result - step{i} NaN free 0 0 0 -> NaN"))
            + &many(|i| format!("withdrawn {i} 0 0")),
        "\0".repeat(8 << 20),
        "x\n".repeat(1 << 20),
        checked(&format!("segment {}", "[".repeat(1 << 20))),
    ] {
        sandbox.write(JOURNAL, journal.clone() + &tail);
        let mut limited = Command::new("sh");
        limited.args([
            "-c",
            r#"ulimit -v 1000000; ulimit -t 15; exec "$@""#,
            "sh",
            support::BINARY,
        ]);
        limited.args(arguments(&["stop.max_evaluations=2"])).current_dir(sandbox.path(""));
        assert_eq!(Finished::of(&mut limited).exits(0).json()["evaluations"], 2);
    }
}
