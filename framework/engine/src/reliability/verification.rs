//! A design's yield on the simulator alone. The models only say where to draw more often.

use std::collections::{HashMap, VecDeque};

use polymads_numerics::{Random, bits};

use super::analysis::Analysis;
use super::report::Reliability;
use super::sampling::{Draw, Mixture, interval};
use super::settings::FREQUENT;
use crate::findings::{Design, Findings};
use crate::ranking::LARGEST;

/// Workers may have left so many draws out when a run stopped.
const MOST_GAPS: usize = 20_000;

/// The draws for the first row of a history. Each follows from its number, so they can be resumed.
pub(crate) struct Verification<'a> {
    analysis: Analysis<'a>,
    mixture: Mixture,
    seed: u64,
}

impl<'a> Verification<'a> {
    pub(crate) fn new(analysis: Analysis<'a>, seed: u64) -> Self {
        let (all, zero) =
            (Vec::from_iter(0..analysis.spreads.len()), vec![0.0; analysis.spreads.len()]);
        let mixture = match analysis.failing(&analysis.draws(), &all, &zero) > FREQUENT {
            true => Mixture::new(analysis.limits.around.deviating.len(), Vec::new(), 0.0),
            false => analysis.mixture(),
        };
        Self { analysis, mixture, seed }
    }

    /// The first so many draws, each with its point and with its simulations if it has had them all.
    fn draws(&self, count: usize) -> impl Iterator<Item = (Draw, Vec<f64>, Option<Design<'a>>)> {
        let (findings, around) = (self.analysis.findings, &self.analysis.limits.around);
        let mut stored = HashMap::<_, VecDeque<Design>>::new();
        for design in
            findings.drawn().filter(|it| it.simulations.len() == findings.problem.case_count())
        {
            stored.entry(bits(design.x)).or_default().push_back(design);
        }
        (0..count).map(move |number| {
            let (u, weight) =
                self.mixture.draw(number, &mut Random::with_stream(self.seed, number as u64 + 1));
            let x = around.sent(&around.design, &u);
            let design = stored.get_mut(&bits(&x)).and_then(VecDeque::pop_front);
            (Draw { u, weight, excesses: Vec::new() }, x, design)
        })
    }

    /// The points of those among the first so many that are yet to be simulated.
    pub(crate) fn missing(&self, count: usize) -> Vec<Vec<f64>> {
        self.draws(count).filter(|it| it.2.is_none()).map(|it| it.1).collect()
    }

    fn report(&self) -> Option<Reliability> {
        let (findings, sides) = (self.analysis.findings, &self.analysis.limits.sides);
        let (problem, mut draws, mut crashes) = (&findings.problem, Vec::new(), 0);
        let stored = findings.drawn().count();
        let known =
            self.draws(stored + MOST_GAPS).filter_map(|(draw, _, design)| Some((draw, design?)));
        for (mut draw, Design { x, simulations, .. }) in known.take(stored) {
            let raw = Vec::from_iter(simulations.iter().flat_map(|it| it.outputs).copied());
            let outputs = problem.derive_cases(x, &raw, std::iter::repeat(true));
            let has_crashed = findings.ledger.ranking().rank(&outputs).failed();
            let cases = || outputs.chunks(problem.outputs().len());
            let worst =
                sides.iter().map(|side| cases().map(|it| side.excess(it)).fold(-LARGEST, f64::max));
            draw.excesses =
                worst.map(|excess| if has_crashed { LARGEST } else { excess }).collect();
            crashes += usize::from(has_crashed);
            draws.push(draw);
        }
        (!draws.is_empty()).then_some(())?;
        let fails = |draw: &Draw| f64::from(draw.excesses.iter().any(|&excess| excess > 0.0));
        let [least, most] = interval(&draws, fails, self.mixture.heaviest());
        let (interval, counts) = ([1.0 - most, 1.0 - least], Some([draws.len(), crashes]));
        Some(Reliability { interval, draws: counts, ..self.analysis.report(&draws) })
    }
}

impl Reliability {
    /// What a [verification](crate::Settings::verification) with this `seed` has measured, if it has
    /// simulated any draw.
    pub fn verified(findings: &Findings, seed: u64) -> Option<Self> {
        findings.is_verification().then_some(())?;
        Verification::new(Analysis::new(findings, 0, false)?, seed).report()
    }
}
