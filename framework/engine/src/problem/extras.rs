//! What a problem may have besides variables, outputs and starts.

use std::collections::HashSet;

use polymads_formula::Unary;

use super::name::check_name;
use super::{Output, ProblemError, Variable};

/// The most cases that a problem may have.
const MAX_CASES: usize = 1_000;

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
}

impl Default for Extras {
    fn default() -> Self {
        Self {
            cases: Vec::new(),
            loss: Loss::Linear,
            loss_scale: 1.0,
            noise: None,
            constraint_tolerance: None,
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
