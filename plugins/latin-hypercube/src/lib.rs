//! Latin hypercube sampling (McKay, Beckman and Conover 1979) as a search.

use polymads_numerics::Random;
use polymads_sdk::{Blueprint, Parameter, Proposal, Result, Search, Setup, State};

polymads_sdk::register!(strategy());

fn strategy() -> Blueprint {
    let summary = "Samples the whole box, with one point in each slice of each variable";
    Blueprint::search("latin-hypercube", summary, LatinHypercube::new)
        .citation("McKay, Beckman and Conover, Technometrics 21(2), 1979")
        .option(Parameter::integer("initial", 20, 0..=10_000, "The size of the first sample"))
        .option(Parameter::integer(
            "per_iteration",
            0,
            0..=10_000,
            "The size of each later iteration's sample, which ends at its first success",
        ))
        .option(Parameter::real(
            "reach",
            10.0,
            1.0..=1e12,
            "Where a bound is missing, the box ends this many first frames from the incumbent",
        ))
}

struct LatinHypercube {
    /// The size of the first sample, until it is drawn.
    initial: Option<usize>,
    per_iteration: usize,
    reach: f64,
    random: Random,
}

impl LatinHypercube {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            initial: Some(setup.integer("initial")?).filter(|&size| size > 0),
            per_iteration: setup.integer("per_iteration")?,
            reach: setup.real("reach")?,
            random: Random::new(setup.seed),
        })
    }

    fn interval(&self, state: &State, variable: usize) -> [f64; 2] {
        let (space, centre) = (&state.space, state.incumbent()[variable]);
        let granule = space.granularity[variable];
        let reach = self.reach * state.unit[variable].max(granule);
        // The extra half granule gives a value on a bound the same chance as any other.
        [(space.lower[variable], -1.0), (space.upper[variable], 1.0)].map(|(bound, side)| {
            if bound.is_finite() { bound + side * granule / 2.0 } else { centre + side * reach }
        })
    }
}

impl Search for LatinHypercube {
    fn propose(&mut self, state: &State, proposal: &mut Proposal) -> Result<()> {
        if state.round > 0 {
            return Ok(());
        }
        proposal.opportunistic = self.initial.is_none();
        let size = self.initial.take().unwrap_or(self.per_iteration);
        // A sample grows to give every waiting worker a point.
        let size = if size > 0 { size.max(state.idle_workers) } else { return Ok(()) };
        let intervals: Vec<_> = (0..state.dimension()).map(|i| self.interval(state, i)).collect();
        sample(&intervals, &mut self.random, proposal.points.push_zeros(size));
        Ok(())
    }
}

/// Fills `points` so that each of an interval's equal slices holds one of them.
fn sample(intervals: &[[f64; 2]], random: &mut Random, points: &mut [f64]) {
    let size = points.len() / intervals.len();
    let mut slices: Vec<usize> = (0..size).collect();
    for (variable, [lower, upper]) in intervals.iter().enumerate() {
        random.shuffle(&mut slices);
        for (point, &slice) in points.chunks_exact_mut(intervals.len()).zip(&slices) {
            let share = (slice as f64 + random.uniform()) / size as f64;
            point[variable] = (1.0 - share) * lower + share * upper;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_slice_holds_one_point_and_the_variables_are_shuffled_apart() {
        let mut points = [[0.0; 2]; 10];
        sample(&[[0.0, 10.0], [-50.0, 50.0]], &mut Random::new(1), points.as_flattened_mut());
        let mut first = points.map(|point| point[0] as usize);
        let mut second = points.map(|point| (point[1] / 10.0 + 5.0) as usize);
        assert_ne!(first, second);
        first.sort_unstable();
        second.sort_unstable();
        assert_eq!([first, second], [[0, 1, 2, 3, 4, 5, 6, 7, 8, 9]; 2]);
    }

    #[test]
    fn the_widest_box_does_not_overflow() {
        let mut points = [0.0; 8];
        sample(&[[f64::MIN, f64::MAX]], &mut Random::new(2), &mut points);
        assert!(points.iter().all(|value| value.is_finite()));
    }
}
