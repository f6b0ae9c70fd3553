//! Looks at a library file before the system's loader does.
//!
//! The ELF loader maps segments without checking the file's size, so a truncated library ends the
//! process with SIGBUS. It also runs a library's initializers, which a foreign one should be spared.

use std::fs::File;
use std::path::Path;

use object::read::elf::{FileHeader, ProgramHeader, Sym};
use object::{Endianness, ReadCache, ReadRef, elf};

use super::LoadError;

#[cfg(target_pointer_width = "64")]
type Header = elf::FileHeader64<Endianness>;
#[cfg(not(target_pointer_width = "64"))]
type Header = elf::FileHeader32<Endianness>;

/// Checks that the file is a whole library that exports one of `symbols`.
pub(super) fn check(path: &Path, symbols: &[&str]) -> Result<(), LoadError> {
    // Opening a named pipe would block.
    if !path.metadata()?.is_file() {
        return Err(LoadError::NotALibrary);
    }
    // The loaders of other formats check the size themselves.
    if cfg!(any(windows, target_vendor = "apple")) {
        return Ok(());
    }
    let data = &ReadCache::new(File::open(path)?);
    let size = data.len().map_err(|()| LoadError::NotALibrary)?;
    if size > 0 && data.read_bytes_at(0, 4) != Ok(&elf::ELFMAG) {
        return Err(LoadError::NotALibrary);
    }
    if size < size_of::<Header>() as u64 {
        return Err(LoadError::Truncated);
    }
    let header = Header::parse(data).map_err(|_| LoadError::NotALibrary)?;
    match exports(header, data, size, symbols) {
        Some(true) => Ok(()),
        Some(false) => Err(LoadError::Foreign),
        None => Err(LoadError::Truncated),
    }
}

/// `None` if a segment or a table lies beyond the end of the file.
fn exports(header: &Header, data: &ReadCache<File>, size: u64, wanted: &[&str]) -> Option<bool> {
    let endian = header.endian().ok()?;
    for segment in header.program_headers(endian, data).ok()? {
        let (offset, length) = segment.file_range(endian);
        offset.checked_add(length).filter(|end| *end <= size)?;
    }
    let sections = header.sections(endian, data).ok()?;
    if sections.is_empty() {
        // Stripped of its section table: only loading it can tell.
        return Some(true);
    }
    let symbols = sections.symbols(endian, data, elf::SHT_DYNSYM).ok()?;
    let mut defined = symbols.iter().filter(|symbol| !symbol.is_undefined(endian));
    let is_wanted = |name| wanted.iter().any(|wanted| wanted.as_bytes() == name);
    Some(defined.any(|symbol| symbols.symbol_name(endian, symbol).is_ok_and(is_wanted)))
}
