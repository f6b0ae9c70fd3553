//! Runs the engine on a function, with a strategy written as in a problem file.

use std::collections::VecDeque;
use std::sync::LazyLock;

use polymads::Registry;
use polymads_engine::{
    Engine, EngineError, Fit, Goal, Kind, Limit, Origin, Output, Problem, Settings, Variable,
};

pub static REGISTRY: LazyLock<Registry> = LazyLock::new(Registry::discover);

/// Every strategy of a kind.
pub fn names(kind: Kind) -> Vec<&'static str> {
    let parts = REGISTRY.parts().filter(|(part, _)| part.kind() == kind.name());
    let names: Vec<_> = parts.map(|(part, _)| part.name()).collect();
    assert!(names.len() >= 3, "the registry lists only {names:?} as {kind}");
    names
}

/// Returns the objective and then the constraints; a NaN is a failure.
pub type Function = fn(&[f64]) -> Vec<f64>;

/// A problem, and how to run it.
#[derive(Clone)]
pub struct Case {
    pub variables: Vec<Variable>,
    pub settings: Settings,
    start: Vec<f64>,
    outputs: Vec<Output>,
    function: Function,
}

impl Case {
    /// Unbounded, continuous and unconstrained.
    pub fn new(start: &[f64], budget: u64, function: Function) -> Self {
        let mut settings = Settings::default();
        settings.stops.max_evaluations = Some(budget);
        Self {
            variables: (0..start.len()).map(|i| Variable::new(format!("x{i}"))).collect(),
            settings,
            start: start.to_vec(),
            outputs: vec![Output::objective("f", Goal::Minimize)],
            function,
        }
    }

    pub fn within(mut self, lower: f64, upper: f64) -> Self {
        self.variables = self.variables.into_iter().map(|v| v.within(lower, upper)).collect();
        self
    }

    pub fn granular(mut self, granularity: &[f64]) -> Self {
        self.variables.iter_mut().zip(granularity).for_each(|(v, &step)| v.granularity = step);
        self
    }

    pub fn goals(mut self, count: usize) -> Self {
        self.outputs =
            (0..count).map(|k| Output::objective(format!("f{k}"), Goal::Minimize)).collect();
        self
    }

    pub fn subject_to(mut self, limit: Limit) -> Self {
        self.outputs.push(Output::constraint(format!("c{}", self.outputs.len()), limit));
        self
    }

    /// The function's one value is a residual, and not the objective itself.
    pub fn fitted(mut self) -> Self {
        self.outputs[0] = Output::new("r");
        self.outputs[0].fit = Some(Fit::RESIDUAL);
        self
    }

    pub fn until(mut self, target: f64) -> Self {
        self.settings.stops.target = Some(target);
        self
    }

    /// The finished run of OrthoMADS without a search, changed by the TOML in `changes`.
    pub fn run(&self, changes: &str) -> Engine {
        self.finish(self.begin(changes).unwrap_or_else(|error| panic!("{changes}: {error}")))
    }

    /// The finished run of the default preset.
    pub fn run_default(&self) -> Engine {
        self.run_strategy("")
    }

    /// The finished run of this `[strategy]` table.
    pub fn run_strategy(&self, table: &str) -> Engine {
        self.finish(self.engine(&table.parse().unwrap()).unwrap())
    }

    pub fn begin(&self, changes: &str) -> Result<Engine, EngineError> {
        let mut table: toml::Table = "preset = 'orthomads' \n search = []".parse().unwrap();
        table.extend(changes.parse::<toml::Table>().unwrap());
        self.engine(&table)
    }

    pub fn engine(&self, table: &toml::Table) -> Result<Engine, EngineError> {
        let (variables, outputs) = (self.variables.clone(), self.outputs.clone());
        let problem = Problem::new(variables, outputs, vec![self.start.clone()]).unwrap();
        Engine::new(problem, REGISTRY.strategy(table).unwrap(), self.settings.clone())
    }

    pub fn finish(&self, mut engine: Engine) -> Engine {
        let mut running = VecDeque::new();
        loop {
            while let Some(trial) = engine.ask().unwrap() {
                running.push_back((trial.id, (self.function)(trial.x)));
            }
            let Some((id, outputs)) = running.pop_front() else { return engine };
            engine.tell(id, Some(&outputs)).unwrap();
        }
    }
}

/// The best feasible objective, or infinity.
pub fn best(engine: &Engine) -> f64 {
    engine.best().filter(|best| best.feasible()).map_or(f64::INFINITY, |best| best.objective)
}

/// The points that the searches had evaluated.
pub fn searched(engine: &Engine) -> Vec<&[f64]> {
    let records = engine.records().filter(|record| matches!(record.origin, Origin::Search(_)));
    records.map(|record| record.x).collect()
}

/// The squared distance from (1, 2, …)/3.
pub fn bowl(x: &[f64]) -> f64 {
    (1..).zip(x).map(|(i, x)| (x - f64::from(i) / 3.0).powi(2)).sum()
}
