//! Cubic radial basis functions with a linear tail.
//!
//! The deviation is the power function times the interpolant's size in the native space, which is
//! kriging's with the generalized covariance r³ (Matheron 1973).

use polymads_numerics::distance;
use polymads_numerics::nalgebra::{DMatrix, DVector};
use polymads_sdk::{Context, Model, Result, TrainingSet, Warp};

use crate::warps::Warped;

/// Keeps the system regular with twin rows, and with too few rows for the tail.
const RIDGE: f64 = 1e-8;

#[derive(Default)]
pub(crate) struct RadialBasis {
    numbers: usize,
    /// Each label that a row has, with the place of its feature.
    labels: Vec<(usize, f64)>,
    /// The rows, and then the pending points, as [`embed`](Self::embed) gives them.
    centres: Vec<Vec<f64>>,
    /// The inverse of the system with all centres. The tail's unknowns come first.
    inverse: DMatrix<f64>,
    outputs: Vec<Output>,
}

struct Output {
    warped: Warped,
    coefficients: DVector<f64>,
    variance: f64,
}

impl Model for RadialBasis {
    fn fit(&mut self, data: &Context<TrainingSet>) -> Result<()> {
        self.numbers = data.features - data.labels;
        let rows = data.inputs.chunks(data.features);
        self.labels = rows
            .clone()
            .flat_map(|row| row.iter().copied().enumerate().skip(self.numbers))
            .collect();
        self.labels.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        self.labels.dedup();
        self.centres = rows.map(|row| self.embed(row)).collect();

        let candidates = |output| Warped::candidates(&Vec::from_iter(data.column(output)));
        let all: Vec<Vec<Warped>> = (0..data.outputs).map(candidates).collect();
        let noise = |row: usize| {
            let cells = all.iter().filter_map(|warps| warps.last()).zip(row * data.outputs..);
            let variances =
                cells.map(|(it, cell)| it.variance(data.values[cell], data.errors[cell]));
            variances.sum::<f64>() / data.outputs as f64
        };
        let noise: Vec<f64> = (0..data.rows()).map(noise).collect();
        self.invert(&noise)?;
        self.outputs = all.iter().map(|warps| self.interpolate(warps)).collect();
        if !data.pending.is_empty() {
            let pending =
                Vec::from_iter(data.pending.chunks(data.features).map(|it| self.embed(it)));
            self.centres.extend(pending);
            self.invert(&noise)?;
        }
        Ok(())
    }

    fn predict(&mut self, input: &[f64], means: &mut [f64], deviations: &mut [f64]) -> Result<()> {
        let basis = self.basis(&self.embed(input));
        let power = basis.dot(&(&self.inverse * &basis)).abs();
        for (place, Output { warped, coefficients, variance }) in self.outputs.iter().enumerate() {
            let standard = basis.rows(0, coefficients.len()).dot(coefficients);
            means[place] = warped.mean + warped.spread * standard;
            deviations[place] = warped.spread * (variance * power).sqrt();
        }
        Ok(())
    }

    fn warp(&self, output: usize) -> Warp {
        self.outputs[output].warped.warp
    }
}

impl RadialBasis {
    /// The numbers, and then a coordinate for each known label, so that two labels are 1 apart.
    fn embed(&self, input: &[f64]) -> Vec<f64> {
        let indicator = |&(feature, label): &(usize, f64)| {
            f64::from(input[feature] == label) * std::f64::consts::FRAC_1_SQRT_2
        };
        input[..self.numbers].iter().copied().chain(self.labels.iter().map(indicator)).collect()
    }

    /// The tail's functions at a point, and then each centre's.
    fn basis(&self, point: &[f64]) -> DVector<f64> {
        let radial = self.centres.iter().map(|centre| distance(centre, point).powi(3));
        DVector::from_vec([1.0].iter().chain(point).copied().chain(radial).collect())
    }

    /// The first centres are smoothed by their `noise`.
    fn invert(&mut self, noise: &[f64]) -> Result<()> {
        let tail = 1 + self.numbers + self.labels.len();
        let mut system = DMatrix::from_diagonal_element(
            tail + self.centres.len(),
            tail + self.centres.len(),
            -RIDGE,
        );
        for (place, centre) in self.centres.iter().enumerate() {
            let mut basis = self.basis(centre);
            basis[tail + place] = RIDGE + noise.get(place).unwrap_or(&0.0);
            system.set_column(tail + place, &basis);
            system.set_row(tail + place, &basis.transpose());
        }
        self.inverse = system.try_inverse().ok_or("its system is singular")?;
        Ok(())
    }

    fn interpolate(&self, warps: &[Warped]) -> Output {
        let (rows, tail) = (self.centres.len(), self.inverse.nrows() - self.centres.len());
        let fit = |warped: &Warped| {
            let values = DVector::from_column_slice(&warped.standard);
            let coefficients = self.inverse.columns(tail, rows) * &values;
            let size = coefficients.rows(tail, rows).dot(&values);
            // Rows that the tail alone explains show nothing of the size.
            (if rows > tail { size.abs() / rows as f64 + RIDGE } else { 1.0 }, coefficients)
        };
        let (warped, (variance, coefficients)) = Warped::likeliest(warps, fit);
        Output { warped, coefficients, variance }
    }
}
