//! Choices, listed values, conditions and periods in problem files.

use std::collections::HashSet;

use serde_json::json;

use crate::column;
use crate::support::{Sandbox, number};

/// Each is what a careless program would take for syntax.
const LABELS: [&str; 9] = [
    "cast iron",
    "6\" pipe",
    "a, b; c",
    "=SUM(A1)",
    "$(touch hit)",
    "it's",
    "-1",
    " é\\# ",
    "{{size}}",
];

/// The mass of a bar that is stiff enough is least for carbon, at a size of 2 and a mass of 3.2.
const BAR: &str = r#"
[problem]
command = ["sh", "-c", 'echo "$1 $2" >> "$0"; echo "0"', "CALLS", "{{material}}", "{{size}}"]
variables = [
    { name = "material", choices = [
        { name = "steel", density = 7.85, modulus = 210 },
        { name = "aluminium", density = 2.7, modulus = 70 },
        { name = "carbon", density = 1.6, modulus = 150 },
        { name = "oak", density = 0.7, modulus = 11 },
    ] },
    { name = "size", lower = 0.5, upper = 30 },
]
outputs = [
    { name = "mass", expression = "material.density * size + extra", goal = "minimize" },
    { name = "stiffness", expression = "material.modulus * size + extra", min = 300 },
    { name = "extra" },
]
[stop]
max_evaluations = 120
"#;

fn bar(sandbox: &Sandbox) -> String {
    BAR.replace("CALLS", sandbox.path("calls").to_str().unwrap())
}

/// The label's length is the cost, so the best is `-1`.
fn awkward() -> String {
    let labels = toml::Value::from(LABELS.to_vec());
    format!(
        r#"[problem]
        command = ["sh", "-c", 'printf "%s\n" "$1" | cmp -s - "$2" && echo ${{#1}}', "sh", "{{{{part}}}}", "{{input}}"]
        template = "part.txt"
        noise = false
        variables = [{{ name = "part", choices = {labels} }}]"#
    )
}

#[track_caller]
fn assert_refused(variables: &str, words: &[&str]) {
    let sandbox = Sandbox::new();
    sandbox.write(
        "problem.toml",
        format!("[problem]\ncommand = 'true'\nvariables = [\n{variables}\n]"),
    );
    let finished = sandbox.run(&["run", "problem.toml"]);
    words.iter().for_each(|word| _ = finished.exits(2).says(word));
}

#[test]
fn every_strategy_finds_the_material_and_its_size() {
    for settings in [
        &["run.workers=1"][..],
        &["run.workers=4"],
        &["strategy.preset=orthomads", "stop.max_evaluations=400"],
    ] {
        let sandbox = Sandbox::new();
        let arguments: Vec<_> = settings.iter().flat_map(|it| ["--set", it]).collect();
        let result = sandbox.optimize(&bar(&sandbox), &arguments);
        assert_eq!(
            [&result["x"][0], &result["variables"]["material"]],
            ["carbon"; 2],
            "{settings:?}"
        );
        assert!((number(&result["f"]) - 3.2).abs() < 0.01, "{settings:?}: {result}");
    }
}

#[test]
fn a_label_survives_the_command_the_template_and_every_file() {
    let sandbox = Sandbox::new();
    let result = sandbox.write("part.txt", "{{part}}\n").optimize(&awkward(), &["--out", "out"]);
    assert_eq!(
        (&result["x"], &result["failures"], &result["evaluations"]),
        (&json!(["-1"]), &json!(0), &json!(9))
    );
    assert!(!sandbox.path("hit").exists());
    let written: HashSet<String> =
        column(&sandbox.read("out/history.csv"), "part").into_iter().collect();
    assert!(
        written.contains("'=SUM(A1)")
            && written.contains("6\" pipe")
            && written.contains("a, b; c"),
        "{written:?}"
    );

    // Each label is known again, so none is left to simulate.
    let result = sandbox.optimize(&awkward(), &["--set", "run.warm_start=out/history.csv"]);
    assert_eq!((&result["x"], &result["evaluations"]), (&json!(["-1"]), &json!(0)));
    assert_eq!(sandbox.optimize(&awkward(), &["--out", "out"])["x"], json!(["-1"]));
}

#[test]
fn a_label_is_never_put_into_a_script() {
    let sandbox = Sandbox::new();
    let variables = "variables = [{ name = 'part', choices = ['a', '$(touch hit)'] }]";
    sandbox.write(
        "problem.toml",
        format!("[problem]\ncommand = ['sh', '-c', 'echo {{{{part}}}}']\n{variables}"),
    );
    sandbox.run(&["run", "problem.toml"]).exits(2).says("a shell would read");
}

