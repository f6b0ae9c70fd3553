//! Finds a new point that a score favours, by random steps from the best of many candidates.
//!
//! Points are scored in batches, since a model in Python pays for each call.

use polymads_numerics::Random;
use polymads_sdk::{Context, Result, Survey};

use super::equalities::Planes;
use crate::search_box::SearchBox;

/// So many of the candidates are improved, by the best of so many steps in each round. If none gains,
/// the steps shrink by this factor.
const CLIMBERS: usize = 2;
const STEPS: usize = 3;
const SHRINKING: f64 = 0.75;
/// The shares of the candidates that are uniform, and that lie on a line through two seeds.
const UNIFORM_SHARE: f64 = 0.25;
const BLENDED_SHARE: f64 = 0.25;
/// The share of the candidates that change a choice.
const RELABELLED_SHARE: f64 = 0.25;
/// The widest deviation of a step, as a share of the box.
const WIDEST_STEP: f64 = 0.3;

#[derive(Clone, Copy)]
pub(crate) struct Effort {
    candidates: usize,
    /// By how many powers of ten their distances from the seeds vary.
    decades: f64,
    rounds: usize,
}

impl Effort {
    /// For a model that only has to see a trend: the picks stay spread out.
    pub(crate) const ROUGH: Self = Self { candidates: 30, decades: 0.5, rounds: 5 };
    pub(crate) const THOROUGH: Self = Self { candidates: 100, decades: 2.0, rounds: 33 };
}

/// Where a pick may lie, and how hard it is looked for.
#[derive(Clone, Copy)]
pub(crate) struct Region<'a> {
    /// The rows that candidates begin from. There is at least one.
    pub seeds: &'a [usize],
    /// How far from the first of them, as a [distance](SearchBox::distance).
    pub radius: f64,
    /// Whether it keeps that one's choices.
    pub holds_choices: bool,
    pub effort: Effort,
}

struct Climber {
    score: f64,
    point: Vec<f64>,
    deviation: f64,
}

/// `None` if every candidate is known.
pub(super) fn maximize(
    survey: &Context<Survey>,
    (search_box, random): (&SearchBox, &mut Random),
    (region, planes): (Region, Option<Planes>),
    is_known: impl Fn(&[f64]) -> bool,
    score: impl Fn(&[Vec<f64>]) -> Result<Vec<f64>>,
) -> Result<Option<Vec<f64>>> {
    let (centre, widest) =
        (survey.history.point(region.seeds[0]), WIDEST_STEP.min(region.radius / 2.0));
    let rate = |mut points: Vec<Vec<f64>>| -> Result<Vec<(f64, Vec<f64>)>> {
        for point in &mut points {
            let distance = search_box.distance(point, centre);
            if distance > region.radius {
                search_box.blend(point, centre, 1.0 - region.radius / distance);
            }
            planes.iter().for_each(|planes| planes.project(survey, search_box, point));
            if survey.conditional().len() > 0 {
                *point = survey.settle(point)?.point;
            }
        }
        Ok(score(&points)?.into_iter().zip(points).collect())
    };

    let count = region.effort.candidates;
    let mut rated =
        rate((0..count).map(|_| candidate(survey, search_box, region, widest, random)).collect())?;
    rated.sort_by(|a, b| b.0.total_cmp(&a.0));
    let new = rated.into_iter().filter(|(_, point)| !is_known(point)).take(CLIMBERS);
    let mut climbers =
        Vec::from_iter(new.map(|(score, point)| Climber { score, point, deviation: widest / 3.0 }));
    for _ in 0..if climbers.is_empty() { 0 } else { region.effort.rounds } {
        let step = |climber: &Climber| {
            let (mut point, deviation) =
                (climber.point.clone(), climber.deviation * random.normal().exp());
            if may_relabel(search_box, region, RELABELLED_SHARE / 3.0, random) {
                search_box.relabel(&mut point, random);
            } else {
                search_box.step(&mut point, deviation, random);
            }
            (deviation, point)
        };
        let (deviations, points): (Vec<_>, _) =
            climbers.iter().flat_map(|it| [it; STEPS]).map(step).unzip();
        let rated = Vec::from_iter(rate(points)?.into_iter().zip(deviations));
        for (climber, steps) in climbers.iter_mut().zip(rated.chunks(STEPS)) {
            let gains = steps
                .iter()
                .filter(|((score, point), _)| *score > climber.score && !is_known(point));
            // The step that wins hands on its deviation (Schwefel 1981).
            match gains.max_by(|a, b| a.0.0.total_cmp(&b.0.0)).cloned() {
                Some(((score, point), deviation)) => {
                    *climber = Climber { score, point, deviation: deviation.min(widest) }
                }
                None => climber.deviation *= SHRINKING,
            }
        }
    }
    Ok(climbers.into_iter().max_by(|a, b| a.score.total_cmp(&b.score)).map(|it| it.point))
}

fn candidate(
    survey: &Survey,
    search_box: &SearchBox,
    region: Region,
    widest: f64,
    random: &mut Random,
) -> Vec<f64> {
    let seed =
        |random: &mut Random| survey.history.point(region.seeds[random.below(region.seeds.len())]);
    let (mut point, kind) = (seed(random).to_vec(), random.uniform());
    if kind < UNIFORM_SHARE {
        point = search_box.uniform(random);
    } else if kind < UNIFORM_SHARE + BLENDED_SHARE && region.seeds.len() > 1 {
        search_box.blend(&mut point, seed(random), 1.5 * random.uniform() - 0.5);
    } else {
        search_box.step(
            &mut point,
            widest * 10_f64.powf(-region.effort.decades * random.uniform()),
            random,
        );
        if may_relabel(search_box, region, RELABELLED_SHARE, random) {
            search_box.relabel(&mut point, random);
        }
    }
    for &variable in search_box.choices.iter().filter(|_| region.holds_choices) {
        point[variable] = survey.history.point(region.seeds[0])[variable];
    }
    point
}

fn may_relabel(search_box: &SearchBox, region: Region, share: f64, random: &mut Random) -> bool {
    !region.holds_choices
        && !search_box.choices.is_empty()
        && (search_box.ordered.is_empty() || random.uniform() < share)
}
