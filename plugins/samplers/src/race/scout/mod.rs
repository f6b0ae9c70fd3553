//! A wide search that narrows: of many random points around its centre, models pick one.
//!
//! The scheme is that of Regis and Shoemaker (2007), with a Gaussian process for their radial basis
//! functions and a lower confidence bound for their weighted score.

mod outlook;
mod surface;

use std::collections::HashSet;

use polymads_numerics::Random;
use polymads_sdk::{Arrival, History, Survey};

use super::arena::Arena;
use super::rank::beats;
use outlook::{Forecast, Outlook};
use surface::Texture;

/// The spread with which it begins, and those below which it ends: at its next failure to gain, and
/// in any case. From there a descent is faster.
const FIRST_SPREAD: f64 = 0.25;
const LAST_SPREAD: f64 = 0.0125;
/// The spread shrinks by this factor after so many points per variable and one without a gain.
const NARROWING: f64 = 0.67;
const PATIENCE: f64 = 0.7;
/// Each scout has twice the patience of the last, so often.
const MOST_DOUBLINGS: usize = 3;
/// A gain from a step below this share of the spread is no reason to stay wide.
const LEAST_STEP: f64 = 0.3;
/// The models choose their points among so many of the latest rows, and again after n new points,
/// within these limits.
const RECENT_ROWS: usize = 1500;
const LEAST_AGE: usize = 4;
const MOST_AGE: usize = 40;
/// The textures that the first models try, and the later ones.
const FIRST_TEXTURES: usize = 6;
const LATER_TEXTURES: usize = 2;
/// Each point is the pick of so many candidates. Only the best few are worth a variance, which costs
/// the square of the models' size.
const CANDIDATES: usize = 60;
const FINALISTS: usize = 10;
/// Greedy and curious picks take turns. They subtract so many standard deviations from a forecast,
/// and draw their candidates in so many rounds, each closer around the best so far.
const GREEDY_DEVIATIONS: f64 = 0.5;
const GREEDY_ROUNDS: usize = 3;
const CURIOUS_DEVIATIONS: f64 = 1.5;
const CURIOUS_ROUNDS: usize = 1;
/// This share of the picks moves about two variables, so many times farther (Regis and Shoemaker 2013).
const SPARSE_SHARE: f64 = 0.3;
const SPARSE_STRETCH: f64 = 1.5;
/// This share of the steps that leave the box stops on its side. The others are reflected, so that
/// bounds are reached but not crowded.
const STOPPED_SHARE: f64 = 0.3;

pub(super) struct Scout {
    arena: Arena,
    pub best: usize,
    /// The row that the models take for the best.
    centre: usize,
    /// The standard deviation of its points, as a share of the arena.
    pub spread: f64,
    patience: usize,
    /// The results since it last gained or narrowed.
    failures: usize,
    outlook: Option<Outlook>,
    texture: Texture,
    textures_tried: usize,
    /// The results since the models chose their points.
    age: usize,
    picks: usize,
    /// The numbers of its pending points.
    out: HashSet<u64>,
}

impl Scout {
    /// The run's scout of this `ordinal`, from 1.
    pub(super) fn new(arena: Arena, centre: usize, ordinal: usize) -> Self {
        let turns = PATIENCE * f64::from(1 << (ordinal - 1).min(MOST_DOUBLINGS));
        Self {
            patience: (turns * (arena.dimension() + 1) as f64).ceil() as usize,
            arena,
            best: centre,
            centre,
            spread: FIRST_SPREAD,
            failures: 0,
            outlook: None,
            texture: Texture::FIRST,
            textures_tried: 0,
            age: 0,
            picks: 0,
            out: HashSet::new(),
        }
    }

    pub(super) fn hear(&mut self, history: &History, arrival: Arrival) {
        if !self.out.remove(&arrival.number) {
            return;
        }
        (self.failures, self.age) = (self.failures + 1, self.age + 1);
        if let Some(row) = arrival.row {
            self.outlook.iter_mut().for_each(|outlook| outlook.add(history, &self.arena, row));
            if beats(history, row, self.best) {
                let step = self.arena.distance(history.point(row), history.point(self.best));
                self.failures *= usize::from(step <= LEAST_STEP * self.spread);
                (self.best, self.centre) = (row, row);
            }
        }
        if self.failures >= self.patience {
            (self.spread, self.failures) = (NARROWING * self.spread, 0);
        }
    }

