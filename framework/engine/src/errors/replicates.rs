//! The designs that were evaluated more than once, and the scatter of their draws.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::{HashMap, HashTable};

use crate::ledger::Ledger;
use crate::problem::Problem;

/// Draws differ by noise, and not by the order of a sum, beyond this share of their value.
const ROUNDING: f64 = 1e-9;
/// The scatter is pooled over so many of the latest designs, each counted once for every case.
const MOST_POOLED: usize = 48;
/// Designs whose means lie within about so many deviations are taken to scatter alike.
const ALIKE: f64 = 5.0;

#[derive(Clone, Default)]
pub(crate) struct Replicates {
    /// Each design's first row, among the rows that have been `seen`.
    firsts: HashTable<usize>,
    seen: usize,
    /// In the order of their first repeats, and the place there of each of their rows.
    groups: Vec<Group>,
    places: HashMap<usize, usize, FixedState>,
    /// The places of the latest groups, in the order of their last draws.
    latest: Vec<usize>,
    output_count: usize,
    /// Whether a goal or a limited output has differed between draws.
    pub have_differed: bool,
}

/// The draws at one design. Each list has every output under the first case, then the second's.
#[derive(Clone)]
pub(crate) struct Group {
    pub row: usize,
    pub draws: f64,
    pub means: Vec<f64>,
    first: Vec<f64>,
    squares: Vec<f64>,
}

/// The standard deviation of a draw, and the degrees of freedom that it rests on.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scatter {
    pub deviation: f64,
    pub freedom: f64,
}

impl Group {
    /// Welford (1962).
    fn add(&mut self, outputs: &[f64]) {
        self.draws += 1.0;
        for ((mean, squares), draw) in self.means.iter_mut().zip(&mut self.squares).zip(outputs) {
            if *draw != *mean {
                let miss = draw - *mean;
                *mean += miss / self.draws;
                *squares += miss * (draw - *mean);
            }
        }
    }

    /// The means without the first draw, for whose luck the design may have been picked.
    pub(crate) fn later_means(&self) -> Vec<f64> {
        let later = |(&mean, &first): (&f64, &f64)| match mean == first {
            true => mean,
            false => mean + (mean - first) / (self.draws - 1.0),
        };
        self.means.iter().zip(&self.first).map(later).collect()
    }
}

impl Replicates {
    /// Whether it has begun to look for repeats, which a run without any is spared.
    pub(crate) fn is_watching(&self) -> bool {
        self.seen > 0
    }

    /// Takes in the ledger's new rows. Returns whether the last repeats a design.
    pub(crate) fn catch_up(&mut self, problem: &Problem, ledger: &Ledger) -> bool {
        self.output_count = problem.outputs().len();
        let rows = std::mem::replace(&mut self.seen, ledger.len())..ledger.len();
        rows.fold(false, |_, row| ledger.improves(row, None) && self.add(problem, ledger, row))
    }

    fn add(&mut self, problem: &Problem, ledger: &Ledger, row: usize) -> bool {
        let bits = |row| bytemuck::cast_slice::<_, u64>(ledger.x(row));
        let hash = |&row: &usize| FixedState::default().hash_one(bits(row));
        let entry = self.firsts.entry(hash(&row), |&first| bits(first) == bits(row), hash);
        let first = *entry.or_insert(row).get();
        if first == row {
            return false;
        }
        let place = *self.places.entry(first).or_insert(self.groups.len());
        self.places.insert(row, place);
        if place == self.groups.len() {
            let means = ledger.outputs_by_case(problem, first);
            let squares = vec![0.0; means.len()];
            self.groups.push(Group {
                row: first,
                draws: 1.0,
                first: means.clone(),
                means,
                squares,
            });
        }
        let (group, outputs) = (&mut self.groups[place], ledger.outputs_by_case(problem, row));
        group.add(&outputs);
        let differs = |output: usize| {
            let mut pairs =
                outputs.iter().zip(&group.first).skip(output).step_by(self.output_count);
            pairs.any(|(draw, first)| (draw - first).abs() > ROUNDING * first.abs())
        };
        self.have_differed |= ledger.ranking().outputs().any(differs);
        self.latest.retain(|&it| it != place);
        self.latest.drain(..self.latest.len().saturating_sub(MOST_POOLED - 1));
        self.latest.push(place);
        true
    }

    /// How many designs have been repeated.
    pub(crate) fn len(&self) -> usize {
        self.groups.len()
    }

    /// Whether a row is the only draw at its design.
    pub(crate) fn is_single(&self, row: usize) -> bool {
        !self.places.contains_key(&row)
    }

    /// Those that were drawn last, in that order.
    pub(crate) fn latest(&self) -> impl DoubleEndedIterator<Item = &Group> + Clone {
        self.latest.iter().map(|&place| &self.groups[place])
    }

    /// The group that a row is in.
    pub(crate) fn of(&self, row: usize) -> Option<&Group> {
        self.places.get(&row).map(|&place| &self.groups[place])
    }

    /// An output's scatter where it has this value. Each group counts by the inverse square of its
    /// distance in value, which suits both a constant noise and one in proportion to the value.
    pub(crate) fn scatter(&self, output: usize, value: f64) -> Scatter {
        let cases = |group: &Group| (output..group.means.len()).step_by(self.output_count);
        let all = self.latest().rev().flat_map(|group| cases(group).map(move |it| (group, it)));
        let all = all.take(MOST_POOLED).filter(|(group, it)| group.squares[*it].is_finite());
        let pool = |all: &mut dyn Iterator<Item = (&Group, usize)>, width: Option<f64>| {
            let [mut squares, mut freedom, mut unevenness] = [0.0; 3];
            for (group, column) in all {
                let (own, own_freedom) = (group.squares[column], group.draws - 1.0);
                let width = ALIKE * ALIKE * width.unwrap_or(own / own_freedom);
                let weight = ((group.means[column] - value).powi(2) + width).recip();
                (squares, freedom) = (squares + weight * own, freedom + weight * own_freedom);
                unevenness += weight * weight * own_freedom;
            }
            // Satterthwaite (1946).
            Some((squares / freedom, freedom * freedom / unevenness)).filter(|it| it.0 > 0.0)
        };
        // Draws with few possible values may agree by chance, so the width comes from the others.
        let varying = pool(&mut all.clone().filter(|(it, column)| it.squares[*column] > 0.0), None);
        let pooled = varying.and_then(|(variance, _)| pool(&mut all.clone(), Some(variance)));
        pooled.map_or_else(Scatter::default, |(variance, freedom)| Scatter {
            deviation: variance.sqrt(),
            freedom: freedom.max(1.0),
        })
    }
}

impl Scatter {
    /// The standard error of the mean of so many `draws`. It is widened by Student's 97.5% point over
    /// the normal one (Fisher 1925), so that 1.96 of it make a 95% interval.
    pub(crate) fn error(self, draws: f64) -> f64 {
        let widening =
            [0.81, 1.3, 1.44, 1.21].iter().fold(0.0, |sum, it| (sum + it) / self.freedom);
        if self.deviation > 0.0 { self.deviation * (1.0 + widening) / draws.sqrt() } else { 0.0 }
    }
}
