//! A design's yield, and what its failures are owed to.

use polymads_numerics::{Random, norm, normal_tail};

use super::analysis::Analysis;
use super::sampling::{Draw, interval, probability};
use super::settings::INTERVAL;
use crate::findings::Findings;

/// A deviation is named as a cause if the failures shift its square by this much, at least.
const LEAST_CAUSE: f64 = 0.1;

/// How likely a design is to keep its limits as it is built.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Reliability {
    /// The yield: the probability that all limits hold together.
    pub estimate: f64,
    /// Its 95% interval.
    pub interval: [f64; 2],
    /// What the problem asks of that.
    pub demanded: Option<f64>,
    /// Whether every demand is met, by the estimates.
    pub is_met: bool,
    /// The variable or constant whose deviation causes most failures, if one stands out.
    pub cause: Option<String>,
    /// The outputs that have limits, the one with the most failures first.
    pub limits: Vec<LimitReliability>,
    /// If it was measured on the simulator alone: on how many built designs, and how many of those the
    /// simulator failed on. They count as failures.
    pub draws: Option<[usize; 2]>,
}

/// The same for the limits of one output.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LimitReliability {
    /// The output's name.
    pub output: String,
    /// The probability that they hold.
    pub estimate: f64,
    /// What the output asks of that.
    pub demanded: Option<f64>,
    /// Their share of the failures. A design that misses several counts for each.
    pub share: f64,
    /// As for the whole.
    pub cause: Option<String>,
}

impl Reliability {
    /// That of the best point, if the problem demands one and its deviations have been simulated nearby.
    /// It comes from models of those simulations, and its interval has their cross-validated error.
    pub fn of(findings: &Findings) -> Option<Self> {
        findings.problem.demands_reliability().then_some(())?;
        let analysis =
            Analysis::new(findings, findings.best()?.row, true).filter(Analysis::has_star)?;
        let draws = analysis.draws();
        let mut report = analysis.report(&draws);
        let sides = analysis.limits.sides.iter().zip(&analysis.spreads);
        let mut errors = Vec::from_iter(sides.map(|(side, spread)| side.noise[1] * spread.radius));
        for peak in &analysis.peaks {
            errors[peak.side] = errors[peak.side].hypot(analysis.error(peak));
        }
        let (all, heaviest) = (Vec::from_iter(0..errors.len()), analysis.mixture().heaviest());
        let end = |sign: f64| {
            let levels = Vec::from_iter(errors.iter().map(|error| sign * INTERVAL * error));
            interval(&draws, |draw| analysis.chance_of_any(draw, &all, &levels), heaviest)
        };
        let most = end(-1.0)[1] + analysis.chance_of_a_crash();
        report.interval = [(1.0 - most).max(0.0), 1.0 - end(1.0)[0]];
        Some(report)
    }

    /// The outputs of so many designs that are built from the best point, by the same models. Only those
    /// that a goal or a limit depends on scatter.
    pub fn built_outputs(findings: &Findings, count: usize) -> Option<Vec<Vec<f64>>> {
        findings.deviated().next()?;
        let analysis =
            Analysis::new(findings, findings.best()?.row, true).filter(Analysis::has_star)?;
        let (limits, mut random) = (&analysis.limits, Random::new(0));
        let build = |_| {
            let u = Vec::from_iter(limits.around.deviating.iter().map(|_| random.normal()));
            let x = limits.around.built(&limits.around.design, &u);
            let mut outputs =
                findings.ledger.ranking().outputs_from(&findings.problem, &x, &limits.raw(&x));
            for sides in limits.sides.chunk_by(|a, b| a.term.output == b.term.output) {
                outputs[sides[0].term.output] += sides[0].noise[0] * random.normal();
            }
            outputs
        };
        Some((0..count).map(build).collect())
    }
}

impl Analysis<'_> {
    /// With the interval of the sampling alone.
    pub(super) fn report(&self, draws: &[Draw]) -> Reliability {
        let (problem, sides) = (&self.findings.problem, &self.limits.sides);
        let (all, zero) = (Vec::from_iter(0..sides.len()), vec![0.0; sides.len()]);
        let failing = self.failing(draws, &all, &zero);
        let of_output = |set: &[usize]| {
            let (output, own) =
                (&problem.outputs()[sides[set[0]].term.output], self.failing(draws, set, &zero));
            LimitReliability {
                output: output.name.clone(),
                estimate: 1.0 - own,
                demanded: output.reliability,
                share: if failing > 0.0 { own / failing } else { 0.0 },
                cause: self.cause(draws, set),
            }
        };
        let sets = all.chunk_by(|&a, &b| sides[a].term.output == sides[b].term.output);
        let mut limits = Vec::from_iter(sets.map(of_output));
        limits.sort_by(|a, b| b.share.total_cmp(&a.share));
        let [least, most] =
            interval(draws, |it| self.chance_of_any(it, &all, &zero), self.mixture().heaviest());
        Reliability {
            estimate: 1.0 - failing,
            interval: [1.0 - most, 1.0 - least],
            demanded: problem.extras().reliability,
            is_met: self
                .demands()
                .iter()
                .all(|(set, allowed)| self.failing(draws, set, &zero) <= *allowed),
            cause: self.cause(draws, &all),
            limits,
            draws: None,
        }
    }

    /// The deviation that differs most between the failures of some sides and all built designs.
    fn cause(&self, draws: &[Draw], set: &[usize]) -> Option<String> {
        let zero = vec![0.0; self.spreads.len()];
        let failing = probability(draws, |draw| self.chance_of_any(draw, set, &zero));
        let moment = |place: usize, power: i32| {
            let terms = draws
                .iter()
                .map(|it| it.weight * self.chance_of_any(it, set, &zero) * it.u[place].powi(power));
            terms.sum::<f64>() / draws.len() as f64 / failing
        };
        let deviating = self.limits.around.deviating.iter().enumerate();
        let shifts = deviating
            .map(|(place, it)| (moment(place, 1).powi(2).max(moment(place, 2) - 1.0), it.0));
        let (_, index) =
            shifts.filter(|it| it.0 > LEAST_CAUSE).max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(self.findings.problem.variables()[index].name.clone())
    }

    /// That of deviating as far as the nearest point at which the simulator has failed, which no model shows.
    fn chance_of_a_crash(&self) -> f64 {
        let (around, problem) = (&self.limits.around, &self.findings.problem);
        let failed = self.findings.deviated().filter(|it| {
            around.reaches(it.x)
                && it.simulations.iter().any(|own| problem.fails(it.x, own.case, own.outputs))
        });
        let lengths = failed.map(|it| norm(&around.features(it.x)));
        lengths.map(|length| normal_tail(length * self.radius / 2.0)).fold(0.0, f64::max)
    }
}
