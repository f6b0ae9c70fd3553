//! Variables, from lists of settings (`lower = [0, 1]`) or from a table each (`variables = [...]`).

use std::path::Path;

use polymads_engine::{Problem, Variable};
use polymads_problems::TestProblem;
use toml::Value;

use super::vectors::{self, Element};
use super::{deviations, lists};
use crate::document::{Field, Key, Mistake, Section};

/// The settings that both forms have.
const SETTINGS: [&str; 7] =
    ["lower", "upper", "granularity", "scale", "fixed", "initial_step", "deviation"];

/// Those that only a variable's own table has.
const OWN_SETTINGS: [&str; 9] =
    ["name", "size", "start", "choices", "values", "when", "periodic", "previously", "unit"];

/// Where each variable's settings stand, whichever form the file has.
pub(super) struct Layout<'a> {
    pub problem: &'a Section<'a>,
    pub count: usize,
    /// A table for each variable, in the named form.
    named: Option<Vec<Element<'a>>>,
}

/// The number of variables, if the table itself tells it.
pub(in crate::study) fn stated_count(problem: &Section) -> Result<Option<usize>, Mistake> {
    let length = |name: &str| {
        let field = problem.get(name)?;
        let list = field.value.as_array()?;
        Some((list.first().and_then(Value::as_array).unwrap_or(list).len(), field))
    };
    let stated = problem.read("dimension", |field| Ok((field.count(1)?, field.clone())))?;
    let named = problem.read("variables", |list| Ok((named(list)?.len(), list.clone())))?;
    match stated.or(named).or_else(|| ["x0"].into_iter().chain(SETTINGS).find_map(length)) {
        Some((count, field)) => within_limit(count, &field.key).map(Some),
        None => Ok(None),
    }
}

fn named<'a>(list: &Field<'a>) -> Result<Vec<Element<'a>>, Mistake> {
    let (tables, mut elements) = (list.each(Field::section)?, Vec::new());
    within_limit(tables.len(), &list.key)?;
    for table in &tables {
        elements.extend(vectors::elements(table, vectors::size(table, Problem::MAX_VARIABLES)?)?);
        within_limit(elements.len(), &list.key)?;
    }
    Ok(elements)
}

fn within_limit(count: usize, key: &Key) -> Result<usize, Mistake> {
    match count {
        0 => Err(key.mistake("there must be at least one variable")),
        1..=Problem::MAX_VARIABLES => Ok(count),
        _ => Err(key.mistake(format!(
            "there are {count} variables, and the limit is {}",
            Problem::MAX_VARIABLES
        ))),
    }
}

impl<'a> Layout<'a> {
    pub fn new(problem: &'a Section<'a>, count: Option<usize>) -> Result<Self, Mistake> {
        let named = problem.read("variables", named)?;
        let count = match count.or(named.as_ref().map(Vec::len)) {
            Some(count) => within_limit(count, &problem.key.child("x0"))?,
            None if problem.get("x0").is_some() => 1,
            None => {
                return Err(problem
                    .key
                    .mistake("there are no variables; give `x0` or `variables`"));
            }
        };
        for field in SETTINGS.into_iter().chain(["variables"]).filter_map(|name| problem.get(name))
        {
            let elements = named.as_ref().filter(|_| field.key == problem.key.child("variables"));
            let found = elements.map_or(field.items().len(), Vec::len);
            let is_one = field.value.is_table()
                && problem.get("deviation").is_some_and(|it| it.key == field.key);
            if found != count && !is_one && (field.value.is_array() || field.value.is_table()) {
                return Err(field.mistake(format!(
                    "expected {count} values, one for each variable, found {found}"
                )));
            }
        }
        if let Some(tables) = &named {
            problem.forbid(&SETTINGS, "with `variables`, this belongs in each variable's table")?;
            let keys = [&OWN_SETTINGS[..], &SETTINGS].concat();
            for Element { table, .. } in tables {
                table.forbid(
                    &["min", "max"],
                    "a variable's bounds are called `lower` and `upper`",
                )?;
                table.allow(&keys)?;
            }
        }
        Ok(Self { problem, count, named })
    }

