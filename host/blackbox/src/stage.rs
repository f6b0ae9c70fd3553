//! Which command gives which outputs.

use crate::command::CommandLine;
use crate::reading::Reader;
use crate::scope::Scope;
use crate::source::Extractor;
use crate::template::Input;
use crate::{Spec, SpecError};

/// A command, and how its outputs are read.
#[derive(Debug)]
pub(crate) struct Stage {
    pub line: CommandLine,
    /// For the outputs that have no source of their own.
    pub reader: Reader,
    /// In the order of their files.
    pub extractors: Vec<Extractor>,
    /// The first output of the next command.
    pub end: usize,
}

impl Stage {
    pub fn all(spec: &Spec, input: &Input, scope: &Scope) -> Result<Vec<Self>, SpecError> {
        let mut starts = vec![0];
        starts.extend(spec.later_commands.iter().map(|later| later.first_output));
        starts.push(spec.outputs.len());
        if !starts.is_sorted() || starts[starts.len() - 2] == spec.outputs.len() {
            let cause =
                "the commands must give the outputs in order, and the last at least one output";
            return Err(SpecError::new("command", cause));
        }
        let has_source = claimed_outputs(spec, &starts)?;
        let stage = |(words, range): (_, &[usize])| {
            let outputs = range[0]..range[1];
            let sources = spec.sources.iter().filter(|source| outputs.contains(&source.output));
            let extractors = sources.map(|source| {
                Extractor::new(source.clone()).map_err(|error| {
                    SpecError::new("outputs", format!("`{}`: {error}", spec.outputs[source.output]))
                })
            });
            let mut extractors = extractors.collect::<Result<Vec<_>, _>>()?;
            extractors.sort_by(|a, b| a.source.file.cmp(&b.source.file));
            Ok(Self {
                line: CommandLine::new(spec, words, input, scope)?,
                extractors,
                end: outputs.end,
                reader: Reader::new(spec, outputs.filter(|&output| !has_source[output]).collect()),
            })
        };
        spec.commands().zip(starts.windows(2)).map(stage).collect()
    }
}

/// Whether each output has a source. `starts` has each command's first output, and then their count.
fn claimed_outputs(spec: &Spec, starts: &[usize]) -> Result<Vec<bool>, SpecError> {
    let mut is_claimed = vec![false; spec.outputs.len()];
    for source in &spec.sources {
        let outputs = source.outputs();
        let end_of_command = starts.iter().find(|&&start| start > outputs.start);
        if end_of_command.is_none_or(|&end| outputs.end > end)
            || (source.case.is_none() && is_claimed[outputs.clone()].contains(&true))
        {
            let cause = format!(
                "the source of output {} must have outputs of its own, all from one command",
                outputs.start
            );
            return Err(SpecError::new("outputs", cause));
        }
        is_claimed[outputs].fill(true);
    }
    Ok(is_claimed)
}
