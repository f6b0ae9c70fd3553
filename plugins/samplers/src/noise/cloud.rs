//! A normal distribution of trial points that follows the regressions.

use polymads_numerics::median;
use polymads_numerics::{Random, haar_matrix};
use polymads_sdk::{ConstraintKind, Context, Move, Result, Survey};

use super::answer;
use super::regression::{self, Design, Model};
use super::step::{self, Plane};
use crate::random_points::MOST_REPEATS;
use crate::rank::has_worked;
use polymads_models::{Matrix, Vector};

/// The models are fitted again after so many times n + 1 results, and at least so many.
const BATCH: f64 = 1.0;
const LEAST_BATCH: usize = 4;
/// Fewer new results than this share of their rows would hardly change them, so the centre stays.
const LEAST_NEWS: f64 = 0.01;
/// They take the latest rows, up to so many, that have at least this weight.
const MOST_ROWS: usize = 3000;
const LEAST_NEARNESS: f64 = 0.005;
/// The first width reaches to where the objective is so many deviations up, judged by rows that
/// are at least this share as high. It is at most so many first frames.
const FIRST_RISE: f64 = 60.0;
const TELLING: f64 = 0.3;
const FIRST_WIDTH: f64 = 0.6;
/// It is never wider than so many first frames, beyond how far it has come, nor narrower than so
/// many grains.
const WIDEST: f64 = 1.0;
const NARROWEST: f64 = 0.4;
/// The centre keeps so many standard errors inside a limit, so that it is usually shown to hold.
const MARGIN: f64 = 2.5;
/// The standard errors by which a limit must hold before the centre is taken for feasible. It is a
/// little more than the engine asks, since the centre is tested again and again.
const SHOWN: f64 = 1.8;
/// Each centre gets a twin, this share of the axes away. Their difference has this weight in the
/// variance of the noise.
const TWIN_OFFSET: f64 = 1e-6;
const FORGETTING: f64 = 0.25;
/// A centre that fails goes back to the last that worked, and the cloud shrinks by this factor.
const RETREAT: f64 = 0.7;
/// Without a budget it ends once its estimate has not gained two standard errors in the last half of
/// its points, and these are at least so many times n + 1.
const PATIENCE: usize = 50;

/// An estimated mean for each output, and their standard errors.
type Belief = (Vec<f64>, Vec<f64>);

pub(super) struct Cloud {
    random: Random,
    mean: Vector,
    /// A draw is `mean + axes * z`, for a standard normal z.
    axes: Matrix,
    /// The next draws of z, last first.
    draws: Vec<Vector>,
    deviations: Vec<f64>,
    /// The objective's standard deviation at the centre, from twins: noise without any misfit.
    noise: f64,
    /// The number of the centre's twin that is out, and the row of the first of the two to arrive.
    twin_out: Option<u64>,
    half_pair: Option<usize>,
    is_twin_due: bool,
    /// The rows of the centres that worked, oldest first, and the number of the one that is out.
    centres: Vec<usize>,
    centre_out: Option<u64>,
    /// The row to go back to.
    anchor: usize,
    /// Results since the last centre, at the last fit, and in all.
    fresh: usize,
    fitted_at: usize,
    heard: usize,
    /// Whether the answer so far meets the limits with confidence.
    is_feasible: bool,
    /// The last estimate that was a clear gain, and the results heard by then.
    mark: (f64, usize),
}

impl Cloud {
    pub(super) fn new(survey: &Survey, best: usize, deviations: &[f64], seed: u64) -> Self {
        let (history, unit) = (&survey.history, Vector::from_column_slice(&survey.unit));
        let mean = Vector::from_column_slice(history.point(best));
        // Where a parabola through the row would reach the wanted rise.
        let reach = |row: usize| {
            let share = (history.objectives[row] - history.objectives[best]).abs()
                / (FIRST_RISE * deviations[0]);
            let way = (Vector::from_column_slice(history.point(row)) - &mean).component_div(&unit);
            (share > TELLING && share.is_finite()).then(|| way.norm() / share.sqrt())
        };
        let rows = history.len().saturating_sub(MOST_ROWS)..history.len();
        let mut reaches: Vec<f64> = rows.filter_map(reach).filter(|it| it.is_normal()).collect();
        let width = median(&mut reaches).map_or(FIRST_WIDTH, |it| it.min(FIRST_WIDTH));
        let mut cloud = Self {
            random: Random::with_stream(seed, 2),
            axes: Matrix::from_diagonal(&(unit * width)),
            mean,
            draws: Vec::new(),
            deviations: deviations.to_vec(),
            noise: deviations[0],
            twin_out: None,
            half_pair: None,
            is_twin_due: false,
            centres: Vec::new(),
            centre_out: None,
            anchor: best,
            fresh: 0,
            fitted_at: 0,
            heard: 0,
            is_feasible: false,
            mark: (f64::INFINITY, 0),
        };
        cloud.limit_widths(survey);
        cloud
    }

