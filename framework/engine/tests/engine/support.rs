use polymads_engine::{Engine, Goal, Output, Part, Problem, Settings, Strategy, Variable};
use polymads_sdk::{self as sdk, Directions, Geometry, Poll, Proposal, Search, State, Vectors};
use {polymads_plugin_mads as _, polymads_plugin_samplers as _, polymads_plugin_sharing as _};

pub fn part(strategy: sdk::Blueprint) -> Part {
    Part::new(strategy.into_offer(), []).unwrap()
}

pub fn named(name: &str) -> Part {
    let offers = sdk::linked_catalogs().into_iter().flat_map(|(_, it)| it.unwrap().offers);
    let policies = sdk::linked_policies().into_iter().flat_map(|(_, it)| it.unwrap());
    let mut parts = offers.map(Part::from).chain(policies.map(Part::from));
    parts.find(|part| part.name() == name).unwrap()
}

pub struct Compass {
    pub least_ratio: f64,
}

impl Directions for Compass {
    fn geometry(&self) -> Geometry {
        Geometry { least_ratio: self.least_ratio, step_bound: 1.0, dense: false }
    }

    fn generate(&mut self, poll: &Poll, directions: &mut Vectors) -> sdk::Result<()> {
        (0..poll.dimension()).for_each(|axis| directions.push_zeros(1)[axis] = 1.0);
        directions.push_negatives();
        Ok(())
    }
}

/// Coordinate search with the speculative step.
pub fn compass() -> Strategy {
    let directions =
        part(sdk::Blueprint::directions("compass", "", |_| Ok(Compass { least_ratio: 1.0 })));
    let others =
        ["isotropic", "extreme-barrier", "last-success", "in-order", "scatter", "alike", "spacing"];
    let parts = [&[directions][..], &others.map(named)].concat();
    let of_kind = |kind: &str| parts.iter().find(|part| part.kind() == kind).cloned().ok_or(());
    let mut strategy = Strategy::new(of_kind).unwrap();
    strategy.searches.push(named("speculative"));
    strategy
}

struct Scripted<F>(F);

impl<F: FnMut(&State, &mut Proposal) -> sdk::Result<()> + Send + 'static> Search for Scripted<F> {
    fn propose(&mut self, state: &State, proposal: &mut Proposal) -> sdk::Result<()> {
        self.0(state, proposal)
    }
}

pub fn search(
    name: &str,
    script: impl FnMut(&State, &mut Proposal) -> sdk::Result<()> + Clone + Send + Sync + 'static,
) -> Part {
    part(sdk::Blueprint::search(name, "", move |_| Ok(Scripted(script.clone()))))
}

pub fn free(dimension: usize) -> Vec<Variable> {
    (0..dimension).map(|index| Variable::new(format!("x{index}"))).collect()
}

pub fn problem(variables: Vec<Variable>, start: &[f64]) -> Problem {
    Problem::new(variables, vec![Output::objective("f", Goal::Minimize)], vec![start.to_vec()])
        .unwrap()
}

pub fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings);
    settings
}

pub fn budget(evaluations: u64) -> Settings {
    settings(|settings| settings.stops.max_evaluations = Some(evaluations))
}

pub fn bowl(x: &[f64]) -> Vec<f64> {
    vec![x.iter().enumerate().map(|(index, x)| (x - 0.37 * (index + 1) as f64).powi(2)).sum()]
}

/// Runs to the end. `pick` chooses which of the trials that are out is told next.
pub fn drive(
    engine: &mut Engine,
    blackbox: impl Fn(&[f64]) -> Vec<f64>,
    mut pick: impl FnMut(usize) -> usize,
) {
    let mut out = Vec::new();
    loop {
        while let Some(trial) = engine.ask().unwrap() {
            out.push((trial.id, blackbox(trial.x)));
        }
        if out.is_empty() {
            assert!(engine.stopped().is_some(), "the engine neither asks nor stops");
            return;
        }
        let (id, outputs) = out.remove(pick(out.len()));
        engine.tell(id, Some(&outputs)).unwrap();
    }
}

pub fn solve(
    problem: Problem,
    strategy: Strategy,
    settings: Settings,
    blackbox: impl Fn(&[f64]) -> Vec<f64>,
) -> Engine {
    let mut engine = Engine::new(problem, strategy, settings).unwrap();
    drive(&mut engine, blackbox, |_| 0);
    engine
}

pub fn points(engine: &Engine) -> Vec<Vec<f64>> {
    engine.records().map(|record| record.x.to_vec()).collect()
}

pub fn assert_distinct(engine: &Engine) {
    let mut points = points(engine);
    points.sort_by(|a, b| a.partial_cmp(b).unwrap());
    assert!(points.windows(2).all(|pair| pair[0] != pair[1]), "a point was evaluated twice");
}

pub fn formula(name: &str, expression: &str) -> Output {
    let mut output = Output::new(name);
    output.source = polymads_engine::Source::Expression(expression.into());
    output
}

pub fn minimized(mut output: Output) -> Output {
    output.goal = Some(Goal::Minimize);
    output
}

pub fn at_most(mut output: Output, max: f64, hard: bool) -> Output {
    output.limit = Some(polymads_engine::Limit::Range { min: f64::NEG_INFINITY, max, hard });
    output
}

struct Informed<F>(F);

impl<F> Search for Informed<F>
where
    F: FnMut(&sdk::Context<State>, &mut Proposal) -> sdk::Result<()> + Send + 'static,
{
    fn propose_in(
        &mut self,
        state: &sdk::Context<State>,
        proposal: &mut Proposal,
    ) -> sdk::Result<()> {
        self.0(state, proposal)
    }
}

/// A search that reads its context.
pub fn informed(
    script: impl FnMut(&sdk::Context<State>, &mut Proposal) -> sdk::Result<()>
    + Clone
    + Send
    + Sync
    + 'static,
) -> sdk::Blueprint {
    sdk::Blueprint::search("informed", "", move |_| Ok(Informed(script.clone())))
}
