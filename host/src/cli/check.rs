//! `polymads check`: validates a problem file, shows its strategy and evaluates its start once.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use crate::{Function, Plan, Problem, Study, Surrogate, strategy_toml};
use polymads_blackbox::{Answer, Blackbox, Cancel, EvaluationError, Notices, Task};
use polymads_engine::{Engine, Limit, Output, OverCases};

use super::output::{columns, counted, rounded, time};
use super::{Ending, Failure, StudyOptions, interrupt, point, print};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    study: StudyOptions,
    /// Do not evaluate the start
    #[arg(long)]
    no_evaluation: bool,
}

pub fn execute(arguments: &Arguments) -> Result<Ending, Failure> {
    let Study { plan, function, .. } = arguments.study.load()?;
    print(describe(&plan, &function))?;
    let (problem, start) = (plan.problem.clone(), first_point(&plan));
    let surrogate = plan.setup.surrogate.clone();
    // This reads the warm start's files, and writes nothing.
    notify(plan.open()?.take_notices());
    if arguments.no_evaluation {
        return Ok(Ending::Done);
    }
    let start = start.ok_or_else(|| {
        Failure::Other("no point near the start keeps the hard limits on the variables".into())
    })?;
    let mut feasible = true;
    for case in 0..problem.case_count() {
        let name = problem.extras().cases.get(case).map(|case| format!(" of case `{}`", case.name));
        let (name, started) = (name.unwrap_or_default(), Instant::now());
        let Some((raw, origins)) = simulate(&function, &start, case, &name)? else {
            return Ok(Ending::Interrupted);
        };
        let outputs = problem.derive(&start, case, &raw);
        let took = started.elapsed();
        show(&problem, &outputs, &name, started)?;
        if let Some(origins) = origins.filter(|_| case == 0) {
            print(format!("Found in\n{origins}\n"))?;
        }
        feasible &= is_feasible(&problem, &outputs, case)?;
        for level in 0..problem.extras().fidelities.len().saturating_sub(1) {
            let name = format!(" at the level `{}`{name}", problem.fidelity_name(level));
            let (x, started) = (problem.at_fidelity(&start, level), Instant::now());
            let Some((raw, _)) = simulate(&function, &x, case, &name)? else {
                return Ok(Ending::Interrupted);
            };
            let times = [started.elapsed(), took];
            compare(&problem, level, [&problem.derive(&x, case, &raw), &outputs], &name, times)?;
        }
        if let Some(blackbox) = surrogate.as_ref().and_then(Surrogate::blackbox) {
            let (name, started) = (format!(" of the surrogate{name}"), Instant::now());
            let Some((raw, _)) = call(blackbox, &start, case, &name)? else {
                return Ok(Ending::Interrupted);
            };
            show(&problem, &problem.derive(&start, case, &raw), &name, started)?;
        }
    }
    let verdict = match feasible {
        true => "The start is feasible.",
        false => "The start is infeasible, so a run will look for a feasible point.",
    };
    print(verdict).map(|()| Ending::Done)
}

fn show(problem: &Problem, outputs: &[f64], of: &str, started: Instant) -> Result<(), Failure> {
    let (time, outputs) = (time(started.elapsed()), point::outputs(problem, outputs));
    print(format!("\nOutputs{of}, in {time}\n{outputs}\n"))
}

/// Shows a level's outputs and its time beside the true ones.
fn compare(
    problem: &Problem,
    level: usize,
    [outputs, truth]: [&[f64]; 2],
    of: &str,
    [own, true_time]: [Duration; 2],
) -> Result<(), Failure> {
    let (share, cost) = (own.div_duration_f64(true_time), problem.fidelity_cost(level));
    let row = |(output, (&value, &truth)): (&Output, (&f64, &f64))| {
        let difference = match truth {
            0.0 => rounded(value, 3),
            _ => format!("{:+.2}%", 100.0 * (value - truth) / truth.abs()),
        };
        vec![output.name.clone(), rounded(value, 6), format!("{difference} from the truth")]
    };
    print(format!(
        "\nOutputs{of}, in {}: {} of the last level's time, for a cost of {}\n{}\n",
        time(own),
        rounded(share, 2),
        rounded(cost, 2),
        columns(problem.outputs().iter().zip(outputs.iter().zip(truth)).map(row))
    ))
}

/// The start as a run would simulate it: rounded, and within the hard limits on the variables.
fn first_point(plan: &Plan) -> Option<Vec<f64>> {
    let (problem, start) = (&plan.problem, &plan.problem.starts()[0]);
    let rounded = problem.nearest(start);
    if problem.broken_rule(&rounded).is_none() {
        return Some(rounded);
    }
    let mut engine =
        Engine::new(problem.clone(), plan.strategy.clone(), plan.settings.clone()).ok()?;
    Some(engine.ask().ok()??.x.to_vec())
}

/// The raw outputs, and where a command's were found.
type Simulated = (Vec<f64>, Option<String>);

