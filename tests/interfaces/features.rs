//! Each feature gives one history and one answer from the command, Python and Rust, and `status`
//! finds that answer in the folder of each.

use std::process::Command;

use polymads::{Draft, Optimizer, Solution};
use serde_json::{Value, json};

use crate::support::{Finished, Sandbox};

/// The one simulator, of `a`, `b` and a `shift` that a case or a choice may give.
const AWK: &str = r#"awk '{ u = $1 + 2 - $3; d = $2 - $1
    printf "u = %.17g\nv = %.17g\nw = %.17g\n", u * u + d * d, $1 * $1 + $2 * $2, $1 + $2 }' "$1""#;

fn simulate(a: f64, b: f64, shift: f64) -> [f64; 3] {
    let (u, d) = (a + 2.0 - shift, b - a);
    [u * u + d * d, a * a + b * b, a + b]
}

/// Runs problem.toml through `minimize`, with a journal and without, and prints both answers.
const PYTHON: &str = r#"
import json, tomllib, polymads

def simulate(point, case={}):
    a, b = point["a"], point["b"]
    u, d = a + 2 - case.get("shift", float(point.get("shift", 0))), b - a
    return u * u + d * d, a * a + b * b, a + b

tables = tomllib.load(open("tables.toml", "rb"))
options = {"strategy": tables.pop("strategy", {})} | {k: v for t in tables.values() for k, v in t.items()}
answers = []
for journal in ("python", None):
    it = polymads.minimize(simulate, journal=journal, **options)
    answers.append([it.x.tolist(), list(it.outputs.values()), it.feasible, it.nfev, it.stop_reason])
print(json.dumps(answers))
"#;

const VARIABLES: &str =
    "variables = [{ name = 'a', start = 1.5 }, { name = 'b', start = 2.5, upper = 4 }]";
const LIMITED: &str =
    "outputs = [{ name = 'u', goal = 'minimize' }, { name = 'v', max = 2 }, { name = 'w' }]";
const FRONT: &str = "outputs = [{ name = 'u', goal = 'minimize' }, { name = 'v', goal = 'minimize' }, { name = 'w' }]";
const CASES: &str = "cases = [{ name = 'light', shift = 0 }, { name = 'heavy', shift = 3 }, { name = 'odd', shift = -1 }]";
const BUDGET: &str = "[stop]\nmax_evaluations = 90";

/// Each feature's lines of `[problem]` and further tables, and how it must end.
fn features() -> Vec<(Vec<&'static str>, &'static str)> {
    let choices = "variables = [{ name = 'a', start = 1.5 }, { name = 'b', lower = -4, upper = 4 },
        { name = 'shift', choices = ['0', '1', '2'] }]";
    let formula = "outputs = [{ name = 'u' }, { name = 'v' }, { name = 'w' },
        { name = 'f', expression = 'u + abs(w)', goal = 'minimize' }, { name = 'rule', expression = 'a', min = -1, hard = true }]";
    let fit =
        "outputs = [{ name = 'u', fit = 1 }, { name = 'v', fit = 2 }, { name = 'w', fit = 0.5 }]";
    let pinched =
        "outputs = [{ name = 'u', goal = 'minimize' }, { name = 'v', min = 2 }, { name = 'w' },
        { name = 'same', expression = 'v', max = 2 }]";
    let apart =
        "outputs = [{ name = 'u', goal = 'minimize' }, { name = 'v' }, { name = 'w', min = 1 },
        { name = 'same', expression = 'w', max = 0.999 }]\nconstraint_tolerance = 1e-2";
    let (workers, spent) = ("[run]\nworkers = 4", "max_evaluations");
    vec![
        (vec![VARIABLES, LIMITED, BUDGET, workers], spent),
        (vec![VARIABLES, formula, BUDGET], spent),
        (vec![choices, LIMITED, BUDGET], spent),
        (vec![VARIABLES, FRONT, BUDGET], spent),
        (vec![VARIABLES, LIMITED, CASES, "[stop]\nmax_evaluations = 200"], spent),
        (vec![VARIABLES, LIMITED, CASES, "[stop]\nmax_evaluations = 200", workers], spent),
        (vec![VARIABLES, LIMITED, "noise = true", BUDGET], spent),
        (vec![VARIABLES, FRONT, CASES, "noise = true", BUDGET, workers], spent),
        (vec![VARIABLES, pinched, BUDGET], spent),
        (vec![VARIABLES, apart, "[stop]\nmin_frame_size = 1e-4"], "min_frame_size"),
        (vec![VARIABLES, fit, "[stop]\nftol = 1e-8"], "ftol"),
        (vec![VARIABLES, fit, "[stop]\ngtol = 1e-3"], "gtol"),
        (
            vec![VARIABLES, LIMITED, "[stop]\nfatol = 1e-5\n[strategy]\npreset = 'orthomads'"],
            "min_frame_size",
        ),
        (vec![VARIABLES, LIMITED, BUDGET, "[run]\nwarm_start = 'earlier.csv'"], spent),
    ]
}

