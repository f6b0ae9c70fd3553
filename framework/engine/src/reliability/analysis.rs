//! What the simulations so far say of one design's failures, and which simulations would say more.

use polymads_numerics::{Random, distance, dot, norm, normal_quantile, normal_tail};

use super::around::Around;
use super::back_off::{Anchor, Margin};
use super::limits::{Limits, Peak, Side, on_sphere};
use super::sampling::{Draw, Mixture, any, chance, probability};
use super::settings::*;
use crate::findings::Findings;

/// A point to simulate under one case, or else under all.
#[derive(Clone, PartialEq)]
pub(crate) struct Probe {
    pub x: Vec<f64>,
    pub case: Option<usize>,
}

pub(crate) struct Analysis<'a> {
    pub(super) findings: &'a Findings,
    pub(super) limits: Limits<'a>,
    /// That of the strictest demand.
    pub(super) radius: f64,
    /// For each side.
    pub(super) spreads: Vec<Spread>,
    /// The most critical first.
    pub(super) peaks: Vec<Peak>,
}

/// How one side's excess scatters.
#[derive(Clone, Copy)]
pub(super) struct Spread {
    pub nominal: f64,
    /// Its greatest rise at the radius, with its noise.
    pub rise: f64,
    pub radius: f64,
    /// Its rise over one standard deviation there, if that is less than on the way.
    pub slope: f64,
}

impl Spread {
    /// The standard deviation of a normal excess with that rise.
    pub(super) fn deviation(&self) -> f64 {
        self.rise / self.radius
    }

    /// How many of those lie between the design and the limit (Antreich, Graeb and Wieser 1994).
    fn distance(&self) -> f64 {
        -self.nominal / self.deviation().max(f64::MIN_POSITIVE)
    }
}

/// The radius of a limit that may fail so often. It usually shares that with another.
fn radius_for(allowed: f64) -> f64 {
    normal_quantile(allowed / 2.0).clamp(RADII[0], RADII[1])
}

impl<'a> Analysis<'a> {
    /// Of a row that has worked. If it `aims` at the demanded reliability, it looks where the limits would
    /// fail once that is met, and otherwise where they do fail.
    pub(crate) fn new(findings: &'a Findings, row: usize, aims: bool) -> Option<Self> {
        let record = findings.record(row)?;
        let sides = Side::all(findings, record.outputs);
        let strictest = sides.iter().filter_map(|side| side.allowed).reduce(f64::min);
        let radius = strictest.map_or(USUAL_RADIUS, radius_for);
        let limits =
            Limits::new(findings, Around::new(&findings.problem, record.x, radius), sides)?;
        let mut analysis =
            Self { findings, limits, radius, spreads: Vec::new(), peaks: Vec::new() };
        analysis.find_peaks(aims);
        Some(analysis)
    }

    /// The deviations that move one variable to the radius, either way.
    fn star(&self) -> impl Iterator<Item = Vec<f64>> {
        let count = self.limits.around.deviating.len();
        let along = move |place, sign: f64| {
            (0..count).map(|it| f64::from(it == place) * sign * self.radius).collect()
        };
        (0..count).flat_map(move |place| [along(place, 1.0), along(place, -1.0)])
    }

