//! The charts of a single run.

use polymads_numerics::Random;

use crate::history::{Evaluation, History};
use crate::picture::{Axis, Chart, Mark, Series};

/// The variables' charts share about so many dots of each kind, to keep the page light.
const MOST_DOTS: usize = 30_000;

type Points = Vec<(f64, f64)>;

fn points<'a>(
    evaluations: impl Iterator<Item = &'a Evaluation<'a>>,
    value: impl Fn(&Evaluation) -> f64,
) -> Points {
    evaluations.map(|evaluation| (evaluation.number(), value(evaluation))).collect()
}

impl History<'_> {
    /// The objective. The axis fits the improvements and the middle half of the trials, so that a wild one flattens nothing.
    pub(super) fn progress_chart(&self) -> Chart {
        let objective = |evaluation: &Evaluation| evaluation.record.objective;
        let estimates = self.estimates();
        let (name, best) = match estimates.is_empty() {
            true => (
                "best feasible",
                points(self.improvements().filter(|it| it.record.feasible()), objective),
            ),
            false => (
                "estimate, with its 95% band",
                estimates.iter().map(|&(at, low, high)| (at, low.midpoint(high))).collect(),
            ),
        };
        let feasible = points(
            self.evaluations.iter().filter(|evaluation| evaluation.record.feasible()),
            objective,
        );
        let infeasible = points(
            self.evaluations.iter().filter(|evaluation| evaluation.is_violated()),
            objective,
        );
        let mut tried: Vec<f64> = feasible.iter().chain(&infeasible).map(|point| point.1).collect();
        tried.sort_by(f64::total_cmp);
        let usual = &tried[tried.len() / 4..tried.len() - tried.len() / 4];
        let values = || best.iter().map(|point| point.1).chain(usual.iter().copied());
        let y =
            Axis::suiting(self.output_title(self.problem.objective()), values()).fitted(values());
        let series = [
            Series::new("infeasible", Mark::Dots(3.5), 4, infeasible).faded(0.7),
            Series::new("feasible", Mark::Dots(3.5), 0, feasible).muted(),
            Series::band(0, &estimates).faded(0.3),
            self.incumbent(name, best),
        ];
        self.chart("Progress", y, series)
    }

    /// Under noise, the 95% interval of each feasible answer from when it was given, up to the end.
    fn estimates(&self) -> Vec<(f64, f64, f64)> {
        let feasible = self.journal.estimates().iter().filter(|it| it.feasible);
        let mut steps: Vec<_> = feasible
            .filter_map(|it| {
                Some((it.evaluations as f64, (*it.outputs.get(self.problem.objective())?)?))
            })
            .map(|(at, (mean, error))| (at, mean - 1.96 * error, mean + 1.96 * error))
            .collect();
        steps
            .extend(steps.last().map(|&(_, low, high)| (self.evaluations.len() as f64, low, high)));
        steps
    }

    pub(super) fn gain_chart(&self) -> Chart {
        self.chart(
            "Improvements, by the step that found them",
            Axis::log("gain in the objective"),
            self.by_step(self.gains().collect()),
        )
    }

    pub(super) fn violation_chart(&self) -> Chart {
        let violation = |evaluation: &Evaluation| evaluation.record.violation;
        let trials = points(
            self.evaluations.iter().filter(|evaluation| evaluation.is_violated()),
            violation,
        );
        let lines = [
            Series::new("infeasible", Mark::Dots(3.5), 0, trials).muted(),
            self.incumbent(
                "least so far (0 lies on the axis)",
                points(self.improvements(), violation),
            ),
        ];
        self.chart("Violation", Axis::log("sum of squared violations"), lines)
    }

    pub(super) fn frame_chart(&self) -> Chart {
        let sizes = points(self.evaluations.iter(), |evaluation| evaluation.frame);
        self.chart(
            "Mesh",
            Axis::log("frame size, relative to the first"),
            [Series::new("largest over the variables", Mark::Steps, 0, sizes)],
        )
    }

    pub(super) fn variable_chart(&self, index: usize) -> Chart {
        let variable = &self.problem.variables()[index];
        let value = |evaluation: &Evaluation| evaluation.record.x[index];
        let dots = |has_failed: bool| {
            let own = self.evaluations.iter().filter(|it| it.record.failed() == has_failed);
            let mut dots = points(own, value);
            Random::new(0).thin(&mut dots, MOST_DOTS / self.problem.variables().len());
            dots
        };
        let series = [
            Series::new("tried", Mark::Dots(3.5), 0, dots(false)).muted(),
            Series::new("failed", Mark::Dots(3.5), 1, dots(true)),
            self.incumbent("best", points(self.improvements(), value)),
        ];
        let axis = match &variable.choices {
            Some(choices) => Axis::labelled(choices.iter().map(|it| it.name.clone()).collect()),
            None if variable.log_scale => Axis::log(self.variable_title(index)),
            None => Axis::linear(self.variable_title(index)),
        };
        self.chart(&variable.name, axis, series).small()
    }

    /// A line through `points` that goes on to the end of the run.
    fn incumbent(&self, name: &str, mut points: Points) -> Series {
        points.extend(points.last().map(|&(_, value)| (self.evaluations.len() as f64, value)));
        Series::new(name, Mark::Steps, 0, points)
    }

    fn by_step(&self, values: Vec<(&Evaluation, f64)>) -> impl Iterator<Item = Series> {
        self.steps.iter().enumerate().map(move |(style, &step)| {
            let own = values.iter().filter(|(evaluation, _)| evaluation.step == step);
            Series::new(
                step,
                Mark::Dots(6.0),
                style,
                own.map(|&(evaluation, value)| (evaluation.number(), value)).collect(),
            )
        })
    }

    fn chart(&self, title: &str, y: Axis, series: impl IntoIterator<Item = Series>) -> Chart {
        let x = Axis::count("evaluation").between(0.0, 1.02 * self.evaluations.len().max(1) as f64);
        Chart::new(
            title,
            x,
            y,
            series.into_iter().filter(|series| !series.points.is_empty()).collect(),
        )
    }
}
