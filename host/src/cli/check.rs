//! `polymads check`: validates a problem file, shows its strategy and evaluates its start once.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use polymads::{Function, Plan, Problem, Study, strategy_toml};
use polymads_blackbox::{Answer, Blackbox, Cancel, EvaluationError, Notices};
use polymads_engine::Limit;

use super::output::{columns, counted, time};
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
    let (problem, start) = (plan.problem.clone(), plan.problem.starts()[0].clone());
    // This reads the warm start's files, and writes nothing.
    notify(plan.open()?.take_notices());
    if arguments.no_evaluation {
        return Ok(Ending::Done);
    }
    let started = Instant::now();
    let (outputs, origins) = match &function {
        Function::Builtin(builtin) => {
            let mut outputs = vec![f64::NAN; builtin.outputs()];
            builtin.evaluate(&start, &mut outputs);
            (outputs, None)
        }
        Function::Command(blackbox) => match evaluate(blackbox, &start, &*interrupt::flag()?) {
            Ok(answer) => {
                notify(Notices::default().about(&answer));
                let origins = origins(blackbox, &answer);
                let failed = |failure| Failure::Other(format!("the start failed: {failure}"));
                (answer.outputs.map_err(failed)?, Some(origins))
            }
            Err(EvaluationError::Cancelled) => return Ok(Ending::Interrupted),
            Err(error) => return Err(Failure::Other(error.to_string())),
        },
        _ => return Ok(Ending::Done),
    };
    print(format!(
        "\nOutputs, in {}\n{}\n",
        time(started.elapsed()),
        point::outputs(&problem, &outputs)
    ))?;
    if let Some(origins) = origins {
        print(format!("Found in\n{origins}\n"))?;
    }
    print(verdict(&problem, &outputs)?).map(|()| Ending::Done)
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
        (problem.variables().len(), "variable"),
        (constraints, "constraint"),
        (problem.starts().len(), "starting point"),
    ];
    let counts = counts.map(|(count, noun)| counted(count as u64, noun)).join(", ");
    let function = match function {
        Function::Builtin(builtin) => format!("Built-in function: {}\n", builtin.name()),
        Function::Command(blackbox) => format!("Command: {}\n", blackbox.command_line()),
        _ => String::new(),
    };
    let (strategy, start) =
        (strategy_toml(&plan.strategy), point::variables(problem, &problem.starts()[0]));
    format!("The file is valid: {counts}.\n{function}\n[strategy]\n{strategy}\n\nStart\n{start}")
}

/// Evaluates on a thread, so that this one can pass an interrupt on.
fn evaluate(
    blackbox: &Blackbox,
    x: &[f64],
    interrupted: &AtomicBool,
) -> Result<Answer, EvaluationError> {
    let cancel = Cancel::new()
        .map_err(|source| EvaluationError::Launch { command: blackbox.command_line(), source })?;
    let answers = thread::scope(|scope| {
        let evaluation = scope.spawn(|| blackbox.evaluate(&[x], &cancel));
        while !evaluation.is_finished() && !interrupted.load(Ordering::Relaxed) {
            thread::sleep(Duration::from_millis(2));
        }
        cancel.cancel();
        evaluation.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    answers?.pop().ok_or(EvaluationError::Cancelled)
}

fn verdict(problem: &Problem, outputs: &[f64]) -> Result<&'static str, Failure> {
    let margins: Vec<f64> = problem
        .outputs()
        .iter()
        .zip(outputs)
        .filter_map(|(output, &value)| output.margin(value))
        .collect();
    // The outputs of later commands are then missing by design.
    let breaks_hard_limit = problem.outputs().iter().zip(outputs).any(|(output, &value)| {
        matches!(output.limit, Some(Limit::Range { hard: true, .. }))
            && output.margin(value).is_some_and(|margin| margin < 0.0)
    });
    let is_incomplete =
        !outputs[problem.objective()].is_finite() || margins.iter().any(|margin| margin.is_nan());
    if is_incomplete && !breaks_hard_limit {
        Err(Failure::Other(
            "the start failed: its objective is not finite, or a constraint is NaN".into(),
        ))
    } else if margins.iter().all(|margin| *margin >= 0.0) {
        Ok("The start is feasible.")
    } else {
        Ok("The start is infeasible, so a run will look for a feasible point.")
    }
}
