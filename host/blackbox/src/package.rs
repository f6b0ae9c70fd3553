//! A blackbox together with its files, for machines that share no folder.

use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use serde::{Deserialize, Serialize};

use crate::command::named_path;
use crate::{Spec, SpecError, program, scratch};

/// A [`Spec`] with the contents of its templates, its listed files, and the files that its commands name.
///
/// Files named by an absolute path, and programs on the `PATH`, must already be on the other machine. A package is a
/// message between two copies of one version, not a stored format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Package {
    spec: Spec,
    files: Vec<PackedFile>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct PackedFile {
    path: PathBuf,
    /// `None` for an empty folder.
    contents: Option<Vec<u8>>,
    executable: bool,
}

impl Package {
    /// Reads the files that `spec` needs.
    pub fn pack(spec: &Spec) -> Result<Self, SpecError> {
        let words = spec.commands().flatten().chain(&spec.launcher);
        let named = words.filter_map(|word| named_path(word, &spec.folder)).map(|(_, path)| path);
        let paths =
            named.chain(spec.files.iter().map(PathBuf::as_path)).chain(spec.all_templates());
        let mut files: Vec<PackedFile> = Vec::new();
        for path in paths.filter(|path| path.is_relative()) {
            for listed in scratch::list(&spec.folder, &[path.into()])? {
                let source = spec.folder.join(&listed.source);
                let contents = (!listed.is_folder).then(|| fs::read(&source)).transpose();
                let contents =
                    contents.map_err(|error| SpecError::unreadable("files", &source, &error))?;
                files.push(PackedFile {
                    path: listed.source,
                    contents,
                    executable: program::is_executable(&source),
                });
            }
        }
        files.sort_by(|a, b| a.path.cmp(&b.path));
        files.dedup_by(|a, b| a.path == b.path);
        Ok(Self { spec: Spec { folder: PathBuf::new(), scratch: None, ..spec.clone() }, files })
    }

    /// Writes the files below `folder`, and returns a `Spec` that uses them there.
    pub fn unpack(&self, folder: &Path) -> io::Result<Spec> {
        // Deep enough that paths such as `../models` stay below `folder`.
        let climbs = |file: &PackedFile| {
            file.path.components().filter(|part| *part == Component::ParentDir).count()
        };
        let mut home = folder.to_path_buf();
        home.extend(std::iter::repeat_n(
            "problem",
            self.files.iter().map(climbs).max().unwrap_or(0),
        ));
        fs::create_dir_all(&home)?;
        self.files.iter().try_for_each(|file| file.write(&home))?;
        Ok(Spec { folder: home, ..self.spec.clone() })
    }
}

impl PackedFile {
    fn write(&self, home: &Path) -> io::Result<()> {
        if self.path.has_root() {
            return Err(io::Error::other(format!(
                "the packed path {} is not relative",
                self.path.display()
            )));
        }
        let path = home.join(&self.path);
        let Some(contents) = &self.contents else { return fs::create_dir_all(path) };
        fs::create_dir_all(path.parent().unwrap_or(home))?;
        fs::write(&path, contents)?;
        #[cfg(unix)]
        if self.executable {
            fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
        }
        Ok(())
    }
}
