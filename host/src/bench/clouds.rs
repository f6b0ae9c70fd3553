//! The poll directions that strategies use on Rosenbrock's function, which is how the papers picture them.

use polymads_abi::Kind;
use polymads_engine::{Engine, Origin, Settings};
use polymads_lab::DirectionCloud;
use polymads_run::RunError;
use toml::{Table, Value, toml};

use super::{Budget, Entrant, problems, repeated, strategies};
use crate::document::{Field, InputError, Key, Mistake, Section, suggest};
use crate::{Error, Registry};

/// Below this frame, the difference of two points no longer shows the direction between them.
const FINEST_FRAME: f64 = 1e-10;

/// Runs each strategy on Rosenbrock's function in each dimension, and gathers the directions that it polls.
///
/// A strategy is the name of a preset or of a generator, or an inline table as in an experiment's `strategies`.
/// The `budget` is written as in an experiment, such as `500n`.
pub fn direction_clouds(
    strategies: &[String],
    dimensions: &[usize],
    budget: &str,
    seed: u64,
    registry: &Registry,
) -> Result<Vec<DirectionCloud>, Error> {
    let refused = |source| move |mistake: Mistake| InputError::in_source(source, mistake.cause);
    let entries = strategies.iter().map(|text| entry(text, registry));
    let table = Table::from_iter([
        ("strategies".to_owned(), Value::Array(entries.collect::<Result<_, _>>()?)),
        ("budget".to_owned(), budget.into()),
    ]);
    let root = Section::new(Key::default(), &table);
    let budget = root.require("budget").and_then(|field: Field| Budget::read(&field));
    let budget = budget.map_err(refused("the budget"))?;
    let entrants = strategies::read(&root, registry).map_err(InputError::from)?;
    if let Some(twice) = repeated(dimensions) {
        return Err(
            InputError::in_source("the dimensions", format!("{twice} is listed twice")).into()
        );
    }
    let pairs = entrants.iter().flat_map(|entrant| dimensions.iter().map(move |&n| (entrant, n)));
    pairs.map(|(entrant, n)| cloud(entrant, n, budget.evaluations(n), seed)).collect()
}

/// An entry of an experiment's `strategies`. A generator gets the plainest loop there is.
fn entry(text: &str, registry: &Registry) -> Result<Value, InputError> {
    let refused = |cause| InputError::in_source(text.escape_debug(), cause);
    let text = text.trim();
    if text.starts_with('{') {
        return text.parse().map_err(|error: toml::de::Error| refused(error.message().to_owned()));
    }
    let generators = registry.parts().filter(|(part, _)| part.kind() == Kind::Directions.name());
    let generators: Vec<&str> = generators.map(|(part, _)| part.name()).collect();
    let presets: Vec<&str> = registry.presets().map(|(preset, _)| preset.name.as_str()).collect();
    let is_it = |name: &&&str| name.eq_ignore_ascii_case(text);
    match (presets.iter().find(is_it), generators.iter().find(is_it)) {
        (Some(&preset), _) => Ok(preset.into()),
        (None, Some(&generator)) => Ok(Value::Table(toml! {
            label = generator
            directions = generator
            mesh = "isotropic"
            search = []
            constraints = "extreme-barrier"
            ordering = "none"
            sharing = "in-order"
        })),
        (None, None) => {
            let advice = suggest(text, generators.into_iter().chain(presets));
            Err(refused(format!("no generator or preset has this name; {advice}")))
        }
    }
}

fn cloud(
    entrant: &Entrant,
    dimension: usize,
    budget: u64,
    seed: u64,
) -> Result<DirectionCloud, Error> {
    let function = polymads_problems::find("rosenbrock", Some(dimension))
        .map_err(|error| InputError::in_source("the dimensions", error))?;
    let problem = problems::posed(&function).map_err(InputError::from)?;
    let (mut strategy, mut settings) = (entrant.strategy.clone(), Settings::default());
    (strategy.restarts, settings.seed) = (false, seed);
    settings.stops.max_evaluations = Some(budget);
    settings.stops.min_frame_size = vec![FINEST_FRAME];
    let mut engine = Engine::new(problem, strategy, settings).map_err(RunError::from)?;

    let mut cloud = DirectionCloud::new(&entrant.plan.label, dimension);
    let (mut centre, mut iteration, mut outputs) = (function.start().to_vec(), 0, [0.0]);
    while let Some(trial) = engine.ask().map_err(RunError::from)? {
        let (id, x, polled) = (trial.id, trial.x.to_vec(), trial.origin == Origin::Poll);
        // Without constraints, an iteration polls around the best point that it began with.
        if let Some(best) = engine.best().filter(|_| engine.iterations() != iteration) {
            (centre, iteration) = (best.x.to_vec(), engine.iterations());
        }
        if polled {
            let steps = x.iter().zip(&centre).zip(engine.sizes().frame());
            cloud.add(&Vec::from_iter(steps.map(|((to, from), frame)| (to - from) / frame)));
        }
        function.evaluate(&x, &mut outputs);
        engine.tell(id, Some(&outputs)).map_err(RunError::from)?;
    }
    Ok(cloud)
}
