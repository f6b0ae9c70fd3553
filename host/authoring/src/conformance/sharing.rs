//! Checks of a sharing rule, which is given searches of several habits to share among.

use polymads_engine::{Origin, Strategy};
use polymads_numerics::Random;
use polymads_sdk::{Blueprint, Proposal, Result, Search, Setup, State, ids};

use super::case::{Case, Subject, require};
use super::runs::{self, Company, Plan};
use super::scenario::Scenario;

const SEARCHES: Company = Company { label: ", three searches", change: three_searches };
const COMPANIES: [Company; 3] = [
    SEARCHES,
    Company { label: ", no search", change: |strategy| strategy.searches.clear() },
    Company {
        label: ", three searches, a complete poll",
        change: |strategy| {
            three_searches(strategy);
            strategy.opportunistic = false;
        },
    },
];

/// Proposes random points within the frame: so many batches an iteration, of so many points.
struct Probe {
    batches: usize,
    points: usize,
    random: Random,
}

impl Search for Probe {
    fn propose(&mut self, state: &State, proposal: &mut Proposal) -> Result<()> {
        for _ in 0..if state.round < self.batches { self.points } else { 0 } {
            let reach = state.incumbent().iter().zip(state.sizes.frame());
            let point = reach.map(|(x, frame)| x + frame * (2.0 * self.random.uniform() - 1.0));
            proposal.points.push(&point.collect::<Vec<_>>());
        }
        Ok(())
    }
}

fn three_searches(strategy: &mut Strategy) {
    let probe = |name, batches, points| {
        let create =
            move |setup: &Setup| Ok(Probe { batches, points, random: Random::new(setup.seed) });
        Blueprint::search(name, "Random points within the frame", create)
    };
    let searches = [
        probe("one-batch", 1, 3),
        probe("point-by-point", 2, 1),
        probe("on-arrival", 2, 1).understands(ids::ARRIVALS),
    ];
    strategy.searches = searches.map(|search| search.into_offer().into()).into();
}

/// The engine ends a run at a turn that is not allowed.
pub(super) fn complete(n: usize) -> Vec<Case> {
    let scenarios = [&Scenario::VARIED[..], &Scenario::HOPELESS].concat();
    let cases = |company| Plan::cases(&scenarios, company, n, runs::ends_well);
    COMPANIES.into_iter().flat_map(cases).collect()
}

pub(super) fn repeatable(n: usize) -> Vec<Case> {
    Plan::cases(&Scenario::VARIED, SEARCHES, n, runs::repeats)
}

/// A rule may keep the searches for workers that the poll cannot use, so there are such workers.
pub(super) fn spread(n: usize) -> Vec<Case> {
    let (scenario, workers) = (Scenario::HOPELESS[1], 4 * n + 8);
    let run = move |subject: &Subject| {
        let plan = |workers| Plan { scenario, company: SEARCHES, n, workers };
        let engines = [plan(1).run(subject)?, plan(workers).run(subject)?];
        for place in 0..engines[0].strategy().searches.len() {
            let mut records = engines.iter().flat_map(|engine| engine.records());
            require!(
                records.any(|record| record.origin == Origin::Search(place as u16)),
                "the search at place {place} gets no evaluation, though the poll finds nothing"
            );
        }
        Ok(())
    };
    let (summary, shape) = (scenario.summary, scenario.shape.label(n));
    let label = format!("{summary} ({shape}, workers = 1 and {workers}){}", SEARCHES.label);
    vec![Case::new(label, run)]
}
