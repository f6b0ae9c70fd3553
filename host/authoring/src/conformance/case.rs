//! One trial of a strategy, and how it can go wrong.

use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{ROption, RStr, RVec};
use polymads_abi::{
    Arrays, Fallible, Fault, Host, Host_TO, HostRef, Instance, PolicyBox, Setup, Slice, Space,
    kinds,
};
use polymads_engine::{EngineError, Part, Strategy};

use super::scenario::{Shape, Variables};

/// The strategy under test, with one choice of its options.
pub(super) struct Subject<'a> {
    pub part: Part,
    /// How the options differ from their defaults, to follow a case's label.
    pub options: String,
    /// The other parts of a run with one worker, and with several.
    pub baselines: &'a [Strategy; 2],
}

impl Subject<'_> {
    /// Takes the place of its kind in `strategy`.
    pub(super) fn join(&self, strategy: &mut Strategy) {
        let part = self.part.clone();
        match self.part.kind() {
            "directions" => strategy.directions = part,
            "mesh" => strategy.mesh = part,
            "search" => strategy.searches = vec![part],
            "constraints" => strategy.constraints = part,
            "ordering" => strategy.ordering = part,
            kinds::SHARING => strategy.sharing = part,
            kinds::NEIGHBOURS => strategy.neighbours = part,
            kinds::SELECTION => strategy.selection = part,
            kinds::MODEL => strategy.model = Some(part),
            kinds::ACQUISITION => strategy.acquisition = Some(part),
            _ => strategy.sampler = part,
        }
    }

    /// An instance to drive by hand.
    pub(super) fn create(&self, space: Space, seed: u64, least_ratio: f64) -> Tried<Instance> {
        let options = Slice::default();
        Ok(self.part.create(Setup { space, seed, workers: 1, restart: 0, least_ratio, options })?)
    }

    /// The same of a policy, for `n` bounded variables.
    pub(super) fn create_policy(&self, n: usize) -> Tried<PolicyBox> {
        let (variables, options) = (Variables::new(n, Shape::Bounded), Slice::default());
        let space = variables.space(&[]);
        let setup = Setup { space, seed: 1, workers: 1, restart: 0, least_ratio: 1.0, options };
        Ok(self.part.create_policy(self.part.kind(), setup)?)
    }
}

/// A host without data or services, for a policy that is driven by hand.
pub(super) fn empty_host() -> HostRef<'static> {
    struct Empty;
    impl Host for Empty {
        fn get(&self, _: RStr) -> ROption<Arrays<'_>> {
            ROption::RNone
        }

        fn call(&self, _: RStr, _: Slice<f64>, _: &mut RVec<f64>) -> Fallible<bool> {
            Fallible::ROk(false)
        }
    }
    Host_TO::from_ptr(&Empty, TD_Opaque)
}

pub(super) type Tried<T = ()> = Result<T, Trouble>;

pub(super) enum Trouble {
    /// It declined the problem before the first evaluation, as it may.
    Refused(String),
    /// It passed, with something to add.
    Remark(String),
    Broken(String),
}

impl Trouble {
    /// An error that the engine would only count is a refusal of the case.
    pub(super) fn declined(fault: Fault) -> Self {
        if fault.is_fatal() { fault.into() } else { Self::Refused(fault.to_string()) }
    }

    pub(super) fn wrong_kind() -> Self {
        Self::Broken("its instance is of another kind than it declares".into())
    }
}

impl From<EngineError> for Trouble {
    fn from(error: EngineError) -> Self {
        match error {
            EngineError::Refused { reason, .. } => Self::Refused(reason),
            EngineError::Plugin { reason, .. } => Self::Broken(reason),
            other => Self::Broken(other.to_string()),
        }
    }
}

impl From<Fault> for Trouble {
    fn from(fault: Fault) -> Self {
        Self::Broken(fault.to_string())
    }
}

type Run = dyn Fn(&Subject) -> Tried;

pub(super) struct Case {
    pub label: String,
    pub run: Box<Run>,
}

impl Case {
    pub(super) fn new(label: String, run: impl Fn(&Subject) -> Tried + 'static) -> Self {
        Self { label, run: Box::new(run) }
    }
}

/// Fails the case with a formatted cause unless the condition holds.
macro_rules! require {
    ($condition:expr, $($cause:tt)+) => {{
        let holds: bool = $condition;
        if !holds {
            return Err($crate::conformance::case::Trouble::Broken(format!($($cause)+)));
        }
    }};
}

pub(super) use require;
