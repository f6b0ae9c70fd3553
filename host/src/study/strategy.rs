//! The `[strategy]` table: a preset, and the parts that replace its own.

use polymads_abi::kinds;
use polymads_engine::{OutOfBounds, Part, Strategy};
use toml::{Table, Value};

use super::overlay::{edits, overlay, with_first};
use crate::document::{Field, InputError, Key, Mistake, Section, suggest};
use crate::registry::{Registry, linked_policy};

pub(crate) const KEYS: &[&str] = &[
    "preset",
    "directions",
    "mesh",
    "search",
    "constraints",
    "ordering",
    "opportunistic",
    "sharing",
    "sampler",
    "neighbours",
    "selection",
    "model",
    "acquisition",
    "restarts",
    "relax_limits",
    "out_of_bounds",
];

/// The keys that [`strategy_toml`] always writes. A table that has them all is a whole strategy,
/// in which a missing key has its standard value and not the default preset's.
const WHOLE: [&str; 8] = [
    "directions",
    "mesh",
    "search",
    "constraints",
    "ordering",
    "opportunistic",
    "sharing",
    "restarts",
];

/// The policy of each kind that a strategy has unless it names another.
const STANDARD: [(&str, &str); 6] = [
    (kinds::SHARING, "in-order"),
    (kinds::SAMPLER, "scatter"),
    (kinds::NEIGHBOURS, "alike"),
    (kinds::SELECTION, "spacing"),
    (kinds::MODEL, "gaussian-process"),
    (kinds::ACQUISITION, "expected-improvement"),
];

const OUT_OF_BOUNDS: [(&str, OutOfBounds); 2] =
    [("project", OutOfBounds::Project), ("reject", OutOfBounds::Reject)];

const SEARCH: &str = "search";

/// The name of the search and of the ordering that use approximations.
const SURROGATE: &str = "surrogate";

/// Presets may build on each other this deep, which also ends a cycle.
const DEEPEST_PRESET: usize = 16;

impl Registry {
    /// The strategy that a `[strategy]` table describes; an empty table is the `default` preset.
    ///
    /// ```
    /// let table = "preset = 'default' \n search = []".parse()?;
    /// let strategy = polymads::Registry::discover().strategy(&table)?;
    /// assert!(strategy.searches.is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn strategy(&self, table: &toml::Table) -> Result<Strategy, InputError> {
        Ok(read(&Section::new(Key::default().child("strategy"), table), self)?)
    }

    /// The model that is written so in such a table.
    pub fn model(&self, value: &Value) -> Result<Part, InputError> {
        let field = Field { key: Key::default().child(kinds::MODEL), value };
        Ok(part(&field, kinds::MODEL, self)?)
    }
}

pub(crate) fn read(section: &Section, registry: &Registry) -> Result<Strategy, Mistake> {
    read_for(section, registry, Approximations::default())
}

/// What a run has that informs it and is not the truth.
#[derive(Clone, Copy, Default)]
pub(super) struct Approximations {
    pub has_surrogate: bool,
    /// Lower levels, or earlier studies.
    pub has_others: bool,
    /// It may turn out to be another problem's. A paper's preset then keeps its own points.
    pub has_warm_start: bool,
}

/// As [`read`], with the parts that use the run's approximations.
pub(super) fn read_for(
    section: &Section,
    registry: &Registry,
    Approximations { has_surrogate, has_others, has_warm_start }: Approximations,
) -> Result<Strategy, Mistake> {
    section.allow(KEYS)?;
    let named = section.read("preset", Field::text)?;
    let name = named.unwrap_or("default");
    let preset_key = section.key.child("preset");
    let spells_out = |key: &&str| section.table.get(*key).is_some_and(|it| edits(it).is_none());
    let mut base = match named {
        None if WHOLE.iter().all(spells_out) => Table::new(),
        // With few plugins at hand, the table may well name every part itself.
        None if registry.preset(name).is_none() => Table::new(),
        _ => preset(name, registry, 0).map_err(|cause| preset_key.mistake(cause))?,
    };
    let has_any = has_surrogate || has_others || (has_warm_start && name == "default");
    if has_any && registry.part(SEARCH, SURROGATE).is_some() {
        base = with_first(base, SURROGATE);
        base.extend(has_surrogate.then(|| ("ordering".into(), SURROGATE.into())));
    }
    check_search_edits(section, registry)?;
    let merged = overlay(base, section.table);
    let composed = compose(&Section::new(section.key.clone(), &merged), registry);
    let mut strategy = composed.map_err(|mistake| {
        let inherited = |key: &&String| !section.table.contains_key(*key);
        match merged
            .keys()
            .filter(inherited)
            .find(|key| mistake.key.starts_with(&section.key.child(key)))
        {
            Some(_) => {
                preset_key.mistake(format!("the preset `{name}` cannot be used: {}", mistake.cause))
            }
            None => mistake,
        }
    })?;
    // Only what the user has named stays without a use, so that the run can say so.
    if !strategy.uses_model() {
        strategy.model.take_if(|_| section.get(kinds::MODEL).is_none());
        strategy.acquisition.take_if(|_| section.get(kinds::ACQUISITION).is_none());
    }
    Ok(strategy)
}

