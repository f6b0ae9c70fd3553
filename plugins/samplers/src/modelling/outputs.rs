//! A model of each output that matters, and what they predict of the goals and of feasibility.

use polymads_numerics::{LOGISTIC_SLOPE, softplus, squared_distance};
use polymads_sdk::{ConstraintKind, Context, Result, Survey};

use super::formulas;
use super::instance::{Instance, Scale, Target, bounded, objectives, positive};
use crate::search_box::SearchBox;

/// At most so many constraints get a model: those that are violated most often.
const MOST_CONSTRAINTS: usize = 12;
/// One gets none if its nearest value is this share of its range away from the limit.
const SLACK: f64 = 0.3;
const MOST_PENDING: usize = 64;
/// The logarithm of the chance that a point works, if its formulas fail on the predictions.
const HOPELESS: f64 = -1e6;

/// What the models expect of some points.
pub(crate) struct Forecast {
    /// Of each goal, point after point, on the scales of the `scales`.
    pub means: Vec<f64>,
    pub deviations: Vec<f64>,
    pub(super) scales: Vec<Scale>,
    /// The logarithm of each point's chance to work and to keep every limit.
    pub log_feasibility: Vec<f64>,
}

impl Forecast {
    /// On the goals' own scales: the medians, and the deviations on their better side.
    pub(super) fn unwarped(mut self) -> Self {
        let cells = self.means.iter_mut().zip(&mut self.deviations);
        for ((mean, deviation), scale) in cells.zip(self.scales.iter().cycle()) {
            let [median, bound] = [*mean, *mean - 2.0 * *deviation].map(|it| scale.undo(it));
            (*mean, *deviation) = (median, positive((median - bound) / 2.0, median));
        }
        self.scales.fill(Scale::OWN);
        self
    }
}

pub(super) struct Outputs {
    search_box: SearchBox,
    /// Features are measured from the first of these, in units of the second.
    origin: Vec<f64>,
    unit: f64,
    instances: Vec<Instance>,
    /// The goals and constraints that follow from the raw outputs' models.
    derived: Vec<usize>,
    /// How many rows the instances have, and the features of their pending points.
    fitted: (usize, Vec<f64>),
}

impl Outputs {
    /// For these `rows`, of which the first has worked.
    pub(super) fn new(
        survey: &Context<Survey>,
        search_box: &SearchBox,
        rows: &[usize],
    ) -> Result<Self> {
        let goals = objectives(survey).count();
        let results = (0..goals).chain(pressing(survey, rows).into_iter().map(|it| goals + it));
        let (mut direct, mut derived): (Vec<_>, Vec<_>) =
            results.partition(|&it| formulas::is_raw(survey, it, rows));
        let mut targets =
            if derived.is_empty() { Vec::new() } else { formulas::targets(survey, rows[0])? };
        if targets.is_empty() {
            direct.append(&mut derived);
        }
        targets.extend(direct.into_iter().map(Target::Result));
        targets
            .extend(Target::Failure.column(survey, rows).contains(&1.0).then_some(Target::Failure));
        let instances = targets.into_iter().map(|it| Instance::new(survey, it, rows)).collect();

        // The rows' features are to reach from about -1 to 1.
        let all =
            Vec::from_iter(rows.iter().map(|&row| search_box.features(survey.history.point(row))));
        let (count, numbers) = (all.len() as f64, all[0].len() - search_box.choices.len());
        let origin = Vec::from_iter(
            (0..numbers).map(|it| all.iter().map(|row| row[it]).sum::<f64>() / count),
        );
        let squares: f64 = all.iter().map(|row| squared_distance(&row[..numbers], &origin)).sum();
        let unit =
            Some((3.0 * squares / (count * numbers as f64)).sqrt()).filter(|it| it.is_normal());
        let (search_box, unit) = (search_box.clone(), unit.unwrap_or(0.5));
        Ok(Self { search_box, origin, unit, instances, derived, fitted: (0, Vec::new()) })
    }

