//! Checks users' options against a strategy's description.

use polymads_abi::{About, Parameter, Setting, Value};

use crate::did_you_mean;

/// An option that a strategy does not take, or not with that value.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{strategy}: option `{option}` {reason}")]
#[non_exhaustive]
pub struct OptionError {
    /// The strategy, with its kind.
    pub strategy: String,
    /// The option as the user wrote it.
    pub option: String,
    /// The rest of the sentence, with the nearest valid name where there is one.
    pub reason: String,
}

/// Every option of the strategy, at its given value or else its default.
pub(crate) fn resolve(
    about: &About,
    given: impl IntoIterator<Item = (String, Value)>,
) -> Result<Vec<Setting>, OptionError> {
    let parameters = &about.parameters;
    let mut settings: Vec<Setting> = parameters.iter().map(Parameter::default_setting).collect();
    for (option, value) in given {
        let place = parameters.iter().position(|known| known.name.eq_ignore_ascii_case(&option));
        let checked = match place {
            Some(place) => {
                check(&parameters[place], value).map(|value| settings[place].value = value)
            }
            None if parameters.is_empty() => Err("is unknown: it takes no options".into()),
            None => {
                let names: Vec<&str> = parameters.iter().map(|known| known.name.as_str()).collect();
                Err(format!("is unknown; {}", hint(&option, &names)))
            }
        };
        let strategy = format!("{} `{}`", about.kind, about.name);
        checked.map_err(|reason| OptionError { strategy, option, reason })?;
    }
    Ok(settings)
}

fn check(parameter: &Parameter, value: Value) -> Result<Value, String> {
    let within = |number: f64| {
        let Parameter { min, max, .. } = *parameter;
        let inside = (min..=max).contains(&number);
        inside.then_some(()).ok_or(format!("must be from {min:?} to {max:?}, not {number:?}"))
    };
    match (&parameter.default, value) {
        (Value::Real(_), Value::Real(real)) => within(real).map(|()| Value::Real(real)),
        (Value::Real(_), Value::Integer(whole)) => check(parameter, Value::Real(whole as f64)),
        (Value::Integer(_), Value::Integer(whole)) => match within(whole as f64) {
            Ok(()) => Ok(Value::Integer(whole)),
            Err(_) => {
                Err(format!("must be from {} to {}, not {whole}", parameter.min, parameter.max))
            }
        },
        (Value::Integer(_), Value::Real(real)) if real.fract() == 0.0 => {
            check(parameter, Value::Integer(real as i64))
        }
        (Value::Text(_), Value::Text(text)) if !parameter.choices.is_empty() => {
            let choices: Vec<&str> =
                parameter.choices.iter().map(|choice| choice.as_str()).collect();
            let chosen = choices.iter().find(|choice| choice.eq_ignore_ascii_case(&text));
            let unknown = || format!("cannot be {text:?}; {}", hint(&text, &choices));
            chosen.map(|&choice| Value::Text(choice.into())).ok_or_else(unknown)
        }
        (Value::Rows(_), Value::Reals(list)) if list.is_empty() => {
            Ok(Value::Rows(Vec::new().into()))
        }
        (default, value) if type_name(default) == type_name(&value) => Ok(value),
        (default, value) => Err(format!("must be {}, not {value}", type_name(default))),
    }
}

fn type_name(value: &Value) -> &'static str {
    match value {
        Value::Flag(_) => "true or false",
        Value::Integer(_) => "a whole number",
        Value::Real(_) => "a number",
        Value::Text(_) => "a text",
        Value::Reals(_) => "a list of numbers",
        Value::Rows(_) => "a list of lists of numbers",
    }
}

fn hint(given: &str, valid: &[&str]) -> String {
    match did_you_mean(given, valid.iter().copied()) {
        Some(question) => question,
        None => format!("the choices are `{}`", valid.join("`, `")),
    }
}
