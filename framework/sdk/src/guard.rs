//! Adapts the safe traits to the ABI. A panic that reached the boundary would abort the process,
//! so every call into a plugin, its `Drop` included, is caught here.

use std::panic::{AssertUnwindSafe, catch_unwind};

use abi_stable::std_types::{RSliceMut, RStr};
use polymads_abi::{self as abi, Fallible, HostRef, Instance, PolicyBox};

use crate::{
    Acquisition, Centres, Claims, Constraints, Context, Directions, Fault, Geometry, History,
    Iteration, Locality, Mesh, Model, Move, Neighbours, Ordering, Outcome, Poll, Predictions,
    Proposal, Result, Sampler, Search, Selection, Setup, Sharing, Shortlist, Sizes, Slice, State,
    Survey, TrainingSet, Turn, Vectors, Warp,
};

/// Runs `call`, turning a panic into a fatal fault.
#[inline]
pub(crate) fn catching<T>(call: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|payload| {
        let literal = payload.downcast_ref::<&str>().copied();
        let message = literal.or(payload.downcast_ref::<String>().map(String::as_str));
        let fault = Fault::fatal(format!("panicked: {}", message.unwrap_or("no message")));
        // Dropping the payload runs the plugin's code, and could panic again.
        std::mem::forget(payload);
        Err(fault)
    })
}

/// A plugin's value behind the guard. It is `None` only while being dropped.
pub(crate) struct Guarded<T>(Option<T>);

impl<T> Guarded<T> {
    pub(crate) fn new(inner: T) -> Self {
        Self(Some(inner))
    }

    #[inline]
    fn read<R>(&self, call: impl FnOnce(&T) -> Result<R>) -> Fallible<R> {
        catching(|| call(self.0.as_ref().ok_or("used after its drop")?)).into()
    }

    #[inline]
    fn change<R>(&mut self, call: impl FnOnce(&mut T) -> Result<R>) -> Fallible<R> {
        catching(|| call(self.0.as_mut().ok_or("used after its drop")?)).into()
    }
}

impl<T> Drop for Guarded<T> {
    fn drop(&mut self) {
        // No caller is left to tell, and the panic hook has already printed the message.
        let _ = catching(|| {
            self.0 = None;
            Ok(())
        });
    }
}

impl<T: Fn(&Setup) -> Result<Instance> + Send + Sync> abi::Factory for Guarded<T> {
    fn create(&self, setup: &Setup) -> Fallible<Instance> {
        self.read(|create| create(setup))
    }
}

/// A factory, and one more id that its strategy understands.
pub(crate) struct Declaring(pub abi::FactoryBox, pub String);

impl abi::Factory for Declaring {
    fn create(&self, setup: &Setup) -> Fallible<Instance> {
        self.0.create(setup)
    }

    fn understands(&self, id: RStr) -> bool {
        id == self.1.as_str() || self.0.understands(id)
    }
}

impl<T: Fn(&Setup) -> Result<PolicyBox> + Send + Sync> abi::PolicyFactory for Guarded<T> {
    fn create(&self, setup: &Setup) -> Fallible<PolicyBox> {
        self.read(|create| create(setup))
    }
}

// The interface requires the methods without `_in` too, which lend nothing.

impl<T: Directions> abi::Directions for Guarded<T> {
    fn geometry(&self) -> Fallible<Geometry> {
        self.read(|generator| Ok(generator.geometry()))
    }

    fn generate(&mut self, poll: &Poll, directions: &mut Vectors) -> Fallible<()> {
        self.change(|generator| generator.generate_in(&Context::alone(poll), directions))
    }

    fn generate_in(
        &mut self,
        poll: &Poll,
        host: &HostRef,
        directions: &mut Vectors,
    ) -> Fallible<()> {
        self.change(|generator| generator.generate_in(&Context::new(poll, host), directions))
    }
}

impl<T: Mesh> abi::Mesh for Guarded<T> {
    fn start(&mut self, sizes: &mut Sizes) -> Fallible<()> {
        self.change(|mesh| mesh.start(sizes))
    }

    fn update(&mut self, last: &Iteration, sizes: &mut Sizes) -> Fallible<()> {
        self.change(|mesh| mesh.update_in(&Context::alone(last), sizes))
    }

    fn update_in(&mut self, last: &Iteration, host: &HostRef, sizes: &mut Sizes) -> Fallible<()> {
        self.change(|mesh| mesh.update_in(&Context::new(last, host), sizes))
    }

    fn project(&mut self, sizes: &Sizes, steps: &mut Vectors) -> Fallible<()> {
        self.change(|mesh| mesh.project(sizes, steps))
    }
}

impl<T: Search> abi::Search for Guarded<T> {
    fn propose(&mut self, state: &State, proposal: &mut Proposal) -> Fallible<()> {
        self.change(|search| search.propose_in(&Context::alone(state), proposal))
    }

