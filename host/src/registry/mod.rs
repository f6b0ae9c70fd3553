//! The strategies and presets that can be selected by name, and where each came from.

mod discovery;
mod linked;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fmt;
use std::path::{Path, PathBuf};

use polymads_abi::{About, Catalog, Kind, Offer, PolicyOffer, Preset};
use polymads_engine::Strategy;
use polymads_loader::Contents;

use crate::document::{InputError, Key, Section};
use crate::study::strategy;
pub use discovery::Discovery;
pub use polymads_loader::LoadError;

const VERSION: &str = env!("CARGO_PKG_VERSION");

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
/// use polymads::{Kind, Registry};
///
/// let registry = Registry::discover();
/// let (offer, source) = registry.offer(Kind::Mesh, "isotropic").expect("a standard mesh");
/// println!("{}, from {source}", offer.description.summary);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Registry {
    offers: BTreeMap<(Kind, String), (Offer, Source)>,
    policies: BTreeMap<(String, String), (PolicyOffer, Source)>,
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
        self.add(catalog, source.clone());
        self.add_policies(policies, source);
        Ok(())
    }

    /// Adds all that `catalog` offers under names that are still free.
    pub fn add(&mut self, catalog: Catalog, source: Source) {
        let mut lost: BTreeMap<Source, Vec<String>> = BTreeMap::new();
        for offer in catalog.offers {
            let (kind, name) = (offer.description.kind, offer.description.name.to_string());
            if let Some(holder) = claim(self.offers.entry((kind, name.clone())), offer, &source) {
                lost.entry(holder).or_default().push(format!("{kind} `{name}`"));
            }
        }
        for preset in catalog.presets {
            let name = preset.name.to_string();
            if let Some(holder) = claim(self.presets.entry(name.clone()), preset, &source) {
                lost.entry(holder).or_default().push(format!("preset `{name}`"));
            }
        }
        self.notice_lost(&lost, &source);
    }

    /// As [`add`](Self::add), for sharing rules and samplers.
    pub fn add_policies(
        &mut self,
        policies: impl IntoIterator<Item = PolicyOffer>,
        source: Source,
    ) {
        let mut lost: BTreeMap<Source, Vec<String>> = BTreeMap::new();
        for policy in policies {
            let (kind, name) = (policy.about.kind.to_string(), policy.about.name.to_string());
            let label = format!("{kind} `{name}`");
            if let Some(holder) = claim(self.policies.entry((kind, name)), policy, &source) {
                lost.entry(holder).or_default().push(label);
            }
        }
        self.notice_lost(&lost, &source);
    }

    /// The policy of this [kind](polymads_abi::kinds) and name.
    pub fn policy(&self, kind: &str, name: &str) -> Option<(&PolicyOffer, &Source)> {
        let found = self.policies.get(&(kind.to_owned(), name.to_owned()));
        found.map(|(policy, source)| (policy, source))
    }

    /// Every policy, by kind and then by name.
    pub fn policies(&self) -> impl Iterator<Item = (&PolicyOffer, &Source)> {
        self.policies.values().map(|(policy, source)| (policy, source))
    }

    /// What each strategy and then each policy says of itself.
    pub fn descriptions(&self) -> impl Iterator<Item = (About, &Source)> {
        let offers = self.offers().map(|(offer, source)| (About::from(&offer.description), source));
        offers.chain(self.policies().map(|(policy, source)| (policy.about.clone(), source)))
    }

    /// The strategy of this kind and name.
    pub fn offer(&self, kind: Kind, name: &str) -> Option<(&Offer, &Source)> {
        self.offers.get(&(kind, name.to_owned())).map(|(offer, source)| (offer, source))
    }

    /// Every strategy, by kind and then by name.
    pub fn offers(&self) -> impl Iterator<Item = (&Offer, &Source)> {
        self.offers.values().map(|(offer, source)| (offer, source))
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

    /// The strategy that a `[strategy]` table describes; an empty table is the `default` preset.
    ///
    /// ```
    /// let table = "preset = 'default' \n search = []".parse()?;
    /// let strategy = polymads::Registry::discover().strategy(&table)?;
    /// assert!(strategy.searches.is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn strategy(&self, table: &toml::Table) -> Result<Strategy, InputError> {
        Ok(strategy::read(&Section::new(Key::default().child("strategy"), table), self)?)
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
        for (package, catalog) in linked::catalogs() {
            let source = Source::LinkedIn(package.to_owned());
            match catalog {
                Ok(catalog) => self.add(catalog, source),
                Err(fault) => self.notices.push(format!("skipped {source}: {fault}")),
            }
        }
        for (package, policies) in linked::policies() {
            // A fault here is the one that its catalog has just reported.
            self.add_policies(policies.unwrap_or_default(), Source::LinkedIn(package.to_owned()));
        }
    }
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
