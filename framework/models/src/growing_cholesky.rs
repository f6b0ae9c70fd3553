//! The Cholesky factor L of a covariance matrix that grows by a row at a time.

use multiversion::multiversion;
use polymads_numerics::{add_scaled, dot};

/// Unlike [`Cholesky`](crate::Cholesky) it is stored by rows, so that a new point costs n² and not n³.
#[derive(Default)]
pub struct GrowingCholesky {
    /// Row after row.
    entries: Vec<f64>,
}

/// Where a row of a triangular matrix begins.
#[inline]
fn start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl GrowingCholesky {
    /// A row of L, up to the diagonal.
    pub fn row(&self, row: usize) -> &[f64] {
        &self.entries[start(row)..][..=row]
    }

    /// Keeps only the first so many points.
    pub fn truncate(&mut self, rows: usize) {
        self.entries.truncate(start(rows));
    }

    /// Appends the row of a point with these `covariances`, which it spoils.
    pub fn push(&mut self, covariances: &mut [f64], variance: f64, noise: f64) {
        self.solve(covariances);
        self.entries.extend_from_slice(covariances);
        self.entries.push(((variance - dot(covariances, covariances)).abs() + noise).sqrt());
    }

    /// Multiplies by L⁻¹.
    pub fn solve(&self, values: &mut [f64]) {
        forward(&self.entries, values);
    }

    /// Multiplies by L⁻ᵀ.
    pub fn solve_transposed(&self, values: &mut [f64]) {
        for site in (0..values.len()).rev() {
            let row = self.row(site);
            values[site] /= row[site];
            let (before, rest) = values.split_at_mut(site);
            add_scaled(before, -rest[0], &row[..site]);
        }
    }

    /// Each row of (LLᵀ)⁻¹ up to the diagonal, for so many rows.
    pub fn inverse(&self, rows: usize) -> Vec<Vec<f64>> {
        let entries = invert(&self.entries, rows);
        (0..rows).map(|row| entries[start(row)..][..=row].to_vec()).collect()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_solves_and_inverts_what_it_was_given_row_by_row() {
        let mut factor = GrowingCholesky::default();
        factor.push(&mut [], 3.0, 1.0);
        factor.push(&mut [2.0], 2.0, 0.0);
        let mut values = [8.0, 6.0];
        factor.solve(&mut values);
        factor.solve_transposed(&mut values);
        assert_eq!(values, [1.0, 2.0]);
        assert_eq!(factor.inverse(2), [vec![0.5], vec![-0.5, 1.0]]);
    }
}