/// A preset's table, over that of the preset it builds on.
fn preset(name: &str, registry: &Registry, depth: usize) -> Result<Table, String> {
    let Some((found, source)) =
        registry.preset(name).or_else(|| registry.preset(&name.to_lowercase()))
    else {
        let names = registry.presets().map(|(preset, _)| preset.name.as_str());
        return Err(format!(
            "no preset is called `{}`; {}",
            name.escape_debug(),
            suggest(name, names)
        ));
    };
    let broken = |cause: &str| format!("the preset `{name}` from {source} is broken: {cause}");
    let table: Table =
        found.strategy.parse().map_err(|error: toml::de::Error| broken(error.message()))?;
    let checked = Section::new(Key::default(), &table).allow(KEYS);
    checked.map_err(|mistake| broken(&format!("{}: {}", mistake.key, mistake.cause)))?;
    match table.get("preset").and_then(Value::as_str) {
        Some(_) if depth == DEEPEST_PRESET => Err(broken("it builds on itself")),
        Some(parent) => Ok(overlay(preset(parent, registry, depth + 1)?, &table)),
        None => Ok(table),
    }
}

/// Checks the `search.NAME = ...` form here, where a mistake still has the key that the user wrote.
fn check_search_edits(section: &Section, registry: &Registry) -> Result<(), Mistake> {
    let Some(search) = section.get("search").filter(|field| edits(field.value).is_some()) else {
        return Ok(());
    };
    let is_edit = |(_, edit): &(&str, Field)| edit.value.is_bool() || edit.value.is_table();
    for (name, edit) in search.section()?.fields().filter(is_edit) {
        let mut table = edit.value.as_table().cloned().unwrap_or_default();
        table.insert("name".into(), name.into());
        part(&Field { key: edit.key, value: &table.into() }, SEARCH, registry)?;
    }
    Ok(())
}

fn compose(section: &Section, registry: &Registry) -> Result<Strategy, Mistake> {
    let single = |kind: &str| {
        if let Some(field) = section.get(kind) {
            return part(&field, kind, registry);
        }
        let standard = STANDARD.iter().find(|(known, _)| *known == kind);
        standard.and_then(|(_, name)| find(kind, name, registry)).ok_or_else(|| {
            let cause =
                format!("`{kind}` is missing, and no preset supplies it; see `polymads plugins`");
            section.key.mistake(cause)
        })
    };
    let mut strategy = Strategy::new(single)?;
    strategy.model = Some(single(kinds::MODEL)?);
    strategy.acquisition = Some(single(kinds::ACQUISITION)?);
    section.update("search", &mut strategy.searches, |list| {
        list.each(|item| part(item, SEARCH, registry))
    })?;
    section.update("opportunistic", &mut strategy.opportunistic, Field::flag)?;
    section.update("restarts", &mut strategy.restarts, Field::flag)?;
    section.update("relax_limits", &mut strategy.relax_limits, Field::flag)?;
    section.update("out_of_bounds", &mut strategy.out_of_bounds, |field| {
        field.choice(&OUT_OF_BOUNDS)
    })?;
    Ok(strategy)
}

/// Whether it is the policy that a strategy has unless it names another.
pub(crate) fn is_standard(kind: &str, name: &str) -> bool {
    STANDARD.contains(&(kind, name))
}

/// Every run needs the policies, so the standard ones serve even a registry without linked-in plugins.
fn find(kind: &str, name: &str, registry: &Registry) -> Option<Part> {
    let is_standard = is_standard(kind, name) || kind == kinds::SHARING;
    let found = registry.part(kind, name).map(|(part, _)| part.clone());
    found.or_else(|| is_standard.then(|| linked_policy(kind, name))?)
}

