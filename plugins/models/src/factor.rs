//! The Cholesky factor L of a covariance matrix that grows by a row at a time.

use multiversion::multiversion;
use polymads_numerics::{add_scaled, dot};

#[derive(Default)]
pub(crate) struct Factor {
    /// Row after row.
    entries: Vec<f64>,
}

/// Where a row of a triangular matrix begins.
#[inline]
pub(crate) fn start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl Factor {
    pub(crate) fn row(&self, row: usize) -> &[f64] {
        &self.entries[start(row)..][..=row]
    }

    pub(crate) fn truncate(&mut self, rows: usize) {
        self.entries.truncate(start(rows));
    }

    /// Appends the row of a point with these `covariances`, which it spoils.
    pub(crate) fn push(&mut self, covariances: &mut [f64], variance: f64, noise: f64) {
        self.solve(covariances);
        self.entries.extend_from_slice(covariances);
        self.entries.push(((variance - dot(covariances, covariances)).abs() + noise).sqrt());
    }

    /// Multiplies by L⁻¹.
    pub(crate) fn solve(&self, values: &mut [f64]) {
        forward(&self.entries, values);
    }

    /// Multiplies by L⁻ᵀ.
    pub(crate) fn solve_transposed(&self, values: &mut [f64]) {
        for site in (0..values.len()).rev() {
            let row = self.row(site);
            values[site] /= row[site];
            let (before, rest) = values.split_at_mut(site);
            add_scaled(before, -rest[0], &row[..site]);
        }
    }

    /// The lower triangle of (LLᵀ)⁻¹, for so many rows.
    pub(crate) fn inverse(&self, rows: usize) -> Vec<f64> {
        invert(&self.entries, rows)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn forward(factor: &[f64], values: &mut [f64]) {
    for site in 0..values.len() {
        let row = &factor[start(site)..][..=site];
        values[site] = (values[site] - dot(&row[..site], &values[..site])) / row[site];
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn invert(factor: &[f64], count: usize) -> Vec<f64> {
    let (mut halves, mut inverse) = (vec![0.0; start(count)], vec![0.0; start(count)]);
    for site in 0..count {
        let (row, (earlier, own)) =
            (&factor[start(site)..][..=site], halves.split_at_mut(start(site)));
        for other in 0..site {
            add_scaled(
                &mut own[..=other],
                -row[other] / row[site],
                &earlier[start(other)..][..=other],
            );
        }
        own[site] = 1.0 / row[site];
        for other in 0..=site {
            add_scaled(&mut inverse[start(other)..][..=other], own[other], &own[..=other]);
        }
    }
    inverse
}
