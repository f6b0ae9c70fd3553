//! Starting points: from each variable's `start`, and from `x0`.

use std::path::Path;
use std::rc::Rc;

use polymads_engine::Variable;
use polymads_problems::TestProblem;
use toml::Value;

use super::lists::coordinate;
use super::points::PointFile;
use super::variables::Layout;
use crate::document::{Field, Key, Mistake, Section};

/// A starting point, and where it was written.
pub(super) struct Start {
    pub x: Vec<f64>,
    written: Written,
}

enum Written {
    InVariables,
    At(Key),
    /// In the file that `x0` names, on this line.
    InFile(Rc<Path>, usize),
}

impl Start {
    /// A mistake in the whole point, or in its coordinate at `index`.
    pub fn mistake(&self, index: Option<usize>, layout: &Layout, cause: String) -> Mistake {
        let x0 = layout.problem.key.child("x0");
        match (&self.written, index) {
            (Written::InFile(path, line), _) => {
                x0.mistake(format!("{}:{line}: {cause}", path.display()))
            }
            (Written::At(key), Some(index)) => key.item(index).mistake(cause),
            (Written::At(key), None) => key.mistake(cause),
            (Written::InVariables, Some(index)) if layout.get(index, "name").is_some() => {
                layout.key(index, "start").mistake(cause)
            }
            (Written::InVariables, _) => x0.mistake(cause),
        }
    }
}

/// The file that `x0` names, if it names one.
pub(super) fn file(problem: &Section, folder: &Path) -> Result<Option<PointFile>, Mistake> {
    let Some(x0) = problem.get("x0").filter(|x0| x0.value.is_str()) else { return Ok(None) };
    PointFile::read(&folder.join(x0.text()?)).map(Some).map_err(|cause| x0.mistake(cause))
}

/// At least one point: that of the variables' own starts, then those of `x0`.
pub(super) fn read(
    layout: &Layout,
    variables: &[Variable],
    file: Option<&PointFile>,
    builtin: Option<&TestProblem>,
) -> Result<Vec<Start>, Mistake> {
    let x0 = layout.problem.get("x0");
    let mut starts = Vec::new();
    if x0.is_none() || (0..layout.count).any(|index| layout.get(index, "start").is_some()) {
        let coordinate = |(index, variable)| own_start(layout, index, variable, builtin);
        let x = variables.iter().enumerate().map(coordinate).collect::<Result<_, _>>()?;
        starts.push(Start { x, written: Written::InVariables });
    }
    match (x0, file) {
        (Some(x0), Some(file)) => {
            let points = file.points(variables).map_err(|cause| x0.mistake(cause))?;
            let start = |(line, x)| Start { x, written: Written::InFile(file.path.clone(), line) };
            starts.extend(points.into_iter().map(start));
        }
        (Some(x0), None) if x0.value.get(0).is_some_and(Value::is_array) => {
            starts.extend(x0.each(|point| match point.value {
                Value::Array(_) => listed(point, variables),
                _ => Err(point.expected("a list of coordinates, like the first point")),
            })?);
        }
        (Some(x0), None) => starts.push(listed(&x0, variables)?),
        (None, _) => {}
    }
    Ok(starts)
}

/// A list of coordinates, or one number for all.
fn listed(point: &Field, variables: &[Variable]) -> Result<Start, Mistake> {
    let count = point.value.as_array().map_or(variables.len(), Vec::len);
    let items = (0..count).filter_map(|index| Some((point.for_item(index)?, variables.get(index))));
    let x = items
        .map(|(item, variable)| variable.map_or_else(|| item.finite(), |it| coordinate(&item, it)));
    let x = x.collect::<Result<_, _>>()?;
    Ok(Start { x, written: Written::At(point.key.clone()) })
}

fn own_start(
    layout: &Layout,
    index: usize,
    variable: &Variable,
    builtin: Option<&TestProblem>,
) -> Result<f64, Mistake> {
    if let Some(start) = layout.read(index, "start", |start| coordinate(start, variable))? {
        return Ok(start);
    }
    let held = layout.read(index, "fixed", Field::flag)? == Some(true);
    let guess = builtin
        .map(|builtin| builtin.start()[index])
        .or_else(|| middle(variable).filter(|_| !held));
    guess.map(|guess| variable.nearest_value(guess)).ok_or_else(|| {
        let key = if layout.get(index, "name").is_some() {
            layout.key(index, "start")
        } else {
            layout.key(index, "x0")
        };
        let unless = if held { "is fixed" } else { "lacks a bound" };
        key.mistake(format!("`{}` needs a start, since it {unless}", variable.name))
    })
}

/// Of choices, it is the first.
fn middle(variable: &Variable) -> Option<f64> {
    if let Some(values) = &variable.values {
        let allowed: Vec<f64> = values
            .iter()
            .copied()
            .filter(|it| (variable.lower..=variable.upper).contains(it))
            .collect();
        return allowed.get(allowed.len() / 2).or(values.first()).copied();
    } else if variable.choices.is_some() {
        return Some(0.0);
    }
    let Variable { lower, upper, log_scale, .. } = *variable;
    let middle =
        if log_scale && lower > 0.0 { lower.sqrt() * upper.sqrt() } else { lower.midpoint(upper) };
    middle.is_finite().then_some(middle)
}