    fn propose_in(
        &mut self,
        state: &State,
        host: &HostRef,
        proposal: &mut Proposal,
    ) -> Fallible<()> {
        self.change(|search| search.propose_in(&Context::new(state, host), proposal))
    }
}

impl<T: Constraints> abi::Constraints for Guarded<T> {
    fn assess(
        &mut self,
        history: &History,
        row: usize,
        decrease: f64,
        centres: &mut Centres,
    ) -> Fallible<Outcome> {
        self.change(|handler| handler.assess_in(&Context::alone(history), row, decrease, centres))
    }

    fn assess_in(
        &mut self,
        history: &History,
        host: &HostRef,
        row: usize,
        decrease: f64,
        centres: &mut Centres,
    ) -> Fallible<Outcome> {
        let history = Context::new(history, host);
        self.change(|handler| handler.assess_in(&history, row, decrease, centres))
    }

    fn conclude(
        &mut self,
        history: &History,
        outcome: Outcome,
        centres: &mut Centres,
    ) -> Fallible<()> {
        self.change(|handler| handler.conclude_in(&Context::alone(history), outcome, centres))
    }

    fn conclude_in(
        &mut self,
        history: &History,
        host: &HostRef,
        outcome: Outcome,
        centres: &mut Centres,
    ) -> Fallible<()> {
        self.change(|handler| handler.conclude_in(&Context::new(history, host), outcome, centres))
    }
}

impl<T: Ordering> abi::Ordering for Guarded<T> {
    fn score(&mut self, state: &State, steps: &Vectors, scores: RSliceMut<f64>) -> Fallible<()> {
        let state = Context::alone(state);
        self.change(|ordering| ordering.score_in(&state, steps, scores.into_mut_slice()))
    }

    fn score_in(
        &mut self,
        state: &State,
        host: &HostRef,
        steps: &Vectors,
        scores: RSliceMut<f64>,
    ) -> Fallible<()> {
        let state = Context::new(state, host);
        self.change(|ordering| ordering.score_in(&state, steps, scores.into_mut_slice()))
    }
}

/// Says which of a policy's methods a type has, since one type may be of several kinds.
pub(crate) struct AsSharing<T>(pub T);
pub(crate) struct AsSampler<T>(pub T);
pub(crate) struct AsNeighbours<T>(pub T);
pub(crate) struct AsSelection<T>(pub T);
/// With the number of features of its last fit.
pub(crate) struct AsModel<T>(pub T, pub usize);
pub(crate) struct AsAcquisition<T>(pub T);

impl<T: Sharing> abi::Policy for Guarded<AsSharing<T>> {
    fn share(&mut self, claims: &Claims, host: &HostRef) -> Fallible<Turn> {
        self.change(|rule| rule.0.share(&Context::new(claims, host)))
    }
}

impl<T: Sampler> abi::Policy for Guarded<AsSampler<T>> {
    fn sample(&mut self, survey: &Survey, host: &HostRef) -> Fallible<Move> {
        self.change(|sampler| sampler.0.sample(&Context::new(survey, host)))
    }
}

impl<T: Neighbours> abi::Policy for Guarded<AsNeighbours<T>> {
    fn neighbours(
        &mut self,
        locality: &Locality,
        host: &HostRef,
        points: &mut Vectors,
    ) -> Fallible<()> {
        self.change(|rule| rule.0.neighbours(&Context::new(locality, host), points))
    }
}

impl<T: Selection> abi::Policy for Guarded<AsSelection<T>> {
    fn select(&mut self, shortlist: &Shortlist, host: &HostRef) -> Fallible<usize> {
        self.change(|rule| rule.0.select(&Context::new(shortlist, host)))
    }
}

impl<T: Model> abi::Policy for Guarded<AsModel<T>> {
    fn fit(
        &mut self,
        data: &TrainingSet,
        host: &HostRef,
        mut warps: RSliceMut<Warp>,
    ) -> Fallible<()> {
        self.change(|AsModel(model, features)| {
            *features = data.features;
            model.fit(&Context::new(data, host))?;
            warps.iter_mut().enumerate().for_each(|(output, warp)| *warp = model.warp(output));
            Ok(())
        })
    }

    fn predict(
        &mut self,
        inputs: Slice<f64>,
        mut means: RSliceMut<f64>,
        mut deviations: RSliceMut<f64>,
    ) -> Fallible<()> {
        self.change(|AsModel(model, features)| {
            model.predict_all(inputs.len() / *features, &inputs, &mut means, &mut deviations)
        })
    }
}

impl<T: Acquisition> abi::Policy for Guarded<AsAcquisition<T>> {
    fn acquire(
        &mut self,
        predictions: &Predictions,
        host: &HostRef,
        mut scores: RSliceMut<f64>,
    ) -> Fallible<()> {
        self.change(|rule| rule.0.score(&Context::new(predictions, host), &mut scores))
    }
}
