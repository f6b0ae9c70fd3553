//! Sends restarts, rescues and spare workers to where nothing has been evaluated yet.

use polymads_numerics::Random;
use polymads_sdk::{
    Context, Move, Occasion, Parameter, PolicyBlueprint, Result, Sampler, Setup, Survey,
};

const NAME: &str = "my-strategy";
/// How far from the start it looks along a variable without a bound, in first frames.
const REACH: f64 = 10.0;
/// So many fruitless tries end a look for a new point or, without a budget, for one that works.
const TRIES: usize = 100;

polymads_sdk::register!(
    PolicyBlueprint::sampler(NAME, "Restarts far from every earlier point", Explorer::new)
        .option(Parameter::integer("candidates", 20, 1..=1000, "How many points are compared"))
);

struct Explorer {
    candidates: usize,
    random: Random,
}

impl Sampler for Explorer {
    // This is called whenever the current descent has no point for a free worker.
    fn sample(&mut self, survey: &Context<Survey>) -> Result<Move> {
        let rows = survey.history.len() - survey.current.first_row;
        Ok(match survey.occasion {
            Occasion::Served => Move::Serve { descent: survey.current.number, points: u64::MAX },
            // A descent that found no new point has exhausted a grid.
            Occasion::Converged if !survey.may_restart || rows == 0 => Move::Stop,
            Occasion::Converged => Move::Open { first_frame: Default::default() },
            Occasion::Stranded if !survey.has_budget && rows >= TRIES => Move::Stop,
            _ if survey.repeats >= TRIES => Move::Wait,
            Occasion::Opened | Occasion::Stranded => Move::Offer(self.far_point(survey).into()),
            Occasion::Waiting => Move::Sample(self.far_point(survey).into()),
        })
    }
}

impl Explorer {
    fn new(setup: &Setup) -> Result<Self> {
        // A run is resumed by replaying it, so all randomness must come from this seed.
        Ok(Self { candidates: setup.integer("candidates")?, random: Random::new(setup.seed) })
    }

    /// Of some random points, the farthest from those that are evaluated or out for evaluation.
    fn far_point(&mut self, survey: &Context<Survey>) -> Vec<f64> {
        let evaluated = (0..survey.history.len()).map(|row| survey.history.point(row));
        let known: Vec<_> = evaluated.chain(survey.pending().map(|out| out.point)).collect();
        let candidates = (0..self.candidates).map(|_| self.random_point(survey));
        let rated = candidates.map(|point| (clearance(&point, &known, &survey.unit), point));
        rated.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1
    }

    fn random_point(&mut self, survey: &Survey) -> Vec<f64> {
        let space = survey.space;
        let coordinate = |i: usize| {
            let end = |bound: f64| match bound.is_finite() {
                true => bound,
                false => space.start[i] + (REACH * survey.unit[i]).copysign(bound),
            };
            let share = self.random.uniform();
            (1.0 - share) * end(space.lower[i]) + share * end(space.upper[i])
        };
        (0..space.dimension()).map(coordinate).collect()
    }
}

/// The squared distance to the nearest known point, with `unit` as each variable's length.
fn clearance(point: &[f64], known: &[&[f64]], unit: &[f64]) -> f64 {
    let square = |to: &&[f64]| (0..to.len()).map(|i| ((point[i] - to[i]) / unit[i]).powi(2)).sum();
    known.iter().map(square).fold(f64::INFINITY, f64::min)
}

#[test]
fn the_nearest_point_decides_the_clearance() {
    assert_eq!(clearance(&[0.0, 0.0], &[&[3.0, 0.0], &[0.0, 20.0]], &[1.0, 10.0]), 4.0);
}
