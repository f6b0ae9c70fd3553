//! `BB_OUTPUT_TYPE`.

use polymads_engine::{Limit, Problem};
use toml_edit::Value;

use super::sheet::{self, Sheet};
use crate::cache::Shape;
use crate::error::Result;
use crate::file::{Entry, Parameters};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Objective,
    Progressive,
    Filter,
    Extreme,
    Equality,
    Counted,
    Recorded,
}

const ROLES: [(&str, Role); 7] = [
    ("OBJ", Role::Objective),
    ("PB, CSTR, PEB", Role::Progressive),
    ("F", Role::Filter),
    ("EB", Role::Extreme),
    ("EQPB", Role::Equality),
    ("CNT_EVAL", Role::Counted),
    ("NOTHING, EXTRA_O, BBO_UNDEFINED, STAT_AVG, STAT_SUM, -", Role::Recorded),
];

impl Role {
    /// Its names in a problem file and in NOMAD 4.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Objective => ("objective", "OBJ"),
            Self::Progressive | Self::Filter => ("constraint", "PB"),
            Self::Extreme => ("hard-constraint", "EB"),
            Self::Equality => ("equality", "EQPB"),
            Self::Counted => ("counted", "CNT_EVAL"),
            Self::Recorded => ("ignore", "BBO_UNDEFINED"),
        }
    }

    fn limit(self) -> Option<Limit> {
        match self {
            Self::Progressive | Self::Filter | Self::Extreme => Some(Limit::NONPOSITIVE),
            Self::Equality => Some(Limit::ZERO),
            Self::Objective | Self::Counted | Self::Recorded => None,
        }
    }
}

pub(super) struct Outputs<'a> {
    roles: Vec<Role>,
    entry: Option<&'a Entry>,
}

impl<'a> Outputs<'a> {
    pub fn read(parameters: &'a Parameters) -> Result<Self> {
        let Some(entry) = parameters.one("BB_OUTPUT_TYPE")? else {
            return Ok(Self { roles: vec![Role::Objective], entry: None });
        };
        let phrase = entry.phrase();
        let words = phrase.split_whitespace().filter(|word| !["(", ")", "[", "]"].contains(word));
        // The suffix matters only to DiscoMADS, which is refused by name.
        let role = |word: &str| entry.choice(word.strip_suffix("-R").unwrap_or(word), &ROLES);
        let roles: Vec<_> = words.map(role).collect::<Result<_>>()?;
        let count = |wanted| roles.iter().filter(|&&role| role == wanted).count();
        Err(entry.error(match (count(Role::Objective), count(Role::Counted), roles.len()) {
            (0, ..) => "one output must be OBJ".into(),
            (goals, ..) if goals > Problem::MAX_GOALS => {
                format!(
                    "there are {goals} objectives, and the limit is {}; make some OBJ constraints",
                    Problem::MAX_GOALS
                )
            }
            (_, 2.., _) => "only one output may be CNT_EVAL".into(),
            (.., 0..=Problem::MAX_OUTPUTS) => return Ok(Self { roles, entry: Some(entry) }),
            (.., all) => {
                format!("there are {all} outputs, and the limit is {}", Problem::MAX_OUTPUTS)
            }
        }))
    }

    pub fn write(&self, parameters: &Parameters, sheet: &mut Sheet) -> Result<()> {
        let is_version_3 = parameters.is_version_3() || self.mark_version_3();
        let tolerance = self.tolerance(parameters, is_version_3, sheet)?;
        let Some(entry) = self.entry else { return Ok(()) };
        let output = |role: &Role| {
            let Some(tolerance) = tolerance else { return role.names().0.into() };
            let (zero, tolerance) = (sheet::count(0), ("tolerance", sheet::number(tolerance)));
            match role {
                Role::Progressive | Role::Filter => sheet::table([("max", zero), tolerance]),
                Role::Equality => sheet::table([("equals", zero), tolerance]),
                Role::Extreme if is_version_3 => {
                    sheet::table([("max", zero), ("hard", true.into()), tolerance])
                }
                _ => role.names().0.into(),
            }
        };
        sheet.set("problem.outputs", Value::from_iter(self.roles.iter().map(output)), entry);
        if entry.phrase().contains("PEB") {
            sheet.notices.push(entry.notice("PEB is treated as PB"));
        }
        // The default strategy serves several objectives, with or without this.
        if self.has_several_goals() {
            parameters.flag("DMULTIMADS_OPTIMIZATION")?;
        }
        Ok(())
    }

