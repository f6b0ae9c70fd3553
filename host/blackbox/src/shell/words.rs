//! Which words of a command a shell will read, as code or as the name of a script.

use std::ops::Range;

const SHELLS: [&str; 11] =
    ["sh", "ash", "bash", "rbash", "dash", "ksh", "mksh", "zsh", "csh", "tcsh", "fish"];

/// The places of the words that a program hands to a shell.
#[derive(Default)]
pub(super) struct Handed {
    pub code: Range<usize>,
    pub files: Range<usize>,
}

/// What the word at `place` hands on, if it is a program. Any word may be one, as after `srun -n1` or `env`.
pub(super) fn handed(words: &[&str], place: usize) -> Handed {
    let code = |code| Handed { code, files: 0..0 };
    let files = |files| Handed { code: 0..0, files };
    let (next, rest) = (place + 1..words.len().min(place + 2), place + 1..words.len());
    // Some names are also common arguments.
    let is_first = words[..place].last().is_none_or(|word| {
        ["|", "{", "if", "then", "else", "do", "os.system"].contains(word) || has_flag_c(word)
    });
    match file_name(words[place]) {
        name if is_shell(name) => handed_by_shell(words, place),
        // These join their arguments into one line.
        "ssh" | "rsh" | "qrsh" => code(rest),
        "eval" | "parallel" | "watch" if is_first => code(rest),
        "bsub" => Handed { code: rest.clone(), files: rest },
        "--wrap" => code(next),
        _ if words[place].starts_with("--wrap=") => code(place..place + 1),
        // As for `su`, `flock`, and any shell that is not listed.
        "-c" | "--command" if words[next.clone()].concat().contains(' ') => code(next),
        // A file needs no `#!` line to be submitted so, or to be run once it is executable. For `sbatch` it does.
        "qsub" | "chmod" => files(rest),
        "source" => files(next),
        "." if is_first => files(next),
        _ => Handed::default(),
    }
}

fn handed_by_shell(words: &[&str], place: usize) -> Handed {
    let is_option = |word: &str| word.starts_with(['-', '+']);
    let takes_a_value =
        |word: &str| is_option(word) && word.ends_with(['o', 'O']) || word == "--rcfile";
    let operand = (place + 1..words.len())
        .find(|&at| !is_option(words[at]) && !takes_a_value(words[at - 1]))
        .filter(|&at| words[at] != "|");
    match operand {
        Some(at) if words[place..at].iter().any(|word| has_flag_c(word)) => {
            Handed { code: at..at + 1, files: 0..0 }
        }
        Some(at) => Handed { code: 0..0, files: at..at + 1 },
        // It reads a pipe or a here-document.
        None => Handed { code: 0..words.len(), files: 0..place },
    }
}

/// Whether a statement has a shell read some of its own words again.
pub(super) fn evaluate(words: &[&str]) -> bool {
    (0..words.len()).any(|place| !handed(words, place).code.is_empty())
}

/// The files that a statement has a shell read.
pub(super) fn files_run<'a>(words: &[&'a str]) -> Vec<&'a str> {
    let handed = (0..words.len()).flat_map(|place| &words[handed(words, place).files]);
    // As in `eval "$(cat file)"` and `eval "$(< file)"`.
    let printed =
        words.windows(2).filter(|pair| ["cat", "$"].contains(&pair[0]) && evaluate(words));
    handed.copied().chain(printed.map(|pair| pair[1])).collect()
}

/// The words of each statement, with `|` between those of a pipe's commands. Quotes and brackets only part words, so
/// this also finds a command that is quoted inside another, or inside Python.
pub(super) fn statements(text: &str) -> impl Iterator<Item = Vec<&str>> {
    let mut is_continued = false;
    let lines = text.split(move |c| !std::mem::replace(&mut is_continued, c == '\\') && c == '\n');
    let lines = lines.filter(|line| !line.trim_start().starts_with('#'));
    lines.flat_map(|line| line.split([';', '&'])).flat_map(|part| part.split("||")).map(
        |statement| {
            let commands: Vec<_> = statement.split('|').map(words_of).collect();
            commands.join(&"|")
        },
    )
}

fn words_of(command: &str) -> Vec<&str> {
    let end = command.find('>').into_iter().chain(command.find("<<")).min();
    let words = command[..end.unwrap_or(command.len())]
        .split(|c: char| c.is_whitespace() || "\"'`\\()[],<".contains(c));
    words.filter(|word| !word.is_empty()).collect()
}

pub(super) fn is_shell(name: &str) -> bool {
    SHELLS.contains(&name.trim_end_matches(".exe"))
}

pub(super) fn file_name(word: &str) -> &str {
    word.rsplit(std::path::is_separator).next().unwrap_or(word)
}

fn has_flag_c(word: &str) -> bool {
    word.starts_with('-') && !word.starts_with("--") && word.contains('c')
}
