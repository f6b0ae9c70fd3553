//! A first point that keeps the rules, or else those of them that leave none.

use polymads_formula::Shape;
use polymads_numerics::Random;

use super::{Labels, Rule, Rules, unit};
use crate::problem::{Problem, ProblemError, Variable};

/// Besides the starts, up to so many random points are repaired, and fewer the more variables there are.
const MOST_TRIES: usize = 200;
const TRIES_TIMES_VARIABLES: usize = 1_000;
/// Without a bound, they lie within ten to this power of units from the start.
const DECADES: f64 = 3.0;

impl Rules {
    /// The first start that can be repaired, or else any point at which they hold.
    pub(crate) fn first_point(&self, problem: &Problem) -> Result<Vec<f64>, ProblemError> {
        let start = problem.nearest(&problem.starts()[0]);
        let mut starts = problem.starts().iter().take(MOST_TRIES).map(|it| problem.nearest(it));
        let found = starts.find_map(|it| self.repair(problem, &it, Labels::Free(&it)));
        found.or_else(|| self.search(problem, &start)).ok_or_else(|| {
            let outputs =
                Vec::from_iter(self.conflict(problem, start).iter().filter_map(|it| it.output));
            let names = outputs.iter().map(|&it| problem.outputs()[it].name.clone()).collect();
            ProblemError::Conflict { index: outputs.last().copied(), names }
        })
    }

    fn search(&self, problem: &Problem, start: &[f64]) -> Option<Vec<f64>> {
        let (variables, mut random) = (problem.variables(), Random::new(0));
        // The repair of linear rules on real numbers is exact.
        let is_convex = self.all.iter().all(|it| it.shape <= Shape::Linear)
            && variables.iter().all(|it| it.is_fixed() || (!it.is_discrete() && it.when.is_none()));
        let tries =
            if is_convex { 0 } else { (TRIES_TIMES_VARIABLES / start.len()).clamp(2, MOST_TRIES) };
        let mut any = || {
            Vec::from_iter(variables.iter().zip(start).map(|(it, &at)| draw(it, at, &mut random)))
        };
        let mut points =
            std::iter::once(start.into()).chain((0..tries).map(|_| problem.nearest(&any())));
        points.find_map(|it: Vec<f64>| self.repair(problem, &it, Labels::Free(&it)))
    }

    /// Rules that cannot all hold, though any fewer can. They are added one by one until no point is
    /// left, and the last then belongs to the conflict (Tamiz, Mardle and Jones 1996).
    fn conflict(&self, problem: &Problem, mut x: Vec<f64>) -> Vec<Rule> {
        let (mut conflict, mut suspects) = (Vec::new(), self.all.len());
        let some = |conflict: &[usize], count: usize| {
            let places = (0..self.all.len()).filter(|it| *it < count || conflict.contains(it));
            let all = Vec::from_iter(places.map(|it| self.all[it].clone()));
            let function =
                self.function.clone().filter(|_| all.iter().any(|it| it.output.is_none()));
            Self { all, function, ..self.clone() }
        };
        loop {
            let mut has_point =
                |count| some(&conflict, count).search(problem, &x).map(|it| x = it).is_some();
            let count = Vec::from_iter(0..suspects).partition_point(|&count| has_point(count));
            let Some(last) = count.checked_sub(1) else { return some(&conflict, 0).all };
            conflict.push(last);
            suspects = last;
        }
    }
}

/// A random value, which is often zero or a bound, since that is where rules switch.
fn draw(variable: &Variable, start: f64, random: &mut Random) -> f64 {
    let (lower, upper) = variable.range();
    let reach = unit(variable, start) * 10_f64.powf(DECADES * random.uniform());
    let [lower, upper] = [(lower, -reach), (upper, reach)]
        .map(|(it, way)| if it.is_finite() { it } else { start + way });
    let (share, least) =
        (random.uniform(), if variable.log_scale { start * start / upper } else { f64::MIN });
    let value = [0.0, lower, upper]
        .get(random.below(6))
        .copied()
        .unwrap_or(lower * (1.0 - share) + upper * share);
    if value <= 0.0 { value.max(least) } else { value }
}
