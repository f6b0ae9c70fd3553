//! The model and the acquisition rule, as the other parts consult them.

use polymads_engine::{Engine, EngineError, Part, Strategy};
use polymads_sdk::{
    Acquisition, Context, Fault, Model, PolicyBlueprint, Predictions, Result, State, TrainingSet,
    Warp, ids,
};

use crate::support::{bowl, budget, compass, free, informed, part, problem, solve};

/// Predicts its last value with the number of known rows as the deviation, as the function changes them.
struct Last([f64; 2], fn([f64; 2]) -> Result<[f64; 2]>);

impl Model for Last {
    fn fit(&mut self, data: &Context<TrainingSet>) -> Result<()> {
        self.0 = [data.values[data.rows() - 1], data.known as f64];
        Ok(())
    }

    fn predict(&mut self, _: &[f64], means: &mut [f64], deviations: &mut [f64]) -> Result<()> {
        [means[0], deviations[0]] = self.1(self.0)?;
        Ok(())
    }

    fn warp(&self, _: usize) -> Warp {
        Warp { origin: self.0[0], scale: 2.0 }
    }
}

/// The square root of the gain, which is NaN where there is none.
struct Root;

impl Acquisition for Root {
    fn score(&mut self, predictions: &Context<Predictions>, scores: &mut [f64]) -> Result<()> {
        scores[0] = (predictions.front[0] - predictions.means[0]).sqrt();
        Ok(())
    }
}

/// With a search that runs `script` and proposes nothing.
fn strategy(
    change: fn([f64; 2]) -> Result<[f64; 2]>,
    script: fn(&Context<State>) -> Result<()>,
) -> Strategy {
    let policy = |policy: PolicyBlueprint| Part::new(policy.into_offer(), []).ok();
    let mut strategy = compass();
    strategy.searches = vec![part(informed(move |state, _| script(state)).understands(ids::FIT))];
    strategy.model =
        policy(PolicyBlueprint::model("last", "", move |_| Ok(Last([0.0; 2], change))));
    strategy.acquisition = policy(PolicyBlueprint::acquisition("root", "", |_| Ok(Root)));
    strategy
}

fn run(strategy: Strategy) -> Engine {
    solve(problem(free(2), &[3.0, 3.0]), strategy, budget(30), bowl)
}

fn error_of(strategy: Strategy) -> EngineError {
    let mut engine = Engine::new(problem(free(2), &[3.0, 3.0]), strategy, budget(30)).unwrap();
    let id = engine.ask().unwrap().unwrap().id;
    engine.tell(id, Some(&[1.0])).and_then(|_| engine.ask().map(drop)).unwrap_err()
}

fn fit(state: &Context<State>, instance: usize, values: &[f64], known: usize) -> Result<Vec<Warp>> {
    let (inputs, values, pending) = (values.into(), values.into(), Default::default());
    let errors = values;
    let data =
        TrainingSet { features: 1, labels: 0, outputs: 1, known, inputs, values, errors, pending };
    state.fit(instance, &data)
}

fn score(state: &Context<State>, mean: f64) -> Result<Vec<f64>> {
    state.call(ids::ACQUIRE, &[1.0, 1.0, mean, 1.0, 0.0, 5.0, 1.0, 5.0]).map(Option::unwrap)
}

fn fit_and_predict(state: &Context<State>) -> Result<()> {
    fit(state, 0, &[1.0], 0)?;
    state.predict(0, &[0.5]).map(drop)
}

#[test]
fn each_instance_keeps_its_own_fit() {
    let engine = run(strategy(Ok, |state| {
        assert_eq!(fit(state, 0, &[1.0, 2.0], 0)?, [Warp { origin: 2.0, scale: 2.0 }]);
        fit(state, 7, &[3.0], 0)?;
        assert_eq!(state.predict(0, &[0.0, 0.5])?, (vec![2.0; 2], vec![0.0; 2]));
        assert_eq!(state.predict(7, &[0.0])?.0, [3.0]);
        // Rows count as known only if the last fit had just so many.
        fit(state, 0, &[1.0, 2.0, 4.0], 2)?;
        fit(state, 7, &[1.0, 2.0, 4.0], 2)?;
        assert_eq!([state.predict(0, &[0.0])?.1, state.predict(7, &[0.0])?.1], [[2.0], [0.0]]);
        assert_eq!(score(state, 1.0)?, [2.0]);
        Err("all is well".into())
    }));
    assert_eq!(engine.skipped()[0].reason, "all is well");
}

#[test]
fn a_faulty_model_or_rule_is_counted_and_the_run_goes_on() {
    for (strategy, name, reason) in [
        (strategy(|_| Err("singular".into()), fit_and_predict), "model `last`", "singular"),
        (strategy(|_| Ok([f64::NAN, 1.0]), fit_and_predict), "model `last`", "not finite"),
        (strategy(|_| Ok([0.0, -1.0]), fit_and_predict), "model `last`", "negative"),
        (strategy(Ok, |state| score(state, 6.0).map(drop)), "acquisition `root`", "NaN"),
    ] {
        let engine = run(strategy);
        let skipped = &engine.skipped()[0];
        assert!(skipped.strategy == name && skipped.reason.contains(reason), "{skipped:?}");
        assert!(skipped.count > 1 && engine.evaluations() == 30, "{skipped:?}");
    }
}

#[test]
fn a_fatal_fault_or_a_misuse_ends_the_run() {
    let fatal = error_of(strategy(|_| Err(Fault::fatal("no memory")), fit_and_predict));
    assert!(fatal.to_string().contains("model `last` failed: no memory"), "{fatal}");
    let unfitted = error_of(strategy(Ok, |state| state.predict(3, &[0.0]).map(drop)));
    assert!(unfitted.to_string().contains("predict/1 takes"), "{unfitted}");
    let not_finite = error_of(strategy(Ok, |state| fit(state, 0, &[f64::NAN], 0).map(drop)));
    assert!(not_finite.to_string().contains("fit/1 takes"), "{not_finite}");
}

#[test]
fn there_is_no_model_unless_a_part_declares_that_it_uses_one() {
    let mut undeclared = strategy(Ok, fit_and_predict);
    undeclared.searches = vec![part(informed(|state, _| fit_and_predict(state)))];
    assert_eq!(run(undeclared).skipped()[0].reason, "the strategy has no model");
}