#[test]
fn a_resumed_run_has_the_history_of_a_whole_one() {
    let sandbox = Sandbox::new();
    sandbox.optimize(&bar(&sandbox), &["--out", "parts", "--set", "stop.max_evaluations=37"]);
    sandbox.optimize(&bar(&sandbox), &["--out", "parts"]);
    let calls = sandbox.read("calls");
    assert_eq!((calls.lines().count(), calls.lines().collect::<HashSet<_>>().len()), (120, 120));
    sandbox.optimize(&bar(&sandbox), &["--out", "whole"]);
    assert_eq!(sandbox.read("parts/history.csv"), sandbox.read("whole/history.csv"));
    sandbox.run(&["report", "whole"]).exits(0);
    assert!(
        sandbox
            .read("whole/report.html")
            .contains("<td>carbon</td><td>steel</td><td>4 choices</td>")
    );
}

#[test]
fn a_longer_list_keeps_the_results_of_the_shorter() {
    let sandbox = Sandbox::new();
    sandbox.optimize(&bar(&sandbox), &["--out", "first"]);
    let longer = bar(&sandbox)
        .replace("choices = [", "choices = [{ name = 'lead', density = 11.3, modulus = 16 },");
    let result = sandbox.optimize(
        &longer,
        &["--set", "run.warm_start=first/history.csv", "--set", "stop.max_evaluations=1"],
    );
    assert!(result["x"][0] == "carbon" && number(&result["f"]) < 3.21, "{result}");
}

#[test]
fn points_that_differ_only_without_effect_are_one() {
    let problem = r#"[problem]
        command = ["awk", '{ print ($1 == "bare" ? 5 : ($2 - 4)^2 + ($3 == "gloss")) }']
        noise = false
        variables = [
            { name = "coat", choices = ["bare", "painted"] },
            { name = "layers", values = [1, 2, 4, 8], when = "coat == 'painted'" },
            { name = "finish", choices = ["gloss", "matt"], when = "layers > 2" },
        ]
        [stop]
        max_evaluations = 100"#;
    let result = Sandbox::new().optimize(problem, &[]);
    // Bare; 1 and 2 layers; 4 and 8 layers with either finish.
    assert_eq!(
        (&result["evaluations"], &result["x"]),
        (&json!(7), &json!(["painted", 4.0, "matt"]))
    );
}

#[test]
fn a_descent_crosses_the_seam_of_a_period() {
    let problem = r#"[problem]
        command = ["awk", "{ printf \"%.12f\", -cos(($1 - 350) * 3.141592653589793 / 180) }"]
        variables = [{ name = "angle", lower = 0, upper = 360, periodic = true, start = 20, initial_step = 5 }]
        [strategy]
        preset = "gps"
        [stop]
        max_evaluations = 60"#;
    let sandbox = Sandbox::new();
    assert!((number(&sandbox.optimize(problem, &["--out", "out"])["x"][0]) - 350.0).abs() < 0.01);
    let angles = column(&sandbox.read("out/history.csv"), "angle");
    assert!(angles.iter().all(|it| (0.0..360.0).contains(&it.parse::<f64>().unwrap())));
}

#[test]
fn a_catalogue_reads_alike_however_it_was_saved() {
    let problem = "[problem]
        command = ['echo', '{{part.rating}}']
        variables = [{ name = 'part', choices = { file = 'parts.csv', column = 'name' } }]
        outputs = ['objective', { name = 'limit', expression = 'part.rating', max = 9 }]";
    let plain = "name,rating\nsmall one,2.5\n\"large, red\",1.5\nother,7\n";
    for text in [
        plain,
        "\u{feff}Name;Rating\r\nsmall one;2,5\r\nlarge, red;1,5\r\nother;7",
        "rating\tname\n2.5\tsmall one\n1.5\tlarge, red\n7\tother\n\n",
    ] {
        let result = Sandbox::new().write("parts.csv", text).optimize(problem, &[]);
        assert_eq!((&result["x"], &result["f"]), (&json!(["large, red"]), &json!(1.5)), "{text}");
    }
    let sandbox = Sandbox::new();
    sandbox.write("problem.toml", problem).write("parts.csv", format!("{plain}other,3\n"));
    sandbox.run(&["run", "problem.toml"]).exits(2).says("parts.csv:5").says("listed twice");
}

