//! An instance that lives in C, and the SDK's traits of the first five kinds for it.

use std::ptr::null_mut;

use polymads_sdk::{
    Centres, Constraints, Context, Directions, Fault, Geometry, History, Iteration, Mesh, Ordering,
    Outcome, Poll, Proposal, Result, Search, Setup, Sizes, State, Vectors,
};

use super::{context, options, read, tables, views};

pub(super) struct Instance {
    pub table: tables::Strategy,
    pub this: tables::This,
}

// SAFETY: the header lets the host call an instance from any thread, one at a time.
unsafe impl Send for Instance {}

/// Calls a function of the table, and reads its status. A missing optional one does nothing.
macro_rules! call {
    ($instance:ident.$function:ident($($argument:expr),*)) => {
        $instance.table.$function.map_or(Ok(()), |function| {
            // SAFETY: the table follows the header, as `create` was promised, and each argument
            // is a view of data that outlives the call.
            unsafe { $crate::c::read::status(function($instance.this, $($argument),*)) }
        })
    };
}

pub(super) use call;

impl Instance {
    /// # Safety
    /// `table` follows the header.
    pub(super) unsafe fn create(table: tables::Strategy, setup: &Setup) -> Result<Self> {
        let mut this = null_mut();
        if let Some(create) = table.create {
            let (size, space) = (size_of::<tables::Setup>(), views::space(&setup.space));
            let Setup { seed, workers, restart, least_ratio, .. } = *setup;
            options::lend(&setup.options, |options| {
                let space = &raw const space;
                let view =
                    tables::Setup { size, space, seed, workers, restart, least_ratio, options };
                // SAFETY: the caller's promise, and the views outlive the call.
                unsafe { read::status(create(&view, &mut this)) }
            })?;
        }
        Ok(Self { table, this })
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        if let (Some(_), Some(destroy)) = (self.table.create, self.table.destroy) {
            // SAFETY: `this` came from the same table's `create`, and is not used again.
            unsafe { destroy(self.this) }
        }
    }
}

impl Directions for Instance {
    fn geometry(&self) -> Geometry {
        let size = size_of::<tables::Geometry>();
        let mut view = tables::Geometry { size, least_ratio: 1.0, step_bound: 1.0, dense: 0 };
        if let Some(geometry) = self.table.geometry {
            // SAFETY: as in `call!`.
            unsafe { geometry(self.this, &mut view) }
        }
        let tables::Geometry { least_ratio, step_bound, dense, .. } = view;
        Geometry { least_ratio, step_bound, dense: dense != 0 }
    }

    fn generate(&mut self, poll: &Poll, directions: &mut Vectors) -> Result<()> {
        self.generate_in(&Context::alone(poll), directions)
    }

    fn generate_in(&mut self, poll: &Context<Poll>, directions: &mut Vectors) -> Result<()> {
        let sizes = views::sizes(poll.sizes);
        let view = |context| tables::Poll {
            size: size_of::<tables::Poll>(),
            sizes: &sizes,
            ratio: poll.ratio,
            last_success: views::or_null(&poll.last_success),
            finest_index: poll.finest_index,
            context,
        };
        context::lend(poll, |context| {
            views::appending(directions, |batch| call!(self.generate(&view(context), batch)))
        })
    }
}

impl Mesh for Instance {
    fn start(&mut self, sizes: &mut Sizes) -> Result<()> {
        views::changing_sizes(sizes, |sizes| call!(self.start(sizes)))
    }

    fn update(&mut self, last: &Iteration, sizes: &mut Sizes) -> Result<()> {
        self.update_in(&Context::alone(last), sizes)
    }

    fn update_in(&mut self, last: &Context<Iteration>, sizes: &mut Sizes) -> Result<()> {
        let view = |context| tables::Iteration {
            size: size_of::<tables::Iteration>(),
            step: views::or_null(&last.step),
            outcome: last.outcome as i32,
            polled: last.polled.into(),
            context,
        };
        context::lend(last, |context| {
            views::changing_sizes(sizes, |sizes| call!(self.update(&view(context), sizes)))
        })
    }

    fn project(&mut self, sizes: &Sizes, steps: &mut Vectors) -> Result<()> {
        if self.table.project.is_none() {
            sizes.round(steps);
        }
        call!(self.project(&views::sizes(sizes), steps.values_mut().as_mut_ptr(), steps.len()))
    }
}

impl Search for Instance {
    fn propose_in(&mut self, state: &Context<State>, proposal: &mut Proposal) -> Result<()> {
        views::with_state(state, |state| {
            views::filling(proposal, |batch| call!(self.propose(state, batch)))
        })
    }
}

impl Constraints for Instance {
    fn assess(
        &mut self,
        history: &History,
        row: usize,
        decrease: f64,
        centres: &mut Centres,
    ) -> Result<Outcome> {
        self.assess_in(&Context::alone(history), row, decrease, centres)
    }

    fn assess_in(
        &mut self,
        history: &Context<History>,
        row: usize,
        decrease: f64,
        centres: &mut Centres,
    ) -> Result<Outcome> {
        let mut code = Outcome::Failure as i32;
        context::lend(history, |context| {
            call!(self.assess(&views::history(history, context), row, decrease, centres, &mut code))
        })?;
        let outcomes = [Outcome::Failure, Outcome::Improvement, Outcome::Success];
        let outcome = outcomes.into_iter().find(|&outcome| outcome as i32 == code);
        outcome.ok_or_else(|| Fault::new(format!("it gave the unknown outcome {code}")))
    }

    fn conclude(
        &mut self,
        history: &History,
        outcome: Outcome,
        centres: &mut Centres,
    ) -> Result<()> {
        self.conclude_in(&Context::alone(history), outcome, centres)
    }

    fn conclude_in(
        &mut self,
        history: &Context<History>,
        outcome: Outcome,
        centres: &mut Centres,
    ) -> Result<()> {
        context::lend(history, |context| {
            call!(self.conclude(&views::history(history, context), outcome as i32, centres))
        })
    }
}

impl Ordering for Instance {
    fn score(&mut self, state: &State, steps: &Vectors, scores: &mut [f64]) -> Result<()> {
        self.score_in(&Context::alone(state), steps, scores)
    }

    fn score_in(
        &mut self,
        state: &Context<State>,
        steps: &Vectors,
        scores: &mut [f64],
    ) -> Result<()> {
        views::with_state(state, |state| {
            call!(self.score(state, steps.values().as_ptr(), steps.len(), scores.as_mut_ptr()))
        })
    }
}
