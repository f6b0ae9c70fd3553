//! The points that no other dominates, in a k-d tree of their objectives.
//!
//! Each node knows the box around its points, so a new point is compared only with those near it, as
//! in the ND-tree of Jaszkiewicz and Lust (2018). A node that grows lopsided is built anew.

use polymads_abi::covers;

use crate::problem::Problem;

/// A point's objectives, with zeros after the last.
pub(crate) type Values = [f64; Problem::MAX_GOALS];

const LEAF_SIZE: usize = 16;
/// No child holds more than this share of a node that is worth balancing.
const LOPSIDED: f64 = 0.8;

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub row: usize,
    pub values: Values,
}

impl Entry {
    pub(crate) fn new(row: usize, objectives: &[f64]) -> Self {
        Self { row, values: std::array::from_fn(|goal| *objectives.get(goal).unwrap_or(&0.0)) }
    }
}

pub(crate) struct Archive {
    /// The least and the greatest value of each objective.
    pub ideal: Values,
    pub nadir: Values,
    count: usize,
    content: Content,
}

enum Content {
    Leaf(Vec<Entry>),
    /// A new point goes to the second child if it is at least `at` in this objective.
    Split {
        goal: usize,
        at: f64,
        children: Box<[Archive; 2]>,
    },
}

impl Archive {
    pub(crate) fn new() -> Self {
        Self::of(Vec::new())
    }

    /// Takes a point in and drops those that it dominates, unless one is at least as good in all.
    pub(crate) fn offer(&mut self, entry: Entry) -> bool {
        let is_new = !self.covers(&entry.values);
        if is_new {
            self.evict(&entry.values);
            self.insert(entry);
        }
        is_new
    }

    pub(crate) fn entries(&self) -> Vec<Entry> {
        let mut entries = Vec::with_capacity(self.count);
        self.collect(&mut entries);
        entries
    }

    /// The row whose worst objective is best, when each is measured from the ideal to the nadir.
    pub(crate) fn balanced(&self) -> Option<usize> {
        let regret = |values: &Values| {
            let share = |goal: usize| {
                (values[goal] - self.ideal[goal]) / (self.nadir[goal] - self.ideal[goal])
            };
            // `f64::max` passes over the NaN of an objective that does not vary.
            (0..values.len()).map(share).fold(0.0, f64::max)
        };
        let mut best = (f64::INFINITY, usize::MAX);
        self.least(&regret, &mut best);
        (self.count > 0).then_some(best.1)
    }

    /// Branch and bound for a `measure` that grows with each objective.
    fn least(&self, measure: &impl Fn(&Values) -> f64, best: &mut (f64, usize)) {
        match &self.content {
            _ if self.count == 0 || measure(&self.ideal) > best.0 => {}
            Content::Leaf(entries) => {
                for rated in entries.iter().map(|entry| (measure(&entry.values), entry.row)) {
                    *best = if rated < *best { rated } else { *best };
                }
            }
            Content::Split { children, .. } => {
                let first = usize::from(measure(&children[1].ideal) < measure(&children[0].ideal));
                [first, 1 - first].iter().for_each(|&child| children[child].least(measure, best));
            }
        }
    }

    fn covers(&self, values: &Values) -> bool {
        covers(&self.ideal, values)
            && match &self.content {
                Content::Leaf(entries) => entries.iter().any(|it| covers(&it.values, values)),
                Content::Split { children, .. } => children.iter().any(|it| it.covers(values)),
            }
    }

    fn evict(&mut self, values: &Values) {
        if covers(values, &self.nadir) {
            match &mut self.content {
                Content::Leaf(entries) => entries.retain(|it| !covers(values, &it.values)),
                Content::Split { children, .. } => {
                    children.iter_mut().for_each(|it| it.evict(values))
                }
            }
            self.measure();
        }
    }

    fn insert(&mut self, entry: Entry) {
        let is_due = match &mut self.content {
            Content::Leaf(entries) => {
                entries.push(entry);
                entries.len() > LEAF_SIZE
            }
            Content::Split { goal, at, children } => {
                let child = &mut children[usize::from(entry.values[*goal] >= *at)];
                child.insert(entry);
                child.count as f64 > LOPSIDED * (self.count + 1) as f64
            }
        };
        if is_due { *self = Self::of(self.entries()) } else { self.measure() }
    }

