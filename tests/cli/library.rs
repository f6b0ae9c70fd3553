//! The Rust library's face.

use std::ops::ControlFlow;

use polymads::{Error, Optimizer, Registry, Solution, StopReason, minimize};

use crate::support::{Sandbox, numbers};

fn bowl(x: &[f64]) -> f64 {
    (x[0] - 1.0).powi(2) + 3.0 * (x[1] + 0.3).powi(2)
}

fn essence(solution: Result<Solution, Error>) -> (Vec<f64>, u64) {
    solution.map(|solution| (solution.x, solution.evaluations)).unwrap()
}

#[test]
fn a_closure_converges() {
    let mut calls = 0;
    let counting = |x: &[f64]| {
        calls += 1;
        bowl(x)
    };
    let solution = minimize(counting, &[5.0, 5.0]).unwrap();
    assert!(solution.f < 1e-10 && solution.feasible);
    assert_eq!(solution.evaluations, calls);
}

#[test]
fn a_closure_and_a_problem_file_give_the_same_result() {
    let builtin = polymads_problems::find("disk", Some(3)).unwrap();
    let function = |x: &[f64]| {
        let mut outputs = [0.0; 2];
        builtin.evaluate(x, &mut outputs);
        outputs
    };
    let optimizer =
        Optimizer::new(&[9.0; 3]).constraints(1).preset("ltmads").seed(7).max_evaluations(150);
    let problem =
        "problem = { builtin = 'disk', x0 = [9, 9, 9] }\nstrategy.preset = 'ltmads'\nrun.seed = 7";
    let result = Sandbox::new().optimize(problem, &["--set", "stop.max_evaluations=150"]);
    assert_eq!(optimizer.minimize(function).unwrap().x, numbers(&result["x"]));
}

#[test]
fn threads_and_ask_tell_follow_the_same_path() {
    let optimizer = || Optimizer::new(&[5.0, 5.0]).workers(4).max_evaluations(80);
    let mut session = optimizer().session().unwrap();
    while session.engine().stopped().is_none() {
        let round: Vec<_> =
            std::iter::from_fn(|| session.ask().unwrap().map(|trial| (trial.id, bowl(trial.x))))
                .collect();
        round.into_iter().rev().for_each(|(id, f)| session.tell(id, Some(&[f])).unwrap());
    }
    let expected = essence(optimizer().minimize(bowl));
    assert_eq!(essence(optimizer().minimize_parallel(bowl)), expected);
    assert_eq!(essence(session.finish().try_into()), expected);
}

#[test]
fn runs_on_two_threads_equal_their_solo_runs() {
    let registry = Registry::discover();
    let run = |seed| {
        essence(
            Optimizer::new(&[5.0, 5.0])
                .registry(&registry)
                .preset("ltmads")
                .seed(seed)
                .minimize(bowl),
        )
    };
    let together = std::thread::scope(|scope| {
        [1, 2].map(|seed| scope.spawn(move || run(seed))).map(|run| run.join().unwrap())
    });
    assert_eq!(together, [run(1), run(2)]);
    assert_ne!(together[0], together[1]);
}

#[test]
fn a_callback_stops_the_run_with_its_best_point() {
    let optimizer = Optimizer::new(&[5.0, 5.0]).callback(|record, _| {
        if record.row == 9 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let solution = optimizer.minimize(bowl).unwrap();
    assert_eq!((solution.stop_reason, solution.evaluations), (StopReason::Callback, 10));
    assert_eq!(solution.f, bowl(&solution.x));
}

#[test]
fn a_journal_saves_repeating_evaluations() {
    let (sandbox, mut calls) = (Sandbox::new(), 0);
    let optimizer =
        |budget| Optimizer::new(&[5.0, 5.0]).journal(sandbox.path("run")).max_evaluations(budget);
    assert!(matches!(
        optimizer(10).minimize(|x| [bowl(x), 0.0]),
        Err(Error::OutputCount { returned: 2, expected: 1, .. })
    ));
    for budget in [10, 25] {
        let counting = |x: &[f64]| {
            calls += 1;
            bowl(x)
        };
        assert_eq!(optimizer(budget).minimize(counting).unwrap().failures, 0);
        assert_eq!(calls, budget);
    }
}

#[test]
fn none_and_err_are_failed_evaluations() {
    let solution = minimize(|x| (x[0] >= 2.0).then(|| x[0]), &[5.0]).unwrap();
    assert!(solution.failures > 0 && (solution.f - 2.0).abs() < 1e-4);
    let error = Optimizer::new(&[0.0])
        .max_evaluations(5)
        .minimize(|_| Err::<f64, _>("diverged"))
        .unwrap_err();
    assert!(matches!(error, Error::NoSuccess { evaluations: 5, .. }));
}

#[test]
fn mistakes_are_named_by_their_keys() {
    for (optimizer, expected) in [
        (Optimizer::new(&[]), "problem.x0: there must be at least one variable"),
        (Optimizer::new(&[0.0, 0.0]).bounds(&[0.0; 3], &[1.0]), "problem.lower: expected 2 values"),
        (Optimizer::new(&[0.0]).preset("ortho"), "did you mean `orthomads`?"),
        (
            Optimizer::new(&[0.0]).set("run.timeout", 5),
            "run.timeout: this applies only to a command",
        ),
        (Optimizer::new(&[0.0]).constraints(usize::MAX), "the limit is 10000"),
    ] {
        let error = optimizer.minimize(|_| -> f64 { unreachable!() }).unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn an_aborted_run_keeps_its_best_point() {
    let registry = polymads::Discovery::default().folder(crate::faulty_library()).load();
    let optimizer = Optimizer::new(&[5.0, 5.0])
        .registry(&registry)
        .preset("orthomads")
        .set("strategy.search", "panics");
    let error = optimizer.minimize(bowl).unwrap_err();
    assert!(error.to_string().contains("`panics`") && error.best().unwrap().f < bowl(&[5.0, 5.0]));
}

#[test]
fn a_closure_gets_the_elements_of_a_mixture() {
    use polymads::toml::toml;
    let outputs = vec![
        toml! { name = "f" goal = "minimize" },
        toml! { name = "all" expression = "sum(part)" equals = 1 hard = true },
    ];
    let optimizer = Optimizer::over([toml! { name = "part" size = 3 lower = 0 upper = 1 }]);
    let solution = optimizer.set("problem.outputs", outputs).max_evaluations(40).minimize(|x| {
        assert!((x.iter().sum::<f64>() - 1.0).abs() < 1e-9, "{x:?}");
        x[0] * x[0] + x[1] * x[1] + 2.0 * x[2] * x[2]
    });
    assert!((solution.unwrap().f - 0.4).abs() < 1e-8);
}
