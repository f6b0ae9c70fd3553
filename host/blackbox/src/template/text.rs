//! A text with fields in double braces.

use polymads_formula::{Formula, split_element};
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
            let (inside, separator) = split_separator(inside);
            let fields = Field::parse(inside, scope).map_err(mistake)?;
            for (place, field) in fields.into_iter().enumerate() {
                let before = if place == 0 { &text[copied..start] } else { separator.as_bytes() };
                pieces.push((before.to_vec(), field));
                copied = start + length;
            }
        }
        Ok(Self { pieces, ending: text[copied..].to_vec() })
    }

    pub fn has_fields(&self) -> bool {
        !self.pieces.is_empty()
    }

    /// Whether it is several fields with a space between each two, and nothing else.
    pub fn is_list(&self) -> bool {
        let mut literals = self.pieces.iter().map(|(literal, _)| literal);
        self.pieces.len() > 1
            && self.ending.is_empty()
            && literals.next().is_some_and(Vec::is_empty)
            && literals.all(|literal| literal == b" ")
    }

    /// Each field as a text of its own.
    pub fn into_fields(self) -> impl Iterator<Item = Self> {
        let alone = |(_, field)| Self { pieces: vec![(Vec::new(), field)], ending: Vec::new() };
        self.pieces.into_iter().map(alone)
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
    /// One for each element. None for double braces of the simulator's own language, such as `{{1, 2}}`.
    fn parse(inside: &str, scope: &Scope) -> Result<Vec<Self>, String> {
        let names = scope.vectors().elements(inside).unwrap_or(vec![inside.into()]);
        let words = names.iter().map(|name| scope.text(name).cloned().map(Self::Words));
        if let Some(words) = words.collect() {
            return Ok(words);
        }
        let split = inside
            .rsplit_once(':')
            .filter(|(_, format)| !scope.has(inside) && !format.contains(['`', '\'', '"']));
        let (subject, written) =
            split.map_or((inside, None), |(subject, format)| (subject.trim(), Some(format)));
        let format = written.and_then(|format| parse_format(format.trim()));
        let uses_a_name = is_known(subject, scope) || mentions(subject, scope);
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
        if !is_ours || (!scope.has(subject) && is_foreign(subject) && !scope.has_formula(subject)) {
            return Ok(Vec::new());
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
        let field = |number| Self::Number(number, format.unwrap_or_default());
        Ok(scope.numbers(subject)?.into_iter().map(field).collect())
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
    words.chain(text.split('`')).any(|word| is_known(word, scope))
}

/// Whether it is a name, a vector's, or that of an element which its vector lacks.
fn is_known(name: &str, scope: &Scope) -> bool {
    let vector = split_element(name).map_or(name, |(vector, _)| vector);
    scope.has(name) || scope.vectors().elements(vector).is_some()
}

/// A field without its `sep=", "`, and what is to stand between the elements of a vector.
fn split_separator(inside: &str) -> (&str, String) {
    let Some((rest, given)) = inside.rsplit_once(" sep=") else { return (inside, " ".into()) };
    let unquoted = |quote| given.strip_prefix(quote)?.strip_suffix(quote);
    let given = unquoted('"').or(unquoted('\'')).unwrap_or(given);
    (rest.trim(), given.replace("\\n", "\n").replace("\\t", "\t"))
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
