//! What the report of each kind of study opens with.

use polymads::{Draft, Optimizer};

use crate::support::Sandbox;

fn optimizer(sandbox: &Sandbox, problem: &str) -> Optimizer<'static> {
    let draft = Draft::parse("inline", problem, sandbox.path("")).unwrap();
    Optimizer::from(draft).journal(sandbox.path("out"))
}

/// The page, whose first section must have this title, and whose last is the optimizer's.
#[track_caller]
fn page(sandbox: &Sandbox, first: &str) -> String {
    sandbox.run(&["report", "out"]).exits(0);
    let page = sandbox.read("out/report.html");
    let titles = Vec::from_iter(page.split("<h2>").skip(1).filter_map(|it| it.split('<').next()));
    assert_eq!([titles[0], titles[titles.len() - 1]], [first, "How the optimizer worked"]);
    assert!(!page.contains("NaN") && !page.contains("A plugin's points"));
    page
}

#[track_caller]
fn assert_has(page: &str, texts: &[&str]) {
    let missing = Vec::from_iter(texts.iter().filter(|&&text| !page.contains(text)));
    assert!(missing.is_empty(), "no {missing:?} in {page}");
}

#[test]
fn a_fit_has_its_curve_and_its_errors_and_no_row_for_each_point() {
    let sandbox = Sandbox::new();
    sandbox.write("data.csv", "time,y\n10,1.1\n20,1.9\n30,2.9\n40,4.1\n");
    sandbox.write(
        "sim",
        "awk '{ print \"time y\"; for (t = 10; t < 50; t += 10) print t, $1 + $2 * t }' $1",
    );
    let problem = "stop.max_evaluations = 25\n[problem]\ncommand = 'sh sim'
        variables = [{ name = 'level', start = 1 }, { name = 'rate', start = 0.2, unit = 'V/s' }]
        [[problem.outputs]]\nname = 'y'\nunit = 'V'\nread = { column = 'y' }\nsigma = 0.1
        fit = { file = 'data.csv', along = 'time' }";
    sandbox.optimize(problem, &["--out", "out"]);
    let page = page(&sandbox, "The fit");
    // By least squares, the rate's error is 0.1/√500, and the correlation −25/√750.
    assert_has(&page, &["residuals is 1 sigmas", "rate (V/s)", "0.1000 ± 0.0045", "-0.913"]);
    assert_has(
        &sandbox.read("out/pictures/y-the-model-over-the-data.svg"),
        &[">time<", ">40<", "y (V)"],
    );
    assert!(page.contains("y: residuals") && !page.contains("y.3"));
}

#[test]
fn the_deciding_cases_are_marked() {
    let sandbox = Sandbox::new();
    let problem = "stop.max_evaluations = 60\n[problem]\nx0 = [5]\nlower = 1\nupper = 9
        cases = [{ name = 'calm', load = 1 }, { name = '<i>storm', load = 4 }]
        outputs = [{ name = 'mass', goal = 'minimize' }, { name = 'stress', max = 2 }]";
    let function = |x: &[f64], case: &polymads::Case| [x[0], case.constant("load").unwrap() / x[0]];
    optimizer(&sandbox, problem).minimize_cases(function).unwrap();
    let page = page(&sandbox, "Under each case");
    assert_has(&page, &["set by &lt;i&gt;storm", "&lt;i&gt;storm</th><td class=\"marked\">2</td>"]);
    assert!(!page.contains("<i>") && !page.contains("mass under each case"));
}

#[test]
fn tolerances_show_the_spread_and_a_measured_yield_replaces_the_models() {
    let sandbox = Sandbox::new();
    let problem = "[problem]\nbuiltin = 'sphere'\nreliability = 0.9
        variables = [{ name = 'a', start = 3, lower = 0, upper = 5, deviation = 0.1 }, { name = 'b', start = 1 }]
        outputs = ['objective', { name = 'gap', expression = 'a', min = 1 }]";
    sandbox.optimize(problem, &["--out", "out"]);
    assert_has(
        &page(&sandbox, "As it is built"),
        &["gap as it is built", ">limit<", "comes from models"],
    );
    sandbox.run(&["verify", "problem.toml", "--out", "out", "-n", "50"]).exits(0);
    assert_has(&page(&sandbox, "As it is built"), &["measured on the simulator, from 50 draws"]);
}

#[test]
fn levels_show_their_cost_and_their_agreement() {
    let sandbox = Sandbox::new();
    let problem = "stop.max_evaluations = 12\n[problem]\nx0 = [3, 3]\nlower = -5\nupper = 5
        fidelities = [{ name = 'coarse', bias = 1, cost = 1 }, { name = 'fine', bias = 0, cost = 20 }]";
    let solution =
        optimizer(&sandbox, problem).minimize(|x| x[0].powi(2) + x[1].powi(2) + x[2]).unwrap();
    let row = format!("coarse</th><td>{}</td>", solution.fidelities[0].evaluations);
    assert_has(
        &page(&sandbox, "Cost and agreement"),
        &[&row, "coarse</th><td>1.00", "f at each level"],
    );
}

#[test]
fn a_sample_opens_with_its_influences_and_captions_stay_text_and_can_change() {
    let sandbox = Sandbox::new();
    let problem = "[problem]\ntitle = '<script>Rib'\noutputs = [{ name = 'mass', goal = 'minimize', unit = '<u>kg' }]
        variables = [{ name = 'a', lower = 0, upper = 1, unit = '\"<s>mm' }, { name = 'b', lower = 0, upper = 1 }]";
    let function = |x: &[f64]| if x[1] > 0.75 { f64::NAN } else { 4.0 * x[0] + 8.0 / 3.0 * x[1] };
    optimizer(&sandbox, problem).sample(32).minimize(function).unwrap();
    let first = page(&sandbox, "Which variables matter");
    assert_has(
        &first,
        &["<h1>&lt;script&gt;Rib", "mean mass (&lt;u&gt;kg)", "a (&quot;&lt;s&gt;mm)"],
    );
    assert_has(&first, &["a</th><td>80%", "Effect of b", "<td>b &gt; 0.7", "<td>8</td><td>8</td>"]);
    assert!(!["<script>", "<u>", "<s>"].iter().any(|text| first.contains(text)));

    let journal = sandbox.read("out/journal.txt");
    optimizer(&sandbox, &problem.replace("Rib", "Spar")).sample(32).minimize(function).unwrap();
    assert_has(&page(&sandbox, "Which variables matter"), &["Spar</h1>"]);
    assert_eq!(sandbox.read("out/journal.txt"), journal);
    sandbox.write(
        "problem.toml",
        "problem = { builtin = 'sphere', variables = [{ name = 'a', unit = 3 }] }",
    );
    sandbox.run(&["check", "problem.toml"]).exits(2).says("unit");
}