/// Reads a name, or a table of a name and options.
fn part(field: &Field, kind: &str, registry: &Registry) -> Result<Part, Mistake> {
    let mut options = Vec::new();
    let name = match field.value {
        Value::String(_) => field.clone(),
        Value::Table(_) => {
            let table = field.section()?;
            let name = table.require("name")?;
            for (key, option) in table.fields().filter(|(key, _)| *key != "name") {
                options.push((key.to_owned(), option_value(&option)?));
            }
            name
        }
        _ => return Err(field.expected("a name, or a table with a name and options")),
    };
    let text = name.text()?;
    let found = find(kind, text, registry).or_else(|| find(kind, &text.to_lowercase(), registry));
    let found = found.ok_or_else(|| name.mistake(unknown_part(text, kind, registry)))?;
    Part::new(found, options).map_err(|error| field.key.child(&error.option).mistake(error))
}

fn unknown_part(name: &str, kind: &str, registry: &Registry) -> String {
    let known: Vec<_> = registry.parts().map(|(part, _)| part.about()).collect();
    let of_kind = known.iter().filter(|about| about.kind == kind);
    let advice = match known.iter().find(|about| about.name == name) {
        Some(other) => format!("that name belongs under `{}`", other.kind),
        None if registry.preset(name).is_some() => "that name belongs under `preset`".into(),
        None => suggest(name, of_kind.map(|about| about.name.as_str())),
    };
    format!("no plugin offers the {kind} `{}`; {advice}", name.escape_debug())
}

fn option_value(field: &Field) -> Result<polymads_abi::Value, Mistake> {
    use polymads_abi::Value::{Flag, Integer, Real, Reals, Rows, Text};
    Ok(match field.value {
        Value::Boolean(flag) => Flag(*flag),
        Value::Integer(whole) => Integer(*whole),
        Value::Float(real) => Real(*real),
        Value::String(text) => Text(text.as_str().into()),
        Value::Array(items) if items.iter().any(Value::is_array) => {
            Rows(field.each(|row| Ok(row.each(Field::number)?.into()))?.into())
        }
        Value::Array(_) => Reals(field.each(Field::number)?.into()),
        _ => return Err(field.expected("a number, a text, a list, true or false")),
    })
}

/// The body of the `[strategy]` table that spells out every part and option of `strategy`.
pub fn strategy_toml(strategy: &Strategy) -> String {
    let searches: String =
        strategy.searches.iter().map(|search| format!("\n    {},", part_toml(search))).collect();
    let mut lines = vec![
        format!("directions = {}", part_toml(&strategy.directions)),
        format!("mesh = {}", part_toml(&strategy.mesh)),
        format!("search = [{searches}{}]", if searches.is_empty() { "" } else { "\n" }),
        format!("constraints = {}", part_toml(&strategy.constraints)),
        format!("ordering = {}", part_toml(&strategy.ordering)),
        format!("opportunistic = {}", strategy.opportunistic),
        format!("sharing = {}", part_toml(&strategy.sharing)),
        format!("restarts = {}", strategy.restarts),
    ];
    // Stored benchmark results know a strategy by this text, so a later key is written only if set.
    let is_set = |part: &&Part| {
        let defaults = part.about().parameters.iter().map(|it| it.default_setting());
        !STANDARD.contains(&(part.kind(), part.name()))
            || !defaults.eq(part.settings().iter().cloned())
    };
    let later = [&strategy.sampler, &strategy.neighbours, &strategy.selection];
    let later =
        later.into_iter().filter(is_set).chain(strategy.models_in_use().into_iter().flatten());
    lines.extend(later.map(|part| format!("{} = {}", part.kind(), part_toml(part))));
    lines.extend(strategy.relax_limits.then(|| "relax_limits = true".into()));
    if strategy.out_of_bounds == OutOfBounds::Reject {
        lines.push("out_of_bounds = \"reject\"".into());
    }
    lines.join("\n")
}

fn part_toml(part: &Part) -> String {
    let name = Value::from(part.name());
    let options = part.settings().iter();
    let options: String = options.map(|it| format!(", {} = {}", it.name, it.value)).collect();
    if options.is_empty() { name.to_string() } else { format!("{{ name = {name}{options} }}") }
}
