//! The strategies and presets that can be selected by name, and where each came from.

mod discovery;
mod linked;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fmt;
use std::path::{Path, PathBuf};

use polymads_abi::{Catalog, Kind, PolicyOffer, Preset, kinds};
use polymads_engine::Part;
use polymads_loader::Contents;

pub use discovery::Discovery;
pub(crate) use linked::linked_policy;
pub use polymads_loader::LoadError;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The place of a part's kind among the known ones, its kind and its name.
type Key = (usize, String, String);

/// Where a strategy or a preset came from.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Source {
    /// A library that was loaded from this file.
    Library(PathBuf),
    /// The copy of this package that is linked into the program.
    LinkedIn(String),
    /// Anything else, as the program that added it describes it.
    Other(String),
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Library(path) => path.display().fmt(f),
            Self::LinkedIn(package) => write!(f, "{package} (linked in)"),
            Self::Other(description) => description.fmt(f),
        }
    }
}

/// Strategies and presets by name. The first to take a name keeps it.
///
/// ```
/// use polymads::Registry;
///
/// let registry = Registry::discover();
/// let (part, source) = registry.part("mesh", "isotropic").expect("a standard mesh");
/// println!("{}, from {source}", part.about().summary);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Registry {
    parts: BTreeMap<Key, (Part, Source)>,
    presets: BTreeMap<String, (Preset, Source)>,
    /// The libraries that an older SDK than this program's has built, with its version.
    older: BTreeMap<Source, String>,
    notices: Vec<String>,
}

impl Registry {
    /// All that is in the standard places. [`Discovery`] chooses others; `default()` is empty.
    pub fn discover() -> Self {
        Discovery::default().load()
    }

    /// Loads one library, which runs its code. It stays loaded until the program ends.
    pub fn load(&mut self, library: impl AsRef<Path>) -> Result<(), LoadError> {
        // The system's loader would look for a bare name in its own folders.
        let path = std::path::absolute(library)?;
        let Contents { catalog, policies, version, .. } = polymads_loader::load(&path)?;
        let source = Source::Library(path);
        let own: Vec<u32> = VERSION.split('.').map_while(|part| part.parse().ok()).collect();
        if let Some([major, minor, patch]) = version.filter(|version| version[..] < own[..]) {
            self.older.insert(source.clone(), format!("{major}.{minor}.{patch}"));
        }
        self.add_library(catalog, policies, source);
        Ok(())
    }

    /// Adds the parts and the presets whose names are still free.
    pub fn add(
        &mut self,
        parts: impl IntoIterator<Item = Part>,
        presets: impl IntoIterator<Item = Preset>,
        source: Source,
    ) {
        let mut lost: BTreeMap<Source, Vec<String>> = BTreeMap::new();
        for part in parts {
            let label = format!("{} `{}`", part.kind(), part.name());
            let entry = self.parts.entry(key(part.kind(), part.name()));
            if let Some(holder) = claim(entry, part, &source) {
                lost.entry(holder).or_default().push(label);
            }
        }
        for preset in presets {
            let name = preset.name.to_string();
            if let Some(holder) = claim(self.presets.entry(name.clone()), preset, &source) {
                lost.entry(holder).or_default().push(format!("preset `{name}`"));
            }
        }
        self.notice_lost(&lost, &source);
    }

    /// The part of this name, with its default options. Its `kind` is its key in a `[strategy]` table.
    pub fn part(&self, kind: &str, name: &str) -> Option<(&Part, &Source)> {
        self.parts.get(&key(kind, name)).map(|(part, source)| (part, source))
    }

    /// Every part, by kind and then by name.
    pub fn parts(&self) -> impl Iterator<Item = (&Part, &Source)> {
        self.parts.values().map(|(part, source)| (part, source))
    }

    /// The preset of this name.
    pub fn preset(&self, name: &str) -> Option<(&Preset, &Source)> {
        self.presets.get(name).map(|(preset, source)| (preset, source))
    }

    /// Every preset, by name.
    pub fn presets(&self) -> impl Iterator<Item = (&Preset, &Source)> {
        self.presets.values().map(|(preset, source)| (preset, source))
    }

    /// One line for each library that was skipped, or whose names were already taken.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// Says which names `source` has lost to which holder.
    fn notice_lost(&mut self, lost: &BTreeMap<Source, Vec<String>>, source: &Source) {
        for (holder, names) in lost {
            let names = names.join(", ");
            self.notices.push(match (source, self.older.get(holder)) {
                (Source::LinkedIn(_), Some(version)) => format!(
                    "using {names} from {holder}, built with version {version}, in place of this \
                     program's own of version {VERSION}; remove or rebuild that library"
                ),
                // Giving way is what a linked-in copy is for.
                (Source::LinkedIn(_), None) => continue,
                _ if holder == source => format!("{source} offers {names} twice; using the first"),
                _ => format!("using {names} from {holder}, not from {source}"),
            });
        }
    }

    fn load_or_skip(&mut self, library: &Path) {
        if let Err(error) = self.load(library) {
            self.notices.push(format!("skipped {}: {error}", library.display()));
        }
    }

    fn add_linked_in(&mut self) {
        for ((package, catalog), (_, policies)) in
            linked::catalogs().into_iter().zip(linked::policies())
        {
            let source = Source::LinkedIn(package.to_owned());
            match catalog.and_then(|catalog| Ok((catalog, policies?))) {
                Ok((catalog, policies)) => self.add_library(catalog, policies, source),
                Err(fault) => self.notices.push(format!("skipped {source}: {fault}")),
            }
        }
    }

    fn add_library(&mut self, catalog: Catalog, policies: Vec<PolicyOffer>, source: Source) {
        let parts = catalog.offers.into_iter().map(Part::from);
        self.add(parts.chain(policies.into_iter().map(Part::from)), catalog.presets, source);
    }
}

/// Sorts the kinds as the manual lists them. One of a later version comes last.
fn key(kind: &str, name: &str) -> Key {
    let mut known = Kind::ALL.map(Kind::name).into_iter().chain(kinds::ALL.iter().copied());
    (known.position(|known| known == kind).unwrap_or(usize::MAX), kind.into(), name.into())
}

/// Fills a free entry, or returns the source of what holds it.
fn claim<K: Ord, T>(entry: Entry<'_, K, (T, Source)>, item: T, source: &Source) -> Option<Source> {
    match entry {
        Entry::Vacant(free) => {
            free.insert((item, source.clone()));
            None
        }
        Entry::Occupied(taken) => Some(taken.get().1.clone()),
    }
}
