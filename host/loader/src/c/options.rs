//! Options, from a plugin's declarations to the values that its `create` is given.

use std::ffi::CString;
use std::ptr::null;

use polymads_abi::{Fault, Parameter, Setting, Value};

use super::{read, tables};

/// # Safety
/// `option` follows the header.
pub(super) unsafe fn declared(option: &tables::Parameter) -> Result<Parameter, String> {
    let tables::Value { number, text, numbers, count } = option.initial;
    // SAFETY: the caller's promise.
    let (name, summary, text, numbers, choices) = unsafe {
        let name =
            read::name(option.name).map_err(|cause| format!("has an option that {cause}"))?;
        let numbers = read::list(numbers, count);
        (name, read::text(option.summary), read::text(text), numbers, read::words(option.choices))
    };
    let default = match option.r#type {
        1 => Value::Flag(number != 0.0),
        2 => Value::Integer(number as i64),
        3 => Value::Real(number),
        4 => Value::Text(choices.first().filter(|_| text.is_empty()).unwrap_or(&text)[..].into()),
        5 => Value::Reals(numbers.into()),
        other => return Err(format!("has an option `{name}` of the unknown type {other}")),
    };
    let mut parameter = Parameter::new(&name, default, &summary);
    parameter.choices = choices.into_iter().map(Into::into).collect();
    if (option.min, option.max) != (0.0, 0.0) {
        (parameter.min, parameter.max) = (option.min, option.max);
    }
    Ok(parameter)
}

/// Lends the settings to `call` as an array of C values.
pub(super) fn lend<R>(
    settings: &[Setting],
    call: impl FnOnce(*const tables::Value) -> Result<R, Fault>,
) -> Result<R, Fault> {
    let mut texts = Vec::new();
    let mut values = Vec::new();
    for Setting { name, value } in settings {
        let mut lent = tables::Value { number: 0.0, text: null(), numbers: null(), count: 0 };
        match value {
            Value::Flag(flag) => lent.number = f64::from(*flag),
            Value::Integer(integer) => lent.number = *integer as f64,
            Value::Real(real) => lent.number = *real,
            Value::Text(text) => {
                let text = CString::new(text.as_str());
                texts.push(text.map_err(|_| format!("option `{name}` holds a null character"))?);
                lent.text = texts[texts.len() - 1].as_ptr();
            }
            Value::Reals(list) => (lent.numbers, lent.count) = (list.as_ptr(), list.len()),
            // The header has no way to declare them.
            Value::Rows(_) => {}
        }
        values.push(lent);
    }
    call(values.as_ptr())
}
