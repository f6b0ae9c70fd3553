//! Finds the arguments and the templates that a shell will read.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use polymads_table::excerpt;
use regex::Regex;

use super::Outline;
use super::words::{self, Handed, file_name, handed, is_shell};
use crate::template::{Input, Template};
use crate::{Spec, scratch};

/// A larger file is taken for a program or for data.
const LARGEST_SCRIPT: u64 = 1 << 20;
/// Lines that only a shell's script has.
const MARKS: [&str; 4] = ["#SBATCH", "#PBS", "#BSUB", "export "];

/// The scripts that are written out in a command.
pub(super) fn in_command<'a>(command: &[Outline<'a>]) -> Vec<Outline<'a>> {
    let handed = handed_in(command).into_iter().filter(|it| !it.code.is_empty());
    handed.map(|it| Outline::join(&command[it.code])).collect()
}

/// The sign that `template` is a shell's script: its own, or a statement that runs it, in the commands or in any of
/// the problem's files.
pub(super) fn why_a_shell_reads(
    template: &Template,
    spec: &Spec,
    input: &Input,
    commands: &[Vec<Outline>],
) -> Option<String> {
    if declares_itself(&template.source, &template.text.outline().text) {
        return Some("the file is a shell script".into());
    }
    let name = template.destination.file_name()?.to_str()?;
    let mut texts: Vec<_> = input.templates.iter().map(|it| it.text.outline().text).collect();
    let mut paths: Vec<PathBuf> = scratch::list(&spec.folder, &spec.files)
        .into_iter()
        .flatten()
        .map(|it| it.source)
        .collect();
    for command in commands {
        let mut files = handed_in(command).into_iter().flat_map(|it| &command[it.files]);
        if files.any(|word| file_name(&word.text) == name) {
            return Some("the command runs this file".into());
        }
        texts.extend(in_command(command).iter().chain(command).map(|it| it.text.clone()));
        paths.extend(command.iter().map(|word| PathBuf::from(&word.text)));
    }
    let mut seen = HashSet::new();
    let mut read =
        |path: PathBuf| seen.insert(path.clone()).then(|| read(&spec.folder.join(path)))?;
    texts.extend(paths.into_iter().filter_map(&mut read));
    while let Some(text) = texts.pop() {
        for words in words::statements(&text) {
            let run = words::files_run(&words);
            if run.iter().any(|word| may_name(word, name, &text)) {
                return Some(format!("`{}` may run this file", excerpt(&words.join(" "), 60)));
            }
            let started = run.iter().chain(words.iter().filter(|word| word.starts_with("./")));
            texts.extend(started.map(PathBuf::from).filter_map(&mut read));
        }
    }
    None
}

/// What the programs of a command hand to a shell.
fn handed_in(command: &[Outline]) -> Vec<Handed> {
    let words: Vec<_> = command.iter().map(|word| &*word.text).collect();
    let (mut all, mut place) = (Vec::new(), 0);
    while place < words.len() {
        let found = handed(&words, place);
        // The word after a script is its `$0`, which is often `sh`.
        place = place.max(found.code.end) + 1;
        all.push(found);
    }
    all
}

/// Whether `word` may stand for the file `name` in the script `text`. It may be that name or one of the script's
/// arguments, a copy of either, or a variable that is set from either or from a wildcard.
fn may_name(word: &str, name: &str, text: &str) -> bool {
    let word = file_name(word);
    let file = format!(r"(\$\{{?[1-9@*]|sys\.argv|\b{}\b)", regex::escape(name));
    let origin = match word.strip_prefix('$').map(|it| regex::escape(it.trim_matches(['{', '}']))) {
        Some(variable) => format!(r"\b{variable}(=| in ).*({file}|\*)"),
        None => format!(r"\b(cp|mv|cat) [^;&|\n]*{file}[^;&|\n]*\b{}\b", regex::escape(word)),
    };
    let finds = |pattern: &str, text| Regex::new(pattern).is_ok_and(|it| it.is_match(text));
    word == name || finds(&format!("^{file}\\}}?$"), word) || finds(&origin, text)
}

fn declares_itself(path: &Path, text: &str) -> bool {
    let interpreter = text.lines().next().and_then(|line| line.strip_prefix("#!"));
    path.extension().and_then(|it| it.to_str()).is_some_and(is_shell)
        || interpreter.is_some_and(|it| it.split_whitespace().map(file_name).any(is_shell))
        || text.lines().any(|line| MARKS.iter().any(|mark| line.starts_with(mark)))
}

fn read(path: &Path) -> Option<String> {
    path.metadata().ok().filter(|file| file.is_file() && file.len() <= LARGEST_SCRIPT)?;
    let bytes = fs::read(path).ok().filter(|bytes| !bytes.contains(&0))?;
    Some(String::from_utf8_lossy(&bytes).into_owned())
}
