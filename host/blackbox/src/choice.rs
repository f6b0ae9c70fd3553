//! Labels on their way to a program. A label is only ever text, and never a shell's syntax.

use std::path::Path;

use crate::template::Text;
use crate::{Case, Spec, SpecError};

/// Programs that read their arguments, or a script, as shell syntax.
const SHELLS: [&str; 7] = ["sh", "bash", "dash", "zsh", "ksh", "csh", "ssh"];

pub(crate) fn check(spec: &Spec) -> Result<(), SpecError> {
    let is_sound = |(&variable, choices): (&usize, &Vec<Case>)| {
        let has_the_names_of =
            |first: &Case| choices.iter().all(|it| it.constants.keys().eq(first.constants.keys()));
        variable < spec.variables.len() && choices.first().is_some_and(has_the_names_of)
    };
    let cause = "a variable needs at least one choice, and all its choices the same properties";
    if spec.choices.iter().all(is_sound) { Ok(()) } else { Err(SpecError::new("variables", cause)) }
}

/// Whether every coordinate of a choice is the place of one.
pub(crate) fn admits(spec: &Spec, x: &[f64]) -> bool {
    spec.choices
        .iter()
        .all(|(&variable, choices)| (0.0..choices.len() as f64).contains(&x[variable]))
}

/// A label as one word of a point file: in double quotes if it has spaces, quotes or backslashes.
pub(crate) fn word(label: &str) -> String {
    match label.contains(|c: char| c.is_whitespace() || "\"'\\#".contains(c)) {
        true => format!("\"{}\"", label.replace('\\', "\\\\").replace('"', "\\\"")),
        false => label.into(),
    }
}

/// Whether a shell will read the argument at this place of a command as a script.
pub(crate) fn is_script(spec: &Spec, command: &[String], place: usize) -> bool {
    let shell = spec
        .launcher
        .iter()
        .chain(&command[..place])
        .filter_map(|word| name_of_shell(word))
        .next_back();
    let is_option =
        |word: &String| word.starts_with('-') && !word.starts_with("--") && word.ends_with('c');
    shell.is_some_and(|shell| shell == "ssh" || is_option(&command[place - 1]))
}

/// Whether a template is a shell script, by its name or its first line.
pub(crate) fn is_script_file(path: &Path, text: &[u8]) -> bool {
    let first_line =
        String::from_utf8_lossy(text.split(|&byte| byte == b'\n').next().unwrap_or_default());
    let is_named = path.extension().is_some_and(|it| SHELLS.iter().any(|shell| it == *shell));
    is_named
        || first_line
            .strip_prefix("#!")
            .is_some_and(|it| it.split_whitespace().any(|word| name_of_shell(word).is_some()))
}

/// Refuses a script into which a choice would put characters that mean something to a shell.
pub(crate) fn check_script(text: &Text) -> Result<(), String> {
    let is_plain =
        |label: &&String| label.chars().all(|c| c.is_alphanumeric() || "_-+.,:/@%".contains(c));
    let mut labels =
        text.words().filter(|words| words.variable.is_some()).flat_map(|words| &words.each);
    labels.find(|label| !is_plain(label)).map_or(Ok(()), |label| {
        Err(format!(
            "a shell would read {label:?} as syntax here; pass it as an argument of its own, as in \
             [\"sh\", \"-c\", 'solver \"$1\"', \"sh\", \"{{{{name}}}}\"], or in a file"
        ))
    })
}

fn name_of_shell(word: &str) -> Option<&str> {
    Path::new(word).file_name()?.to_str().filter(|name| SHELLS.contains(name))
}
