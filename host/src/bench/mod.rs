//! Experiments: strategies against problems, over seeds. Storage, measures and reports are in `polymads_lab`.

mod analysis;
mod budget;
mod clouds;
mod directions;
mod folder;
mod problems;
mod reading;
mod rotation;
mod runner;
mod strategies;

use std::path::{Path, PathBuf};
use std::time::Duration;

use polymads_engine::{Engine, EngineError, OutOfBounds, Settings, Stops};
use polymads_lab::Plan;

use crate::Registry;
use crate::document::{Document, InputError, Mistake, Section};
use crate::study::stop;
use budget::Budget;
pub use clouds::direction_clouds;
use directions::Sampling;
use problems::Instance;
use reading::{KEYS, allow, checksum, listed, name, repeated, seeds, setting, stem};
pub use runner::Progress;
use strategies::Entrant;

/// What becomes of a problem's several starting points.
#[derive(Clone, Copy, PartialEq)]
enum Starts {
    /// Every run has them all.
    Together,
    /// A run has the one with its seed's number, as in Audet, Le Digabel and Tribes (2015), section 4.2.
    BySeed,
}

const STARTS: [(&str, Starts); 2] = [("together", Starts::Together), ("by-seed", Starts::BySeed)];

/// A validated experiment file.
pub struct Experiment<'a> {
    plan: Plan,
    /// In the order of the plan's strategies.
    entrants: Vec<Entrant>,
    /// In the order of the plan's problems.
    instances: Vec<Instance>,
    starts: Starts,
    stops: Stops,
    max_time: Option<Duration>,
    sampling: Option<Sampling>,
    registry: &'a Registry,
}

impl<'a> Experiment<'a> {
    /// Reads an experiment file, changed by `KEY=VALUE` assignments, and checks it without an evaluation.
    pub fn read(
        path: &Path,
        assignments: &[String],
        registry: &'a Registry,
    ) -> Result<Self, InputError> {
        Self::read_with_problems(path, &[], assignments, registry)
    }

    /// As [`read`](Self::read). Any `problems`, which are files or folders, replace the experiment's own.
    pub fn read_with_problems(
        path: &Path,
        problems: &[PathBuf],
        assignments: &[String],
        registry: &'a Registry,
    ) -> Result<Self, InputError> {
        let mut document = Document::read(path)?;
        if !problems.is_empty() {
            let source = "--problems";
            // The paths in the file start from its folder, and these do not.
            let whole = |path: &PathBuf| match std::path::absolute(path) {
                Ok(path) => Ok(path.to_string_lossy().into_owned()),
                Err(cause) => Err(InputError::in_source(source, cause)),
            };
            let paths = problems.iter().map(whole).collect::<Result<Vec<_>, _>>()?;
            document.replace("problems", paths.into(), source.into())?;
        }
        assignments.iter().try_for_each(|assignment| document.set(assignment))?;
        Self::resolve(&document.root(), path, registry).map_err(|mistake| document.locate(mistake))
    }

    fn resolve(root: &Section, path: &Path, registry: &'a Registry) -> Result<Self, Mistake> {
        root.forbid(
            &["problem"],
            "an experiment lists `problems`; a problem file goes to `polymads run`",
        )?;
        root.allow(KEYS)?;
        let stop = root.section("stop")?;
        stop.forbid(
            &["max_evaluations"],
            "an experiment has `budget` for this, above the first table",
        )?;
        allow(&stop, stop::KEYS)?;
        let (stops, max_time) = stop::read(&stop)?;
        let sampling = root.read("directions", Sampling::read)?;
        let entrants = strategies::read(root, registry)?;
        let mut plan = Plan::default();
        plan.title = root.read("title", name)?.unwrap_or_else(|| stem(path));
        plan.strategies = entrants.iter().map(|entrant| entrant.plan.clone()).collect();
        plan.analysis = analysis::read(&root.section("report")?, &plan.strategies)?;
        plan.protocol.extend(stop.fields().map(|(key, field)| (key.to_owned(), setting(&field))));
        plan.protocol.insert("version".into(), env!("CARGO_PKG_VERSION").into());
        let starts =
            root.read("starts", |field| field.choice(&STARTS))?.unwrap_or(Starts::Together);
        if starts == Starts::BySeed {
            plan.protocol.insert("starts".into(), "by-seed".into());
        }

        let mut instances = Vec::new();
        if sampling.is_none() || root.get("problems").is_some() {
            let list = root.get("problems").ok_or_else(|| {
                root.key.mistake(
                    "there are no `problems`; list them, or name their folder with --problems",
                )
            })?;
            let budget = Budget::read(&root.require("budget")?)?;
            instances = problems::read(&list, path.parent().unwrap_or(path), budget, registry)?;
            plan.problems = instances.iter().map(|instance| instance.plan.clone()).collect();
            plan.protocol.insert("budget".into(), budget.to_string());
        }
        let experiment =
            Self { plan, entrants, instances, starts, stops, max_time, sampling, registry };
        experiment.check_pairs(&stop).map(|()| experiment)
    }

    /// Only a strategy's constructor knows whether it can serve a problem. Better to hear it now than after an hour.
    fn check_pairs(&self, stop: &Section) -> Result<(), Mistake> {
        for (instance, entrant) in self
            .instances
            .iter()
            .flat_map(|instance| self.entrants.iter().map(move |e| (instance, e)))
        {
            let engine = Engine::new(
                instance.problem.clone(),
                entrant.strategy.clone(),
                self.settings(instance, 0),
            );
            let name = &instance.plan.name;
            if entrant.strategy.out_of_bounds == OutOfBounds::Reject
                && instance.rotation.as_ref().is_some_and(|rotation| rotation.has_bounds())
            {
                return Err(entrant.key.mistake(format!(
                    "{name} moves each point into its box, so `out_of_bounds` cannot be \"reject\""
                )));
            }
            match engine {
                Err(EngineError::Setting { key, reason }) => {
                    return Err(stop.key.child(key).mistake(format!("for {name}, it {reason}")));
                }
                Err(error @ EngineError::Refused { .. }) => {
                    return Err(entrant.key.mistake(format!("on {name}, {error}")));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn settings(&self, instance: &Instance, seed: u64) -> Settings {
        let mut settings = Settings::default();
        (settings.seed, settings.stops) = (seed, self.stops.clone());
        let stops = &mut settings.stops;
        stops.max_evaluations = Some(instance.plan.budget);
        stops.target = stops.target.or(instance.stops.target);
        if stops.min_frame_size.is_empty() {
            stops.min_frame_size.clone_from(&instance.stops.min_frame_size);
        }
        settings
    }
}
