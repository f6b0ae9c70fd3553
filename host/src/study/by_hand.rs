//! What `polymads tell` needs beside the journal to find out whether a run has ended.
//!
//! It has no problem file, so `polymads ask` leaves this in the folder. It names no program and no
//! library, and telling therefore runs nothing that a folder brings along.

use std::fs;
use std::path::Path;

use polymads_engine::{Precision, Problem, Settings, Strategy};
use serde::{Deserialize, Serialize};
use toml::Table;

use super::{Draft, Plan, stop};
use crate::document::{Key, Section};
use crate::{Registry, strategy_toml};

const FILE_NAME: &str = "method.toml";

/// All that decides the trials and that the journal does not have.
#[derive(Serialize, Deserialize)]
pub(crate) struct Method {
    sample: Option<usize>,
    strategy: Table,
    stop: Table,
    variables: Vec<Resolution>,
}

/// A variable's first step, and the format that it is sent in.
#[derive(Serialize, Deserialize)]
struct Resolution {
    initial_step: f64,
    digits: Option<usize>,
    decimals: Option<usize>,
}

impl Method {
    /// Leaves that of a `plan` of the `draft` in `folder`. Without it a run ends at the next `ask`.
    pub fn save(draft: &Draft, plan: &Plan, folder: &Path) {
        let steps = |it: &polymads_engine::Variable| Resolution {
            initial_step: it.initial_step,
            digits: it.precision.and_then(|it| it.digits),
            decimals: it.precision.and_then(|it| it.decimals),
        };
        let method = Self {
            sample: plan.settings.sample,
            strategy: strategy_toml(&plan.strategy).parse().unwrap_or_default(),
            stop: draft
                .document
                .root()
                .section("stop")
                .map(|it| it.table.clone())
                .unwrap_or_default(),
            variables: plan.problem.variables().iter().map(steps).collect(),
        };
        let _ = toml::to_string(&method).map(|text| fs::write(folder.join(FILE_NAME), text));
    }

    /// The journal's `problem` as it was planned, with the strategy and the stops. `None` if the
    /// folder does not have them, or the `registry` lacks a part.
    pub fn recall(
        folder: &Path,
        problem: &Problem,
        registry: &Registry,
    ) -> Option<(Problem, Strategy, Settings)> {
        let method: Self =
            toml::from_str(&fs::read_to_string(folder.join(FILE_NAME)).ok()?).ok()?;
        let mut variables = problem.variables().to_vec();
        for (variable, Resolution { initial_step, digits, decimals }) in
            variables.iter_mut().zip(method.variables)
        {
            variable.initial_step = initial_step;
            variable.precision = digits.or(decimals).map(|_| Precision { digits, decimals });
        }
        let (outputs, starts) = (problem.outputs().to_vec(), problem.starts().to_vec());
        let problem =
            Problem::with_extras(variables, outputs, starts, problem.extras().clone()).ok()?;
        let mut settings = Settings::default();
        settings.sample = method.sample;
        (settings.stops, _) =
            stop::read_for(&Section::new(Key::default(), &method.stop), &problem).ok()?;
        Some((problem, registry.strategy(&method.strategy).ok()?, settings))
    }
}
