//! Vectors and mixtures, from the problem file to the simulator and back.

use serde_json::Value;

use crate::support::{Sandbox, number, numbers};
use crate::{calls, check, example, logging, shown};

const BLEND: &str = "[problem]
command = 'sh sim'
variables = [{ name = 'part', size = 3, lower = 0, upper = [1, 1, 0.5] }]
outputs = [
    { name = 'cost', goal = 'minimize' },
    { name = 'all', expression = 'sum(part)', equals = 1, hard = true },
]
";

fn sums_to_one(x: &[f64]) -> bool {
    (x.iter().sum::<f64>() - 1.0).abs() < 1e-9
}

/// A vector `v` of 1.5, 2 and 4, and these further `outputs`.
fn vector(script: &str, keys: &str, outputs: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let problem = format!(
        "[problem]\n{keys}\nconstants = {{ w = [1, 0, 2] }}
         variables = [{{ name = 'v', size = 3, start = [1.5, 2, 4] }}, {{ name = 'ply', size = 2, choices = ['a', 'b'], start = ['b', 'a'] }}]
         outputs = [{{ name = 'f', goal = 'minimize' }}, {outputs}]"
    );
    sandbox.write("problem.toml", problem).write("sim", script);
    sandbox
}

#[test]
fn formulas_take_elements_and_whole_vectors() {
    let formulas = [
        ("v[2] + v.3", 6.0),
        ("sum(v * w)", 9.5),
        ("mean(v)", 2.5),
        ("min(v) + max(v)", 5.5),
        ("norm(v - [1.5, -1, 0])", 5.0),
        ("dot(v, s)", 17.5),
        ("max(abs(diff(v)))", 2.0),
        ("sum(max(v, 3))", 10.0),
        ("sum(v > 1.5) + sum(ply == 'a')", 3.0),
    ];
    for (formula, value) in formulas {
        let outputs =
            format!("{{ name = 's', size = 3 }}, {{ name = 'y', expression = \"{formula}\" }}");
        let sandbox = vector("echo f = 0; echo s = 1 2 3", "command = 'sh sim'", &outputs);
        assert_eq!(shown(&check(&sandbox), ["y"]), [value], "{formula}");
    }
}

#[test]
fn a_template_takes_one_element_or_all() {
    let sandbox = vector("cp \"$1\" \"$2/seen\"; shift 2; echo f = $#", "", "");
    let keys = format!(
        "[problem]\ncommand = \"sh sim {{input}} '{}' {{{{v}}}}\"\ntemplate = 'in'",
        sandbox.path("").display()
    );
    sandbox.write("problem.toml", sandbox.read("problem.toml").replace("[problem]", &keys));
    sandbox.write(
        "in",
        "{{v.2}} {{v[3]:.1f}}|{{v}}|{{v:.2f sep=\", \"}}|{{2 * v sep=\"\\n\"}}|{{ply}}|{{sum(v)}}",
    );
    assert_eq!(shown(&check(&sandbox), ["f"]), [3.0]);
    assert_eq!(sandbox.read("seen"), "2 4.0|1.5 2 4|1.50, 2.00, 4.00|3\n4\n8|b a|7.5");
}

#[test]
fn a_vector_is_read_from_a_line_or_a_column_and_shown_with_its_worst_element() {
    let ways = [
        ("echo f = 0; echo s = 1 7 3", ""),
        ("echo f = 0; echo 's = [1, 7, 3]'", ""),
        ("echo f = 0; echo s.1 = 1; echo s.2 = 7; echo s.3 = 3", ""),
        ("echo 0 1 7 3", ""),
        (
            "echo f = 0; printf 'node,exx\\n1,1\\n2,7\\n3,3\\n' > out.csv",
            ", read = { file = 'out.csv', column = 'exx' }",
        ),
    ];
    for (script, read) in ways {
        let sandbox = vector(
            script,
            "command = 'sh sim'",
            &format!("{{ name = 's', size = 3, max = [2, 7.5, 9] {read} }}"),
        );
        let checked = check(&sandbox);
        checked
            .exits(0)
            .prints("[1.5, 2, 4]")
            .prints("[b, a]")
            .prints("1 to 7  <= 7.5")
            .prints("margin 0.5 at s.2");
    }
}

#[test]
fn a_blend_is_mixed_with_workers_and_across_a_resume() {
    let sandbox = logging("print ($1 - 0.2)^2 + ($2 - 0.1)^2 + ($3 - 0.9)^2");
    let run = |budget: u32| {
        let budget = format!("stop.max_evaluations={budget}");
        sandbox.optimize(BLEND, &["--out", "out", "--set", &budget, "--set", "run.workers=2"])
    };
    run(9);
    let result = run(40);
    assert!((number(&result["f"]) - 0.18).abs() < 1e-8, "{result}");
    assert!(calls(&sandbox).iter().all(|x| sums_to_one(x) && x[2] <= 0.5));
    assert!(
        sandbox.read("out/history.csv").lines().next().unwrap().contains("part.1,part.2,part.3")
    );
    let status = sandbox.run(&["status", "out", "--json"]).exits(0).json();
    assert!(
        status["stop_reason"] == "max_evaluations" && status["frame"] == result["frame"],
        "{status}"
    );
    sandbox.run(&["report", "out"]).exits(0);
}

#[test]
fn by_hand_every_recipe_can_be_mixed_and_a_rounded_one_is_accepted() {
    let sandbox = Sandbox::new();
    sandbox.write("problem.toml", BLEND.replace("command = 'sh sim'", ""));
    let asked =
        sandbox.run(&["ask", "problem.toml", "--out", "out", "--json", "-n", "12"]).exits(0).json();
    let recipes =
        Vec::from_iter(asked.as_array().unwrap().iter().map(|it: &Value| numbers(&it["x"])));
    assert!(recipes.len() == 12 && recipes.iter().all(|x| sums_to_one(x)), "{recipes:?}");

    let tell = |row: &str| {
        sandbox.write("sheet.csv", format!("part.1,part.2,part.3,cost\n{row},5\n"));
        sandbox.run(&["tell", "out", "--csv", "sheet.csv"])
    };
    tell("0.333,0.333,0.333").exits(0);
    tell("0.333,0.333,0.3").exits(2).says("misses the equality of `all`");
    assert_eq!(sandbox.run(&["status", "out", "--json"]).exits(0).json()["evaluations"], 1);
}

#[test]
fn the_shape_example_is_short_and_gets_lighter() {
    let sandbox = example("shape");
    assert!(sandbox.read("problem.toml").lines().count() < 15);
    check(&sandbox).exits(0).prints("100 variables, 200 constraints");
    let result =
        sandbox.run(&["run", "problem.toml", "--json", "--set", "stop.target=200"]).exits(0).json();
    assert!(result["feasible"] == true && number(&result["f"]) <= 200.0, "{}", result["f"]);
}
