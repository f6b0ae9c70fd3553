//! What a problem may have besides variables, outputs and starts.

use std::collections::HashSet;

use polymads_formula::Unary;

use super::name::check_name;
use super::{Fidelity, Output, ProblemError, Variable};

/// The most cases that a problem may have.
const MAX_CASES: usize = 1_000;
/// The most values that may deviate. A model takes two simulations of each.
const MAX_DEVIATIONS: usize = 100;
/// The greatest reliability that may be asked for. Models cannot be trusted farther out.
const MAX_RELIABILITY: f64 = 0.999_999;

/// A condition under which every design is simulated, such as a temperature or a load.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Case {
    /// Its name in reports.
    pub name: String,
    /// The numbers that formulas may use by name. Every case has the same names.
    pub constants: Vec<(String, f64)>,
}

impl Case {
    /// A case without constants.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), constants: Vec::new() }
    }

    /// What it counts for in a mean or a sum: its constant `weight`, or else 1.
    pub fn weight(&self) -> f64 {
        let named = self.constants.iter().find(|(name, _)| name.eq_ignore_ascii_case("weight"));
        named.map_or(1.0, |it| it.1)
    }

    /// The value of one of its constants.
    pub fn constant(&self, name: &str) -> Option<f64> {
        self.constants.iter().find(|(known, _)| known == name).map(|&(_, value)| value)
    }
}

/// What a squared residual z adds to the misfit. All but the first tame outliers, as SciPy's do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Loss {
    /// z: least squares.
    #[default]
    Linear,
    /// 2(√(1 + z) − 1).
    SoftL1,
    /// z up to 1, and 2√z − 1 beyond.
    Huber,
    /// ln(1 + z).
    Cauchy,
    /// arctan z.
    Arctan,
}

impl Loss {
    /// Each loss with its name in a problem file.
    pub const NAMES: [(&str, Self); 5] = [
        ("linear", Self::Linear),
        ("soft_l1", Self::SoftL1),
        ("huber", Self::Huber),
        ("cauchy", Self::Cauchy),
        ("arctan", Self::Arctan),
    ];

    /// Its value at a squared residual.
    pub fn of(self, squared: f64) -> f64 {
        self.operation().map_or(squared, |operation| operation.apply(squared))
    }

    pub(super) fn operation(self) -> Option<Unary> {
        match self {
            Self::Linear => None,
            Self::SoftL1 => Some(Unary::SoftL1Loss),
            Self::Huber => Some(Unary::HuberLoss),
            Self::Cauchy => Some(Unary::CauchyLoss),
            Self::Arctan => Some(Unary::ArctanLoss),
        }
    }
}

/// The optional parts of a problem. Start from the default, then set fields.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Extras {
    /// The cases, of which the goal and every limit take the worst.
    pub cases: Vec<Case>,
    /// The loss of the fits.
    pub loss: Loss,
    /// The residual C at which the loss ρ sets in: a residual r adds C²ρ(r²/C²).
    pub loss_scale: f64,
    /// Whether outputs differ between evaluations of one point. If so, a point may be evaluated
    /// again. `None` leaves it to the strategy to notice, without a repeat.
    pub noise: Option<bool>,
    /// How far limits that leave no room may be missed, in place of 10⁻⁸ of their size.
    pub constraint_tolerance: Option<f64>,
    /// The least probability with which all limits must hold together as the design is built.
    pub reliability: Option<f64>,
    /// The levels at which a design can be simulated, from the cheapest to the truth, if there are several.
    pub fidelities: Vec<Fidelity>,
}

impl Default for Extras {
    fn default() -> Self {
        Self {
            cases: Vec::new(),
            loss: Loss::Linear,
            loss_scale: 1.0,
            noise: None,
            constraint_tolerance: None,
            reliability: None,
            fidelities: Vec::new(),
        }
    }
}

