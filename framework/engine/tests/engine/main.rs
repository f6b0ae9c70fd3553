//! The engine's promises, tested with the basic MADS parts and small strategies of the tests' own.

mod cases;
mod formulas;
mod models;
mod optima;
mod parallel;
mod plugins;
mod policies;
mod stops;
mod support;
mod variables;