    /// What a constraint may miss by. NOMAD 3 allows each the whole of `H_MIN`. NOMAD 4 allows it to the violation,
    /// which those other than `EB` share equally.
    fn tolerance(
        &self,
        parameters: &Parameters,
        is_version_3: bool,
        sheet: &mut Sheet,
    ) -> Result<Option<f64>> {
        let Some((total, entry)) = parameters.read("H_MIN", Entry::real)? else { return Ok(None) };
        if !(0.0..f64::INFINITY).contains(&total) {
            return Err(entry.expected("a number of 0 or more", &entry.phrase()));
        }
        if is_version_3 {
            return Ok((total > 0.0).then_some(total));
        }
        let count = self
            .roles
            .iter()
            .filter(|it| matches!(it, Role::Progressive | Role::Filter | Role::Equality))
            .count() as f64;
        let share = match parameters.one("H_NORM")?.map(Entry::phrase).as_deref() {
            Some("LINF") => total,
            Some("L1") => total / count,
            // The violation is the sum of squares.
            _ => (total / count).sqrt(),
        };
        if total > 0.0 && (share != total || self.with(Role::Extreme).is_some()) {
            let shared = format!("each constraint but EB may be missed by {share:.3e}");
            let effect = if count > 0.0 { &shared } else { "it has no effect on EB" };
            sheet.notices.push(entry.notice(format!("is read as in NOMAD 4: {effect}")));
        }
        Ok((total > 0.0 && count > 0.0).then_some(share))
    }

    pub fn has_several_goals(&self) -> bool {
        self.roles.iter().filter(|&&role| role == Role::Objective).count() > 1
    }

    /// Whether an output has a type that only NOMAD 3 accepts.
    pub fn mark_version_3(&self) -> bool {
        let phrase = self.entry.map(Entry::phrase).unwrap_or_default();
        phrase.split(' ').any(|word| ["F", "PEB", "STAT_AVG", "STAT_SUM"].contains(&word))
    }

    pub fn len(&self) -> usize {
        self.roles.len()
    }

    pub fn shape(&self, variables: usize) -> Shape {
        let objective = self.roles.iter().take_while(|&&role| role != Role::Objective).count();
        Shape { variables, outputs: self.len(), objective }
    }

    /// The entry, if some output has this role.
    pub fn with(&self, role: Role) -> Option<&'a Entry> {
        self.entry.filter(|_| self.roles.contains(&role))
    }

    pub fn counted(&self) -> Option<usize> {
        self.roles.iter().position(|&role| role == Role::Counted)
    }

    /// As the header of a cache file lists them.
    pub fn types(&self) -> String {
        self.roles.iter().map(|role| role.names().1).collect::<Vec<_>>().join(" ")
    }

    /// The violation and the objective of an evaluation, unless it failed. Lower is better.
    pub fn standing(&self, values: &[f64]) -> Option<(f64, f64)> {
        let outputs = || self.roles.iter().zip(values);
        let margins = outputs().filter_map(|(role, &value)| Some(role.limit()?.margin(value)));
        let violation: f64 = margins.filter(|m| m.is_nan() || *m < 0.0).map(|m| m * m).sum();
        let (_, &objective) = outputs().find(|(role, _)| **role == Role::Objective)?;
        (objective.is_finite() && !violation.is_nan()).then_some((violation, objective))
    }
}
