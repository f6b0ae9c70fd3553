//! The blackbox, and how it is called.

use toml_edit::Value;

use super::outputs::Outputs;
use super::sheet::{self, Sheet};
use crate::error::{ParameterError, Result};
use crate::file::{Entry, Parameters};

/// NOMAD hands its command to a shell, for which these characters mean something.
const SHELL_SYNTAX: [char; 11] = ['$', '|', '&', ';', '<', '>', '*', '~', '`', '"', '\''];

/// What the budgets depend on.
pub(super) struct Calls {
    pub is_surrogate: bool,
    /// Whether a surrogate stands beside the blackbox.
    pub has_surrogate: bool,
    pub block_size: u64,
}

pub(super) fn translate(
    parameters: &Parameters,
    dimension: usize,
    outputs: &Outputs,
    sheet: &mut Sheet,
) -> Result<Calls> {
    let is_surrogate = parameters.turned_on("EVAL_SURROGATE_OPTIMIZATION")?.is_some();
    let blackbox = parameters.one("BB_EXE")?;
    let (entry, block_keyword) = if is_surrogate {
        let meaning = "it names the surrogate that is to be optimized";
        (parameters.require("SURROGATE_EXE", meaning)?, "SURROGATE_MAX_BLOCK_SIZE")
    } else {
        let missing = || ParameterError::missing("BB_EXE", "it names the blackbox");
        (blackbox.ok_or_else(missing)?, "BB_MAX_BLOCK_SIZE")
    };
    write_commands(entry, outputs.len(), sheet)?;
    sheet.set("problem.run_in", "problem-folder", entry);
    // This accepts what either version does: outputs over several lines, and text after them.
    sheet.set("problem.reading", "leading", entry);
    if let Some((false, entry)) = parameters.read("BB_REDIRECTION", Entry::flag)? {
        sheet.set("problem.output_file", "{input}.output", entry);
    }
    point_prefix(parameters, sheet)?;
    if let Some((folder, entry)) = parameters.read("TMP_DIR", Entry::word)? {
        sheet.set("run.scratch", folder, entry);
    }
    workers(parameters, dimension, sheet)?;
    let block = parameters.read(block_keyword, Entry::count)?;
    block.inspect(|(size, entry)| sheet.set("run.block_size", sheet::count(*size), entry));
    let has_surrogate = !is_surrogate && surrogate(parameters, sheet)?;
    Ok(Calls { is_surrogate, has_surrogate, block_size: block.map_or(1, |(size, _)| size) })
}

/// As many workers as NOMAD would have evaluations at a time.
fn workers(parameters: &Parameters, dimension: usize, sheet: &mut Sheet) -> Result<()> {
    let runs = parallel_runs(parameters, dimension)?;
    if let Some((runs, entry)) = runs {
        sheet.set("run.workers", sheet::count(runs), entry);
        sheet.set("run.asynchronous", true, entry);
        let text = "runs the default strategy, with a worker for each thread";
        sheet.notices.push(entry.notice(text));
    }
    // -1 asked early versions of NOMAD 4 to choose.
    if let Some((Some(threads), entry)) =
        parameters.read("NB_THREADS_PARALLEL_EVAL", Entry::limit)?
    {
        // Each run has so many threads, but the older keyword counted those of all runs.
        let runs = runs.filter(|_| entry.spelling != "NB_THREADS_OPENMP").map_or(1, |it| it.0);
        sheet.set("run.workers", sheet::count(threads.saturating_mul(runs)), entry);
    }
    Ok(())
}

/// How many runs of MADS go on at once under PSD-MADS or COOP-MADS, with the entry that asks for that.
fn parallel_runs<'a>(
    parameters: &'a Parameters,
    dimension: usize,
) -> Result<Option<(u64, &'a Entry)>> {
    let count = |name| Ok(parameters.read(name, Entry::limit)?.and_then(|(count, _)| count));
    if let Some(entry) = parameters.turned_on("PSD_MADS_OPTIMIZATION")? {
        // By default the subproblems cover the variables once, and one more is the pollster.
        let size = count("PSD_MADS_NB_VAR_IN_SUBPROBLEM")?.unwrap_or(2).max(1);
        let runs = count("PSD_MADS_NB_SUBPROBLEM")?.unwrap_or(dimension as u64 / size + 1);
        return Ok(Some((runs, entry)));
    }
    let Some(entry) = parameters.turned_on("COOP_MADS_OPTIMIZATION")? else { return Ok(None) };
    Ok(Some((count("COOP_MADS_NB_PROBLEM")?.unwrap_or(4), entry)))
}

