//! Explains the run in a folder.

use std::path::Path;

use polymads_abi::kinds;
use polymads_engine::Part;
use polymads_explain::{Effort, Explanation};
use polymads_run::{Journal, Outcome};

use crate::registry::linked_policy;
use crate::study::strategy::is_standard;
use crate::{Error, InputError, Registry};

/// It takes twice as long to fit as a strategy's standard model, and is nearer on a smooth output.
const MODEL: &str = "kernel-selection";

/// Which variables matter, by the history in `folder` alone. The `model` is written as in a `[strategy]`
/// table; without one it is the one that the run chose, if the `registry` has that, or else `kernel-selection`.
///
/// ```
/// use polymads::{Optimizer, Registry};
///
/// let folder = tempfile::tempdir()?;
/// let sample = Optimizer::new(&[0.0, 0.0]).bounds(&[0.0], &[1.0]).journal(folder.path()).sample(20);
/// sample.minimize(|x| 3.0 * x[0] + x[1])?;
/// let explanation = polymads::explain(folder.path(), None, &Registry::discover())?;
/// assert!((explanation.outputs[0].influences[0].total.value - 0.9).abs() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn explain(
    folder: impl AsRef<Path>,
    model: Option<&toml::Value>,
    registry: &Registry,
) -> Result<Explanation, Error> {
    let journal = Journal::read(&folder)?;
    let model = match model {
        Some(model) => registry.model(model)?,
        None => model_of(&journal, registry)?,
    };
    let run = Outcome::read(folder.as_ref(), &journal)?;
    Ok(Explanation::of(&run.findings, &model, Effort::Full)?)
}

pub(crate) fn model_of(journal: &Journal, registry: &Registry) -> Result<Part, InputError> {
    let chosen = journal.model().filter(|name| !is_standard(kinds::MODEL, name));
    let found =
        chosen.into_iter().chain([MODEL]).find_map(|name| registry.part(kinds::MODEL, name));
    let found = found.map(|(part, _)| part.clone()).or_else(|| linked_policy(kinds::MODEL, MODEL));
    found.map_or_else(|| registry.model(&MODEL.into()), Ok)
}
