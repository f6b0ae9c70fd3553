//! Opens a library that was built with the SDK, if its interface and the host's can meet.

use std::path::Path;

use abi_stable::StableAbi;
use abi_stable::abi_stability::abi_checking::{
    CheckingGlobals, check_layout_compatibility_with_globals,
};
use abi_stable::library::{LibHeader, LibraryError, RootModule, lib_header_from_path};
use polymads_abi::LibraryRef;

use super::LoadError;

/// The version of the interface that a library was built with.
pub(super) fn version(path: &Path) -> Option<[u32; 3]> {
    let version = lib_header_from_path(path).ok()?.version_strings().parsed().ok()?;
    Some([version.major, version.minor, version.patch])
}

pub(super) fn open(path: &Path) -> Result<LibraryRef, LoadError> {
    // `RootModule::load_from_file` would return the first library for every later path.
    let header = lib_header_from_path(path)?;
    check_interface(header)?;
    #[allow(unsafe_code)]
    // SAFETY: `check_interface` found that one layout extends the other. What only one side has
    // is a missing prefix field, which abi_stable checks at each access.
    Ok(unsafe { header.init_root_module_with_unchecked_layout() }?)
}

fn check_interface(header: &LibHeader) -> Result<(), LoadError> {
    if header.root_mod_consts().name() != LibraryRef::NAME {
        return Err(LoadError::Foreign);
    }
    let (theirs, ours) = (header.version_strings(), LibraryRef::VERSION_STRINGS);
    if theirs.parsed().ok().map(|version| version.major)
        != ours.parsed().ok().map(|version| version.major)
    {
        return Err(LoadError::Incompatible(format!(
            "it has interface {theirs}, and this host has {ours}"
        )));
    }
    // The stock check lets only the library be the newer side, so try both ways round. Fresh
    // globals keep it from comparing one library's additions with another's.
    let extends = |old, new| {
        check_layout_compatibility_with_globals(old, new, &CheckingGlobals::new()).is_ok()
    };
    let host = LibraryRef::LAYOUT;
    if header.layout().is_some_and(|library| extends(host, library) || extends(library, host)) {
        return Ok(());
    }
    Err(LoadError::Incompatible(format!(
        "the layout of its interface {theirs} differs from this host's {ours}"
    )))
}

impl From<LibraryError> for LoadError {
    fn from(error: LibraryError) -> Self {
        match error {
            LibraryError::OpenError { err, .. } => failed(err),
            LibraryError::GetSymbolError { .. } => Self::Foreign,
            LibraryError::RootModule { err, .. } => failed(err),
            LibraryError::InvalidAbiHeader(_) => {
                Self::Incompatible("it uses another release of abi_stable".into())
            }
            other => Self::Incompatible(one_line(other)),
        }
    }
}

pub(super) fn failed(cause: impl ToString) -> LoadError {
    LoadError::Failed(one_line(cause))
}

fn one_line(cause: impl ToString) -> String {
    cause.to_string().split_whitespace().collect::<Vec<_>>().join(" ")
}
