//! The kinds that came after the first five. [`Kind`](crate::Kind) is frozen, so these go by name.

use std::fmt;

use abi_stable::std_types::{RArc, RBox, RSliceMut, RStr, RString, RVec};
use abi_stable::{StableAbi, sabi_trait};

use crate::{
    Claims, Description, Fallible, HostRef, Locality, Move, Parameter, Predictions, Setup,
    Shortlist, Slice, Survey, TrainingSet, Turn, Vectors, Warp,
};

/// The names of the kinds of policy, which are also their keys in a `[strategy]` table.
pub mod kinds {
    /// Decides which step of a descent gets the next evaluation.
    pub const SHARING: &str = "sharing";
    /// Proposes the points that belong to no descent, and opens descents.
    pub const SAMPLER: &str = "sampler";
    /// Says which choices neighbour a point.
    pub const NEIGHBOURS: &str = "neighbours";
    /// Picks the point of a front that is worked on next.
    pub const SELECTION: &str = "selection";
    /// Predicts outputs from the results so far.
    pub const MODEL: &str = "model";
    /// Scores a model's predictions, so that the most promising point is evaluated.
    pub const ACQUISITION: &str = "acquisition";
    /// Every kind of policy that this version knows.
    pub const ALL: &[&str] = &[SHARING, SAMPLER, NEIGHBOURS, SELECTION, MODEL, ACQUISITION];
}

/// A policy, made for one run. It has the method of its kind; a new kind appends one.
#[sabi_trait]
pub trait Policy: Send {
    /// Says which step gets a free worker.
    fn share(&mut self, _claims: &Claims<'_>, _host: &HostRef<'_>) -> Fallible<Turn> {
        crate::fault::lacking("sharing rule")
    }

    /// Says what to do when the current descent has no point for a free worker.
    fn sample(&mut self, _survey: &Survey<'_>, _host: &HostRef<'_>) -> Fallible<Move> {
        crate::fault::lacking("sampler")
    }

    /// Appends the points that neighbour a row.
    fn neighbours(
        &mut self,
        _locality: &Locality<'_>,
        _host: &HostRef<'_>,
        _points: &mut Vectors,
    ) -> Fallible<()> {
        crate::fault::lacking("rule for neighbours")
    }

    /// Picks one of the eligible rows.
    #[sabi(last_prefix_field)]
    fn select(&mut self, _shortlist: &Shortlist<'_>, _host: &HostRef<'_>) -> Fallible<usize> {
        crate::fault::lacking("selection rule")
    }

    /// Fits the model, and may change the scale on which it predicts each output.
    fn fit(
        &mut self,
        _data: &TrainingSet<'_>,
        _host: &HostRef<'_>,
        _warps: RSliceMut<'_, Warp>,
    ) -> Fallible<()> {
        crate::fault::lacking("model")
    }

    /// Writes each output's mean and standard deviation for each of the inputs.
    fn predict(
        &mut self,
        _inputs: Slice<'_, f64>,
        _means: RSliceMut<'_, f64>,
        _deviations: RSliceMut<'_, f64>,
    ) -> Fallible<()> {
        crate::fault::lacking("model")
    }

    /// Writes a score for each candidate.
    fn acquire(
        &mut self,
        _predictions: &Predictions<'_>,
        _host: &HostRef<'_>,
        _scores: RSliceMut<'_, f64>,
    ) -> Fallible<()> {
        crate::fault::lacking("acquisition rule")
    }
}

/// An owned policy.
pub type PolicyBox = Policy_TO<'static, RBox<()>>;

/// Makes instances of one policy.
#[sabi_trait]
pub trait PolicyFactory: Send + Sync {
    /// Makes an instance, or says why the policy cannot serve this run.
    fn create(&self, setup: &Setup<'_>) -> Fallible<PolicyBox>;

    /// Whether the policy has declared one of the [`ids`](crate::ids).
    #[sabi(last_prefix_field)]
    fn understands(&self, _id: RStr<'_>) -> bool {
        false
    }
}

/// A [`Description`] with its kind as a name, so that it suits every kind.
#[repr(C)]
#[derive(StableAbi, Debug, Clone, PartialEq)]
pub struct About {
    /// The name that users select it by, unique within its kind.
    pub name: RString,
    /// Its kind's key in a `[strategy]` table.
    pub kind: RString,
    /// What it is for, in a line.
    pub summary: RString,
    /// Its source; may be empty.
    pub citation: RString,
    /// Its options.
    pub parameters: RVec<Parameter>,
}

impl From<&Description> for About {
    fn from(description: &Description) -> Self {
        let Description { name, kind, summary, citation, parameters } = description.clone();
        Self { name, kind: kind.name().into(), summary, citation, parameters }
    }
}

/// A policy that a library offers.
#[repr(C)]
#[derive(StableAbi)]
pub struct PolicyOffer {
    /// What it is.
    pub about: About,
    /// How to make it.
    pub factory: PolicyFactory_TO<'static, RArc<()>>,
}

impl Clone for PolicyOffer {
    fn clone(&self) -> Self {
        let factory = PolicyFactory_TO::from_sabi(self.factory.obj.shallow_clone());
        Self { about: self.about.clone(), factory }
    }
}

impl fmt::Debug for PolicyOffer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.about.fmt(formatter)
    }
}
