//! Loads one plugin library, written in Rust or in C.

mod c;
mod inspect;
mod stable;

use std::io;
use std::path::Path;

use abi_stable::library::ROOT_MODULE_LOADER_NAME;
use polymads_abi::{Catalog, PolicyOffer};

/// Why a library could not be used. Each reads as one line after the file's name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The file could not be opened.
    #[error(transparent)]
    Unreadable(#[from] io::Error),
    /// It is some other kind of file.
    #[error("it is not a shared library for this system")]
    NotALibrary,
    /// Its end is missing.
    #[error("it is truncated; copy or build it again")]
    Truncated,
    /// It is a library, but for something else.
    #[error("it is not a polymads plugin")]
    Foreign,
    /// It was built against an interface that this host cannot call.
    #[error("it is incompatible: {0}; rebuild it with this version's SDK")]
    Incompatible(String),
    /// The system's loader or the library's own code reported an error.
    #[error("it failed to load: {0}")]
    Failed(String),
}

/// All that a library offers.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Contents {
    /// Its strategies of the first five kinds, and its presets.
    pub catalog: Catalog,
    /// Its policies.
    pub policies: Vec<PolicyOffer>,
    /// The version of the SDK that built it; none for one in C.
    pub version: Option<[u32; 3]>,
}

/// Loads a library, which runs its code and keeps it until the program ends.
pub fn load(path: &Path) -> Result<Contents, LoadError> {
    inspect::check(path, &[ROOT_MODULE_LOADER_NAME, c::ENTRY_POINT])?;
    match c::contents(path) {
        Ok(Some(contents)) => Ok(contents),
        Ok(None) => load_rust(path),
        Err(error @ c::LoadError::Version(_)) => Err(LoadError::Incompatible(error.to_string())),
        Err(error) => Err(stable::failed(error)),
    }
}

fn load_rust(path: &Path) -> Result<Contents, LoadError> {
    let library = stable::open(path)?;
    let policies = library.policies().map(|list| list().into_result()).transpose();
    Ok(Contents {
        catalog: library.catalog()().into_result().map_err(stable::failed)?,
        policies: policies.map_err(stable::failed)?.unwrap_or_default().into_vec(),
        version: stable::version(path),
    })
}
