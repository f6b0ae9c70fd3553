//! A text with fields in double braces.

use polymads_formula::Formula;
use polymads_table::excerpt;

use super::Rounding;
use crate::Format;
use crate::outline::Outline;
use crate::scope::{Number, Scope, Setting, Words};

/// Bytes rather than a string, since old input decks are often not UTF-8.
#[derive(Debug)]
pub(crate) struct Text {
    /// Literal text, each followed by a field.
    pieces: Vec<(Vec<u8>, Field)>,
    ending: Vec<u8>,
}

#[derive(Debug)]
enum Field {
    Number(Number, Format),
    Words(Words),
}

/// What is wrong in a text, and on which line.
#[derive(Debug, PartialEq)]
pub(crate) struct Mistake {
    pub line: usize,
    pub cause: String,
}

impl Text {
    pub fn parse(text: &[u8], scope: &Scope) -> Result<Self, Mistake> {
        let (mut pieces, mut copied) = (Vec::new(), 0);
        for start in memchr::memchr_iter(b'{', text) {
            let Some((inside, length)) = braces(&text[start..]) else { continue };
            let mistake = |cause| Mistake {
                line: 1 + memchr::memchr_iter(b'\n', &text[..start]).count(),
                cause,
            };
            if let Some(field) = Field::parse(inside, scope).map_err(mistake)? {
                pieces.push((text[copied..start].to_vec(), field));
                copied = start + length;
            }
        }
        Ok(Self { pieces, ending: text[copied..].to_vec() })
    }

    pub fn has_fields(&self) -> bool {
        !self.pieces.is_empty()
    }

    /// Each use of a variable, with its rounding. Rounding a formula's result leaves its variables exact.
    pub fn uses(&self) -> impl Iterator<Item = (usize, Option<Rounding>)> {
        let labelled = self.words().filter_map(|words| Some((words.variable?, None)));
        labelled.chain(self.numbers().flat_map(|(number, format)| {
            let rounding = format.rounding().filter(|_| matches!(number, Number::Variable(_)));
            number.operands().iter().filter_map(move |operand| match operand {
                Number::Variable(variable) | Number::Chosen(variable, _) => {
                    Some((*variable, rounding))
                }
                _ => None,
            })
        }))
    }

    /// The fields that are filled in with a text.
    fn words(&self) -> impl Iterator<Item = &Words> {
        self.pieces.iter().filter_map(|(_, field)| {
            if let Field::Words(words) = field { Some(words) } else { None }
        })
    }

    /// The text as a shell would find it. No number is syntax, so 0 stands for each.
    pub fn outline(&self) -> Outline<'_> {
        let mut outline = Outline::default();
        self.add_to(&mut outline);
        outline
    }

    pub fn add_to<'a>(&'a self, outline: &mut Outline<'a>) {
        for (literal, field) in &self.pieces {
            outline.push(&String::from_utf8_lossy(literal));
            match field {
                Field::Number(..) => outline.push("0"),
                Field::Words(words) => outline.push_field(words),
            }
        }
        outline.push(&String::from_utf8_lossy(&self.ending));
    }

    /// Why the text cannot be filled in, if a formula has no finite value.
    pub fn obstacle(&self, setting: Setting) -> Option<String> {
        self.numbers().find_map(|(number, _)| {
            let Number::Formula(formula, _) = number else { return None };
            let value = Some(number.value(setting, &[])).filter(|value| !value.is_finite())?;
            Some(format!("`{}` is {value} at this point", excerpt(formula.text(), 60)))
        })
    }

    pub fn fill(&self, setting: Setting) -> Vec<u8> {
        let mut text = Vec::new();
        for (literal, field) in &self.pieces {
            let filling = match field {
                Field::Number(number, format) => format.write(number.value(setting, &[])),
                Field::Words(words) => words.value(setting).into(),
            };
            text.extend_from_slice(literal);
            text.extend_from_slice(filling.as_bytes());
        }
        text.extend_from_slice(&self.ending);
        text
    }

    fn numbers(&self) -> impl Iterator<Item = (&Number, Format)> {
        self.pieces.iter().filter_map(|(_, field)| match field {
            Field::Number(number, format) => Some((number, *format)),
            Field::Words(_) => None,
        })
    }
}

