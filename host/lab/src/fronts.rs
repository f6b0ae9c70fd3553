//! Gives runs with several goals one value each, so that every measure applies to them too.

use std::borrow::Cow;

use polymads_engine::covers;
use polymads_numerics::Rays;

use crate::{Results, Run};

/// The volume is measured up to this share of the joint front's extent beyond its nadir.
const MARGIN: f64 = 0.1;

/// The items whose objectives no other's beat, by the first objective.
fn undominated<T>(items: impl Iterator<Item = T>, objectives: impl Fn(&T) -> &[f64]) -> Vec<T> {
    let (mut items, mut front): (Vec<T>, Vec<T>) = (items.collect(), Vec::new());
    items.sort_by(|a, b| {
        objectives(a).partial_cmp(objectives(b)).unwrap_or(std::cmp::Ordering::Equal)
    });
    for item in items {
        if !front.iter().rev().any(|kept| covers(objectives(kept), objectives(&item))) {
            front.push(item);
        }
    }
    front
}

impl Run {
    /// The objectives of its last front.
    pub(crate) fn last_front(&self) -> Vec<&[f64]> {
        undominated(self.front.iter().map(|(_, point)| &point[..]), |point| point)
    }
}

impl Results {
    /// With the trace of each run that has a front: the share that it lacks of the hypervolume which
    /// all runs on its problem have together.
    pub(crate) fn with_volumes(&self) -> Cow<'_, Self> {
        let mut scored = Cow::Borrowed(self);
        for problem in self.plan.problems.iter().filter(|problem| !problem.goals.is_empty()) {
            let goals = problem.goals.len();
            let is_whole = |run: &&Run| run.front.iter().all(|(_, point)| point.len() == goals);
            let runs = self.runs().filter(|(own, _)| *own == problem).map(|(_, run)| run);
            let runs: Vec<&Run> = runs.filter(is_whole).collect();
            let joint = undominated(runs.iter().flat_map(|run| run.last_front()), |point| point);
            let corner = |pick: fn(f64, f64) -> f64| -> Vec<f64> {
                (0..goals)
                    .map(|goal| joint.iter().map(|point| point[goal]).reduce(pick).unwrap_or(0.0))
                    .collect()
            };
            let mut empty = Rays::new(goals);
            empty.span(&corner(f64::min), &corner(f64::max), MARGIN);
            let mut whole = empty.clone();
            joint.iter().for_each(|point| _ = whole.add(point, 0));
            for run in runs {
                let (mut rays, mut scored_run) = (empty.clone(), run.clone());
                for (evaluation, point) in &run.front {
                    rays.add(point, 0);
                    let lacking = (1.0 - rays.volume() / whole.volume()).max(0.0);
                    if lacking < scored_run.best() {
                        scored_run.trace.push((*evaluation, lacking));
                    }
                }
                scored.to_mut().insert(scored_run);
            }
        }
        scored
    }
}
