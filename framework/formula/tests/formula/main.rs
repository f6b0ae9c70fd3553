//! Formulas and tapes, through the crate's public interface.

mod fuzz;
mod language;
mod tape;
