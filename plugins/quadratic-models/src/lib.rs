//! Quadratic models of the objective and the constraints, as a search and as an ordering (Conn and
//! Le Digabel 2013).

mod local;
mod ordering;
mod quadratics;
mod search;
mod subproblem;

use polymads_sdk::{Blueprint, Parameter};

polymads_sdk::register!(
    describe(Blueprint::search(
        "quadratic",
        "Tries the optimum of quadratic models fitted to the points near each incumbent",
        search::ModelSearch::new,
    )),
    describe(Blueprint::ordering(
        "quadratic",
        "The point that quadratic models predict to be best goes first",
        ordering::ModelOrdering::new,
    )),
);

/// Adds what the search and the ordering have in common.
fn describe(strategy: Blueprint) -> Blueprint {
    strategy
        .citation("Conn and Le Digabel, Optim. Methods Softw. 28(1), 2013")
        .option(Parameter::real(
            "radius",
            2.0,
            1.0..=1e6,
            "Models use the points within this many frame sizes of the incumbent",
        ))
        .option(Parameter::integer(
            "max_points",
            200,
            3..=2_000,
            "The most points in a model, whose cost grows with the cube of their number",
        ))
}
