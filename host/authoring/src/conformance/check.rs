//! The checks, and what comes of one.

use polymads_abi::kinds::{ACQUISITION, MODEL, NEIGHBOURS, SAMPLER, SELECTION, SHARING};
use serde::{Deserialize, Serialize};

use super::case::Case;
use super::runs::{Company, Plan};
use super::scenario::Scenario;
use super::{acquisition, directions, handler, mesh, model, runs, sampler, sharing};

/// One promise of a library or of a strategy.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "`Check::words` says what each promises")]
pub enum Check {
    Loads,
    Presets,
    Description,
    Runs,
    Repeatable,
    Spanning,
    StepBound,
    Spread,
    Refines,
    Rounding,
    Yields,
    Dominance,
    Decrease,
    Finite,
    Accuracy,
    Uncertainty,
    Preference,
    OneVariable,
}

impl Check {
    /// Its name, and what it promises.
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Loads => ("loads", "the library loads, and offers something, each name once"),
            Self::Presets => ("presets", "its presets name parts and options that exist"),
            Self::Description => ("description", "its name and its options can be used"),
            Self::Runs => ("runs", "whole runs end without an error"),
            Self::Repeatable => ("repeatable", "the same seed gives the same trial points"),
            Self::Spanning => ("spanning", "the steps span positively after rounding"),
            Self::StepBound => ("step-bound", "no step exceeds the declared bound"),
            Self::Spread => ("spread", "directions that are declared dense leave no wide gap"),
            Self::Refines => ("refines", "each failure shrinks the frame, towards zero"),
            Self::Rounding => ("rounding", "the mesh is as fine as the generator needs"),
            Self::Yields => ("yields", "without progress it lets the iteration end"),
            Self::Dominance => ("dominance", "it never prefers a dominated point"),
            Self::Decrease => {
                ("decrease", "a success beats the incumbent by the demanded decrease")
            }
            Self::Finite => ("finite", "awkward data give numbers or an error, and never NaN"),
            Self::Accuracy => ("accuracy", "it predicts a smooth function better than its mean"),
            Self::Uncertainty => ("uncertainty", "it is less sure far from its rows than at them"),
            Self::Preference => ("preference", "it prefers a candidate that is plainly better"),
            Self::OneVariable => ("one-variable", "the same holds for n = 1"),
        }
    }

    /// As [`words`](Self::words), for a strategy of this kind.
    pub fn words_for(self, kind: &str) -> (&'static str, &'static str) {
        let (name, promise) = self.words();
        match (self, kind) {
            (Self::Spread, SHARING) => (name, "every search gets a turn"),
            (Self::Refines, SAMPLER) => (name, "it serves a descent until its frame is small"),
            (Self::Yields, SAMPLER) => (name, "without a budget it lets the run end"),
            (Self::Repeatable, MODEL) => (name, "the same seed gives the same predictions"),
            (Self::Repeatable, ACQUISITION) => (name, "the same seed gives the same scores"),
            _ => (name, promise),
        }
    }

    /// The checks that have cases for a strategy of this kind.
    pub(super) fn of(kind: &str) -> &'static [Self] {
        use Check::*;
        match kind {
            "directions" => &[Runs, Repeatable, Spanning, StepBound, Spread],
            "mesh" => &[Runs, Repeatable, Refines, Rounding],
            "search" => &[Runs, Repeatable, Yields],
            "constraints" => &[Runs, Repeatable, Dominance, Decrease],
            "ordering" | NEIGHBOURS | SELECTION => &[Runs, Repeatable],
            SHARING => &[Runs, Repeatable, Spread],
            SAMPLER => &[Runs, Repeatable, Refines, Yields],
            MODEL => &[Runs, Repeatable, Finite, Accuracy, Uncertainty],
            ACQUISITION => &[Runs, Repeatable, Finite, Preference],
            // A kind of a later version, which no run here has a place for.
            _ => &[],
        }
    }

    /// From small to large, so that the first case to fail is the easiest to read.
    pub(super) fn dimensions(self, kind: &str) -> &'static [usize] {
        match self {
            // A model's step takes time, and an acquisition rule never sees the variables.
            _ if kind == ACQUISITION || (self, kind) == (Self::Runs, MODEL) => &[2],
            Self::Spanning | Self::StepBound => &[2, 3, 4, 7, 16],
            Self::Spread => &[2, 3, 5],
            Self::Repeatable | Self::Yields | Self::Decrease => &[2],
            _ => &[2, 5],
        }
    }

    pub(super) fn cases(self, kind: &str, n: usize) -> Vec<Case> {
        match self {
            Self::Runs if kind == SHARING => sharing::complete(n),
            Self::Repeatable if kind == SHARING => sharing::repeatable(n),
            Self::Spread if kind == SHARING => sharing::spread(n),
            Self::Runs if kind == SAMPLER => sampler::complete(n),
            Self::Refines if kind == SAMPLER => sampler::refines(n),
            Self::Yields if kind == SAMPLER => sampler::yields(n),
            Self::Runs if kind == NEIGHBOURS => {
                Plan::cases(&Scenario::CHOICES, Company::BASELINE, n, runs::ends_well)
            }
            Self::Repeatable if kind == NEIGHBOURS => {
                Plan::cases(&Scenario::CHOICES, Company::BASELINE, n, runs::repeats)
            }
            Self::Runs if kind == SELECTION => {
                Plan::cases(&Scenario::FRONTS, Company::BASELINE, n, runs::ends_well)
            }
            Self::Repeatable if kind == SELECTION => {
                Plan::cases(&Scenario::FRONTS, Company::BASELINE, n, runs::repeats)
            }
            Self::Runs if kind == MODEL || kind == ACQUISITION => {
                Plan::cases(&Scenario::MODELLED, Company::BASELINE, n, runs::ends_well)
            }
            Self::Repeatable if kind == MODEL => model::repeatable(n),
            Self::Finite if kind == MODEL => model::finite(n),
            Self::Accuracy => model::accuracy(n),
            Self::Uncertainty => model::uncertainty(n),
            Self::Repeatable if kind == ACQUISITION => acquisition::repeatable(n),
            Self::Finite => acquisition::finite(n),
            Self::Preference => acquisition::preference(n),
            Self::Runs => runs::complete(n),
            Self::Repeatable => runs::repeatable(n),
            Self::Yields => runs::yields(n),
            Self::Spanning => directions::spanning(n),
            Self::StepBound => directions::step_bound(n),
            Self::Spread => directions::spread(n),
            Self::Refines => mesh::refines(n),
            Self::Rounding => mesh::rounding(n),
            Self::Dominance => handler::dominance(n),
            Self::Decrease => handler::decrease(n),
            Self::Loads | Self::Presets | Self::Description | Self::OneVariable => Vec::new(),
        }
    }
}

/// What came of a check.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    /// The check.
    pub check: Check,
    /// The first case that failed.
    pub failure: Option<Failure>,
    /// Something that is allowed, but that the author should know.
    pub remark: Option<String>,
}

/// A case that shows a broken promise.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure {
    /// What was tried.
    pub case: String,
    /// What happened. It may have several lines.
    pub cause: String,
}

impl Finding {
    /// The promise was kept.
    pub fn passed(check: Check) -> Self {
        Self { check, failure: None, remark: None }
    }

    /// The promise was broken.
    pub fn failed(check: Check, case: impl Into<String>, cause: impl Into<String>) -> Self {
        let failure = Failure { case: case.into(), cause: cause.into() };
        Self { failure: Some(failure), ..Self::passed(check) }
    }
}