impl Extras {
    pub(super) fn check(
        &self,
        variables: &[Variable],
        outputs: &[Output],
    ) -> Result<(), ProblemError> {
        let (count, limit) = (self.cases.len(), MAX_CASES);
        if count > limit {
            return Err(ProblemError::TooMany { what: "cases", count, limit });
        }
        let (count, limit) = (variables.iter().filter(|it| it.deviates()).count(), MAX_DEVIATIONS);
        if count > limit {
            return Err(ProblemError::TooMany { what: "deviations", count, limit });
        }
        super::over_cases::check(&self.cases, outputs)?;
        super::fidelity::check(&self.fidelities, variables)?;
        self.check_demands(variables, outputs)?;
        let variables = variables.iter().map(|variable| &*variable.name);
        let taken: HashSet<&str> = variables.chain(outputs.iter().map(|o| &*o.name)).collect();
        let mut names = HashSet::new();
        for (index, case) in self.cases.iter().enumerate() {
            check_name(&case.name, &mut names)
                .and_then(|()| check_constants(case, &self.cases[0], &taken))
                .map_err(|reason| ProblemError::Case { index, name: case.name.clone(), reason })?;
        }
        let reason = if !(self.loss_scale > 0.0 && self.loss_scale.is_finite()) {
            format!("needs a scale above 0, not {:?}", self.loss_scale)
        } else if self.loss != Loss::Linear && outputs.iter().all(|output| output.fit.is_none()) {
            "applies to fits and residuals, and the problem has none".into()
        } else {
            return Ok(());
        };
        Err(ProblemError::Loss { reason })
    }

    pub(super) fn scatters(&self, variables: &[Variable]) -> bool {
        variables.iter().any(Variable::deviates) || self.noise == Some(true)
    }

    fn check_demands(
        &self,
        variables: &[Variable],
        outputs: &[Output],
    ) -> Result<(), ProblemError> {
        let fault = |reason| ProblemError::Reliability { reason };
        self.reliability.map_or(Ok(()), check_reliability).map_err(fault)?;
        let own = outputs.iter().position(|output| output.reliability.is_some());
        let reason = if !self.scatters(variables) {
            "a reliability needs something that scatters: give a variable or a constant a `deviation`, or say noise = true"
        } else if !outputs.iter().any(Output::has_range) {
            "a reliability needs an output with `min` or `max`"
        } else {
            return Ok(());
        };
        match (self.reliability, own) {
            (Some(_), _) => Err(fault(reason.into())),
            (_, Some(index)) => Err(ProblemError::Output {
                index,
                name: outputs[index].name.clone(),
                reason: reason.into(),
            }),
            _ => Ok(()),
        }
    }
}

pub(super) fn check_reliability(reliability: f64) -> Result<(), String> {
    match reliability > 0.0 && reliability <= MAX_RELIABILITY + f64::EPSILON {
        true => Ok(()),
        false => Err(format!(
            "a reliability is a probability above 0 and up to {MAX_RELIABILITY}, such as 0.99, not {reliability:?}"
        )),
    }
}

fn check_constants(case: &Case, first: &Case, taken: &HashSet<&str>) -> Result<(), String> {
    let mut names = HashSet::new();
    for (name, value) in &case.constants {
        check_name(name, &mut names).map_err(|reason| format!("`{name}`: {reason}"))?;
        if taken.contains(name.as_str()) {
            return Err(format!("`{name}` is also the name of a variable or an output"));
        } else if !value.is_finite() {
            return Err(format!("`{name}` must be a finite number, not {value}"));
        } else if first.constant(name).is_none() {
            return Err(format!("it has the number `{name}`, which case {:?} lacks", first.name));
        }
    }
    match first.constants.iter().find(|(name, _)| !names.contains(name.as_str())) {
        Some((name, _)) => {
            Err(format!("it lacks the number `{name}`, which case {:?} has", first.name))
        }
        None => Ok(()),
    }
}
