//! Keeps the text of labels and cases from becoming a shell's syntax.
//!
//! A text is always filled in as it is. Where a shell will read the result, a text that the shell would take for
//! anything else is refused before the first evaluation. Escaping it would spoil any file that is mistaken for a script.

mod quoting;
mod scripts;
#[cfg(test)]
mod tests;
mod words;

use polymads_table::excerpt;

use crate::command::CommandLine;
use crate::outline::{FIELD, Outline};
use crate::template::Input;
use crate::{Spec, SpecError};
use quoting::Quoting;

impl Outline<'_> {
    fn join(words: &[Self]) -> Self {
        let texts: Vec<_> = words.iter().map(|word| &*word.text).collect();
        let fields = words.iter().flat_map(|word| &word.fields).copied();
        Self { text: texts.join(" "), fields: fields.collect() }
    }

    fn is_plain(&self) -> bool {
        let mut texts = self.fields.iter().flat_map(|words| words.each.iter());
        texts.all(|text| text.chars().all(|c| Quoting::None.keeps(c)))
    }

    /// The first text that a shell would not keep as it is: its line, and what to say of it.
    fn fault(&self) -> Option<(usize, String)> {
        // What this script writes or stores may be read by the next shell, without its quotes.
        let starts_a_shell = words::statements(&self.text)
            .any(|words| words::evaluate(&words) || !words::files_run(&words).is_empty());
        let keeps =
            |quoting: Quoting, c| quoting.keeps(c) && !(starts_a_shell && ";&|<>".contains(c));
        quoting::of_fields(&self.text).zip(&self.fields).find_map(|((at, quoting), words)| {
            let offender = |text: &str, quoting| text.chars().find(|&c| !keeps(quoting, c));
            let (text, c) = words.each.iter().find_map(|it| Some((it, offender(it, quoting)?)))?;
            let (c, advice) = match (quoting, offender(text, Quoting::Quotes('"'))) {
                (Quoting::None, None) => (c, "put the field in double quotes, or pass it"),
                (Quoting::None, Some(worse)) => (worse, "pass it"),
                _ => (c, "pass it"),
            };
            let cause = format!(
                "a shell would read the {c:?} in {:?} as syntax; {advice} as an argument of its own, as in \
                 [\"sh\", \"-c\", 'solver \"$1\"', \"sh\", \"{{{{name}}}}\"]",
                excerpt(text, 60),
            );
            Some((1 + self.text[..at].matches('\n').count(), cause))
        })
    }
}

/// Refuses a text that would be syntax in one of the commands, or in a template that a shell reads.
pub(crate) fn check<'a>(
    spec: &Spec,
    input: &Input,
    lines: impl Iterator<Item = &'a CommandLine>,
) -> Result<(), SpecError> {
    let commands: Vec<_> = lines.map(|line| line.outlines(input)).collect();
    let keys = std::iter::once("command").chain(std::iter::repeat("later_commands"));
    for (command, key) in commands.iter().zip(keys) {
        if let Some((_, cause)) = scripts::in_command(command).iter().find_map(Outline::fault) {
            return Err(SpecError::new(key, cause));
        }
    }
    for template in &input.templates {
        let outline = template.text.outline();
        if !outline.is_plain()
            && let Some(reason) = scripts::why_a_shell_reads(template, spec, input, &commands)
            && let Some((line, cause)) = outline.fault()
        {
            let cause = format!("{}, line {line}: {cause} ({reason})", template.source.display());
            return Err(SpecError::new(spec.template_key(), cause));
        }
    }
    Ok(())
}