    fn find_peaks(&mut self, aims: bool) {
        let (limits, nominals) = (&self.limits, self.limits.built(&[]));
        let star = Vec::from_iter(self.star().map(|u| limits.built(&u)));
        for (side, &Side { allowed, noise: [noise, _], .. }) in limits.sides.iter().enumerate() {
            let nominal = nominals[side].0;
            let steepest = |ends: &[Vec<(f64, usize)>]| {
                let [up, down] = [0, 1].map(|end| (ends[end][side].0 - nominal).max(0.0));
                if up >= down { up } else { -down }
            };
            let slopes = Vec::from_iter(star.chunks(2).map(steepest));
            let deviation = (norm(&slopes) / self.radius).hypot(noise);
            let own = (-nominal / deviation.max(f64::MIN_POSITIVE)).clamp(RADII[0], RADII[1]);
            let radius = allowed.filter(|_| aims).map_or(own, radius_for);
            let mut spread = Spread { nominal, rise: radius * deviation, radius, slope: deviation };
            if norm(&slopes) > 0.0 && spread.distance() < SEARCHED * radius {
                // The noise takes its part of the radius.
                let reach = norm(&slopes) / self.radius / deviation * radius;
                let start = on_sphere(slopes, reach);
                let first = limits.climb(side, start, nominal);
                let opposite = Vec::from_iter(first.u.iter().map(|it| -it));
                let may_count = limits.built(&opposite)[side].0 - nominal > 0.0;
                let second =
                    may_count.then(|| limits.climb(side, opposite, nominal)).filter(|it| {
                        it.rise > SECOND_PEAK * first.rise
                            && distance(&it.u, &first.u) > APART * reach
                    });
                let rise = second.iter().fold(first.rise, |rise, it| rise.max(it.rise)).max(0.0);
                spread.rise = radius * (rise / reach).hypot(noise);
                let inside = Vec::from_iter(first.u.iter().map(|it| INSIDE * it));
                let slope = (nominal + first.rise - limits.built(&inside)[side].0)
                    / ((1.0 - INSIDE) * reach);
                spread.slope =
                    slope.hypot(noise).max(FLATTEST * spread.deviation()).min(spread.deviation());
                self.peaks.extend([first].into_iter().chain(second));
            }
            self.spreads.push(spread);
        }
        let distance = |peak: &Peak| self.spreads[peak.side].distance();
        self.peaks.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    }

    /// The peaks at which the simulator must confirm the model.
    pub(super) fn critical_peaks(&self) -> impl Iterator<Item = &Peak> {
        let nearest = self.peaks.first().map_or(0.0, |it| self.spreads[it.side].distance());
        let is_critical = move |peak: &&Peak| {
            let spread = self.spreads[peak.side];
            spread.distance() < CRITICAL * spread.radius.min(self.radius.max(nearest))
        };
        self.peaks.iter().filter(is_critical).take(MOST_PEAKS)
    }

    /// The simulation of a design with these deviations, under the case that is worst for a side.
    pub(super) fn probe(&self, side: usize, design: &[f64], u: &[f64]) -> Probe {
        let x = self.limits.around.sent(design, u);
        let is_sum =
            self.findings.problem.case_weights(self.limits.sides[side].term.output).is_some();
        Probe { case: (!is_sum).then(|| self.limits.at(&x)[side].1), x }
    }

    /// How far the model errs at a peak, beyond what the noise explains.
    pub(super) fn error(&self, peak: &Peak) -> f64 {
        let point = self.limits.around.built(&self.limits.around.design, &peak.u);
        let error = self.limits.error(peak.side, &point, self.limits.at(&point)[peak.side].1);
        let (noise, rows) =
            (self.limits.sides[peak.side].noise[0], self.deviated_rows().max(1) as f64);
        let of_noise = noise * noise * (self.limits.around.dimension() + 1) as f64 / rows;
        ((error * error - 2.0 * noise * noise).max(0.0) + of_noise).sqrt()
    }

    /// How many deviated points lie within the model's reach.
    fn deviated_rows(&self) -> usize {
        self.findings.deviated().filter(|it| self.limits.around.reaches(it.x)).count()
    }

    /// Whether every deviation has been simulated nearby. Until then the model says nothing.
    pub(super) fn has_star(&self) -> bool {
        self.missing_star().is_empty()
    }

    fn missing_star(&self) -> Vec<Probe> {
        let around = &self.limits.around;
        let star = || self.star().map(|u| Probe { x: around.sent(&around.design, &u), case: None });
        // That of an earlier design nearby serves as well.
        let is_covered = self.deviated_rows() >= 2 * around.deviating.len()
            && self.missing(star(), REACH / 2.0).is_empty();
        if is_covered { Vec::new() } else { self.missing(star(), CROWDED) }
    }

