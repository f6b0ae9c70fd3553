//! Plugins in C: turns the tables of `include/polymads.h` into [`Contents`] like any other.
//!
//! A plugin is trusted code. Every `unsafe` here rests on its keeping the header's rules.

// This module is the boundary with C.
#![allow(unsafe_code)]

mod context;
mod instance;
mod model;
mod options;
mod policy;
mod read;
mod tables;
mod views;

use std::error::Error;
use std::path::Path;

use polymads_abi::{Preset, kinds};
use polymads_sdk::{Blueprint, PolicyBlueprint, Setup};

use crate::Contents;
use instance::Instance;
use model::WarpedModel;
use tables::kind;

/// The function that a plugin in C exports.
pub(crate) const ENTRY_POINT: &str = "polymads_plugin";
const VERSION: u32 = 1;

/// Why a library could not be used.
#[derive(Debug, thiserror::Error)]
pub(crate) enum LoadError {
    /// The system's loader refused it.
    #[error("{0}")]
    Open(String),
    /// It was built against another major version of the header.
    #[error("its table has version {0}, and this host reads version {VERSION}")]
    Version(u32),
    /// A table lacks something, or holds nonsense.
    #[error("{0}")]
    Table(String),
}

/// Loads a library, which runs its code and keeps it until the program ends. Returns `None` if it
/// does not export [`ENTRY_POINT`].
pub(crate) fn contents(path: &Path) -> Result<Option<Contents>, LoadError> {
    let opened = open(path).map_err(|error| {
        LoadError::Open(error.source().map_or_else(|| error.to_string(), ToString::to_string))
    });
    let library = std::mem::ManuallyDrop::new(opened?);
    type Entry = unsafe extern "C" fn() -> *const tables::Library;
    // SAFETY: the header gives the symbol this type, and the library is never unloaded.
    unsafe {
        let Ok(entry) = library.get::<Entry>(ENTRY_POINT.as_bytes()) else { return Ok(None) };
        read_library(entry()).map(Some)
    }
}

fn open(path: &Path) -> Result<libloading::Library, libloading::Error> {
    // SAFETY: running a plugin's initializers is what the caller asked for.
    unsafe {
        // Bound lazily, a missing symbol would end the process in the middle of a run.
        #[cfg(unix)]
        return libloading::os::unix::Library::open(Some(path), libloading::os::unix::RTLD_NOW)
            .map(Into::into);
        #[cfg(not(unix))]
        return libloading::Library::new(path);
    }
}

/// # Safety
/// `table` is null or follows the header.
unsafe fn read_library(table: *const tables::Library) -> Result<Contents, LoadError> {
    let mut contents = Contents::default();
    // SAFETY: the caller's promise covers all that the table points to.
    unsafe {
        let library = read::table(table).map_err(within("its table"))?;
        if library.version != VERSION {
            return Err(LoadError::Version(library.version));
        }
        let strategies = read::list(library.strategies, library.strategy_count);
        for (index, &strategy) in strategies.iter().enumerate() {
            let added = read::table(strategy).and_then(|strategy| add(strategy, &mut contents));
            added.map_err(within(&format!("strategies[{index}]")))?;
        }
        for (index, table) in read::list(library.presets, library.preset_count).iter().enumerate() {
            let name = read::name(table.name).map_err(within(&format!("presets[{index}]")))?;
            let preset =
                Preset::new(&name, &read::text(table.summary), &read::text(table.strategy));
            contents.catalog.presets.push(preset.citation(&read::text(table.citation)));
        }
    }
    Ok(contents)
}

fn within(place: &str) -> impl Fn(String) -> LoadError {
    move |cause| LoadError::Table(format!("{place} {cause}"))
}

/// # Safety
/// `table` follows the header.
unsafe fn add(table: tables::Strategy, contents: &mut Contents) -> Result<(), String> {
    // A kind of a later header comes with a longer table. The rest of its library can still serve.
    if table.kind > kind::ACQUISITION && table.size > size_of::<tables::Strategy>() {
        return Ok(());
    }
    // SAFETY: the caller's promise.
    let (name, summary, citation, options) = unsafe {
        let options = read::list(table.options, table.option_count).iter();
        let options: Result<Vec<_>, _> = options.map(|option| options::declared(option)).collect();
        (read::name(table.name)?, read::text(table.summary), read::text(table.citation), options?)
    };
    check_functions(&table)?;
    // SAFETY: the caller's promise.
    let create = move |setup: &Setup| unsafe { Instance::create(table, setup) };
    // SAFETY: the caller's promise.
    let ids = unsafe { read::words(table.understands) };
    if table.kind >= kind::SHARING {
        let policy = match table.kind {
            kind::SHARING => PolicyBlueprint::sharing(&name, &summary, create),
            kind::SAMPLER => PolicyBlueprint::sampler(&name, &summary, create),
            kind::NEIGHBOURS => PolicyBlueprint::neighbours(&name, &summary, create),
            kind::SELECTION => PolicyBlueprint::selection(&name, &summary, create),
            kind::MODEL => PolicyBlueprint::model(&name, &summary, move |setup| {
                create(setup).map(WarpedModel::from)
            }),
            _ => PolicyBlueprint::acquisition(&name, &summary, create),
        };
        let policy = options.into_iter().fold(policy.citation(&citation), PolicyBlueprint::option);
        let policy = ids.iter().fold(policy, |policy, id| policy.understands(id));
        contents.policies.push(policy.into_offer());
    } else {
        let part = match table.kind {
            kind::DIRECTIONS => Blueprint::directions(&name, &summary, create),
            kind::MESH => Blueprint::mesh(&name, &summary, create),
            kind::SEARCH => Blueprint::search(&name, &summary, create),
            kind::CONSTRAINTS => Blueprint::constraints(&name, &summary, create),
            _ => Blueprint::ordering(&name, &summary, create),
        };
        let part = options.into_iter().fold(part.citation(&citation), Blueprint::option);
        let part = ids.iter().fold(part, |part, id| part.understands(id));
        contents.catalog.offers.push(part.into_offer());
    }
    Ok(())
}

/// Checks that the table's kind is known, and that it has the functions that the kind requires.
fn check_functions(table: &tables::Strategy) -> Result<(), String> {
    let (kind, complete, required) = match table.kind {
        kind::DIRECTIONS => {
            let complete = table.geometry.is_some() && table.generate.is_some();
            ("directions", complete, "`geometry` and `generate`")
        }
        kind::MESH => {
            ("mesh", table.start.is_some() && table.update.is_some(), "`start` and `update`")
        }
        kind::SEARCH => ("search", table.propose.is_some(), "`propose`"),
        kind::CONSTRAINTS => ("constraints", table.assess.is_some(), "`assess`"),
        kind::ORDERING => ("ordering", table.score.is_some(), "`score`"),
        kind::SHARING => (kinds::SHARING, table.share.is_some(), "`share`"),
        kind::SAMPLER => (kinds::SAMPLER, table.sample.is_some(), "`sample`"),
        kind::NEIGHBOURS => (kinds::NEIGHBOURS, table.neighbours.is_some(), "`neighbours`"),
        kind::SELECTION => (kinds::SELECTION, table.select.is_some(), "`select`"),
        kind::MODEL => {
            (kinds::MODEL, table.fit.is_some() && table.predict.is_some(), "`fit` and `predict`")
        }
        kind::ACQUISITION => (kinds::ACQUISITION, table.acquire.is_some(), "`acquire`"),
        other => return Err(format!("has the unknown kind {other}")),
    };
    complete.then_some(()).ok_or_else(|| format!("is of the kind {kind}, and needs {required}"))
}
