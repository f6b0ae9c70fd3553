use std::sync::{Arc, Mutex};

use polymads_engine::{Engine, Origin, Part, StopReason};
use polymads_sdk::{self as sdk, Claims, Context, Move, Occasion, Survey, Turn, ids};

use crate::support::*;

struct Scripted<F>(F);

impl<F: FnMut(&Context<Claims>) -> Turn + Send + 'static> sdk::Sharing for Scripted<F> {
    fn share(&mut self, claims: &Context<Claims>) -> sdk::Result<Turn> {
        Ok(self.0(claims))
    }
}

impl<F: FnMut(&Context<Survey>) -> Move + Send + 'static> sdk::Sampler for Scripted<F> {
    fn sample(&mut self, survey: &Context<Survey>) -> sdk::Result<Move> {
        Ok(self.0(survey))
    }
}

fn rule(script: fn(&Context<Claims>) -> Turn) -> Part {
    Part::new(
        sdk::PolicyBlueprint::sharing("rule", "", move |_| Ok(Scripted(script))).into_offer(),
        [],
    )
    .unwrap()
}

pub fn sampler(
    script: impl FnMut(&Context<Survey>) -> Move + Clone + Send + Sync + 'static,
) -> Part {
    let policy =
        sdk::PolicyBlueprint::sampler("scripted", "", move |_| Ok(Scripted(script.clone())));
    Part::new(policy.into_offer(), []).unwrap()
}

/// The error that ends a serial run of `bowl`.
fn failure(strategy: polymads_engine::Strategy) -> String {
    let mut engine = Engine::new(problem(free(2), &[5.0, 5.0]), strategy, budget(100)).unwrap();
    loop {
        let trial = engine.ask().unwrap().expect("the run ended without an error");
        let (id, outputs) = (trial.id, bowl(trial.x));
        if let Err(error) = engine.tell(id, Some(&outputs)) {
            assert!(engine.best().is_some());
            return error.to_string();
        }
    }
}

#[test]
fn a_sharing_rule_cannot_skip_the_poll_or_stall_the_run() {
    type Rule = fn(&Context<Claims>) -> Turn;
    let rules: [(Rule, _); 3] = [
        (|_| Turn::Update, "ended an iteration before its poll"),
        (|_| Turn::Wait, "no step has a point out"),
        (|_| Turn::Step(0), "step 0, which is not ready"),
    ];
    for (script, cause) in rules {
        let mut strategy = compass();
        strategy.sharing = rule(script);
        let error = failure(strategy);
        assert!(error.contains("sharing `rule`") && error.contains(cause), "{error}");
    }
}

#[test]
fn a_sampler_that_breaks_its_contract_is_named() {
    let moves = [
        (Move::Sample(vec![1.0].into()), "not 2 finite coordinates"),
        (Move::Serve { descent: 7, points: 1 }, "descent 7 cannot be served"),
        (Move::Close { descent: 0 }, "descent 0 cannot be closed"),
        (Move::Open { first_frame: vec![-1.0, 1.0].into() }, "first frame"),
        (Move::Sample(vec![5.0, 5.0].into()), "without a new point"),
    ];
    for (chosen, cause) in moves {
        let mut strategy = compass();
        strategy.sampler = sampler(move |_| chosen.clone());
        let error = failure(strategy);
        assert!(error.contains("sampler `scripted`") && error.contains(cause), "{error}");
    }
}

