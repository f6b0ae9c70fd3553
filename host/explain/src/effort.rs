//! How many rows and predictions the time allows.

use polymads_engine::Problem;

use crate::emulator;
use crate::settings::*;

/// How long the models may take. With more time, they are fitted to more of a long history.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// A second or two, as for a report.
    Brief,
    /// Some ten seconds, and longer if the problem's size calls for that.
    Full,
}

/// What decides the work, besides the number of rows.
pub struct Size {
    pub dimension: usize,
    instances: usize,
    /// The raw outputs of all cases.
    columns: usize,
    pub stars: usize,
}

impl Size {
    pub fn new(problem: &Problem, dimension: usize, evaluations: usize) -> Self {
        let instances = emulator::groups(problem).len();
        let predictions = PREDICTIONS * (SHORT[0] / evaluations).clamp(1, SHORT[1]);
        let stars = (predictions / (dimension + 1) / instances.isqrt()).clamp(POINTS[0], POINTS[1]);
        let columns = problem.case_count() * problem.simulated().len();
        Self { dimension, instances, columns, stars: 1 << stars.ilog2() }
    }

    /// By the costs of `kernel-selection`.
    pub fn most_rows(&self, effort: Effort) -> usize {
        let [dimension, instances, columns, stars] =
            [self.dimension, self.instances, self.columns, self.stars].map(|it| it as f64);
        let work = |rows: f64| {
            let (predictions, steps) = (2.0 * stars * (dimension + 1.0), 100.0);
            let kernel = instances * rows * (rows / 2.0 + 3.0 * dimension + 30.0);
            predictions * (kernel + columns * (rows + 200.0))
                + steps * rows * (kernel + 2.0 * columns * rows)
        };
        let most = if effort == Effort::Brief { BRIEF_WORK } else { FULL_WORK };
        (1..=MOST_ROWS).take_while(|&rows| work(rows as f64) <= most).count()
    }
}
