//! Karmitsa's (2007) nonsmooth problems of any dimension. Of her versions I and II, a plain name is version I.

use std::f64::consts::SQRT_2;

use super::terms::{Terms, named, pairs, repeated};
use crate::TestProblem;
use crate::definition::Definition;

pub(super) fn definitions() -> Vec<Definition> {
    let links = |n: usize| (n - 1) as f64;
    vec![
        Definition::scalable("chained-lq", 2.., move |n| {
            TestProblem::nonsmooth(vec![-0.5; n], lq).best(-SQRT_2 * links(n))
        }),
        Definition::scalable("chained-cb3", 2.., move |n| {
            TestProblem::nonsmooth(vec![2.0; n], cb3).best(2.0 * links(n))
        }),
        Definition::scalable("chained-mifflin-2", 2.., |n| {
            TestProblem::nonsmooth(vec![-1.0; n], mifflin_2)
        }),
        Definition::scalable("chained-crescent", 2.., |n| {
            TestProblem::nonsmooth(repeated(&[-1.5, 2.0], n), crescent).best(0.0)
        }),
        Definition::scalable("active-faces", 2.., |n| {
            TestProblem::nonsmooth(vec![1.0; n], active_faces).best(0.0)
        }),
        Definition::scalable("brown-2", 2.., |n| {
            TestProblem::nonsmooth(repeated(&[-1.0, 1.0], n), brown_2).best(0.0)
        }),
        Definition::scalable("brown-2", 3.., |n| with_broyden(n, brown_2)).named("brown-2-broyden"),
        Definition::scalable("chained-crescent", 3.., |n| with_broyden(n, crescent))
            .named("chained-crescent-broyden"),
        Definition::scalable("chained-cb3", 2.., |n| with_mad1(vec![2.0; n], cb3))
            .named("chained-cb3-mad1"),
        Definition::scalable("chained-lq", 2.., |n| with_mad1(vec![-0.5; n], lq))
            .named("chained-lq-mad1"),
        Definition::scalable("chained-crescent", 2.., |n| {
            TestProblem::nonsmooth(repeated(&[-1.5, 2.0], n), crescent_2).best(0.0)
        })
        .named("chained-crescent-2"),
        // In a small odd dimension these two starts would be infeasible.
        Definition::scalable("brown-2", (4..).step_by(2), |n| {
            with_sum(repeated(&[-1.0, 1.0], n), brown_2, broyden_sum)
        })
        .named("brown-2-broyden-sum"),
        Definition::scalable("chained-crescent", (4..).step_by(2), |n| {
            with_sum(repeated(&[-1.5, 2.0], n), crescent_2, broyden_sum)
        })
        .named("chained-crescent-2-broyden-sum"),
        Definition::scalable("chained-cb3", 2.., |n| with_sum(vec![0.0; n], cb3, mad1_sum))
            .named("chained-cb3-mad1-sum"),
        Definition::scalable("chained-lq", 2.., |n| with_sum(vec![-0.5; n], lq, mad1_sum))
            .named("chained-lq-mad1-sum"),
    ]
}

fn lq(x: &[f64]) -> f64 {
    pairs(x).map(|(a, b)| (a * a + b * b - 1.0).max(0.0) - a - b).sum()
}

fn cb3(x: &[f64]) -> f64 {
    pairs(x)
        .map(|(a, b)| {
            [a.powi(4) + b * b, [2.0 - a, 2.0 - b].sum_of_squares(), 2.0 * (b - a).exp()].largest()
        })
        .sum()
}

fn mifflin_2(x: &[f64]) -> f64 {
    pairs(x)
        .map(|(a, b)| (a, a * a + b * b - 1.0))
        .map(|(a, excess)| 2.0 * excess + 1.75 * excess.abs() - a)
        .sum()
}

/// The larger of two sums that differ only in the sign of their quadratic part.
fn crescent(x: &[f64]) -> f64 {
    x[1..].iter().sum::<f64>() + pairs(x).map(|(a, b)| a * a + b * (b - 2.0)).sum::<f64>().abs()
}

/// Version II takes the larger term in each link, so it has a kink for each.
fn crescent_2(x: &[f64]) -> f64 {
    pairs(x).map(|(a, b)| b + (a * a + b * (b - 2.0)).abs()).sum()
}

fn active_faces(x: &[f64]) -> f64 {
    x.iter().copied().chain([x.iter().sum()]).largest_magnitude().ln_1p()
}

fn brown_2(x: &[f64]) -> f64 {
    pairs(x).map(|(a, b)| a.abs().powf(b * b + 1.0) + b.abs().powf(a * a + 1.0)).sum()
}

/// The n − 2 terms of the modified Broyden tridiagonal constraints.
fn broyden(x: &[f64]) -> impl Iterator<Item = f64> {
    x.windows(3).map(named).map(|[a, b, c]| (3.0 - 2.0 * b) * b - a - 2.0 * c + 1.0)
}

/// Version II of the modified Broyden tridiagonal constraint.
fn broyden_sum(x: &[f64]) -> f64 {
    broyden(x).sum()
}

/// Version I of the simple modification of MAD1.
fn mad1_sum(x: &[f64]) -> f64 {
    pairs(x).map(|(a, b)| a * a + b * b + a * b - 1.0).sum()
}

/// Adds one constraint on all the variables, as Van Dyke and Asaki (2013) do.
fn with_sum(start: Vec<f64>, objective: fn(&[f64]) -> f64, sum: fn(&[f64]) -> f64) -> TestProblem {
    TestProblem::constrained(start, 1, move |x, constraints| {
        constraints[0] = sum(x);
        objective(x)
    })
}

/// Adds all n − 2 modified Broyden tridiagonal constraints, and Karmitsa's feasible start for them.
fn with_broyden(n: usize, objective: fn(&[f64]) -> f64) -> TestProblem {
    TestProblem::constrained(vec![-1.0; n], n - 2, move |x, constraints| {
        constraints.iter_mut().zip(broyden(x)).for_each(|(constraint, term)| *constraint = term);
        objective(x)
    })
}

/// Adds the two modified MAD1 constraints on x₁ and x₂, and moves those to Karmitsa's feasible start.
fn with_mad1(mut start: Vec<f64>, objective: fn(&[f64]) -> f64) -> TestProblem {
    start[..2].copy_from_slice(&[-0.5, 1.1]);
    TestProblem::constrained(start, 2, move |x, constraints| {
        let [a, b] = named(x);
        constraints.copy_from_slice(&[
            [a * a + b * b + a * b - 1.0, a.sin(), -b.cos()].largest(),
            0.5 - a - b,
        ]);
        objective(x)
    })
}
