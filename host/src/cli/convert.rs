//! `polymads convert`: prints the problem file that equals a NOMAD parameter file.

use std::path::PathBuf;

use crate::Draft;

use super::{Ending, Failure, print, say};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The NOMAD parameter file
    file: PathBuf,
}

pub(super) fn execute(arguments: &Arguments) -> Result<Ending, Failure> {
    let draft = Draft::read(&arguments.file)?;
    let Some(toml) = draft.translation() else {
        let file = arguments.file.display();
        return Err(Failure::BadInput(format!("{file} is not a NOMAD parameter file")));
    };
    draft.notices().iter().for_each(|notice| say(format!("notice: {notice}")));
    if draft.reports().writes_files() {
        say("notice: a problem file writes none of NOMAD's files; --out DIR keeps its history");
    }
    if draft.counts_cache() {
        say("notice: in a problem file the cached results use no budget; --out DIR resumes a run");
    }
    let heading = "# Paths start from this file's folder, so keep it beside the parameter file.";
    print(format!("{heading}\n\n{}", toml.trim_end())).map(|()| Ending::Done)
}
