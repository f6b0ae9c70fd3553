//! Paths into JSON, such as `results.modes[0].frequency`.

/// One step down.
#[derive(Debug, PartialEq)]
pub(in crate::source) enum Selector {
    /// A key, or a list's index from 0.
    Key(String),
    /// `*`: every member or item.
    Every,
}

impl Selector {
    pub(super) fn takes_key(&self, key: &str) -> bool {
        matches!(self, Self::Every) || matches!(self, Self::Key(wanted) if wanted == key)
    }
}

/// Deeper than any result is nested.
const MOST_STEPS: usize = 32;

/// Dots or brackets separate the steps, and a key with such characters goes in brackets and quotes. `$` is the whole.
pub(in crate::source) fn parse(path: &str) -> Result<Vec<Selector>, String> {
    let unrooted =
        path.strip_prefix('$').filter(|rest| rest.is_empty() || rest.starts_with(['.', '[']));
    let mut rest = unrooted.unwrap_or(path);
    let mut steps = Vec::new();
    while !rest.is_empty() || (steps.is_empty() && unrooted.is_none()) {
        let Some((step, after)) = step(rest, steps.is_empty()) else {
            let column = path.chars().count() - rest.chars().count() + 1;
            return Err(format!(
                r#"column {column}: expected a path such as results.mass, modes[0], nodes[*].u or a["x.y"]"#
            ));
        };
        steps.push(step);
        rest = after;
        if steps.len() > MOST_STEPS {
            return Err(format!("a path may have at most {MOST_STEPS} steps"));
        }
    }
    Ok(steps)
}

fn step(text: &str, is_first: bool) -> Option<(Selector, &str)> {
    let (key, rest) = if let Some(inside) = text.strip_prefix('[') {
        if let Some(quote) = inside.chars().next().filter(|c| "\"'".contains(*c)) {
            let (key, rest) = inside[1..].split_once(quote)?;
            return Some((Selector::Key(key.into()), rest.strip_prefix(']')?));
        }
        inside
            .split_once(']')
            .filter(|(index, _)| *index == "*" || index.parse::<usize>().is_ok())?
    } else {
        let text = text.strip_prefix('.').or(is_first.then_some(text))?;
        text.split_at(text.find(['.', '[', ']']).unwrap_or(text.len()))
    };
    (!key.is_empty())
        .then(|| (if key == "*" { Selector::Every } else { Selector::Key(key.into()) }, rest))
}
