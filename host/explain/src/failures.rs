//! Where the simulator fails, as a few regions that are each some conditions on the variables.
//!
//! A region gains the condition that best parts its failures from its other points, while that is
//! more than chance would give. The next region is then sought among the rest (Fürnkranz 1999).

use polymads_engine::{Findings, Problem, Record};
use polymads_numerics::Random;

const MOST_REGIONS: usize = 4;
const MOST_CONDITIONS: usize = 3;
/// The conditions are sought on about so many coordinates of a longer history.
const MOST_COORDINATES: usize = 100_000;
/// A condition must raise the log likelihood by the logarithm of the number that were tried, and this.
const PENALTY: f64 = 1.0;

/// Where the simulator has failed.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Failures {
    /// Where failures are more frequent. A point counts in the first that it lies in.
    pub regions: Vec<Region>,
    /// How many of the other points failed, and how many there are.
    pub elsewhere: [usize; 2],
}

/// The points at which some conditions hold together.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// Each with the place of its variable.
    pub conditions: Vec<(usize, Condition)>,
    /// How many of its points failed, and how many there are.
    pub counts: [usize; 2],
}

/// What a variable's value must be.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Condition {
    /// Above this.
    Above(f64),
    /// Below this.
    Below(f64),
    /// The label at this place.
    Is(f64),
}

impl Condition {
    fn holds(self, value: f64) -> bool {
        match self {
            Self::Above(edge) => value > edge,
            Self::Below(edge) => value < edge,
            Self::Is(label) => value == label,
        }
    }
}

impl Region {
    /// Whether it has this point.
    pub fn contains(&self, x: &[f64]) -> bool {
        self.conditions.iter().all(|&(index, condition)| condition.holds(x[index]))
    }

    /// Its conditions as a formula.
    pub fn formula(&self, problem: &Problem) -> String {
        let words = |&(index, condition): &(usize, Condition)| {
            let variable = &problem.variables()[index];
            match condition {
                Condition::Above(edge) => format!("{} > {edge:?}", variable.name),
                Condition::Below(edge) => format!("{} < {edge:?}", variable.name),
                Condition::Is(label) => format!("{} == {}", variable.name, variable.show(label)),
            }
        };
        Vec::from_iter(self.conditions.iter().map(words)).join(" and ")
    }

    /// `None` unless some condition sets failures apart.
    fn find(problem: &Problem, records: &[Record]) -> Option<Self> {
        let mut inside = records.to_vec();
        Random::new(0).thin(&mut inside, MOST_COORDINATES / problem.variables().len());
        let mut region = Self { conditions: Vec::new(), counts: [0; 2] };
        while region.conditions.len() < MOST_CONDITIONS
            && let Some((index, new)) = best_condition(problem, &mut inside)
        {
            let is_alike =
                |old: &Condition| std::mem::discriminant(old) == std::mem::discriminant(&new);
            region.conditions.retain(|(own, old)| *own != index || !is_alike(old));
            region.conditions.push((index, new));
            inside.retain(|record| new.holds(record.x[index]));
        }
        region.counts = counts(records.iter().filter(|it| region.contains(it.x)));
        (!region.conditions.is_empty()).then_some(region)
    }
}

impl Failures {
    /// Those of a history.
    pub fn of(findings: &Findings) -> Self {
        let (mut rest, mut regions) = (Vec::from_iter(findings.records()), Vec::new());
        while regions.len() < MOST_REGIONS
            && rest.iter().any(Record::failed)
            && let Some(region) = Region::find(findings.problem(), &rest)
        {
            rest.retain(|record| !region.contains(record.x));
            regions.push(region);
        }
        Self { regions, elsewhere: counts(rest.iter()) }
    }

    /// A row for each region and for the rest: where, how many points failed, and of how many.
    pub fn rows(&self, problem: &Problem) -> Vec<(String, [usize; 2])> {
        let rest = if self.regions.is_empty() { "with no pattern" } else { "elsewhere" };
        let regions = self.regions.iter().map(|it| (it.formula(problem), it.counts));
        regions.chain([(rest.into(), self.elsewhere)]).collect()
    }
}

fn counts<'a>(records: impl Iterator<Item = &'a Record<'a>>) -> [usize; 2] {
    records.fold([0, 0], |[failed, all], it| [failed + usize::from(it.failed()), all + 1])
}

fn best_condition(problem: &Problem, records: &mut [Record]) -> Option<(usize, Condition)> {
    let (whole, mut candidates) = (counts(records.iter()), Vec::new());
    for (index, variable) in problem.variables().iter().enumerate() {
        records.sort_by(|a, b| a.x[index].total_cmp(&b.x[index]));
        let groups = Vec::from_iter(records.chunk_by(|a, b| a.x[index] == b.x[index]));
        let mut below = [0, 0];
        for (place, group) in groups.iter().enumerate() {
            let (own, value) = (counts(group.iter()), group[0].x[index]);
            below = [below[0] + own[0], below[1] + own[1]];
            if variable.choices.is_some() {
                candidates.push((gain(own, whole), index, Condition::Is(value), value));
            } else if let Some(next) = groups.get(place + 1).map(|it| it[0].x[index]) {
                let above = [whole[0] - below[0], whole[1] - below[1]];
                candidates.push((gain(below, whole), index, Condition::Below(value), next));
                candidates.push((gain(above, whole), index, Condition::Above(value), next));
            }
        }
    }
    let least = (candidates.len() as f64).ln() + PENALTY;
    let best = candidates.into_iter().filter(|it| it.0 > least).max_by(|a, b| a.0.total_cmp(&b.0));
    best.map(|(_, index, condition, next)| match condition {
        Condition::Above(value) => {
            (index, Condition::Above(roundest(value, next).unwrap_or(value)))
        }
        Condition::Below(value) => (index, Condition::Below(roundest(value, next).unwrap_or(next))),
        label => (index, label),
    })
}

/// How much likelier the failures are if a `part` has a rate of its own; 0 unless that is the higher.
fn gain(part: [usize; 2], whole: [usize; 2]) -> f64 {
    let likelihood = |[failed, all]: [usize; 2]| -> f64 {
        let counts = [failed, all - failed].into_iter().filter(|&count| count > 0);
        counts.map(|count| count as f64 * (count as f64 / all as f64).ln()).sum()
    };
    let rest = [whole[0] - part[0], whole[1] - part[1]];
    let is_higher = part[0] * rest[1] > rest[0] * part[1];
    if is_higher { likelihood(part) + likelihood(rest) - likelihood(whole) } else { 0.0 }
}

/// The middle of two numbers, with the fewest digits that keep it between them.
fn roundest(low: f64, high: f64) -> Option<f64> {
    let middles =
        (0..17).filter_map(|digits| format!("{:.digits$e}", low.midpoint(high)).parse().ok());
    [0.0].into_iter().chain(middles).find(|&it| low < it && it < high)
}
