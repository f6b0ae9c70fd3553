//! The point of the front that is farthest from those that were worked on last.

use std::collections::VecDeque;

use polymads_sdk::{Context, Parameter, PolicyBlueprint, Result, Selection, Setup, Shortlist};

const NAME: &str = "my-strategy";

polymads_sdk::register!(
    PolicyBlueprint::selection(NAME, "The point farthest from the last few picks", Elsewhere::new)
        .option(Parameter::integer("memory", 8, 1..=1000, "How many picks it keeps away from"))
);

struct Elsewhere {
    memory: usize,
    picks: VecDeque<usize>,
}

impl Elsewhere {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { memory: setup.integer("memory")?, picks: VecDeque::new() })
    }
}

impl Selection for Elsewhere {
    fn select(&mut self, shortlist: &Context<Shortlist>) -> Result<usize> {
        // With one goal there is nothing to trade off.
        let Some(objectives) = shortlist.objectives() else { return Ok(shortlist.eligible[0]) };
        // Distances are in the front's own extents, so that the objectives' units do not matter.
        let extent = |goal: usize| {
            let values = || shortlist.front.iter().map(|&row| objectives.of(row)[goal]);
            values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
        };
        let extents: Vec<f64> = (0..objectives.count()).map(extent).collect();
        let room = |row: usize| {
            let to = |&pick: &usize| distance(objectives.of(row), objectives.of(pick), &extents);
            self.picks.iter().map(to).fold(f64::INFINITY, f64::min)
        };
        let rows = shortlist.eligible.iter().copied();
        let row = rows.max_by(|&a, &b| room(a).total_cmp(&room(b))).ok_or("nothing is eligible")?;
        self.picks.push_front(row);
        self.picks.truncate(self.memory);
        Ok(row)
    }
}

fn distance(one: &[f64], other: &[f64], extents: &[f64]) -> f64 {
    let goals = one.iter().zip(other).zip(extents).filter(|(_, extent)| **extent > 0.0);
    goals.map(|((one, other), extent)| (one - other).abs() / extent).sum()
}

#[test]
fn a_goal_in_which_the_front_is_flat_does_not_count() {
    assert_eq!(distance(&[1.0, 10.0, 3.0], &[2.0, 30.0, 4.0], &[2.0, 80.0, 0.0]), 0.75);
}
