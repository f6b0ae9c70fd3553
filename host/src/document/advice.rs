//! What to tell someone who has written a name that is not known.

use super::Key;
use super::key::Segment;

/// The most valid names that an error lists.
const LONGEST_LIST: usize = 24;

/// Keys that other optimizers' users reach for, which are no misspellings: the tables that they are met in, their
/// names, and what to write instead.
const FOREIGN_KEYS: &[(&[&str], &[&str], &str)] = &[
    (
        &["problem"],
        &["values", "choices", "when", "periodic"],
        "this belongs in a variable's own table, in the list `variables`",
    ),
    (
        &["problem", "problem.variables"],
        &["categories", "levels", "options", "labels"],
        "a variable's table lists labels without order as `choices`, and numbers as `values`",
    ),
    (
        &["problem", "problem.variables"],
        &["bounds", "range", "lb", "ub"],
        "bounds are called `lower` and `upper`",
    ),
    (
        &["problem", "problem.variables"],
        &["type", "integer", "integrality"],
        "an integer variable has `granularity = 1`",
    ),
    (&["problem"], &["start", "starts"], "the starting points are called `x0`"),
    (
        &["problem.variables"],
        &["x0", "value", "initial"],
        "a variable's first value is its `start`",
    ),
    (
        &["problem"],
        &["constraint", "constraints", "objective", "objectives", "goal"],
        r#"the objective and the constraints are listed in `outputs`, as in outputs = ["objective", "constraint"]"#,
    ),
];

/// What to write in place of the key `name` in `table`, if it is one of the foreign keys.
pub(super) fn instead_of(table: &Key, name: &str) -> Option<&'static str> {
    let names = table.segments().iter().filter_map(|step| match step {
        Segment::Name(name) => Some(name.as_str()),
        Segment::Index(_) => None,
    });
    let table = Vec::from_iter(names).join(".");
    let mut known = FOREIGN_KEYS.iter();
    let found = known.find(|(tables, names, _)| tables.contains(&&*table) && names.contains(&name));
    found.map(|(.., advice)| *advice)
}

/// The end of a message about the unknown name `given`: the valid one that it misspells, or else all of them.
pub(crate) fn suggest<'a>(given: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    let valid: Vec<&str> = valid.into_iter().collect();
    match polymads_engine::did_you_mean(given, valid.iter().copied()) {
        Some(question) => question,
        None if valid.is_empty() => "there are none to choose from".to_owned(),
        None if valid.len() > LONGEST_LIST => {
            format!("expected one of: {}, ...", valid[..LONGEST_LIST].join(", "))
        }
        None => format!("expected one of: {}", valid.join(", ")),
    }
}
