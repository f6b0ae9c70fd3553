//! `polymads sample`.

use std::collections::HashSet;

use polymads::{Optimizer, StopReason};

use crate::column;
use crate::support::{Sandbox, numbers};

const BOWL: &str = "[problem]\nbuiltin = 'sphere'\ndimension = 2\nlower = -1\nupper = 3
[stop]\nmax_evaluations = 40\ntarget = 1e-30\n";

/// Samples into `out`, and gives the history.
fn sample(sandbox: &Sandbox, out: &str, count: usize, more: &[&str]) -> String {
    let words = ["sample", "problem.toml", "--out", out, "-n", &count.to_string()];
    sandbox.run(&[&words, more].concat()).exits(0).prints("The sample is complete.");
    sandbox.read(&format!("{out}/history.csv"))
}

fn values(history: &str, title: &str) -> Vec<f64> {
    column(history, title).iter().map(|it| it.parse().unwrap()).collect()
}

#[test]
fn the_design_is_even_on_each_scale_and_keeps_conditions() {
    let sandbox = Sandbox::new();
    let problem = "[problem]\nbuiltin = 'sphere'\nvariables = [
        { name = 'rate', lower = 1, upper = 1e4, scale = 'log' },
        { name = 'plies', lower = 1, upper = 4, granularity = 1 },
        { name = 'gauge', values = [1, 2, 5, 100] },
        { name = 'shape', choices = ['bar', 'tube'] },
        { name = 'wall', lower = 1, upper = 2, start = 1, when = \"shape == 'tube'\" }]";
    let history = sample(sandbox.write("problem.toml", problem), "out", 64, &[]);
    let decades = values(&history, "rate").iter().map(|it| it.log10().floor()).collect();
    for levels in [decades, values(&history, "plies"), values(&history, "gauge")] {
        let count = |level| levels.iter().filter(|&it| it == level).count();
        assert!(levels.iter().all(|level| count(level) == 16), "{levels:?}");
    }
    let walls = column(&history, "shape").into_iter().zip(values(&history, "wall"));
    let (bars, tubes): (Vec<_>, Vec<_>) = walls.partition(|it| it.0 == "bar");
    assert!(bars.len() == 32 && bars.iter().all(|it| it.1 == 1.0));
    assert!(tubes.iter().all(|it| it.1 > 1.0));
}

#[test]
fn rules_hold_and_do_not_draw_the_points_to_their_edge() {
    let sandbox = Sandbox::new();
    // Half of the box, a small corner, and a band that is too thin to be hit by chance.
    for (out, min, max) in [("half", -9.0, 2.0), ("corner", -9.0, -1.7), ("band", 1.0, 1.0002)] {
        let rule = format!("name = 'sum', expression = 'x1 + x2', min = {min}, max = {max}");
        let outputs = format!("problem.outputs=['objective', {{ {rule}, hard = true }}]");
        let history = sample(sandbox.write("problem.toml", BOWL), out, 20, &["--set", &outputs]);
        let gaps =
            Vec::from_iter(values(&history, "sum").iter().map(|it| (it - min).min(max - it)));
        assert!(gaps.len() == 20 && gaps.iter().all(|&gap| gap >= 0.0), "{gaps:?}");
        assert!(gaps.iter().filter(|&&gap| gap < 1e-6).count() <= 4, "{gaps:?}");
    }
}

#[test]
fn it_is_extended_and_resumed_to_the_same_design_whatever_the_workers_and_the_stops() {
    let sandbox = Sandbox::new();
    let whole = sample(sandbox.write("problem.toml", BOWL), "whole", 50, &[]);
    assert_eq!(column(&whole, "step"), ["sample"; 50]);
    sample(&sandbox, "parts", 10, &["--set", "run.workers=4"]);
    sample(&sandbox, "parts", 30, &["--set", "run.workers=4"]);
    let journal = sandbox.read("parts/journal.txt");
    sandbox.write("parts/journal.txt", &journal[..journal.len() - 300]);
    assert_eq!(sample(&sandbox, "parts", 50, &[]), whole);
    assert_eq!(sample(&sandbox, "parts", 20, &[]), whole);
    assert_ne!(sample(&sandbox, "other", 50, &["--set", "run.seed=1"]), whole);
}

#[test]
fn a_run_starts_from_it_and_it_grows_after_the_run() {
    let sandbox = Sandbox::new();
    let first = sample(sandbox.write("problem.toml", BOWL), "out", 16, &[]);
    let budget = ["--out", "out", "--set", "stop.max_evaluations=20"];
    assert_eq!(sandbox.optimize(BOWL, &budget)["resumed"], 16);
    let history = sample(&sandbox, "out", 24, &[]);
    let points = column(&history, "x1").into_iter().zip(column(&history, "x2"));
    assert!(history.starts_with(&first) && history.lines().count() == 1 + 28);
    assert_eq!(HashSet::<_>::from_iter(points).len(), 28);
}

#[test]
fn a_file_without_a_command_is_sampled_by_hand() {
    let sandbox = Sandbox::new();
    sandbox.write("problem.toml", "problem.variables = [{ name = 'a', lower = 0, upper = 1 }]");
    for (count, new) in [("3", 3), ("5", 2)] {
        let words = ["sample", "problem.toml", "--out", "out", "-n", count, "--json"];
        let trials = sandbox.run(&words).exits(0).json();
        assert_eq!(trials.as_array().unwrap().len(), new);
        for trial in trials.as_array().unwrap() {
            let rounded = format!("a={:.2}", numbers(&trial["x"])[0]);
            sandbox.run(&["tell", "out", &trial["id"].to_string(), "1", &rounded]).exits(0);
        }
        assert_eq!(sandbox.run(&["status", "out", "--json"]).json()["stop_reason"], "sampled");
    }
}

#[test]
fn each_point_is_nominal_and_true_under_every_case() {
    let problem = "[problem]
        variables = [{ name = 'a', lower = 0, upper = 1, deviation = 0.1 }]
        outputs = ['objective', 'constraint']
        cases = ['hot', 'cold']
        reliability = 0.99
        fidelities = [{ name = 'coarse', cost = 1 }, { name = 'fine', cost = 9 }]";
    let draft = polymads::Draft::parse("inline", problem, ".").unwrap();
    let solution = Optimizer::from(draft).sample(30).minimize_cases(|x, _| [x[0], 0.5 - x[0]]);
    let solution = solution.unwrap();
    assert_eq!((solution.stop_reason, solution.cost_spent), (StopReason::Sampled, 60.0));
    assert_eq!(solution.evaluations, 60);
}

#[test]
fn a_small_grid_is_evaluated_once() {
    let grid = Optimizer::new(&[0.0, 0.0]).bounds(&[0.0], &[2.0]).granularity(&[1.0]);
    assert_eq!(grid.sample(100).minimize(|x| x[0] + x[1]).unwrap().evaluations, 9);
}

#[test]
fn a_variable_without_bounds_is_named() {
    let sandbox = Sandbox::new();
    for (keys, needed) in [
        ("lower = 0", "`a` lacks `upper`"),
        ("lower = 0, upper = 2, scale = 'log'", "`a` lacks a `lower` above 0"),
    ] {
        let problem = format!("problem.variables = [{{ name = 'a', start = 1, {keys} }}]");
        let words = ["sample", "problem.toml", "--out", "out", "-n", "5"];
        sandbox.write("problem.toml", problem).run(&words).exits(2).says(needed);
    }
}

#[test]
fn a_sample_of_mixtures_is_even_and_is_not_explained_by_single_fractions() {
    for size in [3, 12] {
        let sandbox = Sandbox::new();
        let problem = format!(
            "[problem]
            builtin = 'sphere'
            variables = [{{ name = 'p', size = {size}, lower = 0, upper = 1, start = 0.5 }}]
            outputs = ['objective', {{ expression = 'sum(p)', equals = 1, hard = true }}]"
        );
        sandbox
            .write("p.toml", problem)
            .run(&["sample", "p.toml", "--out", "out", "-n", "200"])
            .exits(0);
        let mean = |title: &str| {
            let values = column(&sandbox.read("out/history.csv"), title);
            values.iter().map(|it| it.parse::<f64>().unwrap()).sum::<f64>() / 200.0
        };
        // The moments of the uniform distribution on a simplex.
        let size = f64::from(size);
        assert!(
            (mean("h1") - 1.0).abs() < 1e-9 && (mean("f") * (size + 1.0) / 2.0 - 1.0).abs() < 0.15,
            "{}",
            mean("f")
        );
        for title in ["p.1".into(), format!("p.{size}")] {
            assert!((mean(&title) * size - 1.0).abs() < 0.2, "{title}: {}", mean(&title));
        }
        let explained = sandbox.run(&["explain", "out", "--json"]).exits(0).json();
        assert!(
            explained["unsupported"]["f"].as_str().unwrap().contains("no room to change alone")
        );
    }
}
