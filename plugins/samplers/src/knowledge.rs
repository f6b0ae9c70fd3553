//! What the race and its explorers know of the problem.

use polymads_numerics::Random;
use polymads_sdk::{Context, History, Survey};

use crate::branches::Branches;
use crate::front::Front;
use crate::modelling::Models;
use crate::opener::Opener;
use crate::rank::{beats, compare, spread};
use crate::search_box::SearchBox;

/// Without bounds the box goes so many first frames from the best point, in turn.
const REACHES: [f64; 5] = [3.0, 3.0, 10.0, 1.0, 30.0];
/// So many of the best optima are kept, which bounds the cost of a step.
const MOST_OPTIMA: usize = 100;

/// One call of the sampler, once a point has worked.
#[derive(Clone, Copy)]
pub(crate) struct Call<'a> {
    pub survey: &'a Context<'a, Survey<'a>>,
    pub best: usize,
    /// The number under which a point will arrive.
    pub number: u64,
}

pub(crate) struct Knowledge {
    pub random: Random,
    pub search_box: SearchBox,
    /// The run's first frame, widened where that had no effect.
    pub unit: Vec<f64>,
    /// The objective's scale.
    pub spread: f64,
    /// The points of a turn.
    pub turn: usize,
    /// How many episodes of exploring have chosen a region.
    pub episodes: usize,
    pub models: Models,
    pub branches: Branches,
    /// With several goals.
    pub front: Option<Front>,
    pub opener: Opener,
    /// The leader's last frame, once it has converged at the best point.
    pub final_frame: Option<Vec<f64>>,
    /// The rows at which descents have ended, best first.
    optima: Vec<usize>,
}

impl Knowledge {
    pub(crate) fn new(survey: &Context<Survey>, seed: u64, workers: usize) -> Self {
        let mut search_box = SearchBox::new(survey);
        search_box.place(&survey.space, &survey.unit, &survey.space.start, REACHES[0]);
        Self {
            random: Random::with_stream(seed, 1),
            unit: survey.unit.to_vec(),
            spread: 0.0,
            // The searches take one step at a time, however many points go out beside it.
            turn: (search_box.ordered.len() + 1) * workers.isqrt().max(1),
            search_box,
            episodes: 0,
            models: Models::default(),
            branches: Branches::default(),
            front: survey.objectives().map(|objectives| Front::new(objectives.count())),
            opener: Opener::default(),
            final_frame: None,
            optima: Vec::new(),
        }
    }

    pub(crate) fn update(&mut self, Call { survey, best, .. }: Call) {
        let (history, reach) = (&survey.history, REACHES[self.episodes % REACHES.len()]);
        self.search_box.place(&survey.space, &self.unit, history.point(best), reach);
        self.spread = spread(history, best);
        self.branches.update(history, &self.search_box);
        if let Some((front, objectives)) = self.front.as_mut().zip(survey.objectives()) {
            front.update(survey, objectives, best);
        }
    }

    /// So many times n + 1 points, or up to twice as many to show every label, less those that are known.
    pub(crate) fn first_design(&mut self, survey: &Survey, size: f64) -> Vec<Vec<f64>> {
        let size = units(survey, size);
        let size = self.search_box.most_labels().clamp(size, 2 * size);
        self.search_box.design(size.saturating_sub(survey.history.len() - 1), &mut self.random)
    }

    /// The hypervolume that has been gained so far, if there are several goals.
    pub(crate) fn volume(&self) -> Option<f64> {
        self.front.as_ref().map(|front| front.volume)
    }

    /// Marks a basin as known.
    pub(crate) fn remember(&mut self, history: &History, row: usize) {
        if !self.optima.contains(&row) {
            let place = self.optima.partition_point(|&known| compare(history, known, row).is_le());
            self.optima.insert(place, row);
            self.optima.truncate(MOST_OPTIMA);
        }
    }

    /// A row's distance from the nearest known optimum, or the nearest that is `better`.
    pub(crate) fn novelty(&self, history: &History, row: usize, better: bool) -> f64 {
        let optima = self.optima.iter().take_while(|&&known| !better || beats(history, known, row));
        let distance =
            |&known: &usize| self.search_box.separation(history.point(known), history.point(row));
        optima.map(distance).fold(f64::INFINITY, f64::min)
    }
}

/// So many times n + 1.
pub(crate) fn units(survey: &Survey, count: f64) -> usize {
    (count * (survey.space.dimension() + 1) as f64).ceil() as usize
}
