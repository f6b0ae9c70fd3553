//! `polymads plugins`: lists the strategies and presets, or describes one.

use crate::{Registry, Source};
use polymads_abi::{About, Parameter, Preset, Value};
use serde_json::json;

use super::{Ending, Failure, PluginOptions, columns, print};

#[derive(clap::Args)]
pub struct Arguments {
    /// The strategy or preset to describe; without it, all are listed
    name: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    plugins: PluginOptions,
}

/// The part of a registry to show.
struct Listing<'a> {
    strategies: Vec<(&'a About, &'a Source)>,
    presets: Vec<(&'a Preset, &'a Source)>,
}

pub fn execute(arguments: &Arguments) -> Result<Ending, Failure> {
    let registry = arguments.plugins.load();
    let listing = Listing::of(&registry, arguments.name.as_deref());
    let is_empty = listing.strategies.is_empty() && listing.presets.is_empty();
    match &arguments.name {
        Some(name) if is_empty => return Err(Failure::BadInput(unknown(name, &registry))),
        _ if arguments.json => print(format!("{:#}", listing.json()))?,
        Some(_) => print(listing.details())?,
        None if is_empty => print("No plugins were found.")?,
        None => print(listing.overview())?,
    }
    Ok(Ending::Done)
}

fn unknown(name: &str, registry: &Registry) -> String {
    let everything = Listing::of(registry, None);
    let strategies = everything.strategies.iter().map(|(strategy, _)| strategy.name.as_str());
    let names = strategies.chain(registry.presets().map(|(preset, _)| preset.name.as_str()));
    let advice = match polymads_engine::did_you_mean(name, names) {
        Some(question) => question,
        None => "`polymads plugins` lists them".into(),
    };
    format!("no strategy or preset is called `{name}`; {advice}")
}

impl<'a> Listing<'a> {
    fn of(registry: &'a Registry, name: Option<&str>) -> Self {
        let wanted = |candidate: &str| name.is_none_or(|name| name == candidate);
        let strategies = registry.parts().map(|(part, source)| (part.about(), source));
        Self {
            strategies: strategies.filter(|(strategy, _)| wanted(&strategy.name)).collect(),
            presets: registry.presets().filter(|(preset, _)| wanted(&preset.name)).collect(),
        }
    }

    fn overview(&self) -> String {
        let entry = |name: &str, summary: &str, source: &Source| {
            [vec![name.to_owned(), summary.to_owned()], vec![String::new(), source.to_string()]]
        };
        let mut groups = Vec::new();
        for of_kind in self.strategies.chunk_by(|one, other| one.0.kind == other.0.kind) {
            let rows = of_kind
                .iter()
                .flat_map(|(strategy, source)| entry(&strategy.name, &strategy.summary, source));
            groups.push((of_kind[0].0.kind.as_str(), columns(rows)));
        }
        let rows = self
            .presets
            .iter()
            .flat_map(|(preset, source)| entry(&preset.name, &preset.summary, source));
        groups.push(("presets", columns(rows)));
        let shown = groups.iter().filter(|(_, rows)| !rows.is_empty());
        shown.map(|(title, rows)| format!("{title}\n{rows}")).collect::<Vec<_>>().join("\n\n")
    }

    fn details(&self) -> String {
        let strategies =
            self.strategies.iter().map(|(strategy, source)| describe_strategy(strategy, source));
        let presets = self.presets.iter().map(|(preset, source)| describe_preset(preset, source));
        strategies.chain(presets).collect::<Vec<_>>().join("\n\n")
    }

    fn json(&self) -> serde_json::Value {
        let strategies = self.strategies.iter().map(|(strategy, source)| {
            json!({
                "name": strategy.name.as_str(),
                "kind": strategy.kind.as_str(),
                "summary": strategy.summary.as_str(),
                "citation": strategy.citation.as_str(),
                "options": strategy.parameters.iter().map(option_json).collect::<Vec<_>>(),
                "file": file_of(source),
            })
        });
        let presets = self.presets.iter().map(|(preset, source)| {
            json!({
                "name": preset.name.as_str(),
                "summary": preset.summary.as_str(),
                "citation": preset.citation.as_str(),
                "strategy": preset.strategy.as_str(),
                "file": file_of(source),
            })
        });
        json!({ "strategies": strategies.collect::<Vec<_>>(), "presets": presets.collect::<Vec<_>>() })
    }
}

fn heading(title: &str, summary: &str, citation: &str, source: &Source) -> String {
    let citation =
        if citation.is_empty() { String::new() } else { format!("\n  Source: {citation}") };
    format!("{title}\n  {summary}{citation}\n  From: {source}")
}

fn describe_strategy(strategy: &About, source: &Source) -> String {
    let title = format!("{} ({})", strategy.name, strategy.kind);
    let heading = heading(&title, &strategy.summary, &strategy.citation, source);
    if strategy.parameters.is_empty() {
        return heading;
    }
    let titles = ["option", "default", "values", "meaning"].map(str::to_owned).to_vec();
    let rows = strategy.parameters.iter().map(|option| {
        vec![
            option.name.to_string(),
            option.default.to_string(),
            values(option),
            option.summary.to_string(),
        ]
    });
    format!("{heading}\n\n{}", columns([titles].into_iter().chain(rows)))
}

fn describe_preset(preset: &Preset, source: &Source) -> String {
    let heading =
        heading(&format!("{} (preset)", preset.name), &preset.summary, &preset.citation, source);
    let lines: Vec<_> =
        preset.strategy.trim().lines().map(|line| format!("  {}", line.trim())).collect();
    format!("{heading}\n\n{}", lines.join("\n"))
}

/// The values that an option may take, in words.
fn values(option: &Parameter) -> String {
    let number = polymads_blackbox::format_number;
    match (&option.default, bound(option.min), bound(option.max)) {
        (Value::Flag(_), ..) => "true, false".into(),
        (Value::Text(_), ..) if option.choices.is_empty() => "a text".into(),
        (Value::Text(_), ..) => {
            option.choices.iter().map(|choice| choice.as_str()).collect::<Vec<_>>().join(", ")
        }
        (Value::Reals(_), ..) => "a list of numbers".into(),
        (Value::Rows(_), ..) => "lists of numbers".into(),
        (_, Some(min), Some(max)) => format!("{} to {}", number(min), number(max)),
        (_, Some(min), None) => format!("at least {}", number(min)),
        (_, None, Some(max)) => format!("at most {}", number(max)),
        (_, None, None) => "a number".into(),
    }
}

/// A limit, unless it is only the end of the type's range.
fn bound(limit: f64) -> Option<f64> {
    (limit.abs() < f64::MAX && limit.abs() != i64::MAX as f64).then_some(limit)
}

fn option_json(option: &Parameter) -> serde_json::Value {
    let default = match &option.default {
        Value::Flag(flag) => json!(flag),
        Value::Integer(integer) => json!(integer),
        Value::Real(real) => json!(real),
        Value::Text(text) => json!(text),
        Value::Reals(reals) => json!(reals),
        Value::Rows(rows) => json!(rows),
    };
    json!({
        "name": option.name,
        "summary": option.summary,
        "default": default,
        "min": bound(option.min),
        "max": bound(option.max),
        "choices": option.choices,
    })
}

fn file_of(source: &Source) -> Option<String> {
    matches!(source, Source::Library(_)).then(|| source.to_string())
}
