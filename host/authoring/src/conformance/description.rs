//! Whether users can select a strategy and set its options.

use polymads_engine::Part;

pub(super) fn check(part: &Part) -> Result<(), String> {
    let description = part.about();
    check_name("its name", &description.name)?;
    if description.summary.trim().is_empty() {
        return Err("it has no summary".into());
    }
    for (place, parameter) in description.parameters.iter().enumerate() {
        let name = parameter.name.as_str();
        check_name("the option", name)?;
        if name.eq_ignore_ascii_case("name") {
            return Err("no option can be called `name`, the key that selects the strategy".into());
        }
        if description.parameters[..place].iter().any(|other| other.name.eq_ignore_ascii_case(name))
        {
            return Err(format!("the option `{name}` is declared twice"));
        }
        Part::new(part.clone(), [(name.to_owned(), parameter.default.clone())])
            .map_err(|error| format!("the default of `{name}` {}", error.reason))?;
    }
    Ok(())
}

/// `--set` splits at dots and equals signs.
fn check_name(what: &str, name: &str) -> Result<(), String> {
    if name.is_empty() || name.contains(|c: char| c.is_whitespace() || c == '.' || c == '=') {
        return Err(format!("{what} {name:?} must be a word without spaces, `.` or `=`"));
    }
    Ok(())
}
