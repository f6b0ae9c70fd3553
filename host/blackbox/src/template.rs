//! The input file: a point on each line, or a template with the values filled in.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io::Write;

use crate::text::{UTF8_MARK, from_utf16};
use crate::{Spec, SpecError, format_number};

/// The file through which points reach the program.
#[derive(Debug)]
pub(crate) struct Input {
    /// A template keeps its name, since simulators go by the extension.
    pub name: OsString,
    template: Option<Template>,
    prefix: Option<String>,
}

impl Input {
    pub fn new(spec: &Spec) -> Result<Self, SpecError> {
        let Some(given) = &spec.template else {
            let prefix = spec.point_prefix.clone();
            return Ok(Self { name: "point.txt".into(), template: None, prefix });
        };
        if spec.point_prefix.is_some() {
            return Err(SpecError::new("point_prefix", "this cannot go with a template"));
        }
        let path = spec.folder.join(given);
        let text = std::fs::read(&path)
            .map_err(|error| SpecError::unreadable("template", &path, &error))?;
        let text = from_utf16(&text).map_or(text, String::into_bytes);
        let template = Template::parse(&text, &spec.variables)
            .map_err(|cause| SpecError::new("template", format!("{}{cause}", given.display())))?;
        let name = path.file_name().unwrap_or_default().into();
        Ok(Self { name, template: Some(template), prefix: None })
    }

    /// The file for these points, each with its tag.
    pub fn contents<'a>(&self, points: impl Iterator<Item = (u64, &'a [f64])>) -> Vec<u8> {
        let mut text = Vec::new();
        for (tag, x) in points {
            if let Some(prefix) = &self.prefix {
                text.extend(prefix.replace("{tag}", &tag.to_string()).bytes().chain([b' ']));
            }
            match &self.template {
                Some(template) => template.fill(x, &mut text),
                None => {
                    for (i, &value) in x.iter().enumerate() {
                        push_number(&mut text, value);
                        text.push(if i + 1 < x.len() { b' ' } else { b'\n' });
                    }
                }
            }
        }
        text
    }
}

fn push_number(text: &mut Vec<u8>, value: f64) {
    write!(text, "{}", format_number(value)).expect("writing to memory cannot fail");
}

/// Bytes rather than a string, since old input decks are often not UTF-8.
#[derive(Debug)]
struct Template {
    /// Literal text, each followed by a variable.
    pieces: Vec<(Vec<u8>, usize)>,
    ending: Vec<u8>,
}

impl Template {
    /// An error is the text that follows the file's name.
    fn parse(text: &[u8], variables: &[String]) -> Result<Self, String> {
        let text = text.strip_prefix(UTF8_MARK).unwrap_or(text);
        let index: HashMap<&str, usize> = variables.iter().map(String::as_str).zip(0..).collect();
        let (mut pieces, mut copied) = (Vec::new(), 0);
        for start in 0..text.len() {
            let Some((name, length)) = placeholder(&text[start..]) else { continue };
            if let Some(&variable) = index.get(name) {
                pieces.push((text[copied..start].to_vec(), variable));
                copied = start + length;
            } else if looks_like_a_name(name) {
                let line = 1 + text[..start].iter().filter(|&&byte| byte == b'\n').count();
                return Err(format!(
                    ", line {line}: `{name}` is not a variable{}",
                    suggestion(name, variables)
                ));
            }
        }
        let mut used = vec![false; variables.len()];
        pieces.iter().for_each(|&(_, variable)| used[variable] = true);
        match variables.iter().zip(used).find(|(_, used)| !used) {
            Some((name, _)) => Err(format!(
                " has no `{{{{{name}}}}}`, so the variable `{name}` would have no effect"
            )),
            None => Ok(Self { pieces, ending: text[copied..].to_vec() }),
        }
    }

    fn fill(&self, x: &[f64], text: &mut Vec<u8>) {
        for (literal, variable) in &self.pieces {
            text.extend_from_slice(literal);
            push_number(text, x[*variable]);
        }
        text.extend_from_slice(&self.ending);
    }
}

/// The name in the `{{name}}` that `text` starts with, and the length of the whole.
fn placeholder(text: &[u8]) -> Option<(&str, usize)> {
    let inside = text.strip_prefix(b"{{")?;
    let end = inside.iter().position(|byte| b"{}\n".contains(byte))?;
    let name = str::from_utf8(&inside[..end]).ok()?;
    inside[end..].starts_with(b"}}").then_some((name.trim(), end + 4))
}

/// Other double braces, such as `{{1, 2}}`, belong to the simulator's own language.
fn looks_like_a_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && text.chars().all(|c| c.is_alphanumeric() || "_.-[]".contains(c))
}

fn suggestion(name: &str, variables: &[String]) -> String {
    let nearest = variables
        .iter()
        .min_by_key(|known| strsim::osa_distance(&name.to_lowercase(), &known.to_lowercase()));
    nearest.map(|known| format!("; the nearest is `{known}`")).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filled(text: &[u8]) -> Result<Vec<u8>, String> {
        let mut result = Vec::new();
        Template::parse(text, &["width".into(), "n".into()])?.fill(&[2e-6, 4.0], &mut result);
        Ok(result)
    }

    #[test]
    fn only_placeholders_change() {
        let text = b"\xEF\xBB\xBF* \xB5m\r\nw={{{ width }}*{{n}}} m={{n}} {{1, 2}} {{";
        assert_eq!(filled(text).unwrap(), b"* \xB5m\r\nw={2e-6*4} m=4 {{1, 2}} {{");
    }

    #[test]
    fn unknown_and_unused_names_are_reported() {
        assert_eq!(
            filled(b"{{n}}\n{{Widht}}").unwrap_err(),
            ", line 2: `Widht` is not a variable; the nearest is `width`"
        );
        assert!(filled(b"{{width}}").unwrap_err().contains("has no `{{n}}`"));
    }
}
