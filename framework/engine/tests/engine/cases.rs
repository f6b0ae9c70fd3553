use std::collections::HashSet;

use polymads_engine::{
    Case, Design, Engine, Extras, Limit, Output, Problem, Settings, Simulation, Strategy,
};

use crate::support::*;

const SHIFTS: [f64; 4] = [0.0, 0.1, 1.0, -1.0];

fn extras() -> Extras {
    let mut extras = Extras::default();
    for (index, shift) in SHIFTS.into_iter().enumerate() {
        let mut case = Case::new(format!("case{index}"));
        case.constants.push(("shift".into(), shift));
        extras.cases.push(case);
    }
    extras
}

/// The worst of (x0 - 2.3 - shift)² + (x1 - 5)², with x1 + shift at most 4: 5 at (2.3, 3).
fn corners() -> Problem {
    let outputs =
        vec![minimized(Output::new("f")), at_most(formula("c", "x1 + shift"), 4.0, false)];
    Problem::with_extras(free(2), outputs, vec![vec![0.0, 0.0]], extras()).unwrap()
}

fn simulate(x: &[f64], case: usize) -> [f64; 1] {
    [(x[0] - 2.3 - SHIFTS[case]).powi(2) + (x[1] - 5.0).powi(2)]
}

/// Runs to the end, newest trial first, and returns every simulation.
fn simulations(engine: &mut Engine) -> Vec<(Vec<f64>, usize)> {
    let (mut done, mut out) = (Vec::new(), Vec::new());
    loop {
        while let Some(trial) = engine.ask().unwrap() {
            out.push((trial.id, trial.x.to_vec(), trial.case));
        }
        assert!(out.len() <= engine.settings().workers);
        let Some((id, x, case)) = out.pop() else { return done };
        engine.tell(id, Some(&simulate(&x, case))).unwrap();
        done.push((x, case));
    }
}

fn run(strategy: Strategy, settings: Settings) -> (Engine, Vec<(Vec<f64>, usize)>) {
    let mut engine = Engine::new(corners(), strategy, settings).unwrap();
    let done = simulations(&mut engine);
    (engine, done)
}

#[test]
fn the_best_design_is_that_of_the_worst_case_and_the_budget_counts_simulations() {
    for (workers, asynchronous) in [(1, false), (3, false), (3, true), (9, true)] {
        let settings = settings(|s| (s.workers, s.asynchronous) = (workers, asynchronous));
        let (engine, done) = run(compass(), settings);
        let best = engine.best().unwrap();
        assert!(best.feasible() && (best.objective - 5.0).abs() < 1e-6, "{best:?}");
        assert!((best.outputs[1] - 4.0).abs() < 1e-6);
        assert_eq!(engine.evaluations(), done.len() as u64);
        let distinct: HashSet<_> = done.iter().map(|(x, case)| format!("{x:?} {case}")).collect();
        assert_eq!(distinct.len(), done.len());
    }
}

#[test]
fn a_rejected_design_costs_few_simulations_and_changes_no_step() {
    let (engine, done) = run(compass(), Settings::default());
    assert!(done.len() < 2 * engine.rows(), "{} for {} designs", done.len(), engine.rows());

    let outputs = vec![minimized(Output::new("f")), at_most(Output::new("c"), 4.0, false)];
    let whole = Problem::new(free(2), outputs, vec![vec![0.0, 0.0]]).unwrap();
    let worst =
        |x: &[f64]| vec![(0..4).map(|case| simulate(x, case)[0]).fold(0.0, f64::max), x[1] + 1.0];
    assert_eq!(points(&engine), points(&solve(whole, compass(), Settings::default(), worst)));
}

#[test]
fn a_design_that_the_budget_cuts_short_is_kept_but_never_the_best() {
    let (engine, _) = run(compass(), budget(6));
    let last = engine.record(1).unwrap();
    assert!(
        !last.complete && !last.feasible() && last.objective < engine.best().unwrap().objective
    );
    assert_eq!((0..4).filter(|&case| engine.simulation(1, case).is_some()).count(), 2);
}

#[test]
fn a_search_may_ask_for_every_case() {
    let mut strategy = compass();
    strategy.searches = vec![part(informed(|state, proposal| {
        if state.history.len() == 1 {
            proposal.points.push(&[-50.0, 0.0]);
        }
        state.simulate_all_cases()
    }))];
    let (engine, _) = run(strategy, budget(20));
    assert_eq!(engine.record(1).map(|record| (record.x[0], record.complete)), Some((-50.0, true)));
}

#[test]
fn only_the_missing_cases_of_an_earlier_design_are_simulated() {
    let mut engine = Engine::new(corners(), compass(), budget(4)).unwrap();
    let outputs = simulate(&[0.0, 0.0], 2);
    let earlier = Simulation { case: 2, outputs: &outputs, counted: true };
    engine
        .remember(&Design { x: &[0.0, 0.0], step: "earlier", simulations: vec![earlier] })
        .unwrap();
    assert!(engine.best().is_none());
    let cases: Vec<_> = simulations(&mut engine).into_iter().map(|(_, case)| case).collect();
    assert_eq!(cases, [0, 1, 3]);
    assert_eq!(engine.best().unwrap().objective, simulate(&[0.0, 0.0], 2)[0]);
}

#[test]
fn cases_that_do_not_fit_together_are_refused() {
    let refusal = |change: fn(&mut Extras), limit| {
        let (mut extras, mut output) = (extras(), Output::new("h"));
        change(&mut extras);
        output.limit = limit;
        let outputs = vec![minimized(Output::new("f")), output];
        Problem::with_extras(free(1), outputs, vec![vec![0.0]], extras).unwrap_err().to_string()
    };
    assert!(refusal(|e| e.cases[1].constants.clear(), None).contains("lacks the number `shift`"));
    assert!(refusal(|e| e.cases[1].name = "case0".into(), None).contains("used twice"));
    assert!(refusal(|e| e.cases[0].constants[0].0 = "x0".into(), None).contains("also the name"));
    assert!(refusal(|_| {}, Some(Limit::ZERO)).contains("an equality has no worst case"));
}
