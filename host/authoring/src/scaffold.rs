//! Writes a new plugin from the templates.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};
use std::{fs, io};

/// The name that the templates carry, so that they compile as they stand.
const PLACEHOLDER: &str = "my-strategy";
const LONGEST_NAME: usize = 64;

/// Why no plugin was written.
#[derive(Debug, thiserror::Error)]
pub enum ScaffoldError {
    /// The name cannot serve as a package's and a strategy's.
    #[error(
        "`{}` cannot be a plugin's name: begin with a letter, and use up to {LONGEST_NAME} \
         lowercase letters, digits, `-` and `_`",
        .0.escape_debug()
    )]
    Name(String),
    /// The place is taken.
    #[error("{} exists and is not an empty folder; nothing was changed", .0.display())]
    Occupied(PathBuf),
    /// The source that this program was built from has been moved or removed.
    #[error(
        "the source that this program was built from is no longer in {}; \
         pass --sdk with a checkout of polymads or its git URL",
        .0.display()
    )]
    SourceGone(PathBuf),
    /// The given folder holds no SDK.
    #[error("--sdk {0} is neither a git URL nor a checkout of polymads, which has framework/sdk")]
    NoSdk(String),
    /// A file could not be written.
    #[error("cannot write {}: {}", .0.display(), .1)]
    Write(PathBuf, io::Error),
}

/// Where a new crate takes the SDK from, which is on no registry.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Sdk {
    /// The root of a checkout.
    Checkout(PathBuf),
    /// A repository's URL.
    Git(String),
}

impl Sdk {
    /// The source that this program was built from. `cargo install --git` keeps it too. If it
    /// has been moved, the program may have moved with it.
    pub fn own() -> Result<Self, ScaffoldError> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2);
        let root = root.unwrap_or(Path::new("."));
        let found = Self::around(root).or_else(|| Self::around(&std::env::current_exe().ok()?));
        found.ok_or_else(|| ScaffoldError::SourceGone(root.into()))
    }

    /// Reads a git URL, or the path of a checkout or of a folder in one.
    pub fn parse(text: &str) -> Result<Self, ScaffoldError> {
        if text.contains("://") {
            return Ok(Self::Git(text.into()));
        }
        if let Some(checkout) = Self::around(Path::new(text)) {
            return Ok(checkout);
        }
        // Cargo does not read git's short form, user@host:path.
        match text.split_once(':') {
            Some((host, path)) if host.contains('@') && !host.contains('/') => {
                Ok(Self::Git(format!("ssh://{host}/{}", path.trim_start_matches('/'))))
            }
            _ => Err(ScaffoldError::NoSdk(text.into())),
        }
    }

    fn around(folder: &Path) -> Option<Self> {
        let folder = folder.canonicalize().ok()?;
        let has_sdk = |root: &&Path| root.join("framework/sdk/Cargo.toml").is_file();
        folder.ancestors().find(has_sdk).map(|root| Self::Checkout(root.into()))
    }

    /// The versions of other crates that the SDK was tested with. Cargo drops those not needed.
    fn lock_file(&self) -> Option<String> {
        let Self::Checkout(root) = self else { return None };
        fs::read_to_string(root.join("Cargo.lock")).ok()
    }

    /// The line of a manifest that depends on `framework/{part}`.
    fn dependency(&self, part: &str) -> String {
        let (key, place) = match self {
            Self::Checkout(root) => {
                ("path", root.join("framework").join(part).display().to_string())
            }
            Self::Git(url) => ("git", url.clone()),
        };
        format!("polymads-{part} = {{ {key} = {} }}", toml::Value::String(place))
    }
}

/// The language of a new plugin.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Language {
    /// A crate that depends on the SDK.
    Rust(Sdk),
    /// One file, with the header beside it.
    C,
}

/// What a new plugin of one kind begins as.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Template {
    kind: &'static str,
    rust: Source,
    c: Source,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Source {
    text: &'static str,
    /// The option that the plugin's problem and experiment set, if it has one.
    option: &'static str,
}

macro_rules! template {
    ($kind:literal, $option:literal) => {
        template!($kind, $option, $option)
    };
    ($kind:literal, $in_rust:literal, $in_c:literal) => {
        Template {
            kind: $kind,
            rust: Source {
                text: include_str!(concat!("../templates/", $kind, ".rs")),
                option: $in_rust,
            },
            c: Source {
                text: include_str!(concat!("../templates/c/", $kind, ".c")),
                option: $in_c,
            },
        }
    };
}

impl Template {
    /// One for each kind.
    pub const ALL: &[Self] = &[
        template!("directions", "bases = 1", ""),
        template!("mesh", "factor = 3"),
        template!("search", "steps = 5"),
        template!("constraints", "weight = 10.0"),
        template!("ordering", "memory = 20"),
        template!("sharing", "longest_rest = 16", ""),
        template!("sampler", "candidates = 20", "reach = 3.0"),
        template!("neighbours", "count = 4", ""),
        template!("selection", "memory = 8", ""),
        template!("model", "power = 6"),
        template!("acquisition", "margin = 0.01"),
    ];

