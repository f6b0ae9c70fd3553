//! A folder of its own for each evaluation.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, io};

use crate::paths::{is_inside, tidy};
use crate::{Spec, SpecError};

const RUNNING: &str = "polymads-running-";
const FAILED: &str = "polymads-failed-";

/// A file or an empty folder that a [`Spec`] lists, directly or through its folder.
#[derive(Debug)]
pub(crate) struct Listed {
    /// From the problem's folder.
    pub source: PathBuf,
    /// From the scratch folder.
    pub destination: PathBuf,
    pub is_folder: bool,
}

/// Where `path` goes in a scratch folder. What lies outside the problem's folder is copied under its last name alone.
pub(crate) fn destination(path: &Path) -> PathBuf {
    if is_inside(path) { tidy(path) } else { path.file_name().unwrap_or_default().into() }
}

/// Everything in `paths`, in a fixed order.
pub(crate) fn list(folder: &Path, paths: &[PathBuf]) -> Result<Vec<Listed>, SpecError> {
    let mut listed = Vec::new();
    for path in paths {
        walk(folder, path.clone(), destination(path), &mut listed)?;
    }
    listed.sort_by(|a, b| a.destination.cmp(&b.destination));
    listed.dedup_by(|a, b| tidy(&a.source) == tidy(&b.source));
    match listed.windows(2).find(|pair| pair[0].destination == pair[1].destination) {
        Some([a, b]) => {
            let (a, b) = (a.source.display(), b.source.display());
            Err(SpecError::new(
                "files",
                format!("{a} and {b} would have the same name in the scratch folder"),
            ))
        }
        _ => Ok(listed),
    }
}

fn walk(
    folder: &Path,
    source: PathBuf,
    destination: PathBuf,
    listed: &mut Vec<Listed>,
) -> Result<(), SpecError> {
    let path = folder.join(&source);
    let unreadable = |error| SpecError::unreadable("files", &path, &error);
    if destination.as_os_str().is_empty() {
        let advice = "list its files, or run the program in the problem's folder";
        return Err(SpecError::new(
            "files",
            format!("`{}` is a whole working folder: {advice}", source.display()),
        ));
    }
    let is_folder = path.metadata().map_err(unreadable)?.is_dir();
    let names = if is_folder { names_in(&path).map_err(unreadable)? } else { Vec::new() };
    if names.is_empty() {
        listed.push(Listed { source, destination, is_folder });
        return Ok(());
    }
    names
        .iter()
        .try_for_each(|name| walk(folder, source.join(name), destination.join(name), listed))
}

fn names_in(folder: &Path) -> io::Result<Vec<std::ffi::OsString>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect()
}

/// A scratch folder, removed when dropped.
#[derive(Debug)]
pub(crate) struct Folder {
    path: PathBuf,
    /// The part of its name that no other folder has.
    stem: String,
    uses: u64,
}

