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
            let baseline = |kind: &str| -> Result<_, Failure> {
                let table = conformance::baseline(kind)
                    .parse()
                    .map_err(|error| Failure::Other(format!("{error}")))?;
                Ok(standard_plugins().load().strategy(&table)?)
            };
            if let Some((offer, _)) = registry.offers().nth(*index) {
                conformance::examine(
                    offer,
                    &baseline(offer.description.kind.name())?,
                    &mut Event::send,
                );
            } else {
                let place = index - registry.offers().count();
                let (policy, _) = registry.policies().nth(place).ok_or_else(missing)?;
                conformance::examine_policy(
                    policy,
                    &baseline(&policy.about.kind)?,
                    &mut Event::send,
                );
            }
        }
    }
    Event::Done.send();
    Ok(())
}

fn check_library(registry: &Registry, library: &Path) {
    for (about, _) in registry.descriptions() {
        Event::Offered { kind: about.kind.into(), name: about.name.into() }.send();
    }
    let loads = match registry.notices().first() {
        Some(notice) => Finding::failed(Check::Loads, "what it offers", notice),
        None if registry.descriptions().count() + registry.presets().count() == 0 => {
            Finding::failed(
                Check::Loads,
                "what it offers",
                "it registers no strategy and no preset",
            )
        }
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
