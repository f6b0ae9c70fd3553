//! Several goals in problem files.

use std::collections::HashSet;

use serde_json::{Value, json};

use crate::column;
use crate::support::{Sandbox, number, numbers};

/// The front is the segment from (0, 0) to (1, 1).
const TWO_BOWLS: &str = r#"
[problem]
command = "sh sim.sh"
variables = [{ name = "a", lower = -2, upper = 3 }, { name = "b", lower = -3, upper = 2 }]
outputs = [{ name = "cost", goal = "minimize" }, { name = "gain", goal = "maximize" }]
[stop]
max_evaluations = 80
"#;

/// Logs each call, and kills the run at those whose numbers are in the file `kills`.
const SIMULATOR: &str = r#"
home=${0%/*}; cat "$1" >> "$home/calls"
for call in $(cat "$home/kills" 2>/dev/null); do
    [ $(wc -l < "$home/calls") -ge $call ] && mkdir "$home/$call" 2>/dev/null && { kill -s KILL $PPID; exit; }
done
awk '{ printf "%.12g %.12g\n", $1^2 + $2^2, -($1 - 1)^2 - ($2 - 1)^2 }' "$1"
"#;

fn two_bowls() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("sim.sh", SIMULATOR).write("problem.toml", TWO_BOWLS);
    sandbox
}

fn front(result: &Value) -> &[Value] {
    result["front"].as_array().unwrap()
}

/// The share that a front has of the true one's hypervolume, up to 2 in both objectives.
fn volume(result: &Value) -> f64 {
    let points: Vec<_> =
        front(result).iter().map(|it| numbers(&it["f"])).filter(|f| f[0] < 2.0).collect();
    let ends = points.iter().skip(1).map(|f| f[0]).chain([2.0]);
    points.iter().zip(ends).map(|(f, end)| (end - f[0]) * (2.0 + f[1]).max(0.0)).sum::<f64>()
        / (10.0 / 3.0)
}

#[test]
fn the_front_is_in_the_json_the_table_the_summary_and_the_report() {
    let sandbox = two_bowls();
    let result = sandbox.optimize(TWO_BOWLS, &["--out", "out"]);
    assert!(volume(&result) > 0.98, "{}", volume(&result));
    assert!(numbers(&result["x"]).iter().all(|x| (x - 0.5).abs() < 0.1), "{}", result["x"]);
    assert!(front(&result).iter().any(|it| it["f"] == result["f"] && it["x"] == result["x"]));
    let gains: Vec<f64> = column(&sandbox.read("out/front.csv"), "gain")
        .iter()
        .map(|it| it.parse().unwrap())
        .collect();
    assert_eq!(
        gains,
        Vec::from_iter(front(&result).iter().map(|it| number(&it["outputs"]["gain"])))
    );
    assert!(gains.is_sorted());
    sandbox.run(&["run", "problem.toml", "--out", "out"]).exits(0).prints("front");
    sandbox.run(&["report", "out"]).exits(0);
    assert_eq!(
        sandbox.read("out/report.html").matches("<circle class=\"mark\"").count(),
        gains.len()
    );
}

#[test]
fn a_run_that_is_killed_twice_gives_the_same_front_and_repeats_nothing_finished() {
    for setting in ["run.workers=1", "run.workers=3", "strategy.preset=dmulti-mads"] {
        let arguments = ["run", "problem.toml", "--out", "out", "--set", setting];
        let (whole, killed) = (two_bowls(), two_bowls());
        whole.run(&arguments).exits(0);
        killed.write("kills", "17\n55\n");
        assert_eq!(
            [0; 3].map(|_| killed.run(&arguments).status),
            [None, None, Some(0)],
            "{setting}"
        );
        assert_eq!(killed.read("out/front.csv"), whole.read("out/front.csv"), "{setting}");
        // Only the points that were out at a kill are evaluated again.
        let (calls, workers) = (killed.read("calls"), if setting.ends_with('3') { 3 } else { 1 });
        assert_eq!(calls.lines().collect::<HashSet<_>>().len(), 80);
        assert!(calls.lines().count() <= 80 + 2 * workers, "{setting}");
    }
}

#[test]
fn the_volumes_stall_ends_a_run() {
    let stops = ["stop.max_evaluations=2000", "stop.stall=20", "stop.tolerance=0.01"];
    let result = two_bowls().optimize(TWO_BOWLS, &stops.map(|it| ["--set", it]).concat());
    assert!(number(&result["evaluations"]) < 200.0 && volume(&result) > 0.95, "{result}");
}

#[test]
fn what_cannot_serve_several_goals_is_refused_before_any_evaluation() {
    let sandbox = two_bowls();
    let refused = |setting: &str| sandbox.run(&["run", "problem.toml", "--set", setting]);
    refused("strategy.preset=orthomads").exits(2).says("several goals").says("dmulti-mads");
    refused("stop.target=1").exits(2).says("target");
    refused(&format!("problem.outputs={}", json!(vec!["objective"; 6])))
        .exits(2)
        .says("at most 5 goals");
    assert!(!sandbox.path("calls").exists());
}

#[test]
fn goals_go_with_choices_integers_constraints_and_cases() {
    let problem = r#"[problem]
        command = ["awk", "{ print {{load}} }"]
        variables = [
            { name = "material", choices = [
                { name = "steel", density = 8, price = 1 }, { name = "lead", density = 11, price = 3 },
                { name = "titanium", density = 4, price = 9 },
            ] },
            { name = "plies", lower = 1, upper = 12, granularity = 1 },
        ]
        cases = [{ name = "calm", load = 1 }, { name = "storm", load = 3 }]
        outputs = [
            { name = "force" },
            { name = "mass", expression = "material.density * plies", goal = "minimize" },
            { name = "cost", expression = "material.price * plies", goal = "minimize" },
            { name = "sag", expression = "force / plies", goal = "minimize", max = 0.3 },
        ]
        [stop]
        max_evaluations = 200"#;
    let sandbox = Sandbox::new();
    let result = sandbox.optimize(problem, &["--out", "out"]);
    let found: HashSet<_> = front(&result).iter().map(|it| it["x"].to_string()).collect();
    let expected = ["steel", "titanium"]
        .into_iter()
        .flat_map(|it| [10.0, 11.0, 12.0].map(|plies| json!([it, plies]).to_string()));
    assert_eq!(found, expected.collect());
    sandbox.run(&["report", "out"]).exits(0);
    let page = sandbox.read("out/report.html");
    assert!(
        page.matches("<polyline class=\"mark\"").count() == 6
            && page.contains("material = titanium")
    );
}

#[test]
fn under_noise_the_front_has_means_and_their_errors() {
    let noisy = r#"command = ["awk", 'BEGIN { srand({seed}) } { print $1^2 + $2^2 + (rand() - 0.5) / 2, -($1 - 1)^2 - ($2 - 1)^2 + (rand() - 0.5) / 2 }']
        noise = true"#;
    let problem = TWO_BOWLS.replace("command = \"sh sim.sh\"", noisy).replace("80", "300");
    let result = Sandbox::new().optimize(&problem, &[]);
    assert!(front(&result).len() >= 4, "{result}");
    for point in front(&result) {
        let (x, error) = (numbers(&point["x"]), number(&point["standard_errors"]["cost"]));
        assert!((x[0] - x[1]).abs() < 1.0 && error > 0.0, "{point}");
        assert!((number(&point["f"][0]) - x[0] * x[0] - x[1] * x[1]).abs() < 0.25, "{point}");
    }
}