    /// Its kind's key in a `[strategy]` table.
    pub fn kind(&self) -> &'static str {
        self.kind
    }

    /// Writes the plugin into `folder`, which must be absent or empty, and returns its README.
    pub fn write(
        &self,
        name: &str,
        language: &Language,
        folder: &Path,
    ) -> Result<String, ScaffoldError> {
        let allowed = |letter| matches!(letter, 'a'..='z' | '0'..='9' | '-' | '_');
        let begins_well = name.starts_with(|first: char| first.is_ascii_lowercase());
        if !begins_well || !name.chars().all(allowed) || name.len() > LONGEST_NAME {
            return Err(ScaffoldError::Name(name.into()));
        }
        let is_empty = || fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_none());
        if folder.symlink_metadata().is_ok() && !is_empty() {
            return Err(ScaffoldError::Occupied(folder.into()));
        }
        let fill = |template| self.fill(template, name, language);
        let problem = match self.kind {
            "neighbours" => include_str!("../templates/neighbours.toml.in"),
            "selection" => include_str!("../templates/selection.toml.in"),
            "model" | "acquisition" => include_str!("../templates/model.toml.in"),
            _ => include_str!("../templates/problem.toml.in"),
        };
        let (readme, mut files) = match language {
            Language::Rust(sdk) => {
                (include_str!("../templates/README.md.in"), self.crate_files(name, sdk))
            }
            Language::C => (include_str!("../templates/c/README.md.in"), self.c_files(name)),
        };
        let readme = fill(readme);
        files.extend([
            ("problem.toml", fill(problem)),
            ("experiment.toml", fill(include_str!("../templates/experiment.toml.in"))),
            ("README.md", readme.clone()),
        ]);
        for (file, text) in files {
            let path = folder.join(file);
            let written = fs::create_dir_all(path.parent().unwrap_or(folder))
                .and_then(|()| fs::File::create_new(&path))
                .and_then(|mut file| io::Write::write_all(&mut file, text.as_bytes()));
            written.map_err(|error| ScaffoldError::Write(path, error))?;
        }
        Ok(readme)
    }

    fn crate_files(&self, name: &str, sdk: &Sdk) -> Vec<(&'static str, String)> {
        let mut dependencies = sdk.dependency("sdk");
        if self.rust.text.contains("polymads_numerics") {
            dependencies = format!("{}\n{dependencies}", sdk.dependency("numerics"));
        }
        let manifest = include_str!("../templates/Cargo.toml.in").replace("{{name}}", name);
        let mut files = vec![
            ("src/lib.rs", self.rust.text.replace(PLACEHOLDER, name)),
            ("Cargo.toml", manifest.replace("{{dependencies}}", &dependencies)),
            ("rustfmt.toml", "use_small_heuristics = \"Max\"\n".into()),
            (".gitignore", "/target\n/experiment-results\n".into()),
        ];
        files.extend(sdk.lock_file().map(|lock| ("Cargo.lock", lock)));
        files
    }

    fn c_files(&self, name: &str) -> Vec<(&'static str, String)> {
        let source =
            self.c.text.replace(PLACEHOLDER, name) + include_str!("../templates/c/library.c");
        vec![
            ("plugin.c", source),
            ("polymads.h", include_str!("../../../include/polymads.h").into()),
            (".gitignore", format!("/*{DLL_SUFFIX}\n/experiment-results\n")),
        ]
    }

    fn fill(&self, text: &str, name: &str, language: &Language) -> String {
        let (option, plugins) = match language {
            Language::Rust(_) => (self.rust.option, "target/release".into()),
            Language::C => (self.c.option, format!("{name}{DLL_SUFFIX}")),
        };
        let part = match option {
            "" => format!("\"{name}\""),
            _ => format!("{{ name = \"{name}\", {option} }}"),
        };
        let part = if self.kind == "search" { format!("[{part}]") } else { part };
        let problems = match self.kind {
            "neighbours" | "selection" | "model" | "acquisition" => r#""problem.toml""#,
            "constraints" => r#"{ set = "qrmads-constrained", max_dimension = 10 }"#,
            _ => r#"{ set = "more-wild-smooth", max_dimension = 10 }"#,
        };
        let preset = match self.kind {
            "selection" => "dmulti-mads",
            "model" | "acquisition" => "default",
            _ => "orthomads",
        };
        let default = if preset == "default" { "" } else { "    \"default\",\n" };
        // A sampler has little to do in a run that ends with its first descent.
        let (restarts_line, restarts_key) = match self.kind {
            "sampler" => ("restarts = true\n", ", restarts = true"),
            _ => ("", ""),
        };
        let stem = name.replace('-', "_");
        text.replace("{{name}}", name)
            .replace("{{kind}}", self.kind)
            .replace("{{part}}", &part)
            .replace("{{problems}}", problems)
            .replace("{{preset}}", preset)
            .replace("{{default}}", default)
            .replace("{{restarts line}}", restarts_line)
            .replace("{{restarts key}}", restarts_key)
            .replace("{{library}}", &format!("{DLL_PREFIX}polymads_plugin_{stem}{DLL_SUFFIX}"))
            .replace("{{plugins}}", &plugins)
    }
}
