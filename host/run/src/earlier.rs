//! The results of a related problem, matched to this one by the names of variables, outputs and cases.

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;

use polymads_engine::{EarlierRow, EarlierStudy, Origin, Problem, Variable};
use polymads_numerics::bits;
use polymads_table::{Column, Need};

use crate::table::read_table;
use crate::{Journal, RunError};

/// One earlier simulation in this problem's terms. A value that the study lacks is NaN.
pub(crate) struct Earlier {
    pub x: Vec<f64>,
    /// How far each variable that is now gone was from its value in the study's best design.
    pub gone: Vec<f64>,
    /// The cases that it stands for.
    pub cases: Vec<usize>,
    pub outputs: Vec<f64>,
}

/// Reads a run's folder, or a table.
pub(crate) fn read(path: &Path, problem: &Problem) -> Result<EarlierStudy, RunError> {
    let results = match path.is_dir() {
        true => of_journal(&Journal::read(path)?, problem)?,
        false => of_table(path, problem)?,
    };
    let has = |values: fn(&Earlier) -> &[f64], place: usize| {
        results.iter().any(|it| !values(it)[place].is_nan())
    };
    let variables = problem.variables().iter().enumerate().filter(|it| !it.1.is_fixed());
    let outputs = problem.simulated().iter().map(|&it| &*problem.outputs()[it].name);
    let (kind, names) = if !variables.clone().any(|(place, _)| has(|it| &it.x, place)) {
        ("variables", Vec::from_iter(variables.map(|it| &*it.1.name)))
    } else if !(0..outputs.len()).any(|place| has(|it| &it.outputs, place)) {
        ("outputs", outputs.collect())
    } else {
        return Ok(study(path, results, problem));
    };
    let names = polymads_table::excerpt(&names.join(", "), 200);
    Err(RunError::unreadable(
        path,
        format!("it has no values of any of this problem's {kind}: {names}"),
    ))
}

/// Joins the cases of each design, and fills in the variables that the `results` lack.
pub(crate) fn study(path: &Path, results: Vec<Earlier>, problem: &Problem) -> EarlierStudy {
    let (width, mut places, mut rows) = (problem.simulated().len(), HashMap::new(), Vec::new());
    for Earlier { mut x, gone: mut held, cases, outputs } in results {
        for ((value, variable), &start) in
            x.iter_mut().zip(problem.variables()).zip(&problem.starts()[0])
        {
            *value = if value.is_finite() { *value } else { variable.previously.unwrap_or(start) };
            if variable.is_fixed() {
                held.push(gap(variable, std::mem::replace(value, start), start));
            }
        }
        let place = *places.entry(bits(x.iter().chain(&held).copied())).or_insert(rows.len());
        if place == rows.len() {
            rows.push(EarlierRow { x, held, raw: vec![f64::NAN; problem.case_count() * width] });
        }
        for case in cases {
            rows[place].raw[case * width..][..width].copy_from_slice(&outputs);
        }
    }
    keep_held_that_vary(&mut rows);
    EarlierStudy { name: path.display().to_string(), rows }
}

fn gap(variable: &Variable, value: f64, from: f64) -> f64 {
    if variable.choices.is_some() { (value != from).into() } else { value - from }
}

/// What is the same in all rows is part of the difference between the problems, and no coordinate.
fn keep_held_that_vary(rows: &mut [EarlierRow]) {
    let Some(first) = rows.first().map(|row| row.held.clone()) else { return };
    let varying = (0..first.len()).filter(|&it| rows.iter().any(|row| row.held[it] != first[it]));
    let reach = |place: usize| rows.iter().map(|row| row.held[place].abs()).fold(0.0, f64::max);
    let kept = Vec::from_iter(varying.map(|place| (place, reach(place))));
    for row in rows {
        row.held = kept.iter().map(|&(place, reach)| row.held[place] / reach).collect();
    }
}

