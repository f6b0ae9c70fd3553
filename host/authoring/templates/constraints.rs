//! An exact penalty: minimizes the objective plus a multiple of the violation's norm.

use polymads_sdk::{
    Blueprint, Centres, ConstraintKind, Constraints, History, Outcome, Parameter, Result, Setup,
};

const NAME: &str = "my-strategy";

polymads_sdk::register!(
    Blueprint::constraints(NAME, "Adds a multiple of the violation to the objective", Penalty::new)
        .option(Parameter::real("weight", 10.0, 1e-12..=1e12, "The price of a unit of violation"))
);

struct Penalty {
    weight: f64,
}

impl Penalty {
    fn new(setup: &Setup) -> Result<Self> {
        if setup.space.constraints.iter().any(|limit| limit.kind == ConstraintKind::Hard) {
            return Err("the objective means nothing beyond a hard constraint".into());
        }
        Ok(Self { weight: setup.real("weight")? })
    }

    fn merit(&self, objective: f64, violation: f64) -> f64 {
        objective + self.weight * violation.sqrt()
    }
}

impl Constraints for Penalty {
    fn assess(
        &mut self,
        history: &History,
        row: usize,
        decrease: f64,
        centres: &mut Centres,
    ) -> Result<Outcome> {
        let merit = |row: usize| self.merit(history.objectives[row], history.violations[row]);
        if centres.primary.get().is_none_or(|best| merit(row) < merit(best) - decrease) {
            centres.primary = row.into();
            return Ok(Outcome::Success);
        }
        Ok(Outcome::Failure)
    }
}

#[test]
fn only_a_violation_is_charged() {
    let penalty = Penalty { weight: 10.0 };
    assert_eq!((penalty.merit(1.0, 0.0), penalty.merit(1.0, 4.0)), (1.0, 21.0));
}