/// `None` if it was interrupted.
fn simulate(
    function: &Function,
    x: &[f64],
    case: usize,
    of_case: &str,
) -> Result<Option<Simulated>, Failure> {
    match function {
        Function::Builtin(builtin) => {
            let mut outputs = vec![f64::NAN; builtin.outputs()];
            builtin.evaluate(x, &mut outputs);
            Ok(Some((outputs, None)))
        }
        Function::Command(blackbox) => call(blackbox, x, case, of_case),
    }
}

fn call(
    blackbox: &Blackbox,
    x: &[f64],
    case: usize,
    of: &str,
) -> Result<Option<Simulated>, Failure> {
    match evaluate(blackbox, x, case, &*interrupt::flag()?) {
        Ok(answer) => {
            notify(Notices::default().about(&answer));
            let origins = origins(blackbox, &answer);
            let failed = |failure| Failure::Other(format!("the start{of} failed: {failure}"));
            Ok(Some((answer.outputs.map_err(failed)?, Some(origins))))
        }
        Err(EvaluationError::Cancelled) => Ok(None),
        Err(error) => Err(Failure::Other(error.to_string())),
    }
}

fn notify(notices: Vec<String>) {
    notices.iter().for_each(|notice| super::say(format!("notice: {notice}")));
}

/// Where each output, or each run of them, was found.
fn origins(blackbox: &Blackbox, answer: &Answer) -> String {
    let mut origins: Vec<_> = answer.origins.iter().collect();
    origins.sort_by_key(|origin| origin.outputs.start);
    columns(origins.into_iter().map(|origin| {
        let names = match &blackbox.spec().outputs[origin.outputs.clone()] {
            [first, _, .., last] => format!("{first} to {last}"),
            few => few.join(", "),
        };
        vec![names, origin.place.clone()]
    }))
}

fn describe(plan: &Plan, function: &Function) -> String {
    let problem = &plan.problem;
    let constraints = problem.outputs().iter().filter(|output| output.limit.is_some()).count();
    let counts = [
        (problem.without_constants(&problem.starts()[0]).len(), "variable"),
        (constraints, "constraint"),
        (problem.starts().len(), "starting point"),
    ];
    let counts = counts.map(|(count, noun)| counted(count as u64, noun)).join(", ");
    let function = match function {
        Function::Builtin(builtin) => format!("Built-in function: {}\n", builtin.name()),
        Function::Command(blackbox) => format!("Command: {}\n", blackbox.command_line()),
    };
    let surrogate = plan.setup.surrogate.as_ref().and_then(Surrogate::blackbox);
    let surrogate = surrogate.map(|it| format!("Surrogate: {}\n", it.command_line()));
    let function = function + &surrogate.unwrap_or_default();
    let (strategy, start) =
        (strategy_toml(&plan.strategy), point::variables(problem, &problem.starts()[0]));
    format!("The file is valid: {counts}.\n{function}\n[strategy]\n{strategy}\n\nStart\n{start}")
}

/// Evaluates on a thread, so that this one can pass an interrupt on.
fn evaluate(
    blackbox: &Blackbox,
    x: &[f64],
    case: usize,
    interrupted: &AtomicBool,
) -> Result<Answer, EvaluationError> {
    let cancel = Cancel::new()
        .map_err(|source| EvaluationError::Launch { command: blackbox.command_line(), source })?;
    let answers = thread::scope(|scope| {
        let evaluation = scope.spawn(|| blackbox.evaluate(&[Task::new(x, case)], &cancel));
        while !evaluation.is_finished() && !interrupted.load(Ordering::Relaxed) {
            thread::sleep(Duration::from_millis(2));
        }
        cancel.cancel();
        evaluation.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    answers?.pop().ok_or(EvaluationError::Cancelled)
}

fn is_feasible(problem: &Problem, outputs: &[f64], case: usize) -> Result<bool, Failure> {
    let counts = |&output: &usize| problem.counts(output, case);
    // One case does not tell whether a mean or a sum keeps its limit.
    let is_judged = |output: &usize| {
        counts(output) && problem.outputs()[*output].over_cases == OverCases::Worst
    };
    let margin = |output: usize| problem.outputs()[output].margin(outputs[output]);
    let margins = Vec::from_iter((0..outputs.len()).filter(is_judged).filter_map(margin));
    // The outputs of later commands are then missing by design.
    let breaks_hard_limit = problem.outputs().iter().zip(outputs).any(|(output, &value)| {
        matches!(output.limit, Some(Limit::Range { hard: true, .. }))
            && output.margin(value).is_some_and(|margin| margin < 0.0)
    });
    let is_incomplete =
        !problem.objectives().iter().copied().filter(counts).all(|goal| outputs[goal].is_finite())
            || margins.iter().any(|margin| margin.is_nan());
    if is_incomplete && !breaks_hard_limit {
        Err(Failure::Other(
            "the start failed: its objective is not finite, or a constraint is NaN".into(),
        ))
    } else {
        Ok(margins.iter().all(|margin| *margin >= 0.0))
    }
}