#[test]
fn mistakes_are_refused_with_their_place() {
    assert_refused(
        "{ name = 'm', choices = ['steel', 'brass'], start = 'stele' }",
        &["problem.toml:4", "did you mean `steel`"],
    );
    assert_refused(
        "{ name = 'm', choices = ['a', 'b',\n'a'] }",
        &["problem.toml:5", "listed twice"],
    );
    assert_refused("{ name = 'm', choices = [] }", &["problem.toml:4", "empty"]);
    assert_refused("{ name = 'm', values = [1, 2, 1] }", &["problem.toml:4", "listed twice"]);
    assert_refused(
        "{ name = 'm', choices = [{ name = 'a', mass = 1 }, 'b'] }",
        &["problem.toml:4", "lacks"],
    );
    assert_refused(
        "{ name = 'm', periodic = true, lower = 0, start = 1 }",
        &["problem.toml:4", "both bounds"],
    );
    assert_refused(
        "{ name = 'm', choices = ['steel', 'b'] },\n{ name = 'x', start = 1, when = \"m == 'stele'\" }",
        &["problem.toml:5", "steel"],
    );
    assert_refused(
        "{ name = 'a', start = 1, when = 'b > 0' },\n{ name = 'b', start = 1, when = 'a > 0' }",
        &["problem.toml:", "circle"],
    );
    let many: Vec<_> = (0..10_001).map(|it| it.to_string()).collect();
    assert_refused(
        &format!("{{ name = 'm', choices = [{}] }}", many.join(",")),
        &["10001", "limit is 10000"],
    );
}

#[test]
fn choices_go_with_cases_and_with_noise() {
    let sandbox = Sandbox::new();
    let cased = bar(&sandbox)
        .replace("min = 300", "min = 0")
        .replace("size + extra\", min", "size - load + extra\", min")
        .replace(
            "outputs = [",
            "cases = [{ name = 'light', load = 100 }, { name = 'heavy', load = 300 }]\noutputs = [",
        );
    let result = sandbox.optimize(&cased, &["--set", "stop.max_evaluations=240"]);
    assert!(result["x"][0] == "carbon" && (number(&result["f"]) - 3.2).abs() < 0.02, "{result}");

    let noisy = r#"[problem]
        command = ["awk", 'BEGIN { srand({seed}) } { print length($1) + ($2 - 1)^2 + rand() - 0.5 }']
        variables = [{ name = "metal", choices = ["copper", "tin", "steel"] }, { name = "x", lower = -3, upper = 3 }]
        noise = true
        [stop]
        max_evaluations = 200"#;
    let result = sandbox.optimize(noisy, &[]);
    assert!(result["x"][0] == "tin" && (number(&result["f"]) - 3.0).abs() < 0.3, "{result}");
}

#[test]
fn ask_and_tell_speak_in_labels() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "problem.toml",
        "[problem]\nvariables = [{ name = 'part', choices = ['cast iron', 'oak'] }]",
    );
    let asked = sandbox.run(&["ask", "problem.toml", "--out", "out", "--json"]).exits(0).json();
    assert_eq!(asked[0]["x"], json!(["cast iron"]));
    sandbox.write("wrong.csv", "part,f\nOka,1\n").write("sheet.csv", "part,f\nOak,1\n");
    sandbox.run(&["tell", "out", "--csv", "wrong.csv"]).exits(2).says("oak");
    sandbox.run(&["tell", "out", "--csv", "sheet.csv"]).exits(0);
    assert_eq!(column(&sandbox.read("out/history.csv"), "part"), ["oak"]);
}

#[test]
fn a_choice_that_is_added_at_the_end_keeps_the_folder_and_is_tried() {
    let sandbox = Sandbox::new();
    let problem = |labels: &str| {
        let variables = format!("variables = [{{ name = 'n', choices = [{labels}] }}]");
        format!("[problem]\ncommand = ['echo', '{{{{n}}}}']\nnoise = false\n{variables}")
    };
    assert_eq!(sandbox.optimize(&problem("'5', '3'"), &["--out", "out"])["f"], 3.0);
    let result = sandbox.optimize(&problem("'5', '3', '1'"), &["--out", "out"]);
    assert!(result["f"] == 1.0 && result["evaluations"] == 3 && result["resumed"] == 2, "{result}");
    assert_eq!(sandbox.run(&["status", "out", "--json"]).exits(0).json()["f"], 1.0);
    sandbox.write("problem.toml", problem("'1', '5', '3'"));
    sandbox.run(&["run", "problem.toml", "--out", "out"]).exits(2).says("choice 1 of `n`");
}

#[test]
fn a_warm_start_leaves_out_the_rows_of_a_case_that_is_gone() {
    let sandbox = Sandbox::new();
    let problem = "[problem]\ncommand = ['sh', '-c', 'echo $(( {{x}} + {{load}} ))']
        variables = [{ name = 'x', lower = 0, upper = 3, granularity = 1 }]
        cases = [{ name = 'light', load = 1 }, { name = 'heavy', load = 2 }]
        [run]\nwarm_start = 'earlier.csv'";
    sandbox.write("earlier.csv", "case,x,f\nlight,0,1\nheavy,0,2\ncrash,0,90\n");
    assert_eq!(sandbox.optimize(problem, &[])["f"], 2.0);
}