    /// The setting called `name` of the variable at `index`.
    pub fn get(&self, index: usize, name: &str) -> Option<Field<'a>> {
        match &self.named {
            Some(tables) => tables[index].get(name),
            None => self.problem.get(name).and_then(|field| field.for_item(index)),
        }
    }

    /// Where that setting is, or would be.
    pub fn key(&self, index: usize, name: &str) -> Key {
        let owner = self.named.as_ref().map_or(self.problem, |tables| &tables[index].table);
        self.get(index, name).map_or_else(|| owner.key.child(name), |field| field.key)
    }

    pub fn variables(
        &self,
        folder: &Path,
        builtin: Option<&TestProblem>,
    ) -> Result<Vec<Variable>, Mistake> {
        (0..self.count).map(|index| self.variable(index, folder, builtin)).collect()
    }

    /// Holds each variable that is marked `fixed` at its start.
    pub fn fix(&self, variables: &mut [Variable], start: &[f64]) -> Result<(), Mistake> {
        for (index, (variable, &value)) in variables.iter_mut().zip(start).enumerate() {
            // A start outside its bounds is left for the engine to refuse.
            let within = (variable.lower..=variable.upper).contains(&value);
            if self.read(index, "fixed", Field::flag)? == Some(true) && within {
                (variable.lower, variable.upper) = (value, value);
            }
        }
        Ok(())
    }

    fn variable(
        &self,
        index: usize,
        folder: &Path,
        builtin: Option<&TestProblem>,
    ) -> Result<Variable, Mistake> {
        let mut variable = match &self.named {
            Some(tables) => Variable::new(tables[index].name()?),
            None => Variable::new(format!("x{}", index + 1)),
        };
        if let Some(builtin) = builtin {
            variable = variable.within(builtin.lower()[index], builtin.upper()[index]);
        }
        for (name, place) in [
            ("lower", &mut variable.lower),
            ("upper", &mut variable.upper),
            ("granularity", &mut variable.granularity),
            ("initial_step", &mut variable.initial_step),
        ] {
            *place = self.read(index, name, Field::number)?.unwrap_or(*place);
        }
        let scale =
            self.read(index, "scale", |field| field.choice(&[("linear", false), ("log", true)]))?;
        variable.deviation = self.read(index, "deviation", deviations::deviation)?;
        variable.log_scale = scale.unwrap_or(false);
        let Some(element @ Element { table, .. }) =
            self.named.as_ref().map(|tables| &tables[index])
        else {
            return Ok(variable);
        };
        variable.when = element.read("when", Field::text)?.map(str::to_owned);
        variable.periodic = element.read("periodic", Field::flag)?.unwrap_or(false);
        if let Some(list) = element.get("choices") {
            let ordered =
                ["values", "lower", "upper", "granularity", "scale", "initial_step", "periodic"];
            table.forbid(&ordered, "this cannot go with `choices`, which have no order")?;
            variable = Variable::among(
                variable.within(f64::NEG_INFINITY, f64::INFINITY),
                lists::choices(&list, folder)?,
            );
        } else if let Some(list) = element.get("values") {
            table.forbid(&["granularity", "scale", "periodic"], "this cannot go with `values`")?;
            variable = variable.listed(lists::values(&list, folder)?);
        }
        variable.previously = element.read("previously", |field| match variable.choices {
            Some(_) => variable.coordinate_of(field.text()?).map_err(|cause| field.mistake(cause)),
            None => field.finite(),
        })?;
        Ok(variable)
    }

    pub fn read<T>(
        &self,
        index: usize,
        name: &str,
        read: impl FnOnce(&Field<'a>) -> Result<T, Mistake>,
    ) -> Result<Option<T>, Mistake> {
        self.get(index, name).as_ref().map(read).transpose()
    }
}