    /// Those of some `probes` that have no simulation, nor one of the others, `within` so many units.
    fn missing(&self, probes: impl Iterator<Item = Probe>, within: f64) -> Vec<Probe> {
        let (around, mut missing) = (&self.limits.around, Vec::<Probe>::new());
        for probe in probes {
            let is_near = |x: &[f64]| around.covers(x) && around.distance(x, &probe.x) <= within;
            let mut known = self.findings.simulations_of(probe.case.unwrap_or(0));
            let is_due = |it: &Probe| it.case == probe.case && is_near(&it.x);
            if !known.any(|(x, _)| is_near(x)) && !missing.iter().any(is_due) {
                missing.push(probe);
            }
        }
        missing
    }

    /// The next round of simulations, which is empty once the model is good enough.
    pub(crate) fn probes(&self, workers: usize) -> Vec<Probe> {
        let (around, star) = (&self.limits.around, self.missing_star());
        if !star.is_empty() {
            return star;
        }
        let at_peaks = self.critical_peaks().map(|it| self.probe(it.side, &around.design, &it.u));
        if self.deviated_rows() >= around.most_rows() {
            return Vec::new();
        }
        let mut probes = self.missing(at_peaks, AT_THE_PEAK);
        if workers > probes.len() {
            probes.extend(self.checks(workers - probes.len()));
        }
        probes
    }

    /// Random points where the limits fail, for each peak whose model errs too much, and for `idle` workers.
    fn checks(&self, idle: usize) -> Vec<Probe> {
        let is_doubtful = |peak: &&Peak| {
            let spread = self.spreads[peak.side];
            let way = SHARE_OF_THE_WAY * (spread.nominal + spread.rise).abs();
            let around = &self.limits.around;
            // Points beyond the reach would not mend it.
            around.reaches(&around.built(&around.design, &peak.u))
                && self.error(peak) > way.max(ACCURACY * spread.slope)
        };
        let doubtful = Vec::from_iter(self.critical_peaks().filter(is_doubtful));
        let count =
            (doubtful.len() * self.limits.witnesses().div_ceil(2)).max(idle.min(MOST_ROWS / 4));
        let mut random = Random::new(self.findings.deviated().count() as u64);
        let check = |peak: &&Peak| {
            // Such points scatter across the peak's direction, and hardly along it.
            let (direction, mut u) = (on_sphere(peak.u.clone(), 1.0), peak.u.clone());
            let noise = Vec::from_iter(u.iter().map(|_| random.normal()));
            let along = 0.7 * dot(&noise, &direction);
            for ((u, noise), direction) in u.iter_mut().zip(noise).zip(direction) {
                *u += noise - along * direction;
            }
            self.probe(peak.side, &self.limits.around.design, &u)
        };
        doubtful.iter().cycle().take(count).map(check).collect()
    }

    /// Its peaks count by their chances of failure, and all a little.
    pub(super) fn mixture(&self) -> Mixture {
        let chance = |peak: &Peak| {
            let spread = self.spreads[peak.side];
            normal_tail(spread.distance().max(spread.radius)).sqrt()
        };
        let centres = self.peaks.iter().take(2 * MOST_PEAKS).map(|it| (it.u.clone(), chance(it)));
        Mixture::new(self.limits.around.deviating.len(), centres.collect(), self.radius)
    }

    /// Built designs, as the model has them.
    pub(super) fn draws(&self) -> Vec<Draw> {
        let (mixture, mut random) = (self.mixture(), Random::new(0));
        let draw = |number| {
            let (u, weight) = mixture.draw(number, &mut random);
            Draw { excesses: self.limits.built(&u).iter().map(|it| it.0).collect(), u, weight }
        };
        (0..MODEL_DRAWS).map(draw).collect()
    }

