//! Picks the point of a front that has the widest gap around it.

use std::collections::HashSet;

use polymads_sdk::{Context, Objectives, PolicyBlueprint, Result, Selection, Shortlist};

/// The selection rule `spacing`.
pub fn spacing() -> PolicyBlueprint {
    let summary = "The point whose neighbours on the front are farthest apart in some objective";
    PolicyBlueprint::selection("spacing", summary, |_| Ok(Spacing))
        .citation("Bigeon, Le Digabel and Salomon 2021")
}

struct Spacing;

impl Selection for Spacing {
    fn select(&mut self, shortlist: &Context<Shortlist>) -> Result<usize> {
        let objectives = shortlist.objectives().unwrap_or(Objectives::single(&shortlist.history));
        let eligible: HashSet<usize> = shortlist.eligible.iter().copied().collect();
        let (mut rows, mut widest) = (shortlist.front.to_vec(), (0.0, shortlist.eligible[0]));
        for goal in 0..objectives.count() {
            let value = |row: usize| objectives.of(row)[goal];
            rows.sort_by(|&a, &b| value(a).total_cmp(&value(b)));
            for (place, &row) in rows.iter().enumerate().filter(|(_, row)| eligible.contains(row)) {
                // The paper's γ: the gap between both neighbours, or at an end twice that to the one.
                let (last, before) = (rows.len() - 1, place.saturating_sub(1));
                let after = (place + 1).min(last);
                let gap =
                    2.0 / (after - before) as f64 * (value(rows[after]) - value(rows[before]));
                let share = gap / (value(rows[last]) - value(rows[0]));
                widest = if share > widest.0 { (share, row) } else { widest };
            }
        }
        Ok(widest.1)
    }
}
