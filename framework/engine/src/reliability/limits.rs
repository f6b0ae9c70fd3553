//! The limits as functions of the deviations, by the models of all cases.

use polymads_abi::ConstraintKind;
use polymads_numerics::{distance, norm, normalize};

use super::around::Around;
use super::model::{Model, Site};
use super::settings::*;
use crate::findings::Findings;
use crate::ranking::{LARGEST, Term};

/// One side of a limit that a built design can fail. Rules and equalities hold for the nominal design alone.
#[derive(Clone, Copy)]
pub(super) struct Side {
    /// Its place among the ranking's terms.
    pub place: usize,
    pub term: Term,
    /// The least probability of failure that is allowed to any set of limits with it.
    pub allowed: Option<f64>,
    /// The standard deviation of its noise, and the standard error of that.
    pub noise: [f64; 2],
}

impl Side {
    pub(super) fn all(findings: &Findings, outputs: &[f64]) -> Vec<Self> {
        let (problem, errors) = (&findings.problem, findings.errors.borrow());
        let terms = findings.ledger.ranking().terms().iter().copied().enumerate();
        let side = |(place, term): (usize, Term)| {
            let demands =
                [problem.extras().reliability, problem.outputs()[term.output].reliability];
            let allowed = demands.into_iter().flatten().map(|it| 1.0 - it).reduce(f64::min);
            let scatter = errors.replicates.scatter(term.output, outputs[term.output]);
            let is_known =
                findings.is_noisy && scatter.freedom > 0.0 && scatter.deviation.is_finite();
            let noise = [scatter.deviation, scatter.deviation / (2.0 * scatter.freedom).sqrt()];
            Self { place, term, allowed, noise: if is_known { noise } else { [0.0; 2] } }
        };
        let can_fail = |(_, term): &(usize, Term)| {
            term.constraint.kind != ConstraintKind::Equality && !problem.is_rule(term.output)
        };
        terms.filter(can_fail).map(side).collect()
    }

    /// By how much one case's `outputs` miss it.
    pub(super) fn excess(&self, outputs: &[f64]) -> f64 {
        let excess = self.term.value(outputs[self.term.output]) - self.term.constraint.tolerance;
        if excess.is_nan() { LARGEST } else { excess }
    }
}

pub(super) struct Limits<'a> {
    pub around: Around<'a>,
    pub sides: Vec<Side>,
    /// One for each case.
    pub models: Vec<Model<'a>>,
}

/// Where a side is worst at one radius: its most probable point of failure, if it just fails there.
pub(super) struct Peak {
    pub side: usize,
    pub u: Vec<f64>,
    /// Of its excess, from the nominal design.
    pub rise: f64,
}

impl<'a> Limits<'a> {
    /// `None` unless every case has worked near the design.
    pub(super) fn new(
        findings: &'a Findings,
        around: Around<'a>,
        sides: Vec<Side>,
    ) -> Option<Self> {
        let problem = around.problem;
        let most = around.most_rows();
        let room = if findings.is_noisy { -1.0 } else { CROWDED };
        let model = |case: usize| {
            let site = |(point, raw)| Site { point, features: around.features(point), raw };
            let all = findings.simulations_of(case).filter(|(point, _)| around.reaches(point));
            let mut near = Vec::from_iter(all.map(site));
            near.retain(|it| !problem.fails(it.point, case, it.raw));
            // The deviated points go before the designs, of which a descent leaves many in one place.
            let rank = |it: &Site| match norm(&it.features) {
                length if length > 0.0 && problem.admits(it.point) => length.max(1.0),
                length => length,
            };
            near.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
            let mut sites: Vec<Site> = Vec::new();
            for site in near {
                let is_apart = |it: &Site| distance(&it.features, &site.features) > room;
                let twins = sites.iter().filter(|it| it.features == site.features).count();
                if sites.len() < most && twins < ROWS[0] && sites.iter().all(is_apart) {
                    sites.push(site);
                }
            }
            (!sites.is_empty())
                .then(|| Model::new(sites, |raw| problem.needs(problem.simulated()[raw])))
        };
        let models = (0..problem.case_count()).map(model).collect::<Option<_>>()?;
        Some(Self { around, sides, models })
    }