    /// A point that will arrive under this `number`, unless the scout has ended.
    pub(super) fn propose(
        &mut self,
        survey: &Survey,
        number: u64,
        random: &mut Random,
    ) -> Option<Vec<f64>> {
        if self.spread < LAST_SPREAD {
            return None;
        }
        let outlook = self
            .outlook
            .take()
            .filter(|_| self.age <= self.arena.dimension().clamp(LEAST_AGE, MOST_AGE));
        let mut outlook = outlook.unwrap_or_else(|| self.look_again(survey));
        outlook.fit(survey);
        self.centre = outlook.smoothed_best(&survey.history);
        let place = self.pick(&survey.history, &mut outlook, random)?;
        self.outlook = Some(outlook);
        self.out.insert(number);
        Some(self.arena.point(&place))
    }

    fn look_again(&mut self, survey: &Survey) -> Outlook {
        let history = &survey.history;
        let rows = history.len().saturating_sub(RECENT_ROWS)..history.len();
        let mut outlook =
            Outlook::new(survey, &self.arena, (self.centre, self.spread), rows, self.texture);
        for _ in 0..if self.textures_tried == 0 { FIRST_TEXTURES } else { LATER_TEXTURES } {
            outlook.try_texture(history, outlook.surface.texture.neighbour(self.textures_tried));
            self.textures_tried += 1;
        }
        (self.texture, self.age) = (outlook.surface.texture, 0);
        outlook
    }

    fn pick(
        &mut self,
        history: &History,
        outlook: &mut Outlook,
        random: &mut Random,
    ) -> Option<Vec<f64>> {
        self.picks += 1;
        let (deviations, rounds) = match self.picks % 2 {
            0 => (GREEDY_DEVIATIONS, GREEDY_ROUNDS),
            _ => (CURIOUS_DEVIATIONS, CURIOUS_ROUNDS),
        };
        let is_sparse = random.uniform() < SPARSE_SHARE;
        let (mut around, mut spread) = (self.arena.place(history.point(self.centre)), self.spread);
        let mut candidates: Vec<(Forecast, Vec<f64>)> = Vec::with_capacity(CANDIDATES);
        for _ in 0..rounds {
            for _ in 0..CANDIDATES / rounds {
                let place = self.candidate(&around, spread, is_sparse, random);
                candidates.push((outlook.forecast(&place), place));
            }
            candidates.sort_unstable_by(|a, b| a.0.compare(&b.0));
            (around, spread) = (candidates.first()?.1.clone(), spread / 2.0);
        }
        candidates.truncate(FINALISTS);
        for (forecast, place) in &mut candidates {
            forecast.objective -= deviations * outlook.deviation(place);
        }
        candidates.into_iter().min_by(|a, b| a.0.compare(&b.0)).map(|(_, place)| place)
    }

    fn candidate(
        &self,
        centre: &[f64],
        spread: f64,
        is_sparse: bool,
        random: &mut Random,
    ) -> Vec<f64> {
        let n = centre.len();
        // This variable moves in any case, so that the point is new.
        let sure = random.below(n);
        let spread = if is_sparse { SPARSE_STRETCH * spread } else { spread };
        let coordinate = |(variable, (&from, &grain)): (usize, (&f64, &f64))| {
            if is_sparse && variable != sure && random.below(n) > 0 {
                return from;
            }
            let mut step = spread * random.normal();
            if grain > 0.0 {
                let grains = (step / grain).round();
                step =
                    grain * if grains == 0.0 && variable == sure { step.signum() } else { grains };
            }
            let to = from + step;
            let is_reflected =
                !(0.0..=1.0).contains(&to) && grain == 0.0 && random.uniform() >= STOPPED_SHARE;
            (if is_reflected { 1.0 - (1.0 - to.abs()).abs() } else { to }).clamp(0.0, 1.0)
        };
        centre.iter().zip(&self.arena.grain).enumerate().map(coordinate).collect()
    }
}
