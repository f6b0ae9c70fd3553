//! Whole optimizations with the shipped strategies, alone and mixed.

mod choices;
mod claims;
mod combinations;
mod constraints;
mod crowds;
mod default;
mod dmulti;
mod errors;
mod fronts;
mod granular;
mod harness;
mod manual;
mod many_variables;
mod neighbours;
mod noise;
mod processors;
mod race;
mod rules;
mod searches;
mod sensitivities;
mod stomads;
mod surrogates;
