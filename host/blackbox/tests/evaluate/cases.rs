//! Cases, curves, rounding and hard limits, as the engine's driver uses them.

use polymads_blackbox::{
    Case, Column, HardLimit, LaterCommand, Locator, Notices, Package, Pick, Source, Task,
    read_measurements,
};

use super::*;

fn corners() -> Vec<Case> {
    vec![
        Case::new("hot").with("temp", 125.0).with("model", "slow p"),
        Case::new("cold").with("temp", -40.0).with("model", "fast"),
    ]
}

fn tasks(points: &[&[f64]], cases: &[usize]) -> Vec<Task> {
    points.iter().zip(cases).map(|(x, &case)| Task::new(x, case)).collect()
}

fn under(spec: Spec, points: &[&[f64]], cases: &[usize]) -> Vec<Vec<f64>> {
    let answers =
        Blackbox::new(spec).unwrap().evaluate(&tasks(points, cases), &Cancel::new().unwrap());
    answers.unwrap().into_iter().map(|answer| answer.outputs.unwrap()).collect()
}

#[test]
fn a_package_evaluates_a_point_under_any_case() {
    let folder = Folder::new();
    folder.write("main.in", "{{x + temp}}\n");
    folder.write("sub/mesh.in", "{{y:.1f}} {{case}}\n");
    folder.script("cat \"$3\"; echo ${#1}; grep -c cold \"$2\" > out.txt; true");
    let mut spec = folder.spec("./sim {{model}} sub/mesh.in");
    spec.outputs = ["f", "letters", "is_cold"].map(String::from).into();
    (spec.templates, spec.cases) = (vec!["main.in".into(), "sub/mesh.in".into()], corners());
    spec.sources = vec![Source::new(2, Locator::Name("is_cold".into()))];
    spec.sources[0].file = Some("out.txt".into());
    spec.hard_limits = vec![HardLimit::on_output(0, f64::NEG_INFINITY..=0.0)];
    let identity = Blackbox::new(spec.clone()).unwrap().identity();
    let message = serde_json::to_string(&Package::pack(&spec).unwrap()).unwrap();
    drop(folder);

    let elsewhere = tempfile::tempdir().unwrap();
    let spec = serde_json::from_str::<Package>(&message).unwrap().unpack(elsewhere.path()).unwrap();
    assert_eq!(Blackbox::new(spec.clone()).unwrap().identity(), identity);
    assert_eq!(under(spec.clone(), &[&[1.0, 2.0]], &[0]), [[126.0, 6.0, 0.0]]);
    assert_eq!(under(spec, &[&[1.0, 2.0]], &[1]), [[-39.0, 4.0, 1.0]]);
}

#[test]
fn the_points_of_a_block_share_a_call_for_each_case() {
    let folder = Folder::new();
    folder.script("echo >> \"$home/calls\"; while read x y; do echo $((x + $1)); done < \"$2\"");
    let mut spec = folder.spec("./sim {{temp}}");
    (spec.cases, spec.block_size) = (corners(), 3);
    let points: [&[f64]; 3] = [&[1.0, 0.0], &[2.0, 0.0], &[3.0, 0.0]];
    assert_eq!(under(spec.clone(), &points, &[1, 0, 1]), [[-39.0], [127.0], [-37.0]]);
    assert_eq!(folder.read("calls"), "\n\n");
    let blackbox = Blackbox::new(spec).unwrap();
    assert!(blackbox.evaluate(&tasks(&points, &[0, 1, 2]), &Cancel::new().unwrap()).is_err());
}

#[test]
fn cases_must_agree_with_each_other_and_the_variables() {
    let folder = Folder::new();
    for (cases, cause) in [
        (vec![Case::new("a"), Case::new("a")], "two cases are called `a`"),
        (vec![Case::new("a").with("t", 1.0), Case::new("b")], "`a` sets `t`, but `b` does not"),
        (vec![Case::new("a").with("x", 1.0)], "also a variable"),
        (vec![Case::new("a").with("t", f64::NAN)], "not finite"),
    ] {
        let mut spec = folder.spec("cat");
        spec.cases = cases;
        assert!(refusal(spec).contains(cause), "{cause}");
    }
}

