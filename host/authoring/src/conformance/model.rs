//! Checks of a model, which is fitted to rows of known functions.

use polymads_abi::{PolicyBox, TrainingSet, Warp};
use polymads_numerics::Random;

use super::case::{Case, Subject, Tried, Trouble, empty_host, require};

/// The rows of an ordinary fit, per feature and one more.
const ROWS: usize = 20;
/// A model must explain this share of a smooth function's variance.
const LEAST_EXPLAINED: f64 = 0.5;

/// Each output's value at an input.
type Function = fn(&[f64]) -> Vec<f64>;

fn slope(input: &[f64]) -> f64 {
    input.iter().zip(1..).map(|(x, i)| x / f64::from(i)).sum::<f64>() + input[0].powi(2) / 2.0
}

#[derive(Clone)]
struct Rows {
    features: usize,
    labels: usize,
    inputs: Vec<f64>,
    function: Function,
    error: f64,
    pending: Vec<f64>,
}

impl Rows {
    /// So many random rows of the slope. Those of one seed begin alike.
    fn random(features: usize, count: usize, seed: u64) -> Self {
        let mut random = Random::new(seed);
        let inputs = (0..count * features).map(|_| 2.0 * random.uniform() - 1.0).collect();
        let function = |input: &[f64]| vec![slope(input)];
        Self { features, labels: 0, inputs, function, error: 0.0, pending: Vec::new() }
    }

    fn ordinary(n: usize) -> Self {
        Self::random(n, ROWS * (n + 1), 1)
    }

    fn values(&self) -> Vec<f64> {
        self.inputs.chunks(self.features).flat_map(self.function).collect()
    }
}

struct Instance {
    model: PolicyBox,
    warps: Vec<Warp>,
}

impl Instance {
    fn new(subject: &Subject, n: usize) -> Tried<Self> {
        Ok(Self { model: subject.create_policy(n)?, warps: Vec::new() })
    }

    fn fit(&mut self, rows: &Rows, known: usize) -> Tried {
        let values = rows.values();
        let errors = vec![rows.error; values.len()];
        let data = TrainingSet {
            features: rows.features,
            labels: rows.labels,
            outputs: values.len() * rows.features / rows.inputs.len(),
            known,
            inputs: (&rows.inputs).into(),
            values: (&values).into(),
            errors: (&errors).into(),
            pending: (&rows.pending).into(),
        };
        self.warps = vec![Warp::NONE; data.outputs];
        let fitted = self.model.fit(&data, &empty_host(), self.warps.as_mut_slice().into());
        fitted.into_result().map_err(Trouble::declined)?;
        let is_valid = |warp: &Warp| warp.origin.is_finite() && warp.scale > 0.0;
        require!(self.warps.iter().all(is_valid), "it gives the warps {:?}", self.warps);
        Ok(())
    }

    /// The means and the deviations at the inputs of `rows`, on the scales of the warps.
    fn predict(&mut self, rows: &Rows) -> Tried<[Vec<f64>; 2]> {
        let mut means = vec![f64::NAN; rows.inputs.len() / rows.features * self.warps.len()];
        let mut deviations = means.clone();
        let (inputs, first, second) = (&rows.inputs, &mut means[..], &mut deviations[..]);
        let predicted = self.model.predict(inputs.into(), first.into(), second.into());
        predicted.into_result().map_err(Trouble::declined)?;
        for (mean, deviation) in means.iter().zip(&deviations) {
            require!(
                mean.is_finite() && (0.0..f64::INFINITY).contains(deviation),
                "it predicts a mean of {mean:?} with a deviation of {deviation:?}"
            );
        }
        Ok([means, deviations])
    }

    /// Requires it to predict the function of `rows` at other inputs.
    fn explains(&mut self, rows: &Rows) -> Tried {
        let others = Rows { function: rows.function, ..Rows::random(rows.features, 100, 2) };
        let ([means, _], values) = (self.predict(&others)?, others.values());
        for (output, warp) in self.warps.iter().enumerate() {
            let pairs = values.iter().zip(&means).skip(output).step_by(self.warps.len());
            let count = pairs.len() as f64;
            let centre = pairs.clone().map(|(value, _)| value).sum::<f64>() / count;
            let spread: f64 = pairs.clone().map(|(value, _)| (value - centre).powi(2)).sum();
            let error: f64 = pairs.map(|(value, &mean)| (value - warp.undo(mean)).powi(2)).sum();
            require!(
                error <= (1.0 - LEAST_EXPLAINED) * spread,
                "output {output} has an error of {:.2e}, and its mean alone would have {:.2e}",
                (error / count).sqrt(),
                (spread / count).sqrt(),
            );
        }
        Ok(())
    }
}

