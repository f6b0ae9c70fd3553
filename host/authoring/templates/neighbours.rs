//! The labels that have done best so far, and those that have never been tried.

use polymads_sdk::{
    Context, Locality, Neighbours, Parameter, PolicyBlueprint, Result, Setup, Vectors,
};

const NAME: &str = "my-strategy";

polymads_sdk::register!(
    PolicyBlueprint::neighbours(
        NAME,
        "The untried labels, and then those that have done best",
        Records::new
    )
    .option(Parameter::integer(
        "count",
        4,
        1..=10_000,
        "The most labels tried for each variable"
    ))
);

struct Records {
    count: usize,
}

impl Records {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { count: setup.integer("count")? })
    }
}

impl Neighbours for Records {
    // A choice's coordinate is the place of its label in the list.
    fn neighbours(&mut self, locality: &Context<Locality>, points: &mut Vectors) -> Result<()> {
        let history = locality.history;
        let centre = history.point(locality.row);
        for choice in locality.choices() {
            let label = |row: usize| history.point(row)[choice.variable] as usize;
            let results = (0..history.len()).map(|row| (label(row), history.objectives[row]));
            let others =
                ranked(choice.count, results).into_iter().filter(|&it| it != label(locality.row));
            for other in others.take(self.count) {
                let point = points.push_zeros(1);
                point.copy_from_slice(centre);
                point[choice.variable] = other as f64;
            }
        }
        Ok(())
    }
}

/// The labels by their least objectives, with the untried ones first.
fn ranked(count: usize, results: impl Iterator<Item = (usize, f64)>) -> Vec<usize> {
    let mut least: Vec<Option<f64>> = vec![None; count];
    for (label, objective) in results {
        least[label] = Some(least[label].map_or(objective, |known| known.min(objective)));
    }
    let record = |label: usize| least[label].unwrap_or(f64::NEG_INFINITY);
    let mut labels: Vec<usize> = (0..count).collect();
    labels.sort_by(|&a, &b| record(a).total_cmp(&record(b)));
    labels
}

#[test]
fn an_untried_label_goes_before_the_best() {
    assert_eq!(ranked(3, [(0, 5.0), (2, 7.0), (2, 1.0)].into_iter()), [1, 2, 0]);
}
