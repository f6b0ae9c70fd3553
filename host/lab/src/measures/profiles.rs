//! Curves: the data and performance profiles of Moré and Wild (2009), and convergence.

use super::{Comparison, Contest, Group, Interval, median};

/// A curve of more steps than this is sampled, which no picture can tell.
const SAMPLES: usize = 400;

/// A step function with its interval over seeds.
pub type Curve = Vec<(f64, Interval)>;

impl Comparison<'_> {
    /// For each strategy, the percentage of problems solved within a cost: their (2.7).
    pub fn data_profile(&self, group: &Group, tolerance: f64) -> Vec<Curve> {
        let cost = |contest: &Contest, strategy: usize, seed: usize| {
            let evaluations = contest.solved_at(contest.runs[strategy][seed], tolerance)?;
            Some(self.analysis.cost.of(evaluations, contest.problem))
        };
        let costs = self.costs(group, |strategy| self.strategies[strategy].seeds.len(), cost);
        let end = self.largest_budget(group);
        profile(&costs, group, 0.0, end, |share| share * end)
    }

    /// For each strategy, the percentage of problems solved within a multiple of the least cost: their (2.1).
    pub fn performance_profile(&self, group: &Group, tolerance: f64) -> Vec<Curve> {
        let ratio = |contest: &Contest, strategy: usize, round: usize| {
            let cost = |strategy| contest.solved_at(contest.in_round(strategy, round), tolerance);
            Some(cost(strategy)? as f64 / (0..self.strategies.len()).filter_map(cost).min()? as f64)
        };
        let ratios = self.costs(group, |_| self.rounds(), ratio);
        let end = 1.25 * ratios.iter().flatten().flatten().copied().fold(2.0, f64::max);
        profile(&ratios, group, 1.0, end, |share| end.powf(share))
    }

    pub fn largest_budget(&self, group: &Group) -> f64 {
        let budgets = group
            .contests
            .iter()
            .map(|contest| self.analysis.cost.of(contest.problem.budget, contest.problem));
        budgets.fold(0.0, f64::max)
    }

    /// By strategy and seed, the sorted costs of the problems solved.
    fn costs(
        &self,
        group: &Group,
        seeds: impl Fn(usize) -> usize,
        cost: impl Fn(&Contest, usize, usize) -> Option<f64>,
    ) -> Vec<Vec<Vec<f64>>> {
        let sorted = |strategy, seed| {
            let mut costs: Vec<f64> =
                group.contests.iter().filter_map(|contest| cost(contest, strategy, seed)).collect();
            costs.sort_by(f64::total_cmp);
            costs
        };
        (0..self.strategies.len())
            .map(|strategy| (0..seeds(strategy)).map(|seed| sorted(strategy, seed)).collect())
            .collect()
    }
}

/// The distribution of `costs` from `start` to `end`. `place` spreads samples from [0, 1] over that range.
fn profile(
    costs: &[Vec<Vec<f64>>],
    group: &Group,
    start: f64,
    end: f64,
    place: impl Fn(f64) -> f64,
) -> Vec<Curve> {
    let curve = |by_seed: &Vec<Vec<f64>>| {
        let mut steps: Vec<f64> = by_seed.iter().flatten().copied().chain([start, end]).collect();
        steps.sort_by(f64::total_cmp);
        steps.dedup();
        if steps.len() > SAMPLES {
            steps = (0..=SAMPLES).map(|i| place(i as f64 / SAMPLES as f64)).collect();
        }
        let share = |costs: &[f64], limit| {
            100.0 * costs.partition_point(|&c| c <= limit) as f64 / group.contests.len() as f64
        };
        let interval = |limit| {
            let shares: Vec<f64> = by_seed.iter().map(|costs| share(costs, limit)).collect();
            Interval::of(&shares, 100.0)
        };
        steps.into_iter().map(|limit| (limit, interval(limit))).collect()
    };
    costs.iter().map(curve).collect()
}

impl Contest<'_> {
    /// The median over seeds of the gap (f − f_L) / (f₀ − f_L), at `samples` evaluations up to the last one made.
    pub fn convergence(&self, strategy: usize, samples: u64) -> Vec<(f64, f64)> {
        let last = self.runs.iter().flatten().map(|run| run.evaluations).max().unwrap_or(1).max(1);
        let mut times: Vec<u64> =
            (0..=samples).map(|i| 1 + (last - 1).saturating_mul(i) / samples).collect();
        times.dedup();
        let gap =
            |time| median(self.runs[strategy].iter().map(|run| self.gap(run.best_after(time))));
        times.into_iter().map(|time| (time as f64, gap(time))).collect()
    }
}
