//! Outputs that are formulas, and hard limits on the variables alone.

use crate::support::number;
use crate::{calls, check, logging, shown, simulator};

/// The simulator gives the squared distance from (3, 1).
const DISTANCE: &str = r#"print "d =", ($1 - 3)^2 + ($2 - 1)^2"#;

fn problem(outputs: &str) -> String {
    format!(
        "[problem]\ncommand = 'sh sim'\nvariables = [{{ name = 'a', start = 0 }}, {{ name = 'b', start = 0 }}]\n\
         outputs = [{outputs}]\n[stop]\nmax_evaluations = 60"
    )
}

#[test]
fn check_shows_each_formula_and_the_simulator_gives_only_the_rest() {
    let outputs = "outputs = [{ name = 'cost', expression = '3*y1 + x', goal = 'minimize' }, 'ignore', 'counted']";
    assert_eq!(shown(&check(&simulator("echo 2 1", outputs)), ["cost", "y1"]), [7.0, 2.0]);
}

#[test]
fn a_mistake_in_a_formula_is_named_with_its_line_before_any_simulation() {
    let sandbox = logging(DISTANCE);
    for (expression, cause) in
        [("2*dd", "column 3: nothing is named `dd`"), ("2*(d", "never closed"), ("f", "itself")]
    {
        let outputs = format!(
            "{{ name = 'd' }},\n{{ name = 'f', goal = 'minimize', expression = '{expression}' }}"
        );
        sandbox.write("problem.toml", problem(&outputs));
        sandbox.run(&["run", "problem.toml"]).exits(2).says(cause).says("problem.toml:5");
    }
    assert!(calls(&sandbox).is_empty());
}

#[test]
fn a_design_that_a_formula_rules_out_is_neither_simulated_nor_charged() {
    let outputs = "{ name = 'd', goal = 'minimize' }, { name = 'sum', expression = 'a + b', min = 1, max = 2, hard = true }";
    for workers in ["run.workers=1", "run.workers=3"] {
        let sandbox = logging(DISTANCE);
        sandbox.write("problem.toml", problem(outputs));
        let finished = sandbox.run(&["run", "problem.toml", "--json", "--set", workers]);
        let result = finished.exits(0).says("a start breaks the hard limit of `sum`").json();
        assert_eq!((calls(&sandbox).len(), &result["evaluations"]), (60, &60.into()));
        assert!(calls(&sandbox).iter().all(|x| (1.0..=2.0).contains(&(x[0] + x[1]))));
        assert!((number(&result["f"]) - 2.0).abs() < 1e-6, "{result}");
    }
}

#[test]
fn a_changed_limit_or_formula_keeps_every_simulation() {
    let sandbox = logging(DISTANCE);
    sandbox.optimize(&problem("{ name = 'd', goal = 'minimize' }"), &["--out", "out"]);

    let changed = problem(
        "{ name = 'f', expression = 'd + 1', goal = 'minimize' }, { name = 'd' }, { expression = 'a', max = 2 }",
    );
    sandbox.write("problem.toml", changed);
    let again =
        ["run", "problem.toml", "--json", "--out", "out", "--set", "stop.max_evaluations=120"];
    let result =
        sandbox.run(&again).exits(0).says("a goal, a limit or a formula has changed").json();
    assert!((number(&result["f"]) - 2.0).abs() < 1e-6, "{result}");
    let mut all = calls(&sandbox);
    all.sort_by(|a, b| a.partial_cmp(b).unwrap());
    all.dedup();
    assert_eq!((all.len(), &result["resumed"]), (120, &60.into()));

    assert_eq!(sandbox.run(&again).exits(0).says("resuming after 120").json()["f"], result["f"]);
    sandbox.run(&["report", "out"]).exits(0);
}

#[test]
fn a_hard_limit_on_a_formula_of_formulas_spares_the_later_commands() {
    let keys = "later_commands = [{ command = 'sh never', first_output = 3 }]
        outputs = [{ name = 'twice', expression = '2*sum', max = 5, hard = true }, { name = 'sum', expression = 'm + x' },
                   { name = 'm' }, { name = 'f', goal = 'minimize' }]";
    let sandbox = simulator("echo m = 2", keys);
    sandbox.write("never", "exit 1");
    assert_eq!(shown(check(&sandbox).prints("infeasible"), ["twice"]), [6.0]);
}

#[test]
fn the_journal_holds_the_values_that_a_format_sent() {
    let sandbox = logging(DISTANCE);
    sandbox.write("input", "{{a:.3e}} {{b:.2f}}\n");
    let problem =
        problem("{ name = 'd', goal = 'minimize' }").replace("start = 0 }", "start = 0.123456 }");
    sandbox.optimize(&problem, &["--out", "out", "--set", "problem.template=input"]);
    let journal = polymads_run::Journal::read(sandbox.path("out")).unwrap();
    let recorded: Vec<Vec<f64>> = journal.entries().map(|entry| entry.x.to_vec()).collect();
    assert_eq!(recorded[0], [0.1235, 0.12]);
    assert_eq!(recorded, calls(&sandbox));
}
