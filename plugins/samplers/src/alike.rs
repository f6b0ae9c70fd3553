//! Neighbours that differ in one choice, by the labels that are most alike.

use polymads_numerics::{Random, squared_distance};
use polymads_sdk::{Context, Locality, Neighbours, Parameter, PolicyBlueprint, Result, Vectors};

use crate::search_box::standardized;

/// The rule for neighbours `alike`.
pub fn alike() -> PolicyBlueprint {
    let summary = "Changes one choice at a time: to the labels nearest in their properties, or else to random ones";
    PolicyBlueprint::neighbours("alike", summary, |setup| {
        Ok(Alike { count: setup.integer("count")?, random: Random::new(setup.seed) })
    })
    .option(Parameter::integer(
        "count",
        12,
        1..=10_000,
        "The most labels tried for each variable",
    ))
}

struct Alike {
    count: usize,
    random: Random,
}

impl Neighbours for Alike {
    fn neighbours(&mut self, locality: &Context<Locality>, points: &mut Vectors) -> Result<()> {
        let centre = locality.history.point(locality.row);
        let active = locality.settle(centre)?.active;
        for choice in locality.choices().filter(|choice| active[choice.variable]) {
            let (own, traits) = (centre[choice.variable] as usize, standardized(&choice));
            let mut others: Vec<usize> = (0..choice.count).filter(|&label| label != own).collect();
            // Ties fall at random, so that the order of the list means nothing.
            self.random.shuffle(&mut others);
            let distance = |label: usize| squared_distance(&traits[label], &traits[own]);
            others.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
            for &label in others.iter().take(self.count) {
                let point = points.push_zeros(1);
                point.copy_from_slice(centre);
                point[choice.variable] = label as f64;
            }
        }
        Ok(())
    }
}