impl Folder {
    fn create(base: &Path) -> io::Result<Self> {
        fs::create_dir_all(base)?;
        let path = tempfile::Builder::new().prefix(RUNNING).tempdir_in(base)?.keep();
        Ok(Self {
            stem: path.file_name().unwrap_or_default().to_string_lossy().replacen(RUNNING, "", 1),
            path,
            uses: 0,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    fn rename(&mut self, prefix: &str) -> io::Result<()> {
        self.uses += 1;
        let path = self.path.with_file_name(format!("{prefix}{}-{}", self.stem, self.uses));
        fs::rename(&self.path, &path)?;
        self.path = path;
        Ok(())
    }

    fn empty(&self) -> io::Result<()> {
        fs::read_dir(&self.path)?.try_for_each(|entry| {
            let entry = entry?;
            if entry.file_type()?.is_dir() {
                fs::remove_dir_all(entry.path())
            } else {
                fs::remove_file(entry.path())
            }
        })
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // A leftover does no harm, and a kept folder has no path any more.
        let _ = fs::remove_dir_all(&self.path);
    }
}

/// Makes scratch folders, and keeps the first few that fail.
#[derive(Debug)]
pub(crate) struct Scratch {
    pub base: PathBuf,
    pub listed: Vec<Listed>,
    sources: PathBuf,
    failed: AtomicUsize,
    keep_failed: usize,
    /// Emptied folders, to be used again under a new name: removing a folder can cost more than a process launch.
    idle: Mutex<Vec<Folder>>,
    /// Whether other machines work in the folders. Their caches would remember a folder's earlier files.
    is_shared: bool,
}

impl Scratch {
    pub fn new(spec: &Spec) -> Result<Self, SpecError> {
        let base = match &spec.scratch {
            Some(base) => base.clone(),
            None if spec.launcher.is_empty() => {
                std::path::absolute(std::env::temp_dir()).unwrap_or_default()
            }
            None => PathBuf::new(),
        };
        Ok(Self {
            base: spec.folder.join(base),
            listed: list(&spec.folder, &spec.files)?,
            sources: spec.folder.clone(),
            failed: AtomicUsize::new(0),
            keep_failed: spec.keep_failed,
            idle: Mutex::default(),
            is_shared: !spec.launcher.is_empty(),
        })
    }

    /// Moves to a base that nobody else uses, and clears what a killed run left there.
    pub fn adopt(&mut self, base: PathBuf) {
        for name in names_in(&base).unwrap_or_default() {
            if name.to_string_lossy().starts_with(RUNNING) {
                // A leftover that cannot be removed does no harm.
                let _ = fs::remove_dir_all(base.join(name));
            } else if name.to_string_lossy().starts_with(FAILED) {
                *self.failed.get_mut() += 1;
            }
        }
        (self.base, self.idle) = (base, Mutex::default());
    }

    /// A folder with nothing but the listed files and the `inputs`.
    pub fn prepare(&self, inputs: &[(&Path, Vec<u8>)]) -> io::Result<Folder> {
        let idle = self.idle.lock().ok().and_then(|mut idle| idle.pop());
        let renamed = idle.and_then(|mut folder| folder.rename(RUNNING).is_ok().then_some(folder));
        let folder = renamed.map_or_else(|| Folder::create(&self.base), Ok)?;
        let is_input = |file: &Listed| inputs.iter().any(|(name, _)| file.destination == *name);
        for file in self.listed.iter().filter(|file| !is_input(file)) {
            self.copy(file, folder.path()).map_err(|error| {
                io::Error::new(error.kind(), format!("{}: {error}", file.source.display()))
            })?;
        }
        for (name, contents) in inputs {
            if let Some(parent) = name.parent().filter(|parent| !parent.as_os_str().is_empty()) {
                fs::create_dir_all(folder.path().join(parent))?;
            }
            fs::write(folder.path().join(name), contents)?;
        }
        Ok(folder)
    }

    fn copy(&self, file: &Listed, folder: &Path) -> io::Result<()> {
        let destination = folder.join(&file.destination);
        if file.is_folder {
            return fs::create_dir_all(destination);
        }
        fs::create_dir_all(destination.parent().unwrap_or(folder))?;
        fs::copy(self.sources.join(&file.source), destination).map(drop)
    }

    /// Takes back the folder of an evaluation that ended well, so that nothing can still be writing to it.
    pub fn release(&self, folder: Folder) {
        if !self.is_shared
            && let (Ok(()), Ok(mut idle)) = (folder.empty(), self.idle.lock())
        {
            idle.push(folder);
        }
    }

    /// Keeps the folder of a failed evaluation, unless enough are kept already.
    pub fn keep(&self, mut folder: Folder) -> Option<PathBuf> {
        let has_room = self.failed.fetch_add(1, Ordering::Relaxed) < self.keep_failed;
        (has_room && folder.rename(FAILED).is_ok()).then(|| std::mem::take(&mut folder.path))
    }
}
