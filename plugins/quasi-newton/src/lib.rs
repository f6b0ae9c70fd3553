//! A quasi-Newton search on difference gradients, for many variables.
//!
//! A quadratic model's fit costs n³ for each evaluation. Here that is paid once for a gradient,
//! which is n evaluations that can all run at once. With constraints it is sequential quadratic
//! programming (Han 1977, Powell 1978).
//!
//! | Module | Job |
//! |---|---|
//! | `search`, `batch`, `role` | The conversation with the engine, and when the others take over |
//! | `stencil`, `span`, `frame` | Which differences are taken, on exact outputs and on others |
//! | `metric`, `step` | The curvature, and the step that it gives |
//! | `line`, `walls` | How far to go, and where not |

mod batch;
mod frame;
mod line;
mod metric;
mod role;
mod search;
mod settings;
mod span;
mod stencil;
mod step;
mod walls;

use polymads_sdk::{Blueprint, Parameter, ids};

polymads_sdk::register!(strategy());

fn strategy() -> Blueprint {
    let summary = "BFGS steps from difference gradients, for many variables";
    Blueprint::search("quasi-newton", summary, search::QuasiNewton::new)
        .understands(ids::ARRIVALS)
        .citation("After Powell, Lecture Notes in Math. 630, 1978")
        .option(Parameter::integer(
            "min_variables",
            21,
            1..=2_001,
            "With fewer continuous variables, models need fewer points and go first",
        ))
}