pub(super) fn repeatable(n: usize) -> Vec<Case> {
    let predictions = move |subject: &Subject| {
        let mut instance = Instance::new(subject, n)?;
        instance.fit(&Rows::ordinary(n), 0)?;
        instance.predict(&Rows::random(n, 10, 2))
    };
    vec![Case::new(format!("a smooth function (n = {n})"), move |subject| {
        let (first, second) = (predictions(subject)?, predictions(subject)?);
        require!(first == second, "two instances with the same seed and rows predict differently");
        Ok(())
    })]
}

pub(super) fn finite(n: usize) -> Vec<Case> {
    let few = || Rows::random(n, 2 * n + 2, 1);
    let mut labelled = Rows { labels: 1, ..few() };
    let labels = labelled.inputs.iter_mut().skip(n - 1).step_by(n);
    labels.zip([0.0, 1.0, 7.0].iter().cycle()).for_each(|(feature, label)| *feature = *label);
    let sets = [
        ("one row", Rows::random(n, 1, 1)),
        ("a constant output", Rows { function: |_| vec![2.0], ..few() }),
        (
            "each row twice, with errors",
            Rows { inputs: few().inputs.repeat(2), error: 0.1, ..few() },
        ),
        ("each row twice", Rows { inputs: few().inputs.repeat(2), ..few() }),
        ("values up to 1e150", Rows { function: |x| vec![1e150_f64.powf(x[0])], ..few() }),
        ("pending points at its rows", Rows { pending: few().inputs, ..few() }),
        ("a label", labelled),
    ];
    let case = |(summary, rows): (&str, Rows)| {
        Case::new(format!("{summary} (n = {n})"), move |subject| {
            let (mut instance, mut others) = (Instance::new(subject, n)?, Rows::random(n, 10, 2));
            if rows.labels > 0 {
                others.inputs.iter_mut().skip(n - 1).step_by(n).for_each(|label| *label = 3.0);
            }
            instance.fit(&rows, 0)?;
            instance.predict(&rows)?;
            instance.predict(&others).map(drop)
        })
    };
    sets.map(case).into()
}

pub(super) fn accuracy(n: usize) -> Vec<Case> {
    let (all, half) = (Rows::ordinary(n), ROWS * (n + 1) / 2);
    let unlike: Function = |x| vec![1e6 + 1e3 * slope(x), -1e-3 * slope(x)];
    let falling = Rows { function: |x| vec![-slope(x)], ..all.clone() };
    // Each fit with its number of known rows.
    let fits = [
        ("a smooth function", vec![(all.clone(), 0)]),
        ("two outputs of unlike sizes", vec![(Rows { function: unlike, ..all.clone() }, 0)]),
        ("a fit after one to other values", vec![(falling, 0), (all.clone(), 0)]),
        ("a fit that adds rows", vec![(Rows::random(n, half, 1), 0), (all, half)]),
    ];
    let case = |(summary, fits): (&str, Vec<(Rows, usize)>)| {
        Case::new(format!("{summary} (n = {n}, {} rows)", 2 * half), move |subject| {
            let mut instance = Instance::new(subject, n)?;
            fits.iter().try_for_each(|(rows, known)| instance.fit(rows, *known))?;
            instance.explains(&fits[fits.len() - 1].0)
        })
    };
    fits.map(case).into()
}

pub(super) fn uncertainty(n: usize) -> Vec<Case> {
    vec![Case::new(format!("rows in one corner of the box (n = {n})"), move |subject| {
        let around = |centre: f64| {
            let mut rows = Rows { function: |x| vec![(9.0 * slope(x)).sin()], ..Rows::ordinary(n) };
            rows.inputs.iter_mut().for_each(|x| *x = centre + *x / 4.0);
            rows
        };
        let mut instance = Instance::new(subject, n)?;
        instance.fit(&around(-0.75), 0)?;
        let mut mean_deviation = |centre| -> Tried<f64> {
            let [_, deviations] = instance.predict(&around(centre))?;
            Ok(deviations.iter().sum::<f64>() / deviations.len() as f64)
        };
        let (near, far) = (mean_deviation(-0.75)?, mean_deviation(0.75)?);
        require!(far > near, "its deviation is {near:.2e} there, and {far:.2e} in the far corner");
        Ok(())
    })]
}