/// Returns whether there is one.
fn surrogate(parameters: &Parameters, sheet: &mut Sheet) -> Result<bool> {
    let entries = parameters.all("SURROGATE_EXE");
    let Some(&entry) = entries.first() else { return Ok(false) };
    let Some(command) = lone_command(entry).filter(|_| entries.len() == 1) else {
        sheet
            .notices
            .push(entry.notice("is ignored: one program must give all of a surrogate's outputs"));
        return Ok(false);
    };
    let command = words(entry, &command)?;
    let value = match parameters.read("SURROGATE_MAX_BLOCK_SIZE", Entry::count)? {
        Some((size, _)) => sheet::table([("command", command), ("block_size", sheet::count(size))]),
        None => command,
    };
    sheet.set("problem.surrogate", value, entry);
    Ok(true)
}

/// The command, if the entry has only one.
pub(super) fn lone_command(entry: &Entry) -> Option<String> {
    match entry.words()[..] {
        [only] => Some(only.into()),
        // `$python3 bb.py` is one command whose quotes were left out.
        [first, second, ..]
            if first.starts_with('$') && !first.contains(' ') && first != second =>
        {
            Some(entry.words().join(" "))
        }
        // NOMAD 3 names the blackbox, then its surrogate.
        [_, surrogate] if entry.is("SURROGATE_EXE") => Some(surrogate.into()),
        _ => None,
    }
}

/// NOMAD 3 can put the seed, and then the point's tag, before the coordinates.
fn point_prefix(parameters: &Parameters, sheet: &mut Sheet) -> Result<()> {
    let mut words = Vec::new();
    for (name, word) in [("BB_INPUT_INCLUDE_SEED", "{seed}"), ("BB_INPUT_INCLUDE_TAG", "{tag}")] {
        if let Some(entry) = parameters.turned_on(name)? {
            words.push(word);
            sheet.set("problem.point_prefix", words.join(" "), entry);
        }
    }
    Ok(())
}

fn write_commands(entry: &Entry, outputs: usize, sheet: &mut Sheet) -> Result<()> {
    if let Some(command) = lone_command(entry) {
        return write_command(entry, &command, sheet);
    }
    let commands = entry.words();
    if commands.len() != outputs {
        return Err(entry.error(format!(
            "there are {} programs for {outputs} output(s); a command of several words \
             needs quotes, as in \"$python3 bb.py\"",
            commands.len()
        )));
    }
    write_command(entry, commands[0], sheet)?;
    let mut later = Vec::new();
    for output in (1..outputs).filter(|&output| commands[output] != commands[output - 1]) {
        let command = words(entry, commands[output])?;
        later.push(sheet::table([
            ("command", command),
            ("first_output", sheet::count(output as u64)),
        ]));
    }
    if !later.is_empty() {
        sheet.set("problem.later_commands", Value::from_iter(later), entry);
    }
    Ok(())
}

fn write_command(entry: &Entry, command: &str, sheet: &mut Sheet) -> Result<()> {
    sheet.set("problem.command", words(entry, command)?, entry);
    Ok(())
}

/// The command as a TOML list.
///
/// NOMAD puts the problem's folder before each word without a `$`. Running in that folder does the
/// same for paths, and leaves options intact.
pub(super) fn words(entry: &Entry, command: &str) -> Result<Value> {
    let given: Vec<&str> = command.split_whitespace().collect();
    let bare = |word: &&str| word.strip_prefix('$').unwrap_or(word).to_owned();
    let mut words: Vec<String> = given.iter().map(bare).collect();
    let Some(program) = given.first() else { return Err(entry.error("the command is empty")) };
    if program.contains('=') || words.iter().any(|word| word.contains(SHELL_SYNTAX)) {
        let local =
            if program.starts_with('$') || program.contains(['/', '=']) { "" } else { "./" };
        let script = format!("{local}{} \"$1\"", words.join(" "));
        words = ["sh", "-c", &script, "sh"].map(String::from).to_vec();
    }
    Ok(words.into_iter().filter(|word| !word.is_empty()).collect())
}
