//! Command lines whose paths still hold when the program runs in a scratch folder.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf, is_separator};
use std::process::Command;

use crate::outline::Outline;
use crate::paths::{is_inside, tidy};
use crate::scope::{Number, Scope, Setting};
use crate::seeds::SEED;
use crate::spec::INPUT;
use crate::template::{Input, Text};
use crate::{RunIn, Spec, SpecError, program};

/// Splits a command given as one string into words. Quotes and backslashes work as in a POSIX shell; nothing else does.
/// A field such as `{{a + b}}` stays in one word.
pub fn split_command(text: &str) -> Result<Vec<String>, SpecError> {
    let split = shlex::split(text).ok_or_else(|| {
        SpecError::new("command", format!("`{text}` has a quote that is never closed"))
    })?;
    let has_a_brace = |word: &str| word.contains(['{', '}']);
    let opens = |word: &str| word.rsplit_once("{{").is_some_and(|(_, rest)| !has_a_brace(rest));
    let closes = |word: &str| word.split_once("}}").is_some_and(|(start, _)| !has_a_brace(start));
    let mut words: Vec<String> = Vec::new();
    let mut opening = None;
    for word in split {
        let start =
            if has_a_brace(&word) { opening.take().filter(|_| closes(&word)) } else { None };
        opening = if opens(&word) { start.or(Some(words.len())) } else { opening };
        words.push(word);
        if let Some(start) = start {
            let rest = words.split_off(start + 1);
            rest.iter().for_each(|word| words[start].extend([" ", word]));
        }
    }
    Ok(words)
}

/// A part of a word.
#[derive(Debug)]
enum Part {
    Fixed(OsString),
    /// Text with fields, and how it was written.
    Filled(Text, String),
    /// The input file.
    Input,
    /// Another template, by its place in the scratch folder.
    Template(PathBuf),
}

/// What a command is about.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    /// The scratch folder.
    pub folder: &'a Path,
    pub input: &'a Path,
    pub setting: Setting<'a>,
}

impl<'a> Job<'a> {
    /// Where the program runs.
    pub fn directory(self, spec: &'a Spec) -> &'a Path {
        if spec.run_in == RunIn::Scratch { self.folder } else { &spec.folder }
    }

    /// Where the program leaves the file called `name`, in which `{input}` stands for the input file.
    pub fn result_file(self, spec: &Spec, name: &str) -> PathBuf {
        let pieces: Vec<_> = name.split(INPUT).map(OsStr::new).collect();
        self.directory(spec).join(pieces.join(self.input.as_os_str()))
    }
}

/// A launcher, a program and its arguments. It is never empty.
#[derive(Debug)]
pub(crate) struct CommandLine(Vec<Vec<Part>>);

impl CommandLine {
    pub fn new(
        spec: &Spec,
        command: &[String],
        input: &Input,
        scope: &Scope,
    ) -> Result<Self, SpecError> {
        let (name, arguments) = command
            .split_first()
            .ok_or_else(|| SpecError::new("command", "the command is empty"))?;
        if spec.launcher.iter().chain(command).any(|word| word.contains('\0')) {
            return Err(SpecError::new("command", "a command cannot hold a null character"));
        }
        let locate = |field, name| match program::locate(name, &spec.folder) {
            Ok(words) => Ok(words.into_iter().map(|word| vec![Part::Fixed(word)])),
            Err(cause) => Err(SpecError::new(field, cause)),
        };
        let parsed = |field, words: &[String]| {
            let words = words.iter().map(|word| argument(spec, word, input, scope));
            let words = words.collect::<Result<Vec<_>, _>>();
            Ok(words.map_err(|cause| SpecError::new(field, cause))?.into_iter().flat_map(spread))
        };
        let mut words = Vec::new();
        if let Some((launcher, options)) = spec.launcher.split_first() {
            words.extend(locate("launcher", launcher)?);
            words.extend(parsed("launcher", options)?);
        }
        if spec.launcher.is_empty() || is_local(name, &spec.folder) {
            words.extend(locate("command", name)?);
        } else {
            // The program may exist only where the launcher sends it.
            words.push(vec![Part::Fixed(name.into())]);
        }
        words.extend(parsed("command", arguments)?);
        let mut line = Self(words);
        let named: HashSet<_> =
            line.texts().flat_map(Text::uses).map(|(variable, _)| variable).collect();
        let has_the_point =
            input.templates.is_empty() && !named.is_empty() && named.len() == spec.variables.len();
        if !line.takes_input() && !has_the_point {
            line.0.push(vec![Part::Input]);
        }
        Ok(line)
    }

    /// The parts of its words that have fields.
    pub fn texts(&self) -> impl Iterator<Item = &Text> {
        self.0.iter().flatten().filter_map(|part| match part {
            Part::Filled(text, _) => Some(text),
            _ => None,
        })
    }

    /// Its words, before their texts are filled in.
    pub fn outlines(&self, input: &Input) -> Vec<Outline<'_>> {
        let mut outlines = vec![Outline::default(); self.0.len()];
        for (outline, word) in outlines.iter_mut().zip(&self.0) {
            for part in word {
                match part {
                    Part::Fixed(text) => outline.push(&text.to_string_lossy()),
                    Part::Filled(text, _) => text.add_to(outline),
                    Part::Input => outline.push(&input.name.to_string_lossy()),
                    Part::Template(path) => outline.push(&path.to_string_lossy()),
                }
            }
        }
        outlines
    }