impl Field {
    /// `None` for double braces that belong to the simulator's own language, such as `{{1, 2}}`.
    fn parse(inside: &str, scope: &Scope) -> Result<Option<Self>, String> {
        if let Some(words) = scope.text(inside) {
            return Ok(Some(Self::Words(words.clone())));
        }
        let split = inside
            .rsplit_once(':')
            .filter(|(_, format)| !scope.has(inside) && !format.contains(['`', '\'', '"']));
        let (subject, written) =
            split.map_or((inside, None), |(subject, format)| (subject.trim(), Some(format)));
        let format = written.and_then(|format| parse_format(format.trim()));
        let uses_a_name = scope.has(subject) || mentions(subject, scope);
        let is_ours = match (written, format) {
            (_, Some(_)) => true,
            // `{{x: 1}}` is a dictionary.
            (Some(written), None) => uses_a_name && !written.starts_with(' '),
            (None, _) => {
                let has_names =
                    || Formula::parse(subject).is_ok_and(|formula| !formula.names().is_empty());
                uses_a_name || looks_like_a_name(subject) || has_names()
            }
        };
        if !is_ours || (!scope.has(subject) && is_foreign(subject) && !scope.tests_a_label(subject))
        {
            return Ok(None);
        }
        if let (Some(written), None) = (written, format) {
            return Err(format!(
                "`{}` is not a format; write one such as .6e, 10.3f, .4g or d",
                excerpt(written, 20)
            ));
        }
        if !uses_a_name && looks_like_a_name(subject) {
            return Err(scope.unknown(subject));
        }
        Ok(Some(Self::Number(scope.number(subject)?, format.unwrap_or_default())))
    }
}

/// A format aligns as in Python, and needs its letter: `{{x:1}}` may be a dictionary.
fn parse_format(text: &str) -> Option<Format> {
    let is_sound = text.ends_with(['e', 'E', 'f', 'F', 'g', 'G'])
        || (text.ends_with('d') && !text.contains('.'));
    Format::parse(&text.strip_prefix('>').unwrap_or(text).replacen('<', "-", 1))
        .filter(|_| is_sound)
}

/// What is inside the `{{...}}` that `text` starts with, and the length of the whole.
fn braces(text: &[u8]) -> Option<(&str, usize)> {
    let inside = text.strip_prefix(b"{{")?;
    let end = memchr::memchr3(b'{', b'}', b'\n', inside)?;
    let contents = str::from_utf8(&inside[..end]).ok()?;
    inside[end..].starts_with(b"}}").then_some((contents.trim(), end + 4))
}

fn mentions(text: &str, scope: &Scope) -> bool {
    let words = text.split(|c: char| !c.is_alphanumeric() && !"_.".contains(c));
    // `2a` is a mistake worth naming.
    let words = words.map(|word| word.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.'));
    words.chain(text.split('`')).any(|word| scope.has(word))
}

fn looks_like_a_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && text.chars().all(|c| c.is_alphanumeric() || "_.-[]".contains(c))
}

/// Whether this is a list, a string or a script, which nobody would have meant as a formula.
fn is_foreign(text: &str) -> bool {
    let mut depth = 0_usize;
    // Any character may be part of a name in backticks.
    text.split('`').step_by(2).any(|part| {
        part.char_indices().any(|(at, c)| {
            depth = depth.saturating_add_signed(isize::from(c == '(') - isize::from(c == ')'));
            let is_shell_variable = c == '$' && part[at + 1..].starts_with(char::is_alphanumeric);
            "\"';\\".contains(c) || (c == ',' && depth == 0) || is_shell_variable
        })
    })
}
