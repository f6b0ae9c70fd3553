//! Outputs: each a role such as `"constraint"`, or a table with a name, a goal, limits, a formula or a fit.

use std::collections::HashMap;
use std::path::Path;

use polymads_blackbox::Case;
use polymads_engine::{Fit, Goal, Limit, Output, OverCases, Problem, Source};
use polymads_problems::TestProblem;

use super::deviations;
use super::fits::{self, Measured};
use crate::document::{Field, Mistake, Section};

const KEYS: &[&str] = &[
    "name",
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
}

impl Item {
    /// How many of the problem's outputs it stands for.
    fn count(&self) -> usize {
        self.curves.iter().map(|curve| curve.fits.len()).max().unwrap_or(1)
    }

    /// How many of them the simulator gives.
    pub(in crate::study) fn raw_count(&self) -> usize {
        if self.output.source == Source::Simulator { self.count() } else { 0 }
    }

    /// A curve's outputs are called `name.1`, `name.2` and so on.
    pub(super) fn outputs(&self) -> Vec<Output> {
        let point = |place: usize| {
            let mut output = self.output.clone();
            output.name = format!("{}.{}", output.name, place + 1);
            fits::assign(&mut output, &self.curves, place);
            output
        };
        if self.curves.is_empty() {
            vec![self.output.clone()]
        } else {
            (0..self.count()).map(point).collect()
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
    let (mut items, mut count) = (Vec::new(), 0);
    for field in list.items() {
        let (name, item) = item(&field, context)?;
        count = limited(count + item.count())?;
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
    let mut next_name = |Item { output, curves }: &Item| {
        let letter = match (output.goal, output.limit) {
            (Some(_), _) => 'f',
            _ if output.fit.is_some() || !curves.is_empty() => 'r',
            (_, Some(Limit::Range { .. })) => 'c',
            (_, Some(Limit::Equals { .. })) => 'h',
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
    Item { output, curves: Vec::new() }
}

fn item<'a>(
    field: &Field<'a>,
    context: (&Path, &[Case]),
) -> Result<(Option<&'a str>, Item), Mistake> {
    if !field.value.is_table() {
        return Ok((None, of_role(field.choice(&ROLES)?)));
    }
    let table = field.section()?;
    table.forbid(&["lower", "upper"], "an output's limits are called `min` and `max`")?;
    table.allow(KEYS)?;
    let goal = table.read("goal", |goal| {
        goal.choice(&[("minimize", Goal::Minimize), ("maximize", Goal::Maximize)])
    })?;
    let mut item = of_role((goal, limit(&table)?, None));
    if let Some(Limit::Range { .. }) = item.output.limit {
        table.update("tolerance", &mut item.output.tolerance, Field::finite)?;
    }
    if let Some(text) = table.read("expression", Field::text)? {
        table.forbid(&["read"], "this cannot go with `expression`")?;
        item.output.source = Source::Expression(text.into());
    }
    table.update("over_cases", &mut item.output.over_cases, |it| it.choice(&OverCases::NAMES))?;
    table.update("cases", &mut item.output.cases, |list| {
        let names = list.each(|name| name.text().map(str::to_owned))?;
        if names.is_empty() { Err(list.mistake("the list is empty")) } else { Ok(names) }
    })?;
    item.output.reliability = table.read("reliability", deviations::reliability)?;
    match fits::read(&table, context, &item.output.cases)? {
        series if series.iter().all(|it| !it.is_curve) => {
            fits::assign(&mut item.output, &series, 0)
        }
        _ if item.output.source != Source::Simulator => {
            return Err(table
                .key
                .child("fit")
                .mistake("a formula gives one value, so its fit is one number"));
        }
        curves => item.curves = curves,
    }
    Ok((table.read("name", Field::text)?, item))
}

fn limit(table: &Section) -> Result<Option<Limit>, Mistake> {
    if let Some(value) = table.read("equals", Field::finite)? {
        table.forbid(&["min", "max", "hard"], "this cannot go with `equals`")?;
        let tolerance = table.read("tolerance", Field::finite)?.unwrap_or(Limit::DEFAULT_TOLERANCE);
        return Ok(Some(Limit::Equals { value, tolerance }));
    }
    match (table.read("min", Field::number)?, table.read("max", Field::number)?) {
        (None, None) => {
            table.forbid(&["tolerance"], "this needs `equals`, `min` or `max`")?;
            table.forbid(&["hard"], "this needs `min` or `max`").map(|()| None)
        }
        (min, max) => Ok(Some(Limit::Range {
            min: min.unwrap_or(f64::NEG_INFINITY),
            max: max.unwrap_or(f64::INFINITY),
            hard: table.read("hard", Field::flag)?.unwrap_or(false),
        })),
    }
}
