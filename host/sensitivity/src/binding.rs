//! The limits and bounds that bind, and their multipliers (Karush 1939, Kuhn and Tucker 1951).

use polymads_engine::Limit;
use polymads_models::Regression;
use polymads_numerics::nalgebra::{DMatrix, DVector};

use crate::history::Steps;
use crate::local::Local;
use crate::{Binding, Figure};

/// A limit binds if it is within this many scales, or so many standard errors.
const NEAR: f64 = 1e-4;
const NOISY_NEAR: f64 = 6.0;
/// The share by which a limit is relaxed.
const RELAXATION: f64 = 0.01;

/// One side of an output's limit: it holds where `sign * (output - limit) ≤ 0`.
pub(crate) struct Side {
    pub output: usize,
    pub key: &'static str,
    pub limit: f64,
    pub sign: f64,
    /// How far inside the best point is.
    pub margin: f64,
}

pub(crate) fn sides(steps: &Steps) -> Vec<Side> {
    let mut sides = Vec::new();
    for output in 0..steps.outputs.len() {
        let (ends, tolerance) = match steps.output(output).limit {
            Some(Limit::Range { min, max, .. }) => {
                ([("min", min), ("max", max)], steps.output(output).tolerance)
            }
            Some(Limit::Equals { value, tolerance }) => ([("equals", value); 2], tolerance),
            Some(Limit::Keeps { .. }) | None => continue,
        };
        for ((key, limit), sign) in
            ends.into_iter().zip([-1.0, 1.0]).filter(|it| it.0.1.is_finite())
        {
            let margin = (tolerance - sign * (steps.value(output) - limit)).max(0.0);
            sides.push(Side { output, key, limit, sign, margin });
        }
    }
    sides
}

pub(crate) fn find(steps: &Steps, local: &Local) -> Vec<Binding> {
    // Along a granular variable the objective need not be level.
    let smooth: Vec<usize> =
        (0..steps.free.len()).filter(|&i| steps.variable(i).granularity == 0.0).collect();
    let gradient = |k: usize, sign: f64| -> Vec<Figure> {
        smooth.iter().map(|&i| local.slope(k, i).times(sign)).collect()
    };
    let (mut found, mut normals) = (Vec::new(), Vec::new());
    let mut add = |name: &str, key, limit, normal: Vec<Figure>| {
        found.push(Binding { name: name.into(), key, limit, multiplier: None, gain: None });
        normals.push(normal);
    };
    for Side { output, key, limit, sign, margin } in sides(steps) {
        let normal = gradient(output, sign);
        let slope = normal
            .iter()
            .filter(|it| it.trusted().is_some())
            .fold(0.0, |sum: f64, it| sum.hypot(it.value));
        let reach = (NEAR * if slope > 0.0 { slope } else { steps.ranges[output] })
            .max(NOISY_NEAR * steps.errors[output]);
        if if key == "equals" { sign > 0.0 } else { margin <= reach } {
            add(&steps.output(output).name, key, limit, normal);
        }
    }
    for i in 0..steps.free.len() {
        let variable = steps.variable(i);
        let bounds = [("lower", variable.lower, -1.0), ("upper", variable.upper, 1.0)];
        for (key, limit, sign) in bounds.into_iter().filter(|_| !variable.periodic) {
            let along = |&j: &usize| Figure {
                value: if j == i { sign / steps.per_unit(i) } else { 0.0 },
                error: 0.0,
            };
            if steps.step_to(i, limit).abs() <= NEAR {
                add(&variable.name, key, limit, smooth.iter().map(along).collect());
            }
        }
    }
    let is_smooth: Vec<bool> =
        normals.iter().map(|it| it.iter().any(|it| it.value != 0.0 || it.error != 0.0)).collect();
    normals.retain(|it| it.iter().any(|it| it.value != 0.0 || it.error != 0.0));
    let multipliers = multipliers(&gradient(0, steps.sign()), &normals).unwrap_or_default();
    for ((binding, _), multiplier) in
        found.iter_mut().zip(is_smooth).filter(|it| it.1).zip(multipliers)
    {
        // A negative one says that the run has not converged.
        binding.multiplier =
            multiplier.trusted().filter(|it| it.value > 0.0 || binding.key == "equals");
        let gain = binding
            .multiplier
            .map(|it| it.times(RELAXATION * binding.limit.abs() * it.value.signum()));
        binding.gain = gain.filter(|_| binding.limit != 0.0);
    }
    found
}

/// The least-squares λ of `gradient + Σ λ normal = 0`. What is left over counts as an error too.
fn multipliers(gradient: &[Figure], normals: &[Vec<Figure>]) -> Option<Vec<Figure>> {
    if normals.is_empty() {
        return None;
    }
    let matrix = DMatrix::from_fn(gradient.len(), normals.len(), |i, k| normals[k][i].value);
    let pull = DMatrix::from_fn(gradient.len(), 1, |i, _| -gradient[i].value);
    let Regression { coefficients: values, influence, .. } =
        Regression::new(&matrix, &pull, &vec![1.0; gradient.len()])?;
    let left = (pull - matrix * &values).norm();
    let doubts = DVector::from_fn(gradient.len(), |i, _| {
        let of_normals = normals.iter().zip(&values).map(|(normal, value)| normal[i].error * value);
        of_normals.fold(gradient[i].error.hypot(left), f64::hypot)
    });
    let error = |k: usize| influence.row(k).transpose().component_mul(&doubts).norm();
    Some(values.iter().enumerate().map(|(k, &value)| Figure { value, error: error(k) }).collect())
}