    fn of(mut entries: Vec<Entry>) -> Self {
        let content = if entries.len() <= LEAF_SIZE {
            Content::Leaf(entries)
        } else {
            // Objectives take turns by the node's size, which needs no common unit.
            let varies =
                |&goal: &usize| entries.iter().any(|it| it.values[goal] != entries[0].values[goal]);
            let goals: Vec<usize> = (0..Problem::MAX_GOALS).filter(varies).collect();
            let (goal, middle) =
                (goals[entries.len().ilog2() as usize % goals.len()], entries.len() / 2);
            entries
                .select_nth_unstable_by(middle, |a, b| a.values[goal].total_cmp(&b.values[goal]));
            let (at, above) = (entries[middle].values[goal], entries.split_off(middle));
            Content::Split { goal, at, children: Box::new([Self::of(entries), Self::of(above)]) }
        };
        let mut node =
            Self { ideal: Values::default(), nadir: Values::default(), count: 0, content };
        node.measure();
        node
    }

    fn measure(&mut self) {
        let (mut ideal, mut nadir) =
            ([f64::INFINITY; Problem::MAX_GOALS], [f64::NEG_INFINITY; Problem::MAX_GOALS]);
        let mut span = |least: &Values, most: &Values| {
            ideal = std::array::from_fn(|goal| ideal[goal].min(least[goal]));
            nadir = std::array::from_fn(|goal| nadir[goal].max(most[goal]));
        };
        self.count = match &self.content {
            Content::Leaf(entries) => {
                entries.iter().for_each(|entry| span(&entry.values, &entry.values));
                entries.len()
            }
            Content::Split { children, .. } => {
                children.iter().for_each(|child| span(&child.ideal, &child.nadir));
                children[0].count + children[1].count
            }
        };
        (self.ideal, self.nadir) = (ideal, nadir);
    }

    fn collect(&self, all: &mut Vec<Entry>) {
        match &self.content {
            Content::Leaf(entries) => all.extend(entries),
            Content::Split { children, .. } => children.iter().for_each(|it| it.collect(all)),
        }
    }
}

#[cfg(test)]
mod tests {
    use polymads_numerics::Random;

    use super::*;

    impl Archive {
        fn depth(&self) -> usize {
            match &self.content {
                Content::Leaf(_) => 1,
                Content::Split { children, .. } => 1 + children[0].depth().max(children[1].depth()),
            }
        }
    }

    #[test]
    fn keeps_what_comparing_all_pairs_keeps() {
        let mut random = Random::new(1);
        for goals in 2..=Problem::MAX_GOALS {
            // Near a plane, and on a grid so that there are ties.
            let mut draw = |row| {
                let mut values: Vec<f64> = (1..goals).map(|_| random.below(200) as f64).collect();
                values.push(random.below(9) as f64 - values.iter().sum::<f64>());
                Entry::new(row, &values)
            };
            let all: Vec<Entry> = (0..1500).map(&mut draw).collect();
            let mut archive = Archive::new();
            all.iter().for_each(|&entry| _ = archive.offer(entry));
            let beats = |a: &Entry, b: &Entry| {
                covers(&a.values, &b.values) && (a.values != b.values || a.row < b.row)
            };
            let expected = all.iter().filter(|b| !all.iter().any(|a| beats(a, b))).map(|it| it.row);
            let mut kept: Vec<usize> = archive.entries().iter().map(|it| it.row).collect();
            kept.sort_unstable();
            assert!(kept.len() > 100);
            assert_eq!(kept, expected.collect::<Vec<_>>());
        }
    }

    #[test]
    fn stays_shallow_when_a_front_comes_in_order() {
        let mut archive = Archive::new();
        for row in 0..=20_000 {
            assert!(archive.offer(Entry::new(row, &[row as f64, -1e6 * row as f64])));
        }
        assert!(archive.depth() <= 35, "{}", archive.depth());
        assert_eq!(archive.balanced(), Some(10_000));
    }
}
