//! Runs that release 1.0 was interrupted in open whole, and go on.
//!
//! A run of a paper's preset is replayed. One of the default may become a warm start, since its
//! trial points may change.

use std::collections::HashSet;

use polymads_run::Journal;
use serde_json::Value;

use crate::support::Sandbox;
use crate::{columns, header, upgraded};

const HISTORY: &str = "out/history.csv";
/// The evaluations that a resumed run is given beyond those stored.
const FURTHER: usize = 25;
/// The fewest failures in a row that call for a control.
const SHORTEST_STREAK: usize = 3;

struct Stored {
    sandbox: Sandbox,
    problem: String,
    /// What the release printed with `--json`.
    result: Value,
    /// The release's `history.csv`.
    history: String,
    /// The evaluations in its journal that used budget.
    spent: usize,
}

impl Stored {
    fn open(name: &str) -> Self {
        let sandbox = upgraded("1.0", name);
        let result = serde_json::from_str(&sandbox.read("out/result.json")).unwrap();
        let history = sandbox.read(HISTORY);
        let spent = sandbox.read("out/journal.txt").matches(" counted ").count();
        Self { sandbox, problem: format!("{name}.toml"), result, history, spent }
    }

    fn journal(&self) -> Journal {
        Journal::read(self.sandbox.path("out")).unwrap()
    }

    /// Resumes with a budget of `further` evaluations more than the release used, and spends it.
    fn resume(&self, further: usize) -> Value {
        let total = self.spent + further;
        let budget = format!("stop.max_evaluations={total}");
        let arguments = ["run", &self.problem, "--out", "out", "--json", "--set", &budget];
        let result = self.sandbox.run(&arguments).exits(0).json();
        assert_eq!(self.journal().entries().filter(|entry| entry.counted).count(), total);
        result
    }

    fn assert_every_result_is_read(&self) {
        let journal = self.journal();
        let read = journal.entries().map(|entry| ([entry.x, entry.outputs].concat(), entry.step));
        let rows = columns(&self.history, &["step", "x1", "x2", "x3", "f", "c1", "y1"]);
        let written = rows.iter().map(|row| {
            let numbers = row[1..].iter().map(|cell| cell.parse().unwrap_or(f64::NAN));
            (numbers.collect::<Vec<_>>(), &row[0])
        });
        // As text, so that NaN equals NaN.
        assert!(read.map(|row| format!("{row:?}")).eq(written.map(|row| format!("{row:?}"))));
        self.sandbox.run(&["report", "out"]).exits(0);
    }

    fn assert_a_spent_budget_gives_the_same_result(&self) {
        let result = self.resume(0);
        for key in ["x", "f", "feasible", "variables", "outputs", "failures", "best_evaluation"] {
            assert_eq!(result[key], self.result[key], "{key}");
        }
        assert_eq!(self.sandbox.read("calls"), "");
    }

    /// Goes on in two steps, so that what today's version has appended is resumed in turn.
    fn assert_it_goes_on_without_a_repeat(&self) {
        self.resume(FURTHER / 2);
        self.resume(FURTHER);

        // Without the rows' numbers, since a round that is completed is put in order.
        let (names, history) = (&header(&self.history)[1..], self.sandbox.read(HISTORY));
        let (before, after) = (columns(&self.history, names), columns(&history, names));
        assert!(before.iter().all(|row| after.contains(row)), "a result is lost:\n{history}");
        let (calls, new) = (self.sandbox.read("calls").lines().count(), after.len() - before.len());
        assert!((new..=new + most_controls(&history)).contains(&calls), "{calls} calls for {new}");
        let points: HashSet<_> = columns(&history, &["x1", "x2", "x3"]).into_iter().collect();
        assert_eq!(points.len(), after.len(), "a point was evaluated twice:\n{history}");
    }
}

/// After a streak of failures a run tries a known point again, to tell whether it is an outage.
fn most_controls(history: &str) -> usize {
    let statuses = columns(history, &["status"]).concat();
    statuses.split(|status| status != "failed").map(|streak| streak.len() / SHORTEST_STREAK).sum()
}

fn assert_opens_and_resumes(name: &str) {
    let stored = Stored::open(name);
    stored.assert_every_result_is_read();
    stored.assert_a_spent_budget_gives_the_same_result();
    Stored::open(name).assert_it_goes_on_without_a_repeat();
}

#[test]
fn a_serial_run_resumes() {
    assert_opens_and_resumes("serial");
}

#[test]
fn a_run_of_the_default_resumes() {
    assert_opens_and_resumes("default");
}

#[test]
fn a_run_resumes_in_the_middle_of_a_round() {
    assert_opens_and_resumes("parallel");
}

#[test]
fn an_asynchronous_run_resumes() {
    assert_opens_and_resumes("asynchronous");
}

#[test]
fn a_run_with_a_warm_start_and_free_evaluations_resumes() {
    assert_opens_and_resumes("warm-start");
}

#[test]
fn a_papers_preset_goes_on_as_if_it_had_never_stopped() {
    for name in ["serial", "parallel"] {
        let stored = Stored::open(name);
        stored.resume(FURTHER);
        let budget = format!("stop.max_evaluations={}", stored.spent + FURTHER);
        stored.sandbox.run(&["run", &stored.problem, "--out", "anew", "--set", &budget]).exits(0);
        assert_eq!(stored.sandbox.read(HISTORY), stored.sandbox.read("anew/history.csv"), "{name}");
    }
}