    /// The next point, which will arrive under this `number`. It never waits.
    pub(super) fn sample(&mut self, survey: &Context<Survey>, number: u64) -> Result<Move> {
        let n = self.mean.len();
        for arrival in survey.arrivals() {
            (self.fresh, self.heard) = (self.fresh + 1, self.heard + 1);
            let take = |out: &mut Option<u64>| out.take_if(|&mut out| out == arrival.number);
            if take(&mut self.centre_out).or(take(&mut self.twin_out)).is_some() {
                self.hear_centre(survey, arrival.row);
            }
        }
        let is_spent = self.heard > 2 * self.mark.1.max(PATIENCE * (n + 1));
        if survey.repeats >= MOST_REPEATS || (is_spent && !survey.may_restart) {
            return Ok(Move::Wait);
        }
        survey.repeat()?;
        let batch = ((BATCH * (n + 1) as f64) as usize).max(LEAST_BATCH);
        if std::mem::take(&mut self.is_twin_due) {
            self.twin_out = Some(number);
            let offset = &self.axes * Vector::from_element(n, TWIN_OFFSET);
            return Ok(Move::Sample((&self.mean + offset).as_slice().into()));
        }
        if self.centre_out.or(self.twin_out).is_none() && (self.fresh >= batch || self.heard == 0) {
            let news = (self.heard - self.fitted_at) as f64;
            if news > LEAST_NEWS * self.heard.min(MOST_ROWS) as f64 {
                self.fitted_at = self.heard;
                if self.learn(survey)?.is_none() {
                    self.axes *= RETREAT;
                }
            } else if self.heard > 0 {
                // Unless the user has said that the outputs are noisy, no point is evaluated twice.
                let z = self.draw();
                self.mean += &self.axes * z * TWIN_OFFSET;
            }
            self.limit_widths(survey);
            (self.fresh, self.centre_out) = (0, Some(number));
            (self.half_pair, self.is_twin_due) = (None, true);
            return Ok(Move::Sample(self.mean.as_slice().into()));
        }
        let z = self.draw();
        Ok(Move::Sample((&self.mean + &self.axes * z).as_slice().into()))
    }

    fn hear_centre(&mut self, survey: &Survey, row: Option<usize>) {
        let is_sound = |&row: &usize| {
            let mut limits = survey.space.constraints.iter().zip(survey.history.constraints(row));
            has_worked(&survey.history, row, self.anchor)
                && (!survey.history.feasible(self.anchor)
                    || limits.all(|(limit, &at)| {
                        limit.kind != ConstraintKind::Hard || limit.excess(at) == 0.0
                    }))
        };
        match row.filter(is_sound) {
            Some(row) => {
                self.anchor = row;
                if let Some(twin) = self.half_pair.replace(row).filter(|&twin| twin != row) {
                    let objectives = &survey.history.objectives;
                    let seen =
                        (objectives[row] - objectives[twin]).abs() / std::f64::consts::SQRT_2;
                    self.noise =
                        (self.noise * (1.0 - FORGETTING).sqrt()).hypot(seen * FORGETTING.sqrt());
                }
                self.centres.extend(Some(row).filter(|row| !self.centres.contains(row)));
            }
            None => {
                self.mean.copy_from_slice(survey.history.point(self.anchor));
                self.axes *= RETREAT;
            }
        }
    }

    /// Orthogonal draws spread more evenly than independent ones.
    fn draw(&mut self) -> Vector {
        let n = self.mean.len();
        if self.draws.is_empty() {
            let mut turn = vec![0.0; n * n];
            haar_matrix(&mut self.random, &mut turn, n);
            let mut length = || Vector::from_fn(n, |_, _| self.random.normal()).norm();
            self.draws =
                turn.chunks_exact(n).map(|way| Vector::from_column_slice(way) * length()).collect();
        }
        self.draws.pop().unwrap_or_else(|| Vector::zeros(n))
    }

    /// Fits the models, reports on the latest centre, and moves. `None` if they cannot be fitted.
    fn learn(&mut self, survey: &Context<Survey>) -> Result<Option<()>> {
        let Some(inverse) = self.axes.clone().try_inverse() else { return Ok(None) };
        let place = |row: usize| {
            &inverse * (Vector::from_column_slice(survey.history.point(row)) - &self.mean)
        };
        let Some(models) = self.fit(survey, &place) else { return Ok(None) };
        let belief = self.believe(survey, &models, &place);
        self.deviations = models.iter().map(|model| model.deviation).collect();
        if let Some((belief, &row)) = belief.as_ref().zip(self.centres.last()) {
            self.report(survey, row, belief)?;
        }
        Ok(self.advance(survey, &models, belief))
    }

