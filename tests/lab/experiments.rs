//! What an experiment file can ask for.

use polymads::Registry;
use polymads::bench::Experiment;

use crate::support::{Sandbox, repository};
use crate::{HILL, SIMULATOR, SMALL, bench, column, rows};

#[test]
fn an_experiment_writes_tables_pictures_and_a_page() {
    let sandbox = Sandbox::installed();
    sandbox.write("small.toml", SMALL);
    sandbox
        .run(&["bench", "small.toml"])
        .exits(0)
        .says("24 runs")
        .prints("Problems solved, τ = 0.001");
    assert_eq!(rows(&sandbox, "small-results/runs.csv").len(), 24);
    assert!(
        rows(&sandbox, "small-results/profiles.csv")
            .iter()
            .any(|row| row["profile"] == "performance")
    );
    let picture = sandbox.read("small-results/pictures/data-profile-all-problems-6-0-001.svg");
    let page = sandbox.read("small-results/report.html");
    assert!(picture.contains(">ltmads<") && page.contains(&picture));
    assert!(!["<script", "src=", "href=", "NaN"].iter().any(|text| page.contains(text)));

    std::fs::remove_file(sandbox.path("small-results/report.html")).unwrap();
    sandbox.run(&["report", "small-results"]).exits(0);
    assert_eq!(sandbox.read("small-results/report.html"), page);
}

#[test]
fn a_run_in_an_experiment_equals_the_same_run_alone() {
    let sandbox = Sandbox::installed();
    let experiment = "strategies = 'ltmads'\nseeds = [7]\nbudget = '30(n+1)'\nproblems = { builtin = 'disk', dimension = 4 }";
    bench(&sandbox, experiment, &[]).exits(0);
    let problem = "problem = { builtin = 'disk', dimension = 4 }\nstrategy.preset = 'ltmads'\nrun.seed = 7\nstop.max_evaluations = 150";
    let alone = sandbox.optimize(problem, &[]);
    assert_eq!(column(&sandbox, "best")[0].parse().ok(), alone["f"].as_f64());
    assert_eq!(column(&sandbox, "evaluations"), ["150"]);
}

#[test]
fn results_do_not_depend_on_the_number_of_jobs() {
    let [one, four] = ["1", "4"].map(|jobs| {
        let sandbox = Sandbox::installed();
        bench(&sandbox, SMALL, &["--jobs", jobs]).exits(0);
        (rows(&sandbox, "out/runs.csv"), sandbox.read("out/report.html"))
    });
    assert!(one == four);
}

#[test]
fn a_matrix_gives_every_combination_a_label() {
    let experiment = r#"
        problems = "sphere"
        budget = 10
        [matrix]
        preset = "gps"
        directions = ["ltmads", { name = "unimads", basis = "n+1" }]
        search = [[], ["speculative"]]
    "#;
    let sandbox = Sandbox::installed();
    bench(&sandbox, experiment, &[]).exits(0);
    let labels = [
        "ltmads, no search",
        "ltmads, speculative",
        "unimads(basis=n+1), no search",
        "unimads(basis=n+1), speculative",
    ];
    assert_eq!(column(&sandbox, "strategy"), labels);
}

#[test]
fn every_key_of_a_strategy_can_vary() {
    let experiment = r#"
        problems = "sphere"
        budget = 1000
        stop.min_frame_size = 1e-3
        strategies = ["default", { sharing = "in-order", ordering = "none", opportunistic = false }]
        matrix = { preset = "gps", restarts = [false, true] }
    "#;
    let sandbox = Sandbox::installed();
    bench(&sandbox, experiment, &[]).exits(0);
    let labels =
        ["default", "no ordering, opportunistic off, in-order sharing", "restarts off", "restarts"];
    assert_eq!(column(&sandbox, "strategy"), labels);
    assert_eq!(column(&sandbox, "stop")[2..], ["min_frame_size", "max_evaluations"]);
    let page = sandbox.read("out/report.html");
    assert!(["in-order&quot;", "by-progress&quot;"].iter().all(|sharing| page.contains(sharing)));
}

#[test]
fn problems_are_filtered_rotated_and_scaled() {
    let experiment = r#"
        strategies = "gps"
        budget = 60
        problems = [
            { set = "simple", max_dimension = 2, label = "small" },
            { builtin = "rosenbrock", dimension = 2, rotate = [4, 5] },
            { builtin = "rosenbrock", dimension = 2, bad_scaling = true },
        ]
    "#;
    let sandbox = Sandbox::installed();
    bench(&sandbox, experiment, &[]).exits(0).prints("small (3)").prints("built-in, rotated (2)");
    let names = [
        "sphere(2)",
        "rosenbrock(2)",
        "disk(2)",
        "rosenbrock(2) rotated 4",
        "rosenbrock(2) rotated 5",
        "rosenbrock(2) scaled 0",
    ];
    assert_eq!(column(&sandbox, "problem"), names);
    let (first, best) = (column(&sandbox, "first"), column(&sandbox, "best"));
    assert!((3..6).all(|changed| first[changed] == first[1]
        && best[changed] != best[1]
        && best[changed] != best[changed - 1]));
}

#[test]
fn many_groups_of_problems_are_printed_one_below_the_other() {
    let experiment =
        "strategies = 'gps'\nproblems = 'simple'\nbudget = 5\nreport.dimension_groups = 10";
    bench(&Sandbox::installed(), experiment, &[])
        .exits(0)
        .prints("  all problems (6)  6\n  n < 10 (3)        3\n  n ≥ 10 (3)        3\n");
}

