//! A search that trades steps between variables on coarse grids, such as stock sizes.
//!
//! Under a limit no single step may pay, while a smaller size here and a larger one there does. The
//! search measures what one step along each variable does to each output, takes those effects to add
//! up, and evaluates the combination that promises most. No step is rounded, and uneven lists need no
//! smooth model.

mod combination;
mod search;
mod settings;

use polymads_sdk::Blueprint;

polymads_sdk::register!(Blueprint::search(
    "exchange",
    "Trades single steps between many variables on coarse grids",
    search::Exchange::new,
));
