use polymads_engine::{Engine, Extras, Fit, Loss, Output, Precision, Problem};
use polymads_formula::Tape;

use crate::support::*;

fn refusal(outputs: Vec<Output>) -> String {
    Problem::new(free(2), outputs, vec![vec![1.0, 1.0]]).unwrap_err().to_string()
}

#[test]
fn formulas_may_use_each_other_in_any_order() {
    let outputs =
        vec![minimized(formula("cost", "double + x1")), Output::new("y"), formula("double", "2*y")];
    let problem = Problem::new(free(2), outputs, vec![vec![1.0, 1.0]]).unwrap();
    assert_eq!(problem.simulated(), [1]);
    assert_eq!(problem.derive(&[0.0, 0.5], 0, &[3.0]), [6.5, 3.0, 6.0]);
    assert!(problem.derive(&[0.0, 0.5], 0, &[f64::NAN]).iter().all(|value| value.is_nan()));
}

#[test]
fn a_wrong_formula_is_refused_with_its_place() {
    let with = |text| {
        refusal(vec![
            minimized(formula("f", text)),
            Output::new("mass"),
            formula("g", "f"),
            Output::new("x1"),
        ])
    };
    assert_eq!(
        with("2*mas"),
        "the formula of \"f\": column 3: nothing is named `mas`; did you mean `mass`?"
    );
    assert!(with("(mass").contains("column 1: this bracket is never closed"));
    assert!(with("g + 1").contains("depends on itself"));
    assert!(with("x1").contains("both a variable and an output"));
    assert!(
        refusal(vec![minimized(formula("f", "x0"))]).contains("no output that the simulator gives")
    );
}

#[test]
fn fits_gain_their_misfit_as_the_objective() {
    let fitted = |name: &str, fit| {
        let mut output = Output::new(name);
        output.fit = Some(fit);
        output
    };
    let outputs =
        vec![fitted("a", Fit { value: 1.0, sigma: Some(0.5) }), fitted("b", Fit::RESIDUAL)];
    let misfit = |loss, loss_scale| {
        let mut extras = Extras::default();
        (extras.loss, extras.loss_scale) = (loss, loss_scale);
        let problem =
            Problem::with_extras(free(1), outputs.clone(), vec![vec![0.0]], extras).unwrap();
        assert_eq!(problem.with_starts(vec![vec![0.0]]).unwrap(), problem);
        problem.derive(&[0.0], 0, &[3.0, 1.0])[problem.objective()]
    };
    assert_eq!(misfit(Loss::Linear, 2.0), 17.0);
    assert_eq!(misfit(Loss::Huber, 2.0), 4.0 * (2.0 * 2.0 - 1.0) + 1.0);
    assert!(
        refusal([outputs, vec![minimized(Output::new("f"))]].concat()).contains("no other goal")
    );
}

#[test]
fn plugins_get_the_formulas_over_their_own_coordinates() {
    let mut variables = free(3);
    variables[0].log_scale = true;
    (variables[1].lower, variables[1].upper) = (2.0, 2.0);
    let outputs = vec![
        Output::new("y"),
        minimized(formula("f", "x0*y + x1")),
        at_most(formula("c", "y - x2"), 3.0, false),
    ];
    let problem = Problem::new(variables, outputs, vec![vec![4.0, 2.0, 1.0]]).unwrap();
    let mut strategy = compass();
    strategy.searches = vec![part(informed(|state, _| {
        let (row, formulas) = (state.history.len() - 1, state.formulas().unwrap());
        let (point, raw) = (state.history.point(row), state.raw_outputs(row));
        let tape = Tape::from_flat(formulas.words, formulas.constants).unwrap();
        let mut values = vec![0.0; tape.len()];
        tape.evaluate(&[point, raw].concat(), &mut values);
        let applied = state.apply(point, raw)?;
        for (output, node) in [formulas.objective, formulas.constraints[0]].into_iter().enumerate()
        {
            let value = state.history.output(row, output);
            assert!(
                (values[node as usize] - value).abs() < 1e-9
                    && (applied[output] - value).abs() < 1e-9
            );
        }
        Err("checked".into())
    }))];
    let engine = solve(problem, strategy, budget(30), |x| vec![x[0] + x[2] * x[2]]);
    assert_eq!(engine.skipped()[0].reason, "checked");
}

fn within_disk(start: [f64; 2], radius: f64) -> Problem {
    let rule = at_most(formula("rule", "x0^2 + x1^2"), radius, true);
    Problem::new(free(2), vec![minimized(Output::new("f")), rule], vec![start.to_vec()]).unwrap()
}

#[test]
fn no_point_that_breaks_a_rule_is_simulated_or_charged() {
    for (start, workers) in [([0.0, 0.0], 1), ([30.0, -40.0], 1), ([30.0, -40.0], 4)] {
        let mut settings = budget(60);
        settings.workers = workers;
        let engine = solve(within_disk(start, 1.0), compass(), settings, |x| {
            assert!(x[0] * x[0] + x[1] * x[1] <= 1.0, "{x:?}");
            vec![x[0]]
        });
        assert_eq!(engine.evaluations(), engine.rows() as u64);
        assert!(engine.best().unwrap().objective < -0.5);
    }
    let mut engine = Engine::new(within_disk([30.0, -40.0], 1.0), compass(), budget(1)).unwrap();
    let repaired = engine.ask().unwrap().unwrap().x.to_vec();
    assert!((repaired[0] - 0.6).abs() < 1e-3 && (repaired[1] + 0.8).abs() < 1e-3, "{repaired:?}");
}

#[test]
fn rules_that_nothing_meets_are_named_before_any_simulation() {
    let refusal = Engine::new(within_disk([1.0, 1.0], -1.0), compass(), budget(100)).err().unwrap();
    assert!(refusal.to_string().ends_with("keeps the hard limit of `rule`"), "{refusal}");
}

#[test]
fn points_have_only_the_digits_that_reach_the_simulator() {
    let mut variables = free(2);
    (variables[0].precision, variables[0].lower) =
        (Some(Precision { digits: Some(3), decimals: None }), 0.41111);
    variables[1].precision = Some(Precision { digits: None, decimals: Some(1) });
    let engine = solve(problem(variables, &[3.24159, 2.73828]), compass(), budget(200), bowl);
    assert_eq!(engine.record(0).unwrap().x, [3.24, 2.7]);
    assert_eq!(engine.best().unwrap().x, [0.412, 0.7]);
    assert_distinct(&engine);
}