#[test]
fn a_folder_of_problem_files_is_a_set() {
    let sandbox = Sandbox::installed();
    sandbox
        .write("mine/simulator.sh", SIMULATOR)
        .write("mine/hill.toml", format!("{HILL}[stop]\ntarget = 10"));
    sandbox.write("mine/valley.toml", "problem = { builtin = 'rosenbrock', dimension = 3 }");
    bench(&sandbox, "strategies = 'gps'\nproblems = 'mine'\nbudget = 30", &[]).exits(0);
    let hill = &rows(&sandbox, "out/runs.csv")[0];
    assert_eq!(
        ["set", "problem", "first", "best", "stop"].map(|key| &hill[key]),
        ["mine", "hill", "1.0", "10.0", "target"]
    );
    assert_eq!(column(&sandbox, "n"), ["1", "3"]);
}

#[test]
fn a_simulator_that_always_fails_is_pointed_out() {
    let sandbox = Sandbox::installed();
    sandbox.write("simulator.sh", "echo no licence >&2; exit 3").write("hill.toml", HILL);
    bench(&sandbox, "strategies = 'gps'\nproblems = 'hill.toml'\nbudget = 3", &[])
        .exits(0)
        .says("no licence");
    assert_eq!(column(&sandbox, "failures"), ["3"]);
    assert!(sandbox.read("out/report.html").contains("No evaluation succeeded in 1 run"));
}

#[test]
fn a_strategy_scores_nothing_against_its_twin_but_keeps_up() {
    let experiment = r#"
        strategies = ["gps", { preset = "gps", label = "twin" }]
        problems = "simple"
        budget = 50
        report = { measures = ["qrmads-scores", "orthomads-score"], baseline = "twin" }
    "#;
    let sandbox = Sandbox::installed();
    bench(&sandbox, experiment, &[]).exits(0);
    let scores: Vec<_> = rows(&sandbox, "out/measures.csv")
        .iter()
        .map(|row| format!("{} {}", row["measure"], row["mean"]))
        .collect();
    assert_eq!(scores, ["orthomads-score 30.0", "s1 0.0", "s2 30.0", "s3 30.0"]);
    let by_problem = rows(&sandbox, "out/scores.csv");
    assert_eq!(by_problem.len(), 6 * 4);
    assert_eq!(
        ["problem", "measure", "score"].map(|key| &by_problem[2][key]),
        ["sphere(2)", "s2", "30.0"]
    );
}

#[test]
fn directions_can_be_drawn_without_any_problem() {
    let sandbox = Sandbox::installed();
    let finished =
        bench(&sandbox, "strategies = 'gps'\ndirections = { dimension = 3, count = 600 }", &[]);
    finished.exits(0).prints("gps: axis bias +2.000, mean largest coordinate 1.000");
    assert!(sandbox.read("out/pictures/angles-gps-n-3.svg").contains("degrees"));
}

fn read_shipped(needs_ngspice: bool) {
    let registry = Registry::discover();
    let paths = std::fs::read_dir(repository().join("experiments"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let texts = paths.map(|path| (std::fs::read_to_string(&path).unwrap(), path));
    let paths: Vec<_> =
        texts.filter(|(text, _)| text.contains("ngspice") == needs_ngspice).collect();
    assert!(!paths.is_empty());
    for (text, path) in paths {
        let simulators = text.contains("--problems").then(|| repository().join("examples/nomad"));
        Experiment::read_with_problems(&path, simulators.as_slice(), &[], &registry)
            .unwrap_or_else(|error| panic!("{error}"));
    }
}

#[test]
fn the_papers_experiments_are_valid() {
    read_shipped(false);
}

#[test]
#[ignore = "needs ngspice"]
fn the_circuits_experiments_are_valid() {
    read_shipped(true);
}

#[test]
fn every_interval_stays_within_the_possible_range() {
    let experiment = r#"
        strategies = ["ltmads", "qrmads"]
        problems = { set = "more-wild-smooth", max_dimension = 4 }
        seeds = 2
        budget = "30n"
        [report]
        measures = ["solved", "data-profile", "performance-profile", "qrmads-scores", "ranks"]
        baseline = "ltmads"
    "#;
    let sandbox = Sandbox::installed();
    bench(&sandbox, experiment, &[]).exits(0).prints(" to ");
    let mut cut = 0;
    for row in [rows(&sandbox, "out/measures.csv"), rows(&sandbox, "out/profiles.csv")].concat() {
        let number = |key: &str| row[key].parse::<f64>().unwrap();
        let most = match row.get("measure").map(String::as_str) {
            Some("solved" | "ranks") => number("problems"),
            Some("s1" | "s2" | "s3") => 30.0,
            _ => 100.0,
        };
        let (low, high) = (number("low"), number("high"));
        assert!(0.0 <= low && low <= high && high <= most + 1e-9, "{row:?}");
        cut += usize::from(low < high && (low == 0.0 || high == most));
    }
    assert!(cut > 0);
}

#[test]
fn qrmads_beats_orthomads_under_one_summed_constraint() {
    let sandbox = Sandbox::installed();
    let experiment = repository().join("experiments/qrmads.toml");
    let problems =
        "problems={ builtin = ['brown-2-broyden-sum', 'chained-cb3-mad1-sum'], dimension = 20 }";
    let settings = ["--set", problems, "--set", "strategies.0.seeds=2", "--out", "out"];
    sandbox.run(&[&["bench", experiment.to_str().unwrap()], &settings[..]].concat()).exits(0);
    // Van Dyke and Asaki (2013), Table 3.
    let scores = rows(&sandbox, "out/scores.csv").into_iter().map(|row| row["score"].clone());
    assert_eq!(Vec::from_iter(scores), ["30.0", "30.0", "0.0", "30.0", "30.0", "0.0"]);
}
