use polymads_engine::{Engine, EngineError, Origin, Part, StopReason, Strategy, Value};
use polymads_sdk::{self as sdk, Iteration, Mesh, Outcome, Sizes};

use crate::support::*;

fn with_searches(searches: Vec<Part>) -> Strategy {
    let mut strategy = compass();
    strategy.searches = searches;
    strategy
}

fn run(strategy: Strategy) -> Engine {
    solve(problem(free(2), &[5.0, 5.0]), strategy, budget(2_000), bowl)
}

#[test]
fn a_conversation_goes_on_past_a_success_and_spares_the_poll() {
    let walker = search("walker", |state, proposal| {
        if state.iteration == 0 && state.round > 0 {
            assert_eq!(
                (state.outcome, state.answers[0].get()),
                (Outcome::Success, Some(state.centre))
            );
        }
        if state.iteration == 0 && state.round < 3 {
            proposal.points.push(&[state.incumbent()[0] - 1.2, 5.0]);
            proposal.publish("rounds", &[state.round as f64]);
        }
        Ok(())
    });
    let reader = search("reader", |state, _| {
        assert_eq!((state.iteration > 0, state.note("rounds")), (true, Some(&[2.0][..])));
        Ok(())
    });
    let engine = run(with_searches(vec![walker, reader]));
    // The steps of 1.2 are rounded to the mesh.
    assert_eq!(points(&engine)[1..4], [[4.0, 5.0], [3.0, 5.0], [2.0, 5.0]]);
    assert_eq!(engine.origin_name(engine.record(3).unwrap().origin), "walker");
    assert_eq!(engine.record(4).unwrap().origin, Origin::Poll);
}

#[test]
fn troubled_searches_are_skipped_and_counted() {
    let searches = vec![
        search("singular", |_, _| Err("no model".into())),
        search("nan", |_, proposal| {
            proposal.points.push(&[f64::NAN, 0.0]);
            Ok(())
        }),
        search("endless", |state, proposal| {
            proposal.points.push(state.incumbent());
            Ok(())
        }),
    ];
    let engine = run(with_searches(searches));
    assert_eq!(points(&engine), points(&run(with_searches(Vec::new()))));
    let skipped = engine.skipped();
    let skipped: Vec<_> = skipped.iter().map(|s| (s.count, s.reason.as_str())).collect();
    let each = engine.iterations();
    let reasons = ["no model", "it gave a coordinate that is not finite", "it did not yield"];
    assert_eq!(skipped, reasons.map(|reason| (each, reason)));
}

#[test]
fn a_panic_names_its_plugin_and_keeps_the_result() {
    let strategy = with_searches(vec![search("brittle", |_, _| panic!("out of luck"))]);
    let mut engine = Engine::new(problem(free(1), &[5.0]), strategy, budget(9)).unwrap();
    let id = engine.ask().unwrap().unwrap().id;
    let message = engine.tell(id, Some(&[3.0])).unwrap_err().to_string();
    assert!(message.contains("search `brittle`") && message.contains("out of luck"), "{message}");
    assert_eq!(
        (engine.stopped(), engine.best().unwrap().objective),
        (Some(StopReason::Error), 3.0)
    );
}

#[test]
fn a_mesh_too_coarse_for_the_generator_is_refused() {
    struct Coarse;
    impl Mesh for Coarse {
        fn start(&mut self, _: &mut Sizes) -> sdk::Result<()> {
            Ok(())
        }
        fn update(&mut self, _: &Iteration, _: &mut Sizes) -> sdk::Result<()> {
            Ok(())
        }
    }
    // A panic in `Drop` must not abort the process either.
    impl Drop for Coarse {
        fn drop(&mut self) {
            panic!("dropped badly");
        }
    }
    let mut strategy = compass();
    strategy.mesh = part(sdk::Blueprint::mesh("coarse", "", |_| Ok(Coarse)));
    strategy.directions =
        part(sdk::Blueprint::directions("fussy", "", |_| Ok(Compass { least_ratio: 4.0 })));
    let error = Engine::new(problem(free(1), &[0.0]), strategy, budget(9)).err().unwrap();
    assert!(
        matches!(&error, EngineError::Refused { reason, .. } if reason.contains("`fussy` need 4"))
    );
}

#[test]
fn options_are_checked_against_the_description() {
    let given = |name, option: &str, value| Part::new(named(name), [(option.into(), value)]);
    let factor = given("speculative", "factor", Value::Integer(3)).unwrap();
    assert_eq!(factor.settings()[0].value, Value::Real(3.0));
    let mistakes = [
        (given("speculative", "factr", Value::Real(3.0)), "did you mean `factor`?"),
        (given("speculative", "factor", Value::Real(f64::NAN)), "from 0.1 to 100.0"),
        (given("speculative", "factor", Value::Flag(true)), "must be a number, not true"),
        (given("isotropic", "initial", Value::Text("natrual".into())), "did you mean `natural`?"),
    ];
    for (result, cause) in mistakes {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
