//! The results of a related problem, in this one's terms.

use crate::findings::{Design, Findings, Simulation};
use crate::problem::Problem;

/// Results that inform a run, and are none of its own.
#[derive(Debug, Clone, PartialEq)]
pub struct EarlierStudy {
    /// What reports call it.
    pub name: String,
    /// Its designs.
    pub rows: Vec<EarlierRow>,
}

/// One design of an [`EarlierStudy`].
#[derive(Debug, Clone, PartialEq)]
pub struct EarlierRow {
    /// The point, which need keep no bound or grid.
    pub x: Vec<f64>,
    /// How far each variable that is now held, or gone, was from its value now. It is about 1 at most.
    pub held: Vec<f64>,
    /// The raw outputs of each case, with NaN for those that the study lacks.
    pub raw: Vec<f64>,
}

impl EarlierStudy {
    /// Its best design or its front by this problem's goals, and by those limits of which it knows.
    pub(crate) fn leaders(&self, problem: &Problem) -> Vec<Vec<f64>> {
        let (width, mut outputs) = (problem.simulated().len(), problem.outputs().to_vec());
        let mut is_known = vec![false; outputs.len()];
        let points = Vec::from_iter(self.rows.iter().map(|row| problem.nearest(&row.x)));
        let mut designs = Vec::new();
        for (x, row) in points.iter().zip(&self.rows) {
            let cases = row.raw.chunks(width).enumerate();
            let cases = cases.filter(|(_, raw)| raw.iter().any(|it| !it.is_nan()));
            let simulation = |(case, outputs)| {
                let derived = problem.derive(x, case, outputs);
                is_known.iter_mut().zip(derived).for_each(|(is, value)| *is |= !value.is_nan());
                Simulation { case, outputs, counted: false }
            };
            designs.push(Design { x, step: "", simulations: cases.map(simulation).collect() });
        }
        for (output, is_known) in outputs.iter_mut().zip(is_known) {
            output.reliability = None;
            if !is_known {
                (output.limit, output.tolerance, output.cases) = (None, 0.0, Vec::new());
            }
        }
        let mut extras = problem.extras().clone();
        (extras.reliability, extras.noise) = (None, Some(false));
        let (variables, starts) = (problem.variables().to_vec(), problem.starts()[..1].to_vec());
        let judged = Problem::with_extras(variables, outputs, starts, extras).ok();
        let findings = judged.and_then(|it| Findings::of(it, &[], designs).ok());
        findings.map(|it| super::leaders(&it)).unwrap_or_default()
    }
}
