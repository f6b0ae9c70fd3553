//! Outputs: each a role such as `"constraint"`, or a table with a name, a goal, limits, a formula or a fit.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use polymads_blackbox::Case;
use polymads_engine::{
    Fit, Goal, Limit, Output, OverCases, Problem, Source, Variable, Vectors, element_name,
};
use polymads_problems::TestProblem;

use super::deviations;
use super::fits::{self, Measured};
use super::vectors::{self, Element};
use crate::document::{Field, Mistake, Section};

const KEYS: &[&str] = &[
    "name",
    "size",
    "unit",
    "goal",
    "min",
    "max",
    "equals",
    "tolerance",
    "hard",
    "read",
    "expression",
    "fit",
    "sigma",
    "over_cases",
    "cases",
    "reliability",
];

/// What an output is for.
type Role = (Option<Goal>, Option<Limit>, Option<Fit>);

const OBJECTIVE: Role = (Some(Goal::Minimize), None, None);
const CONSTRAINT: Role = (None, Some(Limit::NONPOSITIVE), None);
const EQUALITY: Role = (None, Some(Limit::ZERO), None);
/// The role of the output that is 0 when an evaluation uses no budget.
const COUNTED: &str = "counted";
const ROLES: [(&str, Role); 7] = [
    ("objective", OBJECTIVE),
    ("constraint", CONSTRAINT),
    ("hard-constraint", (None, Some(Limit::HARD_NONPOSITIVE), None)),
    ("equality", EQUALITY),
    ("residual", (None, None, Some(Fit::RESIDUAL))),
    ("ignore", (None, None, None)),
    (COUNTED, (None, None, None)),
];

/// One item of the list `outputs`.
pub(in crate::study) struct Item {
    pub output: Output,
    /// The measurements that it is fitted to, if they are several. It then stands for one output each.
    /// If they differ by case, there is one series for each.
    pub curves: Vec<Measured>,
    /// Those of a vector or a curve, without their names.
    pub elements: Vec<Output>,
}

impl Item {
    /// How many of the problem's outputs it stands for.
    fn count(&self) -> usize {
        self.elements.len().max(1)
    }

    /// How many of them the simulator gives.
    pub(in crate::study) fn raw_count(&self) -> usize {
        if self.output.source == Source::Simulator { self.count() } else { 0 }
    }

    pub(super) fn outputs(&self) -> Vec<Output> {
        let named = |(place, element): (usize, &Output)| {
            let mut output = element.clone();
            output.name = element_name(&self.output.name, place);
            output
        };
        match self.elements.is_empty() {
            true => vec![self.output.clone()],
            false => self.elements.iter().enumerate().map(named).collect(),
        }
    }
}

/// The place of the item that stands for the problem's output at `index`.
pub(super) fn item_of(items: &[Item], index: usize) -> usize {
    let ends = items.iter().scan(0, |end, item| {
        *end += item.count();
        Some(*end)
    });
    ends.take_while(|&end| end <= index).count()
}

pub(super) fn read(
    problem: &Section,
    context: (&Path, &[Case]),
    variables: &[Variable],
    builtin: Option<&TestProblem>,
) -> Result<Vec<Item>, Mistake> {
    let Some(list) = problem.get("outputs") else {
        let (inequalities, equalities) =
            builtin.map_or((0, 0), |builtin| (builtin.inequalities(), builtin.equalities()));
        let roles =
            [vec![OBJECTIVE], vec![CONSTRAINT; inequalities], vec![EQUALITY; equalities]].concat();
        return Ok(named(roles.into_iter().map(|role| (None, of_role(role)))));
    };
    let limited = |count: usize| match count > Problem::MAX_OUTPUTS {
        true => Err(list.mistake(format!(
            "there are {count} outputs, and the limit is {}",
            Problem::MAX_OUTPUTS
        ))),
        false => Ok(count),
    };
    limited(list.items().len())?;
    // The names that tell which formulas are vectors.
    let mut known = HashSet::from_iter(variables.iter().map(|it| it.name.clone()));
    let mut stated = 0;
    for table in list.items().filter_map(|field| field.section().ok()) {
        let size = vectors::size(&table, Problem::MAX_OUTPUTS)?.unwrap_or(0);
        stated = limited(stated + size)?;
        add_names(&mut known, table.read("name", Field::text)?, size);
    }
    let (mut items, mut count) = (Vec::new(), 0);
    for field in list.items() {
        let (name, item) = item(&field, context, &known)?;
        count = limited(count + item.count())?;
        add_names(&mut known, name, item.elements.len());
        items.push((name, item));
    }
    let items = named(items);
    let raw: usize = items.iter().map(Item::raw_count).sum();
    match builtin.filter(|builtin| builtin.outputs() != raw) {
        Some(builtin) => Err(list.mistake(format!(
            "expected the {} of `{}`, found {raw}",
            builtin.outputs(),
            builtin.name()
        ))),
        None => Ok(items),
    }
}

fn add_names(known: &mut HashSet<String>, vector: Option<&str>, size: usize) {
    known.extend(vector.iter().flat_map(|name| (0..size).map(|place| element_name(name, place))));
}

/// The place of the item that says whether an evaluation counts.
pub(in crate::study) fn counting_output(problem: &Section) -> Result<Option<usize>, Mistake> {
    let Some(list) = problem.get("outputs") else { return Ok(None) };
    let mut counting = list.items().enumerate().filter(|(_, output)| {
        output.value.as_str().is_some_and(|role| role.eq_ignore_ascii_case(COUNTED))
    });
    match (counting.next(), counting.next()) {
        (_, Some((_, second))) => Err(second.mistake("only one output may have this role")),
        (first, None) => Ok(first.map(|(place, _)| place)),
    }
}

