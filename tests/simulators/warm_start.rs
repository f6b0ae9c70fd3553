//! A warm start's results are reported only if they are this problem's.

use serde_json::Value;

use crate::support::{Finished, Sandbox, number};
use crate::{calls, logging};

const CASES: &str = "{ name = 'light', load = 1000 }, { name = 'heavy', load = 2000 }";
const LIGHTEST: &str = "{ name = 'mass', goal = 'minimize' }, { name = 'stress', max = 200 }";
const FRONT: &str = "{ name = 'mass', goal = 'minimize' }, { name = 'stress', goal = 'minimize' }";
/// The old table where it lies, beside its journal, and a copy that does not.
const TABLES: [&str; 2] = ["old/history.csv", "copy.csv"];

/// A beam that has been optimized in the folder `old`, and that run's result.
fn beam(outputs: &str) -> (Sandbox, Value) {
    let sandbox = logging("printf \"%.17g %.17g\\n\", $1 * $2, $3 / ($1 * $2 * $2)");
    sandbox.write("input", "{{width}} {{height}} {{load}}\n");
    let result = run(&sandbox, (CASES, outputs), "old", 120, None).json();
    sandbox.write("copy.csv", sandbox.read("old/history.csv"));
    (sandbox, result)
}

fn run(
    sandbox: &Sandbox,
    (cases, outputs): (&str, &str),
    out: &str,
    budget: usize,
    table: Option<&str>,
) -> Finished {
    let warm = table.map(|it| format!("warm_start = '{it}'")).unwrap_or_default();
    let problem = format!(
        "[problem]\ncommand = 'sh sim'\ntemplate = 'input'\nreading = 'position'\ncases = [{cases}]\noutputs = [{outputs}]
        variables = [{{ name = 'width', lower = 1, upper = 9 }}, {{ name = 'height', lower = 1, upper = 9 }}]
        [stop]\nmax_evaluations = {budget}\n[run]\n{warm}"
    );
    let finished = sandbox.write("problem.toml", problem).run(&[
        "run",
        "problem.toml",
        "--json",
        "--out",
        out,
    ]);
    finished.exits(0);
    finished
}

/// Asserts that the result, if there is one, has the stress that `load` gives.
#[track_caller]
fn assert_true_under(load: f64, result: &Value) {
    let [width, height] = ["width", "height"].map(|name| number(&result["variables"][name]));
    let stress = load / (width * height * height);
    assert!((number(&result["outputs"]["stress"]) / stress - 1.0).abs() < 1e-12, "{result}");
    assert_eq!(result["feasible"], stress <= 200.0, "{result}");
}

#[test]
fn the_results_under_another_load_are_none() {
    let ((sandbox, _), doubled) = (beam(LIGHTEST), CASES.replace("2000", "4000"));
    for (table, cause) in TABLES.into_iter().zip(["the case `heavy` was", "now gives `stress` = "])
    {
        // Each budget resumes the last.
        for budget in [2, 3, 20, 150] {
            let finished = run(
                &sandbox,
                (&doubled, LIGHTEST),
                &table.replace(['/', '.'], "-"),
                budget,
                Some(table),
            );
            let result = finished.says("are not used as results").says(cause).json();
            assert_true_under(4000.0, &result);
            assert!(budget < 150 || result["feasible"] == true, "{result}");
        }
    }
}

#[test]
fn the_results_of_another_template_or_script_are_none() {
    for (file, old, new) in [("input", "{{load}}", "{{load}}0"), ("sim", "$3 /", "10 * $3 /")] {
        let (sandbox, _) = beam(LIGHTEST);
        sandbox.write(file, sandbox.read(file).replace(old, new));
        for (table, out) in TABLES.into_iter().zip(["one", "other"]) {
            let result = run(&sandbox, (CASES, LIGHTEST), out, 6, Some(table))
                .says("are not used as results")
                .json();
            assert_true_under(20_000.0, &result);
            assert_eq!(result["resumed"], 0);
        }
    }
}

#[test]
fn a_journal_vouches_for_its_table_and_any_other_costs_one_design() {
    let (sandbox, old) = beam(LIGHTEST);
    for (table, out, checks) in [(TABLES[0], "one", 0), (TABLES[1], "other", 2)] {
        let result = run(&sandbox, (CASES, LIGHTEST), out, 2, Some(table)).json();
        let history = sandbox.read(&format!("{out}/history.csv"));
        assert_eq!(history.matches(",recheck\n").count(), checks);
        assert!(
            number(&result["f"]) <= number(&old["f"]) && number(&result["resumed"]) > 50.0,
            "{result}"
        );
        let before = calls(&sandbox).len();
        assert_eq!(run(&sandbox, (CASES, LIGHTEST), out, 2, Some(table)).json()["f"], result["f"]);
        assert_eq!(calls(&sandbox).len(), before);
    }
}

#[test]
fn a_table_that_has_not_been_checked_gives_no_result() {
    let (sandbox, _) = beam(LIGHTEST);
    let finished = run(&sandbox, (CASES, LIGHTEST), "new", 1, Some("copy.csv"));
    assert_eq!(finished.says("has not been simulated").json()["x"], Value::Null);
}

#[test]
fn an_added_case_completes_the_old_front_first() {
    let ((sandbox, old), more) = (beam(FRONT), format!("{CASES}, {{ name = 'idle', load = 10 }}"));
    let designs = |result: &Value| -> Vec<Value> {
        result["front"].as_array().unwrap().iter().map(|it| it["x"].clone()).collect()
    };
    let count = designs(&old).len();
    assert!(count > 15, "{old}");
    for (table, out, checks) in [(TABLES[0], "one", 0), (TABLES[1], "other", 2)] {
        let before = calls(&sandbox).len();
        run(&sandbox, (&more, FRONT), out, 7, Some(table));
        let result = run(&sandbox, (&more, FRONT), out, count + checks, Some(table)).json();
        assert_eq!(designs(&result), designs(&old));
        assert_eq!(calls(&sandbox).len() - before, count + checks);
    }
}
