//! How a back-off changes with the design, by differences between simulations.
//!
//! The model cannot tell that, since a design's step may be far longer than its deviations.

use polymads_numerics::dot;

use super::analysis::{Analysis, Probe};
use super::around::neighbour;
use super::back_off::{Anchor, steps};
use super::limits::Side;
use super::settings::FOLLOWING;
use crate::findings::Findings;

/// For one side, the design and then its step along each of some variables: nominal, and at the peak.
pub(crate) struct Differences {
    side: Side,
    variables: Vec<usize>,
    pairs: Vec<[Probe; 2]>,
}

impl Analysis<'_> {
    /// Whether backing off may move the design by a step or more, over which the back-off changes.
    pub(crate) fn may_move_far(&self) -> bool {
        let (around, variables) = (&self.limits.around, self.findings.problem.variables());
        let is_far = |index: usize| {
            around.distance(&around.stepped(index), &around.design) <= 1.0 + f64::EPSILON
        };
        (0..variables.len()).any(|index| variables[index].is_ordered() && is_far(index))
    }

    /// Those for each of the ranking's terms that `is_wanted`, and that has a critical peak.
    pub(crate) fn differences(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<Differences> {
        let (around, problem) = (&self.limits.around, &self.findings.problem);
        let active = problem.active(&around.design);
        let moves = |&index: &usize| active[index] && problem.variables()[index].is_ordered();
        let variables = Vec::from_iter((0..active.len()).filter(moves));
        let mut all = Vec::<Differences>::new();
        for peak in self.critical_peaks() {
            let (side, case) =
                (self.limits.sides[peak.side], self.probe(peak.side, &around.design, &peak.u).case);
            if is_wanted(side.place) && all.iter().all(|it| it.side.place != side.place) {
                let designs = [around.design.clone()]
                    .into_iter()
                    .chain(variables.iter().map(|&it| around.stepped(it)));
                let pair = |design: Vec<f64>| {
                    [&[][..], &peak.u].map(|u| Probe { x: around.sent(&design, u), case })
                };
                all.push(Differences {
                    side,
                    variables: variables.clone(),
                    pairs: designs.map(pair).collect(),
                });
            }
        }
        all
    }
}

impl Differences {
    /// The simulations that some differences lack, each once.
    pub(crate) fn missing(all: &[Self], findings: &Findings) -> Vec<Probe> {
        let mut missing = Vec::new();
        for (it, probe) in
            all.iter().flat_map(|it| it.pairs.iter().flatten().map(move |probe| (it, probe)))
        {
            if it.excess(findings, probe).is_none() && !missing.contains(probe) {
                missing.push(probe.clone());
            }
        }
        missing
    }

    /// `None` if it has not been simulated, and NaN if that has failed.
    fn excess(&self, findings: &Findings, Probe { x, case }: &Probe) -> Option<f64> {
        let problem = &findings.problem;
        let of = |case| findings.simulations_of(case).find(|it| it.0 == x).map(|it| it.1);
        let outputs = match *case {
            Some(case) => problem.derive(x, case, of(case)?),
            None => {
                let raw = (0..problem.case_count()).map(of).collect::<Option<Vec<_>>>()?.concat();
                problem.derive_cases(x, &raw, std::iter::repeat(true))
            }
        };
        Some(self.side.term.value(outputs[self.side.term.output]))
    }

    /// Gives an anchor its side's slopes. As much of them as it can is put down to the nominal value.
    pub(crate) fn apply(&self, findings: &Findings, anchor: &mut Anchor) {
        let values = |pair: &[Probe; 2]| {
            pair.each_ref().map(|it| self.excess(findings, it).unwrap_or(f64::NAN))
        };
        let ([nominal, peak], margin) =
            (values(&self.pairs[0]), &mut anchor.margins[self.side.place]);
        let (mut of_value, mut of_margin) = (vec![0.0; anchor.x.len()], vec![0.0; anchor.x.len()]);
        for (&index, pair) in self.variables.iter().zip(&self.pairs[1..]) {
            // Under an equality the others give way, and take back a part of the step.
            let (variable, from) = (&findings.problem.variables()[index], anchor.x[index]);
            let way = steps(variable, neighbour(variable, from), from);
            let [there, at_peak] = values(pair);
            let growth = ((at_peak - there) / (peak - nominal) - 1.0) / way;
            if growth.is_finite() {
                (of_value[index], of_margin[index]) =
                    ((there - nominal) / way, growth * margin.size);
            }
        }
        let following = (dot(&of_margin, &of_value) / dot(&of_value, &of_value))
            .clamp(FOLLOWING[0], FOLLOWING[1]);
        if following.is_finite() && margin.size > 0.0 {
            let rest = of_margin
                .iter()
                .zip(of_value)
                .map(|(own, value)| (own - following * value) / margin.size);
            (margin.slopes, margin.following) = (rest.collect(), following);
        }
    }
}
