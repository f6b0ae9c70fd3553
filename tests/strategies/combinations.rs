//! Any directions go with any mesh, constraint handler, search and ordering.

use polymads_engine::{Kind, Limit};

use crate::harness::{Case, best, names};

const OPTIMUM: f64 = 0.36;
/// A thousandth of the way from the start. The cone of descent along a constraint narrows towards
/// the optimum, so a poll in random directions may reach its least frame before it gets closer.
const TOLERANCE: f64 = 0.029;

/// The start violates both constraints. The one that is active at the optimum, (0.7, −0.9, 1.1),
/// is parallel to the axes, since coordinate polls can stop anywhere on a slanted one.
fn problem() -> Case {
    let function = |x: &[f64]| {
        let objective = (x[0] - 1.3).powi(2) + 2.0 * (x[1] + 0.9).powi(2) + (x[2] - 1.1).powi(2);
        vec![objective, x[0] - 0.7, x.iter().map(|x| x * x).sum::<f64>() - 9.0]
    };
    let case = Case::new(&[3.0, 2.0, -2.0], 10_000, function).within(-5.0, 5.0);
    case.subject_to(Limit::NONPOSITIVE).subject_to(Limit::NONPOSITIVE).until(OPTIMUM + TOLERANCE)
}

#[test]
fn every_combination_reaches_the_optimum_and_none_is_refused() {
    let mut strategies = Vec::new();
    for directions in names(Kind::Directions) {
        for mesh in names(Kind::Mesh) {
            strategies.extend(names(Kind::Constraints).iter().map(|constraints| {
                format!(
                    "directions = '{directions}'\nmesh = '{mesh}'\nconstraints = '{constraints}'"
                )
            }));
        }
    }
    // Each runs bare, so that no search can hide a broken poll, and again with further parts.
    let (searches, orderings) = (names(Kind::Search), names(Kind::Ordering));
    let extras: Vec<_> = (searches.iter())
        .flat_map(|search| orderings.iter().map(move |ordering| (search, ordering)))
        .collect();
    assert!(strategies.len() >= extras.len());
    let dressed = strategies.iter().zip(extras.iter().cycle()).map(|(bare, (search, ordering))| {
        format!("{bare}\nsearch = ['{search}']\nordering = '{ordering}'")
    });

    let (case, mut misses, mut refused) = (problem(), Vec::new(), Vec::new());
    for strategy in strategies.iter().cloned().chain(dressed) {
        match case.begin(&strategy) {
            Ok(engine) => {
                let reached = best(&case.finish(engine));
                if !(OPTIMUM - 1e-12..=OPTIMUM + TOLERANCE).contains(&reached) {
                    misses.push(format!("{} reached {reached}", strategy.replace('\n', ", ")));
                }
            }
            Err(error) => refused.push(format!("{}: {error}", strategy.replace('\n', ", "))),
        }
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
    assert!(refused.is_empty(), "{}", refused.join("\n"));
}
