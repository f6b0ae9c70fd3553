//! The strategies of an experiment: those listed, and those that a matrix combines.

use std::collections::BTreeSet;
use std::fs;

use polymads_engine::Strategy;
use polymads_lab::StrategyPlan;
use toml::{Table, Value};

use super::reading::{allow, checksum, listed, name, repeated, seeds};
use crate::document::{Field, Key, Mistake, Section};
use crate::study::strategy;
use crate::{Registry, Source, strategy_toml};

/// A matrix with more combinations could not be run or read.
const LARGEST_MATRIX: usize = 1000;

pub(super) struct Entrant {
    pub plan: StrategyPlan,
    pub strategy: Strategy,
    /// Where the file defines it.
    pub key: Key,
}

struct Reader<'a> {
    registry: &'a Registry,
    /// For a strategy that has none of its own.
    seeds: Vec<u64>,
}

pub(super) fn read(root: &Section, registry: &Registry) -> Result<Vec<Entrant>, Mistake> {
    let reader = Reader { registry, seeds: root.read("seeds", seeds)?.unwrap_or(vec![0]) };
    let mut entrants =
        root.read("strategies", |list| list.each(|item| reader.single(item)))?.unwrap_or_default();
    let matrices = root.read("matrix", |list| list.each(|item| reader.matrix(&item.section()?)))?;
    entrants.extend(matrices.into_iter().flatten().flatten());
    if entrants.is_empty() {
        return Err(root
            .key
            .mistake("there is nothing to compare; give `strategies` or a [matrix]"));
    }
    // Labels are matched without regard to case.
    let labels: Vec<String> =
        entrants.iter().map(|entrant| entrant.plan.label.to_lowercase()).collect();
    match repeated(&labels).and_then(|twice| labels.iter().rposition(|label| label == twice)) {
        Some(index) => {
            let Entrant { plan, key, .. } = &entrants[index];
            Err(key.mistake(format!(
                "two strategies are called `{}`; give one another `label`",
                plan.label
            )))
        }
        None => Ok(entrants),
    }
}

impl Reader<'_> {
    /// A preset's name, or a `[strategy]` table with a label and seeds.
    fn single(&self, field: &Field) -> Result<Entrant, Mistake> {
        if field.value.is_str() {
            let parts = Table::from_iter([("preset".to_owned(), field.value.clone())]);
            let entrant = self.entrant(&Section::new(field.key.clone(), &parts), name(field)?);
            return entrant.map_err(|mistake| field.mistake(mistake.cause));
        }
        let section =
            field.section().map_err(|_| field.expected("a preset's name, or a table of parts"))?;
        allow(&section, &[strategy::KEYS, &["label", "seeds"]].concat())?;
        self.entrant(
            &section,
            section.read("label", name)?.unwrap_or_else(|| label(section.table, |_| true)),
        )
    }

    /// Every combination of the alternatives that each key lists.
    fn matrix(&self, section: &Section) -> Result<Vec<Entrant>, Mistake> {
        allow(section, &[strategy::KEYS, &["label", "seeds"]].concat())?;
        let (mut combinations, mut varied) = (vec![section.table.clone()], Vec::new());
        for (key, field) in strategy::KEYS.iter().filter_map(|&key| Some((key, section.get(key)?)))
        {
            if key == "search" && field.items().len() == 0 {
                continue;
            }
            let alternatives = listed(&field, |item| Ok(item.value.clone()))?;
            if combinations.len() * alternatives.len() > LARGEST_MATRIX {
                return Err(section
                    .key
                    .mistake(format!("the matrix has over {LARGEST_MATRIX} combinations")));
            }
            varied.extend((alternatives.len() > 1).then_some(key));
            let with = |table: &Table, value: &Value| {
                table.clone().into_iter().chain([(key.to_owned(), value.clone())]).collect()
            };
            combinations = combinations
                .iter()
                .flat_map(|table| alternatives.iter().map(|value| with(table, value)))
                .collect();
        }
        let prefix = section.read("label", name)?.map(|label| label + " ").unwrap_or_default();
        let entrant = |table: &Table| {
            let label = label(table, |key| varied.is_empty() || varied.contains(&key));
            self.entrant(&Section::new(section.key.clone(), table), format!("{prefix}{label}"))
        };
        combinations.iter().map(entrant).collect()
    }

    fn entrant(&self, section: &Section, label: String) -> Result<Entrant, Mistake> {
        let mut parts = section.table.clone();
        parts.retain(|key, _| strategy::KEYS.contains(&key));
        let strategy = strategy::read(&Section::new(section.key.clone(), &parts), self.registry)?;
        let seeds = section.read("seeds", seeds)?.unwrap_or_else(|| self.seeds.clone());
        Ok(Entrant {
            plan: StrategyPlan::new(label, self.definition(&strategy), seeds),
            strategy,
            key: section.key.clone(),
        })
    }

    /// A line for each key of the strategy, and one for each library it uses, since a rebuilt plugin may behave otherwise.
    fn definition(&self, strategy: &Strategy) -> String {
        let parts = strategy.parts().chain(strategy.models_in_use().into_iter().flatten());
        let sources: BTreeSet<_> = parts
            .filter_map(|part| Some(self.registry.part(part.kind(), part.name())?.1))
            .collect();
        let libraries = sources.into_iter().filter_map(|source| match source {
            Source::Library(path) => Some(format!(
                "\n{} with checksum {}",
                path.file_name()?.display(),
                checksum(fs::read(path).ok()?)
            )),
            _ => None,
        });
        strategy_toml(strategy).replace("[\n    ", "[").replace("\n    ", " ").replace(",\n]", "]")
            + &libraries.collect::<String>()
    }
}

/// A label made of the `wanted` keys' values, such as `unimads(basis=n+1), no search`.
fn label(table: &Table, wanted: impl Fn(&str) -> bool) -> String {
    let values = strategy::KEYS
        .iter()
        .filter(|key| wanted(key))
        .filter_map(|&key| Some(words(key, table.get(key)?)));
    Some(values.collect::<Vec<_>>().join(", "))
        .filter(|label| !label.is_empty())
        .unwrap_or_else(|| "default".into())
}

fn words(key: &str, value: &Value) -> String {
    let plain = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    match value {
        Value::Boolean(true) => key.to_owned(),
        Value::Boolean(false) => format!("{key} off"),
        Value::Array(parts) if parts.is_empty() => format!("no {key}"),
        Value::Array(parts) => {
            parts.iter().map(|part| words(key, part)).collect::<Vec<_>>().join(" + ")
        }
        Value::Table(part) => {
            let name = part.get("name").map_or(key.to_owned(), plain);
            let options = part
                .iter()
                .filter(|(option, _)| *option != "name")
                .map(|(option, value)| format!("{option}={}", plain(value)));
            let options = options.collect::<Vec<_>>().join(" ");
            if options.is_empty() { name } else { format!("{name}({options})") }
        }
        // Alone, `none` or `quadratic` would not say which part it is.
        Value::String(name) if name == "none" => format!("no {key}"),
        Value::String(name) if matches!(key, "ordering" | "sharing") => format!("{name} {key}"),
        _ => plain(value),
    }
}
