//! `polymads plugin`: for those who write one.

mod examine;
mod new;
mod test;

use std::ffi::OsString;

use super::{Ending, Failure};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Write a crate with a small strategy, a test, a problem and an experiment
    New(new::Arguments),
    /// Check that the strategies of a library keep their contracts
    Test(test::Arguments),
    /// The child process of `test`
    #[command(hide = true)]
    Examine(examine::Arguments),
}

pub(super) fn execute(arguments: &Arguments, again: &[OsString]) -> Result<Ending, Failure> {
    match &arguments.command {
        Command::New(arguments) => new::execute(arguments),
        Command::Test(arguments) => test::execute(arguments, again),
        Command::Examine(arguments) => examine::execute(arguments),
    }
    .map(|()| Ending::Done)
}
