//! The edges of regions where the simulator fails, along which a step can slide.

use polymads_models::{Differences, HalfSpace, Matrix, Vector, fence};
use polymads_sdk::State;

use crate::settings::{APART, MOST_FAILED, MOST_WORKED};

#[derive(Default)]
pub(crate) struct Walls {
    /// The rows of the line searches that have failed.
    pub failed: Vec<usize>,
    /// How often a step has been turned aside since the last gradient.
    pub turns: usize,
}

impl Walls {
    /// Half-spaces of the continuous variables that part the latest failures from the latest rows
    /// that have worked, the `centre` among them.
    pub(crate) fn planes(
        &self,
        (state, differences): (&State, &Differences),
        centre: usize,
    ) -> Vec<HalfSpace> {
        let Some(&last) = self.failed.last() else { return Vec::new() };
        let (history, unit) = (&state.history, differences.of(&state.unit));
        let here = differences.of(history.point(centre));
        let offset = |row: usize| (differences.of(history.point(row)) - &here).component_div(&unit);
        let (size, mut good) = (offset(last).norm(), vec![Vector::zeros(here.len())]);
        for row in (history.first..history.len()).rev().filter(|&row| !history.failed(row)) {
            if good.len() > MOST_WORKED * here.len() {
                break;
            }
            // The points of a gradient say no more than one of them.
            let new =
                Some(offset(row)).filter(|it| it.metric_distance(&good[good.len() - 1]) > APART);
            good.extend(new);
        }
        let failed = self.failed.iter().rev().take(MOST_FAILED * here.len()).rev();
        let bad = Vec::from_iter(failed.map(|&row| offset(row)));
        let [good, bad] = [good, bad].map(|columns| Matrix::from_columns(&columns) / size);
        let in_variables = |plane: HalfSpace| {
            let normal = plane.normal.component_div(&unit) / size;
            let offset = plane.offset - normal.dot(&here);
            HalfSpace::new(normal, offset)
        };
        fence(&good, &bad, 1).into_iter().map(in_variables).collect()
    }
}