#[test]
fn the_identity_gains_facts_only_from_what_is_used() {
    let folder = Folder::new();
    folder.write("deck", "{{x}} {{y}}");
    let mut spec = folder.spec("cat");
    (spec.template, spec.hard_limits) =
        (Some("deck".into()), vec![HardLimit::on_output(0, 0.0..=1.0)]);
    let facts = |spec: &Spec| Blackbox::new(spec.clone()).unwrap().identity().defining;
    assert_eq!(facts(&spec).into_keys().collect::<Vec<_>>(), ["the command", "the file deck"]);
    (spec.cases, spec.sources) = (corners(), vec![Source::new(0, Locator::Json("a.b".into()))]);
    assert_eq!(facts(&spec)["the case `cold`"], r#"{model = "fast", temp = "-40"}"#);
    assert_eq!(facts(&spec)["the source of `f`"], "the JSON path `a.b` in the results, last");
}

#[test]
fn every_field_gets_the_value_that_is_said_to_be_sent() {
    let folder = Folder::new();
    folder.write("deck", "{{x:.1f}} {{x:.6e}} {{y:.1f}} {{y}}");
    let mut spec = folder.spec("cat");
    (spec.template, spec.outputs) =
        (Some("deck".into()), ["a", "b", "c", "d"].map(String::from).into());
    assert_eq!(Blackbox::new(spec.clone()).unwrap().as_sent(&[0.26, 0.26]), [0.3, 0.26]);
    assert_eq!(under(spec, &[&[0.26, 0.26]], &[0]), [[0.3, 0.3, 0.3, 0.26]]);
    let beside_the_point_file = Blackbox::new(folder.spec("cat {{x:d}}")).unwrap();
    assert_eq!(beside_the_point_file.roundings(), [None, None]);
}

#[test]
fn a_formula_without_a_value_fails_its_point_unsimulated() {
    let folder = Folder::new();
    folder.script("echo > \"$home/ran\"");
    assert_eq!(
        failure(folder.spec("./sim {{log(x - y)}}")).cause,
        "`log(x - y)` is NaN at this point"
    );
    assert_eq!(folder.read("ran"), "");
}

#[test]
fn a_broken_limit_on_a_formula_spares_the_later_commands() {
    let folder = Folder::new();
    folder.write("second", "echo 5");
    let mut spec = folder.script("echo 2");
    (spec.outputs, spec.cases) = (vec!["f".into(), "g".into()], corners());
    spec.later_commands = vec![LaterCommand::new(vec!["./second".into()], 1)];
    let formulas = [("heat", "load + temp"), ("late", "max(g, 1000)"), ("load", "f*x")];
    spec.formulas = formulas.map(|(name, text)| (name.into(), text.into())).into();
    spec.hard_limits = [2, 3].map(|formula| HardLimit::on_output(formula, -100.0..=100.0)).into();
    assert_eq!(under(spec.clone(), &[&[1.0, 0.0]], &[1]), [[2.0, 5.0]]);
    assert!(matches!(under(spec, &[&[1.0, 0.0]], &[0])[0][..], [2.0, g] if g.is_nan()));
}

#[test]
fn a_simulated_curve_is_taken_at_the_measured_abscissae() {
    let folder = Folder::new();
    folder.write("measured.csv", "Bench 2\n\ntime (s);V\n0,5;1,1\n1,5;2,9\n");
    let columns = ["time", "v"].map(|name| Column::Named(name.into()));
    let path = folder.0.path().join("measured.csv");
    let measured = read_measurements(&path, &columns).unwrap();
    assert_eq!(measured, [[0.5, 1.5], [1.1, 2.9]]);
    let lack = read_measurements(&path, &[Column::Named("i".into())]).unwrap_err().to_string();
    assert!(lack.contains("measured.csv") && lack.contains("`time (s);V`"), "{lack}");

    let [along, column] = columns;
    let mut spec = folder.script("printf 'time v\\n0 0\\n2 4\\n' > out; echo 9");
    spec.outputs = ["v1", "v2", "f"].map(String::from).into();
    let mut curve = Source::new(0, Locator::Table { column, title: None });
    (curve.file, curve.pick) =
        (Some("out".into()), Pick::Along { column: along, at: measured[0].clone() });
    spec.sources = vec![curve];
    assert_eq!(outputs(spec), [1.0, 3.0, 9.0]);
}

#[test]
fn a_unit_that_changes_its_prefix_is_noticed_once() {
    let folder = Folder::new();
    let mut notices = Notices::default();
    let mut about = |text: &str| {
        let mut spec = folder.script(&format!("echo f = {text}"));
        spec.reading = polymads_blackbox::Reading::Names;
        // As from another machine.
        let sent = serde_json::to_string(&answer(spec)).unwrap();
        notices.about(&serde_json::from_str(&sent).unwrap())
    };
    assert!(
        about("950 Hz").is_empty() && about("990 Hz").is_empty() && about("3 converged").is_empty()
    );
    assert!(about("5.5 kHz")[0].starts_with("`f` was printed in Hz and now in kHz"));
    assert!(about("1 MHz").is_empty());
}

#[test]
fn a_failed_evaluation_keeps_the_values_that_it_did_give() {
    let folder = Folder::new();
    let mut spec = folder.script("echo NaN 0.5");
    spec.outputs.push("c".into());
    let answer = answer(spec);
    assert!(answer.outputs.is_err() && matches!(answer.values(), Some([f, 0.5]) if f.is_nan()));
}
