//! Where the next challenge to the best point begins.
//!
//! Three kinds take turns: a step in a coarse variable, a branch that has had no challenge, and a
//! fresh start. A kind that has no point to offer gives way to the next.

use std::collections::HashSet;

use polymads_sdk::{Context, Result, Survey};

use super::prospector::Prospector;
use crate::model::Guide;

/// Points are compared by their forecasts less so many deviations.
const OPTIMISM: f64 = 2.0;
/// The best rows of so many branches may challenge, besides the leader's neighbours.
const RIVALS: usize = 10;
/// Among very many branches a run without a budget would never end, so it has only so many challenges.
const MOST_CHALLENGES: usize = 20;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Challenge {
    /// Beside the best point. Such a step often pays only once the finer variables have followed it.
    Step,
    Branch,
    Fresh,
}

const ROUND: [Challenge; 3] = [Challenge::Step, Challenge::Branch, Challenge::Fresh];

pub(super) struct Challengers {
    has_models: bool,
    count: usize,
    /// The bits of the labels and coarse values that have led, or have been stepped to.
    stepped: HashSet<Vec<u64>>,
}

impl Challengers {
    pub(super) fn new(has_models: bool) -> Self {
        Self { has_models, count: 0, stepped: HashSet::new() }
    }

    pub(super) fn next(
        &mut self,
        survey: &Context<Survey>,
        prospector: &mut Prospector,
        best: usize,
    ) -> Result<Option<(Challenge, Vec<f64>)>> {
        if !survey.may_restart && self.count >= MOST_CHALLENGES {
            return Ok(None);
        }
        for &kind in ROUND.iter().cycle().skip(self.count % ROUND.len()).take(ROUND.len()) {
            let point = match kind {
                Challenge::Step => self.step(survey, prospector, best),
                Challenge::Branch => self.branch(survey, prospector, best)?,
                Challenge::Fresh => survey.may_restart.then(|| fresh(survey, prospector)),
            };
            if let Some(point) = point {
                self.count += 1;
                return Ok(Some((kind, point)));
            }
        }
        Ok(None)
    }

    fn step(
        &mut self,
        survey: &Context<Survey>,
        prospector: &mut Prospector,
        best: usize,
    ) -> Option<Vec<f64>> {
        let (space, centre, layout) =
            (&survey.space, survey.history.point(best), &prospector.guide.layout);
        let (coarse, choices) = (layout.coarse(), layout.choices.clone());
        let key = |point: &[f64]| -> Vec<u64> {
            coarse.iter().chain(&choices).map(|&it| (point[it] + 0.0).to_bits()).collect()
        };
        self.stepped.insert(key(centre));
        let steps = coarse.iter().flat_map(|&variable| [(variable, -1.0), (variable, 1.0)]);
        let points = steps.filter_map(|(variable, sign)| {
            let mut point = centre.to_vec();
            point[variable] += sign * space.granularity[variable];
            let is_inside =
                (space.lower[variable]..=space.upper[variable]).contains(&point[variable]);
            (is_inside && !self.stepped.contains(&key(&point))).then_some(point)
        });
        let point = self.most_promising(survey, prospector, best, points.collect())?;
        self.stepped.insert(key(&point));
        Some(point)
    }

    fn branch(
        &self,
        survey: &Context<Survey>,
        prospector: &mut Prospector,
        best: usize,
    ) -> Result<Option<Vec<f64>>> {
        let (history, neighbours) = (&survey.history, survey.neighbours(best)?);
        let rivals =
            prospector.branches.leaders(history, RIVALS).into_iter().map(|row| history.point(row));
        let points = neighbours.chunks(survey.space.dimension()).chain(rivals);
        let unvisited = points
            .filter(|point| prospector.branch(point).visits == 0)
            .map(<[f64]>::to_vec)
            .collect();
        let point = self.most_promising(survey, prospector, best, unvisited);
        Ok(point.inspect(|point| prospector.branch(point).visits += 1))
    }

    fn most_promising(
        &self,
        survey: &Context<Survey>,
        prospector: &mut Prospector,
        best: usize,
        points: Vec<Vec<f64>>,
    ) -> Option<Vec<f64>> {
        let rated = points.into_iter().map(|point| {
            (
                if self.has_models { prospector.hope(survey, best, &point, OPTIMISM) } else { 0.0 },
                point,
            )
        });
        rated.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, point)| point)
    }
}

/// A random point, under the better of two random branches among the best.
fn fresh(survey: &Survey, prospector: &mut Prospector) -> Vec<f64> {
    let rivals = prospector.branches.leaders(&survey.history, RIVALS);
    let Guide { layout, random, .. } = &mut prospector.guide;
    let mut point = layout.uniform(random);
    let rival =
        survey.history.point(rivals[random.below(rivals.len()).min(random.below(rivals.len()))]);
    // Where that would give a known point, the labels stay random too.
    if !layout.ordered.is_empty() && survey.repeats == 0 {
        layout.choices.iter().for_each(|&variable| point[variable] = rival[variable]);
    }
    point
}
