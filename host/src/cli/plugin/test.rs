//! `polymads plugin test`.

use std::env::consts::DLL_SUFFIX;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use polymads_authoring::conformance::{self, Event, Finding};

use crate::cli::output::counted;
use crate::cli::{Failure, print};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The shared library, in Rust or in C
    library: PathBuf,
    /// Check only the strategies of this name
    #[arg(long, value_name = "NAME")]
    strategy: Option<String>,
    /// How long one case may take before it counts as a hang
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
}

/// One of the library's strategies.
struct Offered<'a> {
    place: usize,
    kind: &'a str,
    title: String,
}

pub(super) fn execute(arguments: &Arguments, again: &[OsString]) -> Result<(), Failure> {
    // An easy mistake, since `--plugins` takes folders.
    if arguments.library.is_dir() {
        return Err(arguments.unusable(&format!("it is a folder; name a library (*{DLL_SUFFIX})")));
    }
    let listing = arguments.examine(again, None)?;
    let strategies = arguments.choose(&listing)?;
    let mut passes = Vec::new();
    if arguments.strategy.is_none() || strategies.is_empty() {
        passes.extend(show(&arguments.library.display().to_string(), "", &listing)?);
    }
    for Offered { place, kind, title } in strategies {
        passes.extend(show(&title, kind, &arguments.examine(again, Some(place))?)?);
    }
    let checks = counted(passes.len() as u64, "check");
    match passes.iter().filter(|passed| !**passed).count() {
        0 => print(format!("Passed {checks}.")),
        failed => Err(Failure::Other(format!("{failed} of {checks} failed"))),
    }
}

impl Arguments {
    /// Has a child check the library as a whole, or one of its strategies.
    fn examine(&self, again: &[OsString], index: Option<usize>) -> Result<Vec<Event>, Failure> {
        let program = again.first().map_or_else(std::env::current_exe, |word| Ok(word.into()));
        let events = program.and_then(|program| {
            let mut child = Command::new(program);
            child.args(again.iter().skip(1));
            child.args(["plugin", "examine", "--"]).arg(&self.library);
            child.args(index.map(|index| index.to_string())).env_remove("POLYMADS_NO_LINKED_IN");
            conformance::supervise(child, Duration::from_secs(self.timeout.into()))
        });
        let events =
            events.map_err(|error| Failure::Other(format!("cannot run the checks: {error}")))?;
        match events.first() {
            Some(Event::Unusable(reason)) => Err(self.unusable(reason)),
            _ => Ok(events),
        }
    }

    fn unusable(&self, reason: &str) -> Failure {
        Failure::BadInput(format!("cannot test {}: {reason}", self.library.display()))
    }

    /// The strategies to check.
    fn choose<'a>(&self, listing: &'a [Event]) -> Result<Vec<Offered<'a>>, Failure> {
        let offered = listing.iter().filter_map(|event| match event {
            Event::Offered { kind, name } => {
                Some((name, kind.as_str(), format!("{kind} `{name}`")))
            }
            _ => None,
        });
        let is_wanted = |name| self.strategy.as_ref().is_none_or(|wanted| wanted == name);
        let wanted = offered.clone().enumerate().filter(|(_, (name, ..))| is_wanted(*name));
        let chosen: Vec<_> =
            wanted.map(|(place, (_, kind, title))| Offered { place, kind, title }).collect();
        match &self.strategy {
            // A library that crashed on loading has a finding to show instead.
            Some(name) if chosen.is_empty() && listing.last() == Some(&Event::Done) => {
                let titles: Vec<_> = offered.map(|(.., title)| title).collect();
                let titles = if titles.is_empty() { "none".into() } else { titles.join(", ") };
                Err(Failure::BadInput(format!(
                    "no strategy is called `{name}`; it offers {titles}"
                )))
            }
            _ => Ok(chosen),
        }
    }
}

/// Prints the findings under a title, in the words that suit `kind`, and returns whether each passed.
fn show(title: &str, kind: &str, events: &[Event]) -> Result<Vec<bool>, Failure> {
    let findings = events.iter().filter_map(|event| match event {
        Event::Found(finding) => Some(finding),
        _ => None,
    });
    let lines: String = findings.clone().map(|finding| describe(finding, kind)).collect();
    print(format!("{title}\n{lines}"))?;
    Ok(findings.map(|finding| finding.failure.is_none()).collect())
}

fn describe(Finding { check, failure, remark }: &Finding, kind: &str) -> String {
    let (name, promise) = check.words_for(kind);
    let verdict = if failure.is_some() { "FAIL" } else { "ok" };
    let details = match (failure, remark) {
        (Some(failure), _) => format!("case: {}\n{}", failure.case, failure.cause),
        (None, Some(remark)) => format!("note: {remark}"),
        (None, None) => String::new(),
    };
    let details: String = details.lines().map(|line| format!("        {line}\n")).collect();
    format!("  {verdict:4}  {name:12}  {promise}\n{details}")
}
