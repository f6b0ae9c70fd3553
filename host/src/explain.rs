//! Explains the run in a folder.

use std::path::Path;

use polymads_abi::kinds;
use polymads_engine::Part;
use polymads_explain::{Effort, Explanation};
use polymads_run::{Journal, Outcome};

use crate::{Error, InputError, Registry};

/// Which variables matter, by the history in `folder` alone. The `model` is written as in a `[strategy]`
/// table; without one it is the run's own if the `registry` has that, or else the standard one.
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
        Some(model) => registry.model(Some(model))?,
        None => model_of(&journal, registry)?,
    };
    let run = Outcome::read(folder.as_ref(), &journal)?;
    Ok(Explanation::of(&run.findings, &model, Effort::Full)?)
}

pub(crate) fn model_of(journal: &Journal, registry: &Registry) -> Result<Part, InputError> {
    let own = journal.model().and_then(|name| registry.part(kinds::MODEL, name));
    own.map_or_else(|| registry.model(None), |(part, _)| Ok(part.clone()))
}