/// Names the nameless `f`, or `f1`, `f2`... if there are several goals, then `c1`, `c2`... for limits, `h1`... for equalities, `r1`... for fits
/// and `y1`... for the rest.
fn named<'a>(items: impl IntoIterator<Item = (Option<&'a str>, Item)>) -> Vec<Item> {
    let (items, mut counts) = (Vec::from_iter(items), HashMap::new());
    let has_one_goal = items.iter().filter(|(_, item)| item.output.goal.is_some()).count() == 1;
    let mut next_name = |Item { output, curves, .. }: &Item| {
        let letter = match (output.goal, output.limit) {
            (Some(_), _) => 'f',
            _ if output.fit.is_some() || !curves.is_empty() => 'r',
            (_, Some(Limit::Range { .. })) => 'c',
            (_, Some(Limit::Equals { .. } | Limit::Keeps { .. })) => 'h',
            _ => 'y',
        };
        match *counts.entry(letter).and_modify(|count| *count += 1).or_insert(1) {
            1 if letter == 'f' && has_one_goal => letter.to_string(),
            count => format!("{letter}{count}"),
        }
    };
    let name = |(name, mut item): (Option<&str>, Item)| {
        item.output.name = name.map_or_else(|| next_name(&item), str::to_owned);
        item
    };
    items.into_iter().map(name).collect()
}

fn of_role(role: Role) -> Item {
    let mut output = Output::new("");
    (output.goal, output.limit, output.fit) = role;
    Item { output, curves: Vec::new(), elements: Vec::new() }
}

fn item<'a>(
    field: &Field<'a>,
    context: (&Path, &[Case]),
    known: &HashSet<String>,
) -> Result<(Option<&'a str>, Item), Mistake> {
    if !field.value.is_table() {
        return Ok((None, of_role(field.choice(&ROLES)?)));
    }
    let table = field.section()?;
    table.forbid(&["lower", "upper"], "an output's limits are called `min` and `max`")?;
    table.allow(KEYS)?;
    let mut size = vectors::size(&table, Problem::MAX_OUTPUTS)?;
    if let (None, Some(text)) = (size, table.get("expression").and_then(|it| it.value.as_str())) {
        // The engine reports a formula's mistakes.
        let formulas = Vectors::new(|name| known.contains(name)).parse(text);
        size = formulas.ok().map(|all| all.len()).filter(|&size| size > 1);
    }
    let counted = table.read("cases", case_names)?.unwrap_or_default();
    let series = fits::read(&table, context, &counted)?;
    let points = series.iter().any(|it| it.is_curve).then(|| series.iter().map(|it| it.fits.len()));
    let points = points.and_then(Iterator::max);
    let fit = table.key.child("fit");
    match (size, points) {
        (None, Some(_)) if table.get("expression").is_some() => {
            return Err(fit.mistake("a formula gives one value, so its fit is one number"));
        }
        (Some(size), Some(points)) if size != points => {
            return Err(
                fit.mistake(format!("expected {size} values for the elements, found {points}"))
            );
        }
        _ => size = size.or(points),
    }
    let mut elements = Vec::new();
    for (place, element) in vectors::elements(&table, size)?.iter().enumerate() {
        let mut output = output(element)?;
        output.cases.clone_from(&counted);
        fits::assign(&mut output, &series, points.map_or(0, |_| place));
        elements.push(output);
    }
    let output = if size.is_some() { elements[0].clone() } else { elements.remove(0) };
    let curves = if points.is_some() { series } else { Vec::new() };
    Ok((table.read("name", Field::text)?, Item { output, curves, elements }))
}

fn case_names(list: &Field) -> Result<Vec<String>, Mistake> {
    let names = list.each(|name| name.text().map(str::to_owned))?;
    if names.is_empty() { Err(list.mistake("the list is empty")) } else { Ok(names) }
}

fn output(element: &Element) -> Result<Output, Mistake> {
    let mut output = Output::new("");
    output.goal = element.read("goal", |goal| {
        goal.choice(&[("minimize", Goal::Minimize), ("maximize", Goal::Maximize)])
    })?;
    output.limit = limit(element)?;
    if let Some(Limit::Range { .. }) = output.limit {
        output.tolerance = element.read("tolerance", Field::finite)?.unwrap_or(0.0);
    }
    if let Some(text) = element.read("expression", Field::text)? {
        element.table.forbid(&["read"], "this cannot go with `expression`")?;
        output.source = Source::Expression(text.into());
    }
    let over_cases = element.read("over_cases", |it| it.choice(&OverCases::NAMES))?;
    output.over_cases = over_cases.unwrap_or_default();
    output.reliability = element.read("reliability", deviations::reliability)?;
    Ok(output)
}

fn limit(element: &Element) -> Result<Option<Limit>, Mistake> {
    let (table, hard) = (&element.table, element.read("hard", Field::flag)?.unwrap_or(false));
    if let Some(value) = element.read("equals", Field::finite)? {
        table.forbid(&["min", "max"], "this cannot go with `equals`")?;
        let tolerance = element.read("tolerance", Field::finite)?;
        return Ok(Some(match hard {
            true => Limit::Keeps { value, tolerance: tolerance.unwrap_or(0.0) },
            false => {
                Limit::Equals { value, tolerance: tolerance.unwrap_or(Limit::DEFAULT_TOLERANCE) }
            }
        }));
    }
    match (element.read("min", Field::number)?, element.read("max", Field::number)?) {
        (None, None) => table
            .forbid(&["tolerance", "hard"], "this needs `equals`, `min` or `max`")
            .map(|()| None),
        (min, max) => Ok(Some(Limit::Range {
            min: min.unwrap_or(f64::NEG_INFINITY),
            max: max.unwrap_or(f64::INFINITY),
            hard,
        })),
    }
}