/// A folder with the `tables`, in which the command has run them, and the command's result.
fn by_command(tables: &[&str]) -> (Sandbox, Value) {
    let (sandbox, tables) = (Sandbox::new(), tables.join("\n"));
    let shift = if tables.contains("shift") { "{{shift}}" } else { "0" };
    sandbox.write("sim.sh", AWK).write("input", format!("{{{{a}}}} {{{{b}}}} {shift}\n"));
    sandbox.write("tables.toml", format!("[problem]\n{tables}"));
    sandbox.write("earlier.csv", "a,b,u,v,w\n-1,-1,1,2,-2\n0,0,4,0,0\n");
    let problem = format!("[problem]\ncommand = 'sh sim.sh'\ntemplate = 'input'\n{tables}");
    let result = sandbox.optimize(&problem, &["--out", "command"]);
    (sandbox, result)
}

/// The point, the outputs, whether it is feasible, the evaluations and the stop.
fn answer(sandbox: &Sandbox, result: &Value) -> Value {
    let x = result["x"].as_array().unwrap().iter();
    let x: Vec<f64> =
        x.map(|it| it.as_f64().or_else(|| it.as_str()?.parse().ok()).unwrap()).collect();
    let history = sandbox.read("command/history.csv");
    let titles = history.lines().next().unwrap().split(',');
    let outputs: Vec<&Value> = titles.filter_map(|name| result["outputs"].get(name)).collect();
    json!([x, outputs, result["feasible"], result["evaluations"], result["stop_reason"]])
}

/// Asserts that `status` finds the command's `result` in a `folder`, and `report` its number.
#[track_caller]
fn assert_stored(sandbox: &Sandbox, folder: &str, result: &Value) {
    let status = sandbox.run(&["status", folder, "--json"]).exits(0).json();
    let of_session = ["seconds", "resumed", "iterations", "restarts"];
    for (key, value) in result.as_object().unwrap() {
        assert!(of_session.contains(&&**key) || status[key] == *value, "{key}: {status}\n{result}");
    }
    sandbox.run(&["report", folder]).exits(0);
    let page = sandbox.read(&format!("{folder}/report.html"));
    let noun = if result["cases"].is_null() { "evaluation" } else { "design" };
    let shown = page.split_once(&format!(" {noun}</dt><dd>")).unwrap().1.split('<').next().unwrap();
    assert_eq!(shown, result["best_evaluation"].to_string());
}

#[test]
fn the_command_and_rust_agree_on_each_feature() {
    for (tables, stop) in features() {
        let (sandbox, result) = by_command(&tables);
        assert!(
            result["stop_reason"] == stop && result["feasible"] == true,
            "{tables:?}: {result}"
        );
        assert_stored(&sandbox, "command", &result);

        let mut points = Vec::new();
        for folder in [Some(sandbox.path("rust")), None] {
            points.clear();
            let optimizer = Optimizer::from(Draft::read(sandbox.path("tables.toml")).unwrap());
            let optimizer = folder.into_iter().fold(optimizer, Optimizer::journal);
            let optimizer = optimizer.callback(|record, _| {
                points.push(format!("{},{:?}", record.row + 1, record.x[0]));
                std::ops::ControlFlow::Continue(())
            });
            let shift =
                |x: &[f64], case: &polymads::Case| case.constant("shift").or(x.get(2).copied());
            let found = optimizer
                .minimize_cases(|x, case| simulate(x[0], x[1], shift(x, case).unwrap_or(0.0)));
            let Solution { x, outputs, feasible, evaluations, stop_reason, .. } = found.unwrap();
            let own = json!([x, outputs, feasible, evaluations, stop_reason.code()]);
            assert_eq!(own, answer(&sandbox, &result), "{tables:?}");
        }
        assert_stored(&sandbox, "rust", &result);
        // The rows that a run without a journal saw are those of the table.
        let history = sandbox.read("command/history.csv");
        let place = if tables.contains(&CASES) { 2 } else { 1 };
        let cells = history.lines().skip(1).map(|line| line.split(',').collect::<Vec<_>>());
        let mut rows: Vec<_> =
            cells.map(|it| format!("{},{:?}", it[0], it[place].parse::<f64>().unwrap())).collect();
        rows.dedup();
        assert_eq!(points, rows, "{tables:?}");
    }
}

#[test]
#[ignore = "needs the Python package, which scripts/check-python.sh builds"]
fn the_command_and_python_agree_on_each_feature() {
    for (tables, _) in features() {
        let (sandbox, result) = by_command(&tables);
        let mut python = Command::new("python3");
        let answers = Finished::of(python.args(["-c", PYTHON]).current_dir(sandbox.path(".")))
            .exits(0)
            .json();
        let expected = answer(&sandbox, &result);
        assert_eq!(answers, json!([expected, expected]), "{tables:?}");
        assert_eq!(sandbox.read("python/history.csv"), sandbox.read("command/history.csv"));
        assert_stored(&sandbox, "python", &result);
    }
}