    /// The raw outputs of every case at a point.
    pub(super) fn raw(&self, point: &[f64]) -> Vec<f64> {
        let (features, mut raw) = (self.around.features(point), Vec::new());
        self.models.iter().for_each(|model| model.predict(&features, &mut raw));
        raw
    }

    /// Each side's excess at a point, with the case in which that is greatest.
    pub(super) fn at(&self, point: &[f64]) -> Vec<(f64, usize)> {
        let problem = self.around.problem;
        let outputs = problem.derive_cases(point, &self.raw(point), std::iter::repeat(true));
        let worst = |side: &Side| {
            let cases =
                outputs.chunks(problem.outputs().len()).map(|case| side.excess(case)).zip(0..);
            let counted = cases.filter(|it| problem.counts(side.term.output, it.1));
            counted.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((LARGEST, 0))
        };
        self.sides.iter().map(worst).collect()
    }

    /// The same for the design as it is built.
    pub(super) fn built(&self, u: &[f64]) -> Vec<(f64, usize)> {
        self.at(&self.around.built(&self.around.design, u))
    }

    /// Climbs on the sphere through `start`, by the advanced mean value method (Wu, Millwater and Cruse
    /// 1990) with steps that are halved until they gain.
    pub(super) fn climb(&self, side: usize, start: Vec<f64>, nominal: f64) -> Peak {
        const DIFFERENCE: f64 = 0.05;
        let (radius, value) = (norm(&start), |u: &[f64]| self.built(u)[side].0);
        let (mut height, mut u) = (value(&start), start);
        for _ in 0..CLIMBS {
            let slope = |place: usize| {
                let mut moved = u.clone();
                moved[place] += DIFFERENCE;
                value(&moved) - height
            };
            let aim = on_sphere((0..u.len()).map(slope).collect(), radius);
            let toward = |share: f64| {
                on_sphere(
                    u.iter().zip(&aim).map(|(at, to)| at + share * (to - at)).collect(),
                    radius,
                )
            };
            let mut tries = [1.0, 0.4, 0.15].into_iter().map(toward).map(|it| (value(&it), it));
            let Some((higher, next)) = tries.find(|it| it.0 > height) else { break };
            let is_over = distance(&next, &u) < DIFFERENCE * radius;
            (height, u) = (higher, next);
            if is_over {
                break;
            }
        }
        Peak { side, u, rise: height - nominal }
    }

    /// How far a side's model errs near a point: the root mean square of the nearest sites' misses,
    /// when each is left out.
    pub(super) fn error(&self, side: usize, point: &[f64], case: usize) -> f64 {
        let (model, problem, features) =
            (&self.models[case], self.around.problem, self.around.features(point));
        let gap = |site: &usize| distance(&model.sites[*site].features, &features);
        let mut nearest = Vec::from_iter(0..model.sites.len());
        nearest.sort_by(|a, b| gap(a).total_cmp(&gap(b)));
        nearest.truncate(self.witnesses());
        let square = |&site: &usize| {
            let Site { point, raw, .. } = model.sites[site];
            let excess = |raw: &[f64]| self.sides[side].excess(&problem.derive(point, case, raw));
            (excess(raw) - excess(&model.left_out(site))).powi(2)
        };
        (nearest.iter().map(square).sum::<f64>() / nearest.len() as f64).sqrt()
    }

    /// How many sites tell the error near a point.
    pub(super) fn witnesses(&self) -> usize {
        2 + self.around.deviating.len().isqrt()
    }
}

pub(super) fn on_sphere(mut u: Vec<f64>, radius: f64) -> Vec<f64> {
    normalize(&mut u);
    u.into_iter().map(|it| radius * it).collect()
}