    pub fn takes_input(&self) -> bool {
        self.0.iter().flatten().any(|part| matches!(part, Part::Input))
    }

    /// Whether a word names the template that goes to `destination`.
    pub fn names(&self, destination: &Path) -> bool {
        self.0
            .iter()
            .flatten()
            .any(|part| matches!(part, Part::Template(path) if path == destination))
    }

    pub fn build(&self, job: Job) -> Command {
        let mut words = self.words(Some(job));
        let mut command = Command::new(words.next().unwrap_or_default());
        command.args(words);
        command
    }

    /// The line as one would type it into a shell. Without a job, what depends on one is left as it was written.
    pub fn display(&self, job: Option<Job>) -> String {
        let quoted = |word: OsString| match word.to_string_lossy() {
            word if word == INPUT => word.into_owned(),
            word => shlex::try_quote(&word).map_or_else(|_| word.to_string(), String::from),
        };
        self.words(job).map(quoted).collect::<Vec<_>>().join(" ")
    }

    /// Whether some word would mean something special to a shell.
    pub fn expects_a_shell(&self) -> bool {
        const OPERATORS: [&str; 9] = ["|", "<", ">", ">>", "2>", "2>&1", "&&", "||", ";"];
        self.words(None).any(|word| OPERATORS.iter().any(|&operator| word == operator))
    }

    fn words(&self, job: Option<Job>) -> impl Iterator<Item = OsString> {
        let text = move |part: &Part| match (part, job) {
            (Part::Fixed(text), _) => text.clone(),
            (Part::Filled(text, _), Some(job)) => {
                String::from_utf8_lossy(&text.fill(job.setting)).into_owned().into()
            }
            (Part::Filled(_, written), None) => written.into(),
            (Part::Input, Some(job)) => job.input.into(),
            (Part::Input, None) => INPUT.into(),
            (Part::Template(path), Some(job)) => job.folder.join(path).into(),
            (Part::Template(path), None) => path.into(),
        };
        self.0.iter().map(move |word| word.iter().map(text).collect())
    }
}

/// A vector that is a word of its own gives one for each element.
fn spread(word: Vec<Part>) -> Vec<Vec<Part>> {
    match <[Part; 1]>::try_from(word) {
        Ok([Part::Filled(text, written)]) if text.is_list() && written.rfind("{{") == Some(0) => {
            let word = |(text, number)| vec![Part::Filled(text, format!("{written}[{number}]"))];
            text.into_fields().zip(1_usize..).map(word).collect()
        }
        Ok(part) => vec![part.into()],
        Err(word) => vec![word],
    }
}

fn is_local(name: &str, folder: &Path) -> bool {
    Path::new(name).is_relative() && (name.contains(is_separator) || folder.join(name).is_file())
}

fn argument(spec: &Spec, word: &str, input: &Input, scope: &Scope) -> Result<Vec<Part>, String> {
    // A variable may be called `input`.
    let spaced =
        if scope.has("input") { word.replace("{{input}}", "{{ input }}") } else { word.into() };
    let is_seeded = matches!(scope.named(SEED), Ok(Number::Seed));
    let spaced = match is_seeded {
        true => spaced.replace("{{seed}}", "{seed}").replace("{seed}", "{{seed}}"),
        false => spaced,
    };
    let mut parts = Vec::new();
    for piece in spaced.split(INPUT) {
        let text = Text::parse(piece.as_bytes(), scope).map_err(|mistake| mistake.cause)?;
        parts.push(if text.has_fields() {
            Part::Filled(text, piece.into())
        } else {
            Part::Fixed(piece.into())
        });
        parts.push(Part::Input);
    }
    parts.pop();
    let ([Part::Fixed(_)], Some((option, path))) = (&parts[..], named_path(word, &spec.folder))
    else {
        return Ok(parts);
    };
    let is_copied =
        is_inside(path) && spec.files.iter().any(|listed| tidy(path).starts_with(tidy(listed)));
    let is_written = spec.result_files().any(|file| tidy(file.as_ref()) == tidy(path));
    let file = match input.template(path) {
        Some(template) if template.destination == input.name => Part::Input,
        Some(template) => Part::Template(template.destination.clone()),
        None if spec.run_in == RunIn::ProblemFolder || is_copied || is_written => return Ok(parts),
        None => Part::Fixed(spec.folder.join(path).into()),
    };
    Ok(vec![Part::Fixed(option.into()), file])
}

/// The path in `folder` that `word` names, as a whole or after `--option=`, and the text before it. A folder counts only
/// when written with a slash, since a word such as `run` or `test` is often also a folder's name.
pub(crate) fn named_path<'a>(word: &'a str, folder: &Path) -> Option<(&'a str, &'a Path)> {
    let after_option =
        word.find('=').filter(|_| word.starts_with('-')).map(|at| word.split_at(at + 1));
    let (option, name) = after_option.unwrap_or(("", word));
    let path = folder.join(name);
    (path.is_file() || (name.contains(is_separator) && path.is_dir()))
        .then_some((option, Path::new(name)))
}
