//! The child process of `polymads plugin test`, which alone runs the library's code.

use std::path::{Path, PathBuf};

use crate::{Discovery, Registry};
use polymads_authoring::conformance::{self, Check, Event, Finding};

use crate::cli::Failure;

#[derive(clap::Args)]
pub(super) struct Arguments {
    library: PathBuf,
    /// The strategy's place in the library; without it, the library as a whole is checked
    index: Option<usize>,
}

/// The linked-in plugins alone, so that no other library has a part in a finding.
pub(super) fn standard_plugins() -> Discovery {
    Discovery::default().without_standard_folders()
}

pub(super) fn execute(Arguments { library, index }: &Arguments) -> Result<(), Failure> {
    conformance::end_with_parent();
    let mut registry = Registry::default();
    match (registry.load(library), index) {
        (Err(error), _) => Event::Unusable(error.to_string()).send(),
        (Ok(()), None) => check_library(&registry, library),
        (Ok(()), Some(index)) => {
            let missing = || Failure::Other("the library has changed since it was listed".into());
            let (part, _) = registry.parts().nth(*index).ok_or_else(missing)?;
            let standard = standard_plugins().load();
            let [serial, parallel] = conformance::baselines(part.kind()).map(|text| {
                let table = text.parse().map_err(|error| Failure::Other(format!("{error}")))?;
                standard.strategy(&table).map_err(Failure::from)
            });
            conformance::examine(part, &[serial?, parallel?], &mut Event::send);
        }
    }
    Event::Done.send();
    Ok(())
}

fn check_library(registry: &Registry, library: &Path) {
    for (part, _) in registry.parts() {
        Event::Offered { kind: part.kind().into(), name: part.name().into() }.send();
    }
    let loads = match registry.notices().first() {
        Some(notice) => Finding::failed(Check::Loads, "what it offers", notice),
        None if registry.parts().count() + registry.presets().count() == 0 => Finding::failed(
            Check::Loads,
            "what it offers",
            "it registers no strategy and no preset",
        ),
        None => Finding::passed(Check::Loads),
    };
    Event::Found(loads).send();

    if registry.presets().next().is_some() {
        let all = standard_plugins().folder(library).load();
        let broken = registry.presets().find_map(|(preset, _)| {
            let table = toml::Table::from_iter([("preset".into(), preset.name.as_str().into())]);
            let error = all.strategy(&table).err()?;
            let case = format!("preset `{}`, beside the standard plugins", preset.name);
            Some(Finding::failed(Check::Presets, case, error.to_string()))
        });
        Event::Found(broken.unwrap_or(Finding::passed(Check::Presets))).send();
    }
}
