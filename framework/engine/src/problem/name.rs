//! What the names of variables, outputs and cases must be.

use std::collections::HashSet;

pub(super) fn check_name<'a>(name: &'a str, seen: &mut HashSet<&'a str>) -> Result<(), String> {
    if name.trim().is_empty() || name.chars().any(char::is_control) {
        return Err("a name must not be empty or hold control characters".into());
    }
    if seen.insert(name) { Ok(()) } else { Err("the name is used twice".into()) }
}
