//! Finds a new point that a score favours, by random steps from the best of many candidates.

use std::collections::HashSet;

use polymads_numerics::Random;
use polymads_sdk::{Context, Result, Survey};

use super::{Layout, Models};

const CANDIDATES: usize = 100;
/// So many of them are improved, by so many steps each.
const CLIMBERS: usize = 2;
const CLIMB: usize = 100;
/// The shares of the candidates that are uniform, and that lie on a line through two seeds.
const UNIFORM_SHARE: f64 = 0.25;
const BLENDED_SHARE: f64 = 0.25;
/// The share of the steps that change a choice.
const RELABELLED_SHARE: f64 = 0.25;
/// The widest deviation of a step, as a share of the box, and by how many powers of ten it varies.
const WIDEST_STEP: f64 = 0.6;
const STEP_DECADES: f64 = 2.0;

/// Where a pick may lie.
#[derive(Clone, Copy)]
pub(crate) struct Reach<'a> {
    /// The rows that candidates begin from. There is at least one.
    pub seeds: &'a [usize],
    /// How far from the first of them, as a [distance](Layout::distance).
    pub radius: f64,
    /// Whether it keeps that one's choices.
    pub holds_choices: bool,
}

/// The layout, the models and the randomness of a sampler that steps by models.
pub(crate) struct Guide {
    pub layout: Layout,
    pub models: Models,
    pub random: Random,
    /// The bits of every point that has been evaluated or picked, and how many rows that covers.
    known: HashSet<Vec<u64>>,
    rows: usize,
}

impl Guide {
    pub(crate) fn new(seed: u64) -> Self {
        let (layout, models, known) = Default::default();
        Self { layout, models, random: Random::with_stream(seed, 2), known, rows: 0 }
    }

    /// `score` gets a point's features and the score to beat, below which it need not be exact.
    pub(crate) fn pick(
        &mut self,
        survey: &Context<Survey>,
        reach: Reach,
        score: impl Fn(&Models, &[f64], f64) -> f64,
    ) -> Result<Vec<f64>> {
        let history = &survey.history;
        let rows = std::mem::replace(&mut self.rows, history.len())..history.len();
        self.known.extend(rows.map(|row| bits(history.point(row))));
        let (centre, has_conditions) =
            (history.point(reach.seeds[0]), survey.conditional().len() > 0);
        let Self { layout, models, random, known, .. } = self;
        let rate = |mut point: Vec<f64>, bar: f64| -> Result<(f64, Vec<f64>)> {
            let distance = layout.distance(&point, centre);
            if distance > reach.radius {
                layout.blend(&mut point, centre, 1.0 - reach.radius / distance);
            }
            let point = if has_conditions { survey.settle(&point)?.point } else { point };
            let rating = score(models, &models.features(layout, &point), bar);
            let is_useless = rating.is_nan() || (rating > bar && known.contains(&bits(&point)));
            Ok((if is_useless { f64::NEG_INFINITY } else { rating }, point))
        };

        let mut leaders: Vec<(f64, Vec<f64>)> = Vec::new();
        for _ in 0..CANDIDATES {
            let bar = leaders.get(CLIMBERS - 1).map_or(f64::NEG_INFINITY, |last| last.0);
            let rated = rate(candidate(survey, layout, reach, random), bar)?;
            leaders.insert(leaders.partition_point(|it| it.0 >= rated.0), rated);
            leaders.truncate(CLIMBERS);
        }
        for leader in &mut leaders {
            let mut deviation = WIDEST_STEP * reach.radius.min(1.0) / 3.0;
            for _ in 0..CLIMB {
                let mut point = leader.1.clone();
                if may_relabel(layout, reach, RELABELLED_SHARE / 3.0, random) {
                    layout.relabel(&mut point, random);
                } else {
                    layout.step(&mut point, deviation * random.normal().exp(), random);
                }
                if point != leader.1 {
                    let rated = rate(point, leader.0)?;
                    deviation =
                        (deviation * if rated.0 > leader.0 { 1.3 } else { 0.93 }).min(WIDEST_STEP);
                    *leader = if rated.0 > leader.0 { rated } else { std::mem::take(leader) };
                }
            }
        }
        let best = leaders
            .into_iter()
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .filter(|it| it.0 > f64::NEG_INFINITY);
        let point = best.map_or_else(|| layout.uniform(random), |(_, point)| point);
        // The engine may move it, to a rule or a grid, and it must not be picked again.
        known.insert(bits(&point));
        Ok(point)
    }
}

fn candidate(survey: &Survey, layout: &Layout, reach: Reach, random: &mut Random) -> Vec<f64> {
    let seed =
        |random: &mut Random| survey.history.point(reach.seeds[random.below(reach.seeds.len())]);
    let (mut point, kind) = (seed(random).to_vec(), random.uniform());
    if kind < UNIFORM_SHARE {
        point = layout.uniform(random);
    } else if kind < UNIFORM_SHARE + BLENDED_SHARE && reach.seeds.len() > 1 {
        layout.blend(&mut point, seed(random), 1.5 * random.uniform() - 0.5);
    } else {
        let deviation =
            WIDEST_STEP * reach.radius.min(1.0) * 10_f64.powf(-STEP_DECADES * random.uniform());
        layout.step(&mut point, deviation, random);
        if may_relabel(layout, reach, RELABELLED_SHARE, random) {
            layout.relabel(&mut point, random);
        }
    }
    for &variable in layout.choices.iter().filter(|_| reach.holds_choices) {
        point[variable] = survey.history.point(reach.seeds[0])[variable];
    }
    point
}

fn may_relabel(layout: &Layout, reach: Reach, share: f64, random: &mut Random) -> bool {
    !reach.holds_choices
        && !layout.choices.is_empty()
        && (layout.ordered.is_empty() || random.uniform() < share)
}

fn bits(point: &[f64]) -> Vec<u64> {
    point.iter().map(|value| (value + 0.0).to_bits()).collect()
}
