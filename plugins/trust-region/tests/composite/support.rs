use polymads_engine::{
    Engine, Extras, Fit, Goal, Limit, Origin, Output, Part, Problem, Settings, Source, Strategy,
    Variable,
};
use {
    polymads_plugin_anisotropic as _, polymads_plugin_bundle as _, polymads_plugin_cma as _,
    polymads_plugin_default as _, polymads_plugin_mads as _, polymads_plugin_samplers as _,
    polymads_plugin_sharing as _, polymads_plugin_trust_region as _,
};

pub const ALL: &[&str] = &["composite", "trust-region", "bundle", "cma"];

/// A problem with its settings. A test changes what it is about.
#[derive(Clone)]
pub struct Job {
    pub variables: Vec<Variable>,
    pub start: Vec<f64>,
    pub outputs: Vec<Output>,
    pub extras: Extras,
    pub searches: &'static [&'static str],
    pub sampler: Option<Part>,
    pub settings: Settings,
}

fn part(name: &str) -> Part {
    let offers = polymads_sdk::linked_catalogs().into_iter().flat_map(|(_, it)| it.unwrap().offers);
    let policies = polymads_sdk::linked_policies().into_iter().flat_map(|(_, it)| it.unwrap());
    offers.map(Part::from).chain(policies.map(Part::from)).find(|it| it.name() == name).unwrap()
}

impl Job {
    /// Variables `x0`, `x1` and so on, and simulated outputs `r0`, `r1` and so on.
    pub fn new(start: &[f64], outputs: usize, budget: u64) -> Self {
        let mut settings = Settings::default();
        settings.stops.max_evaluations = Some(budget);
        Self {
            variables: (0..start.len()).map(|index| Variable::new(format!("x{index}"))).collect(),
            start: start.to_vec(),
            outputs: (0..outputs).map(|index| Output::new(format!("r{index}"))).collect(),
            extras: Extras::default(),
            searches: ALL,
            sampler: None,
            settings,
        }
    }

    /// Every simulated output is a residual.
    pub fn fit(mut self) -> Self {
        self.outputs.iter_mut().for_each(|output| output.fit = Some(Fit::RESIDUAL));
        self
    }

    pub fn minimize(self, formula: &str) -> Self {
        self.with(Output::objective("goal", Goal::Minimize), formula)
    }

    pub fn limit(self, formula: &str, limit: Limit) -> Self {
        let name = format!("limit{}", self.outputs.len());
        self.with(Output::constraint(name, limit), formula)
    }

    fn with(mut self, mut output: Output, formula: &str) -> Self {
        output.source = Source::Expression(formula.into());
        self.outputs.push(output);
        self
    }

    pub fn run(self, mut simulate: impl FnMut(&[f64]) -> Vec<f64>) -> Engine {
        self.run_cases(|x, _| simulate(x))
    }

    pub fn run_cases(self, mut simulate: impl FnMut(&[f64], usize) -> Vec<f64>) -> Engine {
        let of_descent = ["householder", "fine", "extreme-barrier", "last-success", "by-progress"];
        let parts =
            [&of_descent.map(part)[..], &["scatter", "alike", "spacing"].map(part)].concat();
        let of_kind = |kind: &str| parts.iter().find(|it| it.kind() == kind).cloned().ok_or(());
        let mut strategy = Strategy::new(of_kind).unwrap();
        strategy.searches = self.searches.iter().map(|name| part(name)).collect();
        strategy.sampler = self.sampler.unwrap_or(strategy.sampler);
        let problem =
            Problem::with_extras(self.variables, self.outputs, vec![self.start], self.extras);
        let mut engine = Engine::new(problem.unwrap(), strategy, self.settings).unwrap();
        while engine.stopped().is_none() {
            let mut results = Vec::new();
            while let Some(trial) = engine.ask().unwrap() {
                results.push((trial.id, simulate(trial.x, trial.case)));
            }
            results.iter().for_each(|(id, outputs)| engine.tell(*id, Some(outputs)).unwrap());
        }
        assert_eq!(engine.skipped(), []);
        engine
    }
}

#[track_caller]
pub fn assert_best(engine: &Engine, x: &[f64], tolerance: f64) {
    let best = engine.best().unwrap();
    let is_near = best.x.iter().zip(x).all(|(found, x)| (found - x).abs() <= tolerance);
    assert!(best.feasible() && is_near, "{:?} with {} is not {x:?}", best.x, best.objective);
}

pub fn points(engine: &Engine) -> Vec<Vec<f64>> {
    engine.records().map(|record| record.x.to_vec()).collect()
}

/// How many points the search at this place proposed.
pub fn proposed_by(engine: &Engine, place: u16) -> usize {
    engine.records().filter(|record| record.origin == Origin::Search(place)).count()
}

/// The residuals of a decay with an offset at `count` times. They vanish at [`DECAY`].
pub fn decay(x: &[f64], count: usize) -> Vec<f64> {
    let curve = |x: &[f64], t: f64| x[0] * (-x[1] * t).exp() + x[2];
    let times = (0..count).map(|index| 4.0 * index as f64 / count as f64);
    times.map(|t| curve(x, t) - curve(&DECAY, t)).collect()
}

pub const DECAY: [f64; 3] = [3.0, 1.3, 0.4];
pub const GUESS: [f64; 3] = [1.0, 0.5, 1.0];
