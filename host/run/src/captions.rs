//! What a report says of a problem that no result depends on.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use polymads_engine::split_element;
use serde::{Deserialize, Serialize};

const FILE_NAME: &str = "captions.json";

/// A problem's title and units. They are kept beside the journal, so they can change at any time.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Captions {
    /// That of the report.
    pub title: Option<String>,
    /// By the name of the variable.
    pub variable_units: BTreeMap<String, String>,
    /// By the name of the output.
    pub output_units: BTreeMap<String, String>,
    /// By the name of a fitted curve: the title of its abscissae, and their values under each case, or
    /// once for all.
    pub abscissae: BTreeMap<String, (String, Vec<Vec<f64>>)>,
}

impl Captions {
    /// Those of the run in `folder`. If they are missing or unreadable, there are none.
    pub fn read(folder: &Path) -> Self {
        serde_json::from_slice(&fs::read(folder.join(FILE_NAME)).unwrap_or_default())
            .unwrap_or_default()
    }

    /// A program that has none leaves those of the problem file that it continues.
    pub(crate) fn save(&self, folder: &Path) {
        if *self != Self::default() {
            let _ = serde_json::to_vec(self).map(|text| fs::write(folder.join(FILE_NAME), text));
        }
    }

    /// The unit of a variable, or an empty text.
    pub fn variable_unit(&self, name: &str) -> &str {
        unit(&self.variable_units, name)
    }

    /// The same of an output.
    pub fn output_unit(&self, name: &str) -> &str {
        unit(&self.output_units, name)
    }
}

fn unit<'a>(units: &'a BTreeMap<String, String>, name: &str) -> &'a str {
    units.get(name).or_else(|| units.get(split_element(name)?.0)).map_or("", String::as_str)
}