#[test]
fn two_descents_take_turns_over_one_history_and_each_finds_its_minimum() {
    let two_wells = |x: &[f64]| vec![((x[0] + 4.3).powi(2) + 1.0).min((x[0] - 7.7).powi(2))];
    for workers in [1, 3] {
        let ends = Arc::new(Mutex::new(Vec::new()));
        let (mut strategy, mut settings, seen) = (compass(), budget(2_000), ends.clone());
        let mut opened = false;
        strategy.sampler = sampler(move |survey| {
            let others = survey.descents.iter().filter(|d| !d.converged);
            let next = others.min_by_key(|descent| descent.points).map(|descent| descent.number);
            match survey.occasion {
                Occasion::Opened => return Move::Offer(vec![9.0].into()),
                Occasion::Waiting => return Move::Wait,
                Occasion::Converged => {
                    let centre = survey.history.point(survey.current.centre.get().unwrap())[0];
                    seen.lock().unwrap().push((survey.current.number, centre));
                }
                _ if !std::mem::replace(&mut opened, true) => {
                    return Move::Open { first_frame: vec![0.5].into() };
                }
                _ => {}
            }
            next.map_or(Move::Stop, |descent| Move::Serve { descent, points: 3 })
        });
        settings.workers = workers;
        let engine = solve(problem(free(1), &[-5.0]), strategy, settings, two_wells);
        let mut ends = ends.lock().unwrap().clone();
        ends.sort_by_key(|&(number, _)| number);
        assert!((ends[0].1 + 4.3).abs() < 1e-6 && (ends[1].1 - 7.7).abs() < 1e-6, "{ends:?}");
        assert_eq!((engine.stopped(), engine.restarts()), (Some(StopReason::MinFrameSize), 1));
        assert_distinct(&engine);
    }
}

#[test]
fn a_sampler_hears_of_its_own_points_and_may_end_the_run() {
    let (mut strategy, mut heard) = (compass(), 0);
    strategy.sampler = sampler(move |survey| {
        for arrival in survey.arrivals() {
            assert_eq!(survey.history.point(arrival.row.unwrap()), [arrival.number as f64]);
            heard += 1;
        }
        if heard < 3 { Move::Sample(vec![f64::from(heard)].into()) } else { Move::Stop }
    });
    let engine = solve(problem(free(1), &[5.0]), strategy, budget(100), bowl);
    assert_eq!(points(&engine), [[5.0], [0.0], [1.0], [2.0]]);
    assert_eq!(engine.origin_name(engine.record(1).unwrap().origin), "scripted");
    assert_eq!(engine.stopped(), Some(StopReason::Sampler));
}

#[test]
fn a_search_that_asks_for_arrivals_hears_while_its_other_points_are_out() {
    let calls = Arc::new(Mutex::new(Vec::new()));
    let (seen, mut proposed) = (calls.clone(), false);
    let search = informed(move |state, proposal| {
        let arrived = state.arrivals().map(|a| (a.number, state.history.point(a.row.unwrap())[0]));
        let pending = state.pending().map(|out| out.point[0]).filter(|x| *x >= 20.0);
        seen.lock().unwrap().push((arrived.collect::<Vec<_>>(), pending.collect::<Vec<_>>()));
        if !std::mem::replace(&mut proposed, true) {
            [20.0, 30.0].iter().for_each(|&x| proposal.points.push(&[x]));
        }
        Ok(())
    });
    let (mut strategy, mut settings) = (compass(), budget(100));
    strategy.searches = vec![part(search.understands(ids::ARRIVALS))];
    strategy.sampler = sampler(|survey| match survey.occasion {
        Occasion::Served => Move::Serve { descent: 0, points: u64::MAX },
        _ => Move::Wait,
    });
    (settings.workers, settings.asynchronous) = (2, true);
    let mut engine = Engine::new(problem(free(1), &[5.0]), strategy, settings).unwrap();
    let start = engine.ask().unwrap().unwrap().id;
    engine.tell(start, Some(&[1.0])).unwrap();
    let [_, second] = [(); 2].map(|()| engine.ask().unwrap().unwrap().id);
    engine.tell(second, Some(&[2.0])).unwrap();
    assert_eq!(*calls.lock().unwrap(), [(vec![], vec![]), (vec![(1, 30.0)], vec![20.0])]);
    // Having proposed nothing it waits, and the poll has the worker.
    assert_eq!(engine.ask().unwrap().unwrap().origin, Origin::Poll);
}

#[test]
fn a_run_in_which_every_point_gave_the_same_says_so() {
    let engine = solve(problem(free(2), &[1.0, 1.0]), compass(), budget(1_000), |_| vec![9.0]);
    assert_eq!(engine.stopped(), Some(StopReason::Flat));
}
