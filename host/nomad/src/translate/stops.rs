//! Budgets, the other stops and the seed.

use super::command::Calls;
use super::outputs::Outputs;
use super::sheet::{self, Sheet};
use crate::error::Result;
use crate::file::{Entry, Parameters};

/// `sample` is the size of `LH_EVAL`'s, which is a budget too.
pub(super) fn translate<'a>(
    parameters: &'a Parameters,
    calls: &Calls,
    outputs: &Outputs,
    sample: Option<(u64, &'a Entry)>,
    sheet: &mut Sheet,
) -> Result<()> {
    let own = if calls.is_surrogate { "MAX_SURROGATE_EVAL_OPTIMIZATION" } else { "MAX_BB_EVAL" };
    let mut budgets = Vec::from_iter(sample);
    for (name, points) in
        [(own, 1), ("MAX_EVAL", 1), ("MAX_SIM_BB_EVAL", 1), ("MAX_BLOCK_EVAL", calls.block_size)]
    {
        if let Some((Some(count), entry)) = parameters.read(name, Entry::limit)? {
            budgets.push((count.saturating_mul(points), entry));
        }
    }
    if outputs.has_several_goals() {
        // In NOMAD 3 those are the budgets of each of its runs with one objective.
        if let Some((Some(runs), _)) = parameters.read("MULTI_NB_MADS_RUNS", Entry::limit)? {
            budgets.iter_mut().for_each(|(budget, _)| *budget = budget.saturating_mul(runs));
        } else if parameters.one("MULTI_OVERALL_BB_EVAL")?.is_some() {
            budgets.clear();
        }
        if let Some((Some(count), entry)) =
            parameters.read("MULTI_OVERALL_BB_EVAL", Entry::limit)?
        {
            budgets.push((count, entry));
        }
    }
    if let Some((budget, entry)) = budgets.into_iter().min_by_key(|(budget, _)| *budget) {
        sheet.set("stop.max_evaluations", sheet::count(budget), entry);
    }
    for (name, key) in [("MAX_ITERATIONS", "stop.max_iterations"), ("MAX_TIME", "stop.max_time")] {
        if let Some((Some(limit), entry)) = parameters.read(name, Entry::limit)? {
            sheet.set(key, sheet::count(limit), entry);
        }
    }
    if !outputs.has_several_goals()
        && let Some((Some(target), entry)) = parameters.read("F_TARGET", target)?
    {
        sheet.set("stop.target", sheet::number(target), entry);
    }
    if let Some(entry) = parameters.turned_on("STOP_IF_FEASIBLE")? {
        // Every feasible point reaches this.
        sheet.set("stop.target", sheet::number(f64::INFINITY), entry);
    }
    seed(parameters, sheet)
}

/// NOMAD 3 has a target for each objective.
fn target(entry: &Entry) -> Result<Option<f64>> {
    match entry.words()[..] {
        ["(" | "[", word, ")" | "]"] => entry.real_in(word),
        _ => entry.real_in(entry.word()?),
    }
}

fn seed(parameters: &Parameters, sheet: &mut Sheet) -> Result<()> {
    let Some(entry) = parameters.one("SEED")? else { return Ok(()) };
    if ["-1", "DIFF", "NONE"].contains(&entry.phrase().as_str()) {
        let seed = std::process::id();
        sheet.notices.push(entry.notice(format!("is {seed} this time")));
        sheet.set("run.seed", i64::from(seed), entry);
    } else {
        sheet.set("run.seed", sheet::count(entry.count()?), entry);
    }
    Ok(())
}
