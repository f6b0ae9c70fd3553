//! The bracket of `examples/`, on real CalculiX.

use crate::support::number;
use crate::{check, example, shown};

#[test]
#[ignore = "needs ccx"]
fn the_bracket_bends_as_a_beam_and_ends_light_and_within_its_limits() {
    let sandbox = example("bracket");
    let [volume, deflection, tension] =
        shown(&check(&sandbox), ["volume", "deflection", "tension"]);
    assert_eq!(volume, 100.0 * 25.0 * 8.0);
    // F L³ / 3 E I, and M y / I at the outermost integration point.
    let inertia = 8.0 * 25_f64.powi(3) / 12.0;
    assert!(
        (-deflection / (2000.0 * 1e6 / (3.0 * 210e3 * inertia)) - 1.0).abs() < 0.05,
        "{deflection}"
    );
    assert!((tension / (2000.0 * 97.2 * 9.68 / inertia) - 1.0).abs() < 0.05, "{tension}");

    let end = sandbox.optimize(&sandbox.read("problem.toml"), &[]);
    assert_eq!((&end["feasible"], &end["failures"]), (&true.into(), &0.into()));
    assert!((10_000.0..15_000.0).contains(&number(&end["f"])), "{end}");
}
