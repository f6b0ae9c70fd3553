//! Starting from the user's own earlier results.

use super::*;

const WARM: &str = "run.warm_start='earlier.csv'";
const CLEAN: &str = "x1,x2,x3,f\n900,-700,500,2429286\n40,-10,5,11\n41,-10,5,\n5000,0,0,1\n";

#[test]
fn earlier_results_cost_no_budget_and_are_not_evaluated_again() {
    let sandbox = simulator("");
    let finished = run(sandbox.write("earlier.csv", CLEAN), &[WARM, "stop.max_evaluations=10"]);
    finished
        .exits(0)
        .says("read 3 earlier result(s), 1 of them failed")
        .says("1 row(s) outside the bounds");
    assert!(support::number(&finished.json()["f"]) <= 11.0);
    assert_no_repeats(&sandbox, 10);
    assert!(!lines(&sandbox, "calls").contains(&"900 -700 500".into()));
}

#[test]
fn a_spreadsheets_file_gives_the_same_run() {
    let (clean, saved) = (simulator(""), simulator(""));
    clean.write("earlier.csv", CLEAN);
    saved.write(
        "earlier.csv",
        "\u{feff}Runs in May;;;;\r\nF;note;X3;X2;X1\r\n2.429.286,00;first;500;-700;900\r\n11,0;;5;-10;40\r\n#N/A;;5;-10;41\r\n;;;;\r\n",
    );
    for sandbox in [&clean, &saved] {
        run(sandbox, &[WARM, "stop.max_evaluations=10"]).exits(0);
    }
    assert_eq!(clean.read("out/history.csv"), saved.read("out/history.csv"));
}

#[test]
fn a_warm_started_run_resumes_and_takes_new_rows() {
    let sandbox = simulator("");
    run(sandbox.write("earlier.csv", CLEAN), &[WARM, "stop.max_evaluations=4"]).exits(0);
    run(&sandbox, &[WARM, "stop.max_evaluations=8"]).exits(0).says("resuming after 6");
    sandbox.write("earlier.csv", format!("{CLEAN}37,-11,5,0\n"));
    assert_eq!(
        run(&sandbox, &[WARM, "stop.max_evaluations=12"]).exits(0).says("new results").json()["f"],
        0.0
    );
    assert_no_repeats(&sandbox, 12);
}

#[test]
fn a_history_is_a_warm_start_for_a_changed_problem() {
    let (first, second) = (simulator("[ $((a % 3)) = 1 ] && exit 1"), simulator(""));
    let best = support::number(&run(&first, &["stop.max_evaluations=20"]).exits(0).json()["f"]);
    second.write("earlier.csv", first.read("out/history.csv"));
    let result =
        run(&second, &[WARM, "problem.upper=2000", "stop.max_evaluations=1"]).exits(0).json();
    // The best design is simulated again, and takes the place of its row.
    assert!(result["resumed"] == 19 && support::number(&result["f"]) <= best, "{result}");
}

#[test]
fn a_mistake_in_the_table_stops_before_any_evaluation() {
    let sandbox = simulator("");
    run(sandbox.write("earlier.csv", "x1,x2,x3,f\n1,2,3,4\n1,2,three,4\n"), &[WARM])
        .exits(2)
        .says("line 3, column `x3`");
    assert_no_repeats(&sandbox, 0);
}

#[test]
fn a_second_header_and_a_summary_row_change_nothing() {
    let (clean, joined) = (simulator(""), simulator(""));
    clean.write("earlier.csv", CLEAN);
    joined.write(
        "earlier.csv",
        "run,x1,x2,x3,f\n1,900,-700,500,2429286\nrun,x3,x2,x1,f\n2,5,-10,40,11\n3,5,-10,41,\nStdev,2,2,2,2\n",
    );
    run(&clean, &[WARM, "stop.max_evaluations=10"]).exits(0);
    run(&joined, &[WARM, "stop.max_evaluations=10"])
        .exits(0)
        .says("left out 1 row(s) of notes or totals, the first on line 6");
    assert_eq!(clean.read("out/history.csv"), joined.read("out/history.csv"));
}

#[test]
fn an_open_quote_does_not_hide_later_rows() {
    let sandbox = simulator("");
    sandbox.write("earlier.csv", "x1,x2,x3,f,note\n1,2,3,4,\"5 inch\n5,6,7,8,\n");
    run(&sandbox, &[WARM]).exits(2).says("earlier.csv: a quote on line 2 is not closed");
}

#[test]
fn a_table_may_be_rounded_and_no_further_off() {
    // The simulator gives 2429286 there.
    for (value, agrees) in
        [("2429286", true), ("2.43e6", true), ("2.42e6", false), ("2e6", false), ("", false)]
    {
        let sandbox = simulator("");
        sandbox
            .write("earlier.csv", format!("x1,x2,x3,f\n900,-700,500,{value}\n1000,1000,1000,\n"));
        let result = run(&sandbox, &[WARM, "stop.max_evaluations=1"]).exits(0).json();
        assert_eq!(
            (&result["f"], &result["resumed"]),
            (&2429286.0.into(), &u8::from(agrees).into())
        );
    }
}

#[test]
fn noisy_results_are_taken_unless_a_new_draw_is_far_from_them() {
    let (mut taken, mut refused) = (0, 0);
    for seed in 0..20 {
        let folder = tempfile::tempdir().unwrap();
        let mut random = polymads_numerics::Random::new(seed);
        let mut optimize = |offset: f64, budget, table: &[&std::path::Path]| {
            let table: Vec<_> = table.iter().map(|path| path.to_str().unwrap()).collect();
            let optimizer = polymads::Optimizer::new(&[3.0, 3.0]).noise(true).seed(seed);
            let session = optimizer.max_evaluations(budget).set("run.warm_start", table).session();
            let noisy = |x: &[f64], f: &mut [f64]| {
                f[0] = offset + x[0] * x[0] + x[1] * x[1] + 0.1 * random.normal()
            };
            session.unwrap().run(noisy, polymads_run::unobserved)
        };
        polymads_run::HistoryFile::save(folder.path(), &optimize(0.0, 100, &[]).findings).unwrap();
        let table = folder.path().join("history.csv");
        taken += u32::from(optimize(0.0, 1, &[&table]).resumed > 0);
        refused += u32::from(optimize(5.0, 1, &[&table]).resumed == 0);
    }
    assert!(taken >= 19 && refused >= 19, "{taken} taken, {refused} refused");
}