    /// Each set of sides that has a demand, with the probability of failure that it is allowed.
    pub(super) fn demands(&self) -> Vec<(Vec<usize>, f64)> {
        let (problem, sides) = (&self.findings.problem, &self.limits.sides);
        let own = problem.outputs().iter().enumerate().filter_map(|(output, it)| {
            let sides = (0..sides.len()).filter(|&side| sides[side].term.output == output);
            Some((sides.collect(), 1.0 - it.reliability?))
        });
        let all = problem.extras().reliability.map(|it| ((0..sides.len()).collect(), 1.0 - it));
        own.chain(all).collect()
    }

    /// The probability that any of some sides has an excess above its level.
    pub(super) fn failing(&self, draws: &[Draw], sides: &[usize], levels: &[f64]) -> f64 {
        probability(draws, |draw| self.chance_of_any(draw, sides, levels))
    }

    pub(super) fn chance_of_any(&self, draw: &Draw, sides: &[usize], levels: &[f64]) -> f64 {
        let noise = |side: usize| self.limits.sides[side].noise[0];
        any(sides.iter().map(|&side| chance(draw.excesses[side] - levels[side], noise(side))))
    }

    /// Whether the design meets every demand, and the back-off that would leave it this `share` of the
    /// allowed failures. `current` is each term's back-off so far.
    pub(crate) fn conclude(&self, current: &[f64], share: f64) -> (bool, Anchor) {
        let (draws, sides) = (self.draws(), &self.limits.sides);
        let (zero, demands) = (vec![0.0; sides.len()], self.demands());
        let is_met =
            demands.iter().all(|(set, allowed)| self.failing(&draws, set, &zero) <= *allowed);
        let mut margins = vec![Margin::default(); current.len()];
        for (set, allowed) in demands {
            let levels = self.levels(&draws, (&set, share * allowed), current);
            for side in set {
                let (margin, spread) = (&mut margins[sides[side].place], self.spreads[side]);
                margin.size = margin.size.max(levels[side] - spread.nominal);
                margin.nominal = spread.nominal + sides[side].term.constraint.tolerance;
                margin.deviation = spread.slope;
            }
        }
        (is_met, Anchor { x: self.limits.around.design.clone(), margins })
    }

    /// The level that each side of a set may reach, so that together they fail as is `allowed`. Those that
    /// bind get equal probabilities, and the others keep the smaller ones that they have.
    fn levels(&self, draws: &[Draw], (set, allowed): (&[usize], f64), current: &[f64]) -> Vec<f64> {
        let mut levels = Vec::from_iter(self.spreads.iter().map(|it| it.nominal + it.rise));
        let is_near = |side: &&usize| {
            self.spreads[**side].distance() < SEARCHED * self.spreads[**side].radius
        };
        let near = Vec::from_iter(set.iter().filter(is_near).copied());
        let mut each = allowed;
        for _ in 0..6 {
            near.iter().for_each(|&side| levels[side] = self.quantile(draws, side, each));
            let reached = levels.iter().zip(&self.spreads).zip(&self.limits.sides).map(
                |((&level, spread), side)| {
                    let binds = spread.nominal + current[side.place] > -SLACK * spread.slope;
                    if binds { level } else { level.max(0.0) }
                },
            );
            let together = self.failing(draws, &near, &Vec::from_iter(reached));
            each = (each * allowed / together.max(f64::MIN_POSITIVE)).min(allowed);
        }
        levels
    }

    /// The level that a side's excess passes with this probability.
    fn quantile(&self, draws: &[Draw], side: usize, probability: f64) -> f64 {
        let (Spread { nominal, rise, .. }, mut levels) =
            (self.spreads[side], vec![0.0; self.spreads.len()]);
        let (mut low, mut high) = (nominal, nominal + 4.0 * rise);
        for _ in 0..14 {
            levels[side] = low.midpoint(high);
            *(if self.failing(draws, &[side], &levels) > probability {
                &mut low
            } else {
                &mut high
            }) = levels[side];
        }
        high
    }
}