fn of_journal(journal: &Journal, problem: &Problem) -> Result<Vec<Earlier>, RunError> {
    let (old, findings) = (journal.problem(), journal.findings()?);
    let is_same =
        |a: &Variable, b: &Variable| a.name == b.name && a.choices.is_some() == b.choices.is_some();
    let variables = problem.variables().iter();
    let variables =
        Vec::from_iter(variables.map(|new| old.variables().iter().position(|it| is_same(it, new))));
    let gone =
        Vec::from_iter((0..old.variables().len()).filter(|&it| !variables.contains(&Some(it))));
    let named =
        |&new: &usize| old.outputs().iter().position(|it| it.name == problem.outputs()[new].name);
    let outputs = Vec::from_iter(problem.simulated().iter().map(named));
    // The first case stands in for those that are new.
    let old_case = |case: usize| {
        let name = &problem.extras().cases.get(case)?.name;
        old.extras().cases.iter().position(|it| it.name == *name)
    };
    let cases = Vec::from_iter((0..problem.case_count()).map(|it| old_case(it).unwrap_or(0)));
    let best = findings.best().map_or(&old.starts()[0][..], |best| best.x);

    let entries = journal.entries().filter(|it| it.step != Origin::LOW_FIDELITY);
    let results = entries.filter_map(|entry| {
        let coordinate = |(new, own): (&Variable, &Option<usize>)| {
            let Some(own) = *own else { return Some(f64::NAN) };
            let label = old.variables()[own].label(entry.x[own]);
            let place = label.map_or(Some(entry.x[own]), |label| new.coordinate_of(label).ok());
            place.or(new.is_fixed().then_some(f64::NAN))
        };
        let all = old.derive(entry.x, entry.case, entry.outputs);
        Some(Earlier {
            x: problem.variables().iter().zip(&variables).map(coordinate).collect::<Option<_>>()?,
            gone: gone.iter().map(|&it| gap(&old.variables()[it], entry.x[it], best[it])).collect(),
            cases: (0..cases.len()).filter(|&it| cases[it] == entry.case).collect(),
            outputs: outputs.iter().map(|own| own.map_or(f64::NAN, |own| all[own])).collect(),
        })
    });
    Ok(results.collect())
}

fn of_table(path: &Path, problem: &Problem) -> Result<Vec<Earlier>, RunError> {
    let file = File::open(path).map_err(|error| RunError::unreadable(path, error))?;
    let titles = polymads_table::titles(file).map_err(|error| RunError::unreadable(path, error))?;
    let has = |name: &str| titles.contains(&name.to_lowercase().replace([' ', '-'], "_"));
    let labels = |it: &'_ Variable| {
        it.choices.iter().flat_map(|all| all.iter()).map(|it| it.name.clone()).collect()
    };
    let labels: Vec<Vec<String>> = problem.variables().iter().map(labels).collect();
    let labels =
        Vec::from_iter(labels.iter().map(|it| Vec::from_iter(it.iter().map(String::as_str))));
    let cases = Vec::from_iter(problem.extras().cases.iter().map(|case| &*case.name));

    let column = |name, need| Column { name, need: if has(name) { need } else { Need::Nothing } };
    let variables = problem.variables().iter().zip(&labels).map(|(variable, labels)| {
        column(
            &variable.name,
            if labels.is_empty() { Need::NumberOrBlank } else { Need::Label(labels) },
        )
    });
    let outputs = problem
        .simulated()
        .iter()
        .map(|&it| column(&problem.outputs()[it].name, Need::NumberOrFailure));
    let mut columns = Vec::from_iter(variables.chain(outputs));
    let is_free =
        |name: &str| has(name) && columns.iter().all(|it| !it.name.eq_ignore_ascii_case(name));
    let [has_case, has_step] = [is_free("case") && !cases.is_empty(), is_free("step")];
    columns.extend(has_case.then(|| column("case", Need::Label(&cases))));
    columns.extend(has_step.then(|| column("step", Need::Label(&[Origin::LOW_FIDELITY]))));

    let result = |(_, mut x): (usize, Vec<f64>)| {
        let is_true = x.pop_if(|_| has_step).is_none_or(f64::is_nan);
        let cases = match x.pop_if(|_| has_case) {
            Some(case) => Vec::from_iter((!case.is_nan()).then_some(case as usize)),
            None => (0..problem.case_count()).collect(),
        };
        let outputs = x.split_off(problem.variables().len());
        let lacks = |(it, value): (&Variable, &f64)| {
            value.is_nan()
                && has(&it.name)
                && it.when.is_none()
                && !it.is_fixed()
                && it.previously.is_none()
        };
        let is_whole = !problem.variables().iter().zip(&x).any(lacks);
        (is_true && is_whole).then_some(Earlier { x, gone: Vec::new(), cases, outputs })
    };
    Ok(read_table(path, &columns)?.rows.into_iter().filter_map(result).collect())
}
