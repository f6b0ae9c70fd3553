//! Telling one blackbox from another.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::Spec;
use crate::command::named_path;
use crate::paths::tidy;
use crate::scratch::Listed;

/// What a blackbox is, as named facts, so that stored results are not taken for those of another.
///
/// It leaves out where the problem's folder is and how evaluations are launched, timed or retried.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Identity {
    /// A change in one of these makes it another blackbox: the command, the templates, the listed files, the cases and
    /// the sources of outputs.
    pub defining: BTreeMap<String, String>,
    /// A change in one of these may be harmless, such as a rebuilt program: the other files that the command names.
    pub advisory: BTreeMap<String, String>,
}

impl Identity {
    /// The identity of a function that is known only by its name.
    pub fn named(name: impl Into<String>) -> Self {
        Self { defining: [("the function".into(), name.into())].into(), advisory: BTreeMap::new() }
    }

    /// What the fact is called that has a case's constants.
    pub fn case_fact(name: &str) -> String {
        format!("the case `{name}`")
    }

    pub(crate) fn of(spec: &Spec, listed: &[Listed]) -> Self {
        let fact = |path: &Path| {
            let checksum =
                checksum(&spec.folder.join(path)).unwrap_or_else(|_| "unreadable".into());
            (format!("the file {}", tidy(path).display()), checksum)
        };
        let files = listed.iter().filter(|file| !file.is_folder).map(|file| &*file.source);
        let mut defining: BTreeMap<_, _> = files.chain(spec.all_templates()).map(fact).collect();
        let lines = spec
            .commands()
            .map(|words| shlex::try_join(words.iter().map(String::as_str)).unwrap_or_default());
        defining.insert("the command".into(), lines.collect::<Vec<_>>().join("; "));
        defining.extend(spec.output_file.clone().map(|file| ("the output file".into(), file)));
        defining.extend(spec.point_prefix.clone().map(|text| ("the point prefix".into(), text)));
        if !spec.templates.is_empty() {
            let paths = spec.all_templates().map(|path| tidy(path).display().to_string());
            defining.insert("the templates".into(), paths.collect::<Vec<_>>().join(", "));
        }
        for source in &spec.sources {
            let output = &spec.outputs[source.output];
            let case = source.case.and_then(|case| spec.cases.get(case));
            let under = case.map_or_else(String::new, |case| format!(" under `{}`", case.name));
            defining.insert(format!("the source of `{output}`{under}"), source.identity());
        }
        for case in &spec.cases {
            let constants = case
                .constants
                .iter()
                .map(|(name, value)| format!("{name} = {:?}", value.to_string()));
            let constants = constants.collect::<Vec<_>>().join(", ");
            defining.insert(Self::case_fact(&case.name), format!("{{{constants}}}"));
        }

        let named = spec
            .commands()
            .flatten()
            .filter_map(|word| named_path(word, &spec.folder))
            .map(|(_, path)| path);
        let named = named.filter(|path| spec.folder.join(path).is_file());
        let advisory = named.map(fact).filter(|(name, _)| !defining.contains_key(name)).collect();
        Self { defining, advisory }
    }
}

fn checksum(path: &Path) -> io::Result<String> {
    let mut file = BufReader::with_capacity(1 << 16, std::fs::File::open(path)?);
    let (mut hasher, mut length) = (crc32fast::Hasher::new(), 0_u64);
    loop {
        let chunk = file.fill_buf()?;
        let read = chunk.len();
        if read == 0 {
            return Ok(format!("{length} bytes with CRC-32 {:08x}", hasher.finalize()));
        }
        hasher.update(chunk);
        file.consume(read);
        length += read as u64;
    }
}
