//! The search in the engine, beside the default's other searches.

mod constraints;
mod kinks;
mod rivals;
mod sharing;
mod squares;
mod support;