    /// Gives the instances the `rows` that they lack, and the points that are pending now.
    pub(super) fn fit(&mut self, survey: &Context<Survey>, rows: &[usize]) -> Result<()> {
        let latest = survey.pending().skip(survey.pending().len().saturating_sub(MOST_PENDING));
        let now = (rows.len(), latest.flat_map(|out| self.features(out.point)).collect());
        if self.fitted == now {
            return Ok(());
        }
        for &row in &rows[std::mem::replace(&mut self.fitted, now).0..] {
            let features = self.features(survey.history.point(row));
            self.instances.iter_mut().for_each(|it| it.add(survey, row, rows[0], &features));
        }
        let labels = self.search_box.choices.len();
        let shape = (self.origin.len() + labels, labels);
        self.instances.iter_mut().try_for_each(|it| it.fit(survey, shape, &self.fitted.1))
    }

    pub(super) fn predict(
        &self,
        survey: &Context<Survey>,
        points: &[Vec<f64>],
    ) -> Result<Forecast> {
        let (goals, count) = (objectives(survey).count(), points.len());
        let inputs = Vec::from_iter(points.iter().flat_map(|point| self.features(point)));
        let mut forecast = Forecast {
            means: vec![0.0; count * goals],
            deviations: vec![1.0; count * goals],
            scales: vec![Scale::OWN; goals],
            log_feasibility: vec![0.0; count],
        };
        let mut note =
            |point: usize, target: &Target, (mean, deviation): (f64, f64), scale: Scale| {
                let (deviation, warp) = (positive(deviation, mean), scale.warp);
                let excess = match *target {
                    _ if !mean.is_finite() => return forecast.log_feasibility[point] = HOPELESS,
                    Target::Result(goal) if goal < goals => {
                        let cell = point * goals + goal;
                        (forecast.means[cell], forecast.deviations[cell]) =
                            (bounded(mean), deviation);
                        return forecast.scales[goal] = scale;
                    }
                    Target::Result(result) => match survey.space.constraints[result - goals] {
                        limit if limit.kind == ConstraintKind::Equality => {
                            (mean - warp.apply(0.0)).abs() - deviation
                        }
                        limit => mean - warp.apply(limit.tolerance),
                    },
                    _ => mean - warp.apply(0.0).midpoint(warp.apply(1.0)),
                };
                forecast.log_feasibility[point] -= softplus(LOGISTIC_SLOPE * excess / deviation);
            };
        for instance in self.instances.iter().filter(|it| !matches!(it.target, Target::Raw(_))) {
            let (means, deviations) = instance.predict(survey, &inputs)?;
            for (point, moments) in means.into_iter().zip(deviations).enumerate() {
                note(point, &instance.target, moments, instance.scales[0]);
            }
        }
        if !self.derived.is_empty() && count > 0 {
            for (point, all) in
                formulas::predict(survey, &self.instances, points, &inputs)?.iter().enumerate()
            {
                self.derived
                    .iter()
                    .for_each(|&it| note(point, &Target::Result(it), all[it], Scale::OWN));
            }
        }
        Ok(forecast)
    }

    fn features(&self, point: &[f64]) -> Vec<f64> {
        let mut features = self.search_box.features(point);
        for (value, origin) in features.iter_mut().zip(&self.origin) {
            // A point may lie any distance from a box that has no bounds.
            *value = ((*value - origin) / self.unit).clamp(-1e6, 1e6);
        }
        features
    }
}

/// The constraints that get a model.
fn pressing(survey: &Context<Survey>, rows: &[usize]) -> Vec<usize> {
    let goals = objectives(survey).count();
    let rate = |(place, limit): (usize, &polymads_sdk::Constraint)| {
        let values = Target::Result(goals + place).column(survey, rows);
        let (least, most) =
            values.iter().fold((f64::MAX, f64::MIN), |(a, b), &it| (a.min(it), b.max(it)));
        let violations = values.iter().filter(|&&value| limit.excess(value) > 0.0).count();
        let is_near = violations > 0 || most - limit.tolerance > -SLACK * (most - least);
        (most > least && is_near).then_some((violations, place))
    };
    let mut rated = Vec::from_iter(survey.space.constraints.iter().enumerate().filter_map(rate));
    rated.sort_by_key(|&(violations, _)| std::cmp::Reverse(violations));
    rated.into_iter().take(MOST_CONSTRAINTS).map(|(_, place)| place).collect()
}
