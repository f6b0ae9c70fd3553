//! Descents beside the best point: under other labels, or one step along a coarse variable.
//!
//! Such a change often pays only once the finer variables have followed it.

use std::collections::HashSet;

use polymads_numerics::bits;
use polymads_sdk::{Arrival, Result, Survey};

use super::batch::Batch;
use super::explorer::{Explorer, Start, Step};
use super::model_search::{ModelSearch, Scheme, WHOLE_BOX};
use crate::knowledge::{Call, Knowledge};

/// Points are compared by their forecasts less so many deviations.
const OPTIMISM: f64 = 2.0;
/// The best rows of so many branches may be taken up, besides the best point's neighbours.
const BRANCHES: usize = 10;
/// Among very many branches a run without a budget would never end, so it has only so many episodes.
const MOST_EPISODES: usize = 12;
/// A branch that the model leaves this share of the objective's spread behind gets no descent.
const HOPELESS_GAP: f64 = 0.3;
/// First frames as shares of the box.
const STEP_FRAME: f64 = 0.03;
const BRANCH_FRAME: f64 = 0.1;

pub(super) struct Neighbours {
    changes_labels: bool,
    has_model: bool,
    episodes: usize,
    /// The bits of the labels and coarse values that have led, or have been stepped to.
    stepped: HashSet<Vec<u64>>,
    first: Batch,
    search: Option<ModelSearch>,
}

impl Neighbours {
    pub(super) fn of_labels(has_model: bool) -> Self {
        let (stepped, first) = Default::default();
        Self { changes_labels: true, has_model, episodes: 0, stepped, first, search: None }
    }

    pub(super) fn of_integers(has_model: bool) -> Self {
        Self { changes_labels: false, ..Self::of_labels(has_model) }
    }

    fn steps(&mut self, Call { survey, best, .. }: Call, knowledge: &Knowledge) -> Vec<Vec<f64>> {
        let (space, centre) = (&survey.space, survey.history.point(best));
        self.stepped.insert(key(knowledge, centre));
        let steps =
            knowledge.search_box.coarse().into_iter().flat_map(|it| [(it, -1.0), (it, 1.0)]);
        let points = steps.filter_map(|(variable, sign)| {
            let mut point = centre.to_vec();
            point[variable] += sign * space.granularity[variable];
            let is_inside =
                (space.lower[variable]..=space.upper[variable]).contains(&point[variable]);
            (is_inside && !self.stepped.contains(&key(knowledge, &point))).then_some(point)
        });
        points.collect()
    }

    /// The place of the most promising among the `points`.
    fn choose(&self, call: Call, knowledge: &mut Knowledge, points: &[Vec<f64>]) -> Result<usize> {
        if !self.has_model {
            return Ok(0);
        }
        ModelSearch::new(call.survey, call.best, Scheme::ACROSS_LABELS)
            .refresh(call.survey, knowledge)?;
        let Some(forecast) = knowledge.models.forecast(call.survey, points)? else { return Ok(0) };
        let bound = |place: usize| forecast.means[place] - OPTIMISM * forecast.deviations[place];
        Ok((0..points.len()).min_by(|&a, &b| bound(a).total_cmp(&bound(b))).unwrap_or(0))
    }
}

impl Explorer for Neighbours {
    fn begin(&mut self, call: Call, knowledge: &mut Knowledge) -> Result<bool> {
        let mut points = match self.changes_labels {
            _ if !call.survey.may_restart && self.episodes >= MOST_EPISODES => Vec::new(),
            true => unvisited(call, knowledge)?,
            false => self.steps(call, knowledge),
        };
        if points.is_empty() {
            return Ok(false);
        }
        let point = points.swap_remove(self.choose(call, knowledge, &points)?);
        knowledge.branches.of(&knowledge.search_box, &point).is_visited = true;
        self.stepped.insert(key(knowledge, &point));
        (self.first, self.search, self.episodes) =
            (Batch::new(vec![point]), None, self.episodes + 1);
        Ok(true)
    }

    fn step(&mut self, call: Call, knowledge: &mut Knowledge) -> Result<Step> {
        let (Call { survey, best, number }, history) = (call, &call.survey.history);
        if let Some(chosen) = self.first.proceed(number) {
            return Ok(Step::Make(chosen));
        }
        let Some(mut row) = self.first.rows[0].filter(|&row| !history.failed(row)) else {
            return Ok(Step::End(None));
        };
        if !self.changes_labels {
            return Ok(Step::End(Some(Start { is_held: true, ..Start::new(row, STEP_FRAME) })));
        }
        if self.has_model {
            let search =
                self.search.get_or_insert_with(|| ModelSearch::adapting(survey, row, WHOLE_BOX));
            if let Some(point) = search.proceed(call, knowledge)? {
                return Ok(Step::sample(point));
            }
            row = search.row;
        }
        let gap = history.objectives[row] - history.objectives[best];
        let is_hopeless =
            self.has_model && history.feasible(best) && gap > HOPELESS_GAP * knowledge.spread;
        Ok(Step::End(
            (!is_hopeless).then(|| Start { is_held: row == best, ..Start::new(row, BRANCH_FRAME) }),
        ))
    }

    fn hear(&mut self, survey: &Survey, knowledge: &Knowledge, arrival: Arrival) {
        self.first.hear(arrival);
        self.search.iter_mut().for_each(|search| search.hear(survey, knowledge, arrival));
    }
}

/// The best point's neighbours and the best branches' rows, under labels that have had no visit.
fn unvisited(Call { survey, best, .. }: Call, knowledge: &mut Knowledge) -> Result<Vec<Vec<f64>>> {
    let (history, neighbours) = (&survey.history, survey.neighbours(best)?);
    let Knowledge { branches, search_box, .. } = knowledge;
    let others = branches.leaders(history, BRANCHES).into_iter().map(|row| history.point(row));
    let points = neighbours.chunks(history.dimension).chain(others);
    Ok(points
        .filter(|point| !branches.of(search_box, point).is_visited)
        .map(<[f64]>::to_vec)
        .collect())
}

fn key(Knowledge { search_box, .. }: &Knowledge, point: &[f64]) -> Vec<u64> {
    bits(search_box.coarse().iter().chain(&search_box.choices).map(|&it| point[it]))
}