    fn fit(&self, survey: &Survey, place: &dyn Fn(usize) -> Vector) -> Option<Vec<Model>> {
        let (history, n) = (&survey.history, self.mean.len());
        let recent = history.len().saturating_sub(MOST_ROWS)..history.len();
        let (rows, places): (Vec<usize>, Vec<Vector>) = recent
            .filter(|&row| has_worked(history, row, self.anchor))
            .map(|row| (row, place(row)))
            .filter(|(_, z)| regression::nearness(z.norm_squared(), n) > LEAST_NEARNESS)
            .unzip();
        let design = Design::new(&Matrix::from_columns(Some(&places).filter(|it| it.len() > 1)?));
        let fit = |(output, &deviation): (usize, &f64)| {
            let values = rows.iter().map(|&row| history.output(row, output));
            design.fit(&Vector::from_iterator(rows.len(), values), deviation, output == 0)
        };
        self.deviations.iter().enumerate().map(fit).collect()
    }

    fn believe(
        &self,
        survey: &Survey,
        models: &[Model],
        place: &dyn Fn(usize) -> Vector,
    ) -> Option<Belief> {
        let (here, reach) =
            (place(*self.centres.last()?), answer::NEAR * (self.mean.len() as f64).sqrt());
        let latest = self.centres.iter().rev().take(MOST_ROWS).map(|&row| (row, place(row)));
        let near: Vec<_> = latest.take_while(|(_, z)| (z - &here).norm() <= reach).collect();
        let estimate = |(output, model): (usize, &Model)| {
            let draws = near.iter().map(|(row, z)| (z, survey.history.output(*row, output)));
            answer::estimate(model, &draws.collect::<Vec<_>>())
        };
        let belief: Belief = models.iter().enumerate().map(estimate).unzip();
        belief.0.iter().chain(&belief.1).all(|it| it.is_finite()).then_some(belief)
    }

    /// An answer that is shown to be feasible gives way only to another such.
    fn report(
        &mut self,
        survey: &Context<Survey>,
        row: usize,
        (means, errors): &Belief,
    ) -> Result<()> {
        let mut limits = survey.space.constraints.iter().zip(&means[1..]).zip(&errors[1..]);
        let is_feasible =
            limits.all(|((limit, mean), error)| limit.excess(mean + SHOWN * error) == 0.0);
        if is_feasible && means[0] + 2.0 * errors[0] < self.mark.0 {
            self.mark = (means[0], self.heard);
        }
        if is_feasible || !self.is_feasible {
            self.is_feasible = is_feasible;
            survey.report_estimate(row, means, errors)?;
        }
        Ok(())
    }

    fn advance(&mut self, survey: &Survey, models: &[Model], belief: Option<Belief>) -> Option<()> {
        let (space, mut planes) = (&survey.space, Vec::new());
        for (index, (limit, model)) in space.constraints.iter().zip(&models[1..]).enumerate() {
            let error = belief.as_ref().map_or(model.deviation, |(_, errors)| errors[index + 1]);
            let offset = model.value - limit.tolerance + MARGIN * error;
            planes.push(Plane { normal: model.gradient.clone(), offset, model: Some(model) });
        }
        for (v, axis) in self.axes.row_iter().enumerate() {
            let sides = [(-1.0, space.lower[v]), (1.0, space.upper[v])];
            planes.extend(sides.into_iter().filter(|side| side.1.is_finite()).map(
                |(sign, bound)| Plane {
                    normal: axis.transpose() * sign,
                    offset: sign * (self.mean[v] - bound),
                    model: None,
                },
            ));
        }
        let step = step::step(&models[0], &planes, self.noise)?;
        self.mean += &self.axes * step.shift;
        self.axes *= step.stretch;
        Some(())
    }

    /// Keeps the centre within the bounds, and each variable's width within reason.
    fn limit_widths(&mut self, survey: &Survey) {
        let space = &survey.space;
        for (v, mut axis) in self.axes.row_iter_mut().enumerate() {
            // A step that ends on a bound misses it by the programme's softness.
            let (width, at) = (axis.norm(), self.mean[v]);
            let on_bound = [space.lower[v], space.upper[v]]
                .into_iter()
                .find(|it| (it - at).abs() < 1e-5 * width);
            self.mean[v] = on_bound.unwrap_or(at).clamp(space.lower[v], space.upper[v]);
            let is_bounded = (space.upper[v] - space.lower[v]).is_finite();
            let come = if is_bounded { 0.0 } else { (self.mean[v] - space.start[v]).abs() };
            let narrowest =
                (NARROWEST * space.granularity[v]).max(survey.least_frame[v]).max(1e-12 * at.abs());
            axis *= width.min(WIDEST * (survey.unit[v] + come)).max(narrowest) / width;
        }
    }
}
