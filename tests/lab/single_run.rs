//! `polymads report` on the folder of one run.

use crate::support::Sandbox;

fn page_of(sandbox: &Sandbox) -> String {
    sandbox.run(&["report", "out"]).exits(0).prints("report.html");
    sandbox.read("out/report.html")
}

#[test]
fn the_page_shows_the_runs_result_and_keeps_names_as_text() {
    let problem = r#"
        strategy.preset = "orthomads"
        stop.max_evaluations = 200
        [problem]
        builtin = "disk"
        variables = [{ name = "<i>width</i>" }, { name = "a & b" }]
        outputs = [{ name = "<b>cost", goal = "maximize" }, { name = "\"size\"", max = 0 }]
    "#;
    let sandbox = Sandbox::installed();
    let best = sandbox.optimize(problem, &["--out", "out"])["f"].as_f64().unwrap();
    let page = page_of(&sandbox);
    let card = page.split_once("Best objective</dt><dd><data value=\"").unwrap().1;
    let [exact, shown] = [card.split('"').next(), card.split(['>', '<']).nth(1)];
    assert_eq!(exact.unwrap().parse(), Ok(best));
    assert_eq!(shown.unwrap().parse::<f64>(), format!("{best:.4e}").parse());
    for text in [
        ">Violation<",
        ">Mesh<",
        ">poll<",
        ">speculative<",
        "&lt;i&gt;width",
        "a &amp; b",
        "&lt;b&gt;cost",
    ] {
        assert!(page.contains(text), "no {text}");
    }
    assert!(!["<i>", "<b>", "NaN"].iter().any(|text| page.contains(text)));
    assert!(page.contains(&sandbox.read("out/pictures/progress.svg")));
}

#[test]
fn a_run_without_a_feasible_point_says_so() {
    let sandbox = Sandbox::installed();
    let problem = "problem = { builtin = 'disk', dimension = 2, lower = 50, upper = 60 }\nstop.max_evaluations = 30";
    sandbox.optimize(problem, &["--out", "out"]);
    assert!(page_of(&sandbox).contains("No point is feasible"));
}

#[test]
fn a_run_in_which_everything_failed_says_so() {
    let sandbox = Sandbox::installed();
    sandbox.write(
        "problem.toml",
        "problem = { command = 'false', x0 = [1] }\nstop.max_evaluations = 3",
    );
    sandbox.run(&["run", "problem.toml", "--out", "out"]).exits(1);
    assert!(page_of(&sandbox).contains("No evaluation has succeeded"));
}
