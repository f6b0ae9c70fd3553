//! Linear fits of the equalities, whose tolerance is too narrow for random steps to find.
//! Candidates are moved onto those that are linear, and the pick onto the others' tangents.

use polymads_models::{Matrix, Regression, Vector};
use polymads_numerics::shortest_step;
use polymads_sdk::{ConstraintKind, Survey};

use crate::search_box::SearchBox;

/// A fit shows that an equality is linear only with so many more rows than terms.
const SPARE_ROWS: usize = 2;

/// Over the ordered variables, in widths of the box from the `origin`. An equality is two sides,
/// each of which holds where `offset + normal·step ≤ 0`.
pub(super) struct Planes {
    origin: Vec<f64>,
    normals: Matrix,
    offsets: Vector,
}

impl Planes {
    /// The tangents `near` a point, or else the equalities that are linear over all these `rows`, of
    /// which there is at least one. `None` if there are none, or the rows do not show them.
    pub(super) fn new(
        survey: &Survey,
        search_box: &SearchBox,
        rows: &[usize],
        near: Option<&[f64]>,
    ) -> Option<Self> {
        let (Survey { space, history, .. }, count) = (survey, search_box.ordered.len());
        let all = space.constraints.iter().enumerate();
        let equalities = Vec::from_iter(all.filter(|it| it.1.kind == ConstraintKind::Equality));
        let origin = near.unwrap_or(history.point(rows[0])).to_vec();
        let rows = Vec::from_iter(rows.iter().copied().filter(|&row| !history.failed(row)));
        if equalities.is_empty() || rows.len() < count + 1 + SPARE_ROWS {
            return None;
        }
        let steps =
            Vec::from_iter(rows.iter().map(|&row| step(search_box, &origin, history.point(row))));
        let terms = Matrix::from_columns(&steps).transpose().insert_column(count, 1.0);
        let value = |row: usize, k: usize| history.constraints(rows[row])[equalities[k].0];
        let values = Matrix::from_fn(rows.len(), equalities.len(), value);
        let mut distances = Vec::from_iter(steps.iter().map(Vector::norm));
        let radius = near
            .map_or(f64::INFINITY, |_| *distances.select_nth_unstable_by(count, f64::total_cmp).1);
        let weights =
            Vec::from_iter(steps.iter().map(|it| Regression::weight(it.norm() / radius, 1)));
        let fits = Regression::new(&terms, &values, &weights)?.coefficients;
        let (misses, mut sides) = (terms * &fits - values, Vec::new());
        for (k, (_, limit)) in equalities.iter().enumerate() {
            let side = fits.column(k) / fits.column(k).rows(0, count).norm();
            let is_wanted = near.is_some() || misses.column(k).amax() <= limit.tolerance;
            if is_wanted && side.iter().all(|it| it.is_finite()) {
                sides.extend([-&side, side]);
            }
        }
        let sides = (!sides.is_empty()).then(|| Matrix::from_columns(&sides))?;
        Some(Self {
            origin,
            offsets: sides.row(count).transpose(),
            normals: sides.remove_row(count),
        })
    }

    /// Takes the shortest step onto them in the continuous variables.
    pub(super) fn project(&self, survey: &Survey, search_box: &SearchBox, point: &mut [f64]) {
        let (space, ordered) = (&survey.space, &search_box.ordered);
        let offsets = &self.offsets + self.normals.tr_mul(&step(search_box, &self.origin, point));
        let room = [&space.lower, &space.upper].map(|bound| {
            let room = step(search_box, point, bound);
            room.map_with_location(
                |i, _, it| if space.granularity[ordered[i]] > 0.0 { 0.0 } else { it },
            )
        });
        for (&variable, step) in
            ordered.iter().zip(&shortest_step(&self.normals, &offsets, room.each_ref()))
        {
            point[variable] += step * search_box.width(variable);
        }
    }
}

fn step(search_box: &SearchBox, from: &[f64], to: &[f64]) -> Vector {
    let ordered = search_box.ordered.iter();
    Vector::from_vec(ordered.map(|&it| (to[it] - from[it]) / search_box.width(it)).collect())
}
