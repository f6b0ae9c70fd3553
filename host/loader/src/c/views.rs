//! Shows the host's data to C without copying it. A view must not outlive what it was made from.

use std::ptr::{self, null, null_mut};

use polymads_sdk::{Centres, Context, History, Proposal, Sizes, Space, State, Vectors};

use super::tables::{self, Reals, Text};
use super::{context, read};

/// The most coordinates in a batch (2 GiB), so that a wild count is refused rather than allocated.
const MOST_COORDINATES: usize = 1 << 28;

pub(super) fn or_null(values: &[f64]) -> Reals {
    if values.is_empty() { null() } else { values.as_ptr() }
}

pub(super) fn space(space: &Space) -> tables::Space {
    tables::Space {
        size: size_of::<tables::Space>(),
        dimension: space.dimension(),
        lower: space.lower.as_ptr(),
        upper: space.upper.as_ptr(),
        start: space.start.as_ptr(),
        granularity: space.granularity.as_ptr(),
        initial_step: space.initial_step.as_ptr(),
        constraints: space.constraints.as_ptr(),
        constraint_count: space.constraints.len(),
    }
}

pub(super) fn sizes(sizes: &Sizes) -> tables::Sizes {
    tables::Sizes {
        size: size_of::<tables::Sizes>(),
        dimension: sizes.frame().len(),
        frame: sizes.frame().as_ptr(),
        mesh: sizes.mesh().as_ptr(),
        index: sizes.index,
        decrease: sizes.decrease,
    }
}

/// Lets `call` change a copy of the sizes, and takes over the result.
pub(super) fn changing_sizes<R>(
    sizes: &mut Sizes,
    call: impl FnOnce(*mut tables::Sizes) -> R,
) -> R {
    let (mut frame, mut mesh) = (sizes.frame().to_vec(), sizes.mesh().to_vec());
    let mut view =
        tables::Sizes { frame: frame.as_mut_ptr(), mesh: mesh.as_mut_ptr(), ..self::sizes(sizes) };
    let result = call(&mut view);
    for (variable, (frame, mesh)) in frame.into_iter().zip(mesh).enumerate() {
        sizes.set(variable, frame, mesh);
    }
    (sizes.index, sizes.decrease) = (view.index, view.decrease);
    result
}

pub(super) fn history(history: &History, context: *const tables::Context) -> tables::History {
    tables::History {
        size: size_of::<tables::History>(),
        dimension: history.dimension,
        constraint_count: history.constraint_count,
        rows: history.len(),
        first: history.first,
        points: history.points.as_ptr(),
        objectives: history.objectives.as_ptr(),
        constraint_values: history.constraint_values.as_ptr(),
        violations: history.violations.as_ptr(),
        context,
    }
}

/// Lends the state, with the views that it points to, to `call`.
pub(super) fn with_state<R>(
    state: &Context<State>,
    call: impl FnOnce(*const tables::State) -> R,
) -> R {
    context::lend(state, |context| {
        call(&tables::State {
            size: size_of::<tables::State>(),
            space: &space(&state.space),
            history: &history(&state.history, context),
            sizes: &sizes(state.sizes),
            unit: state.unit.as_ptr(),
            centres: Centres { primary: state.centre.into(), secondary: state.secondary },
            last_success: or_null(&state.last_success),
            iteration: state.iteration,
            previous: state.previous as i32,
            outcome: state.outcome as i32,
            round: state.round,
            answers: state.answers.as_ptr(),
            answer_count: state.answers.len(),
            idle_workers: state.idle_workers,
            note,
            host: ptr::from_ref::<State>(state).cast(),
            context,
        })
    })
}

/// Lets `call` add to a proposal.
pub(super) fn filling<R>(proposal: &mut Proposal, call: impl FnOnce(*mut tables::Batch) -> R) -> R {
    let (size, confidence) = (size_of::<tables::Batch>(), proposal.confidence);
    let host = ptr::from_mut(proposal).cast();
    let mut batch = tables::Batch { size, push, publish, opportunistic: 0, confidence, host };
    let result = call(&mut batch);
    (proposal.opportunistic, proposal.confidence) = (batch.opportunistic != 0, batch.confidence);
    result
}

/// C has one kind of batch, for plain vectors too. It borrows their buffer, to spare an allocation.
pub(super) fn appending<R>(vectors: &mut Vectors, call: impl FnOnce(*mut tables::Batch) -> R) -> R {
    let mut proposal = Proposal::new(vectors.dimension());
    std::mem::swap(&mut proposal.points, vectors);
    let result = filling(&mut proposal, call);
    *vectors = proposal.points;
    result
}

unsafe extern "C" fn note(state: *const tables::State, topic: Text, count: *mut usize) -> Reals {
    // SAFETY: the plugin hands back what `with_state` lent it, with a text of its own.
    unsafe {
        let numbers = (*(*state).host.cast::<State>()).note(&read::text(topic)).unwrap_or_default();
        if !count.is_null() {
            *count = numbers.len();
        }
        or_null(numbers)
    }
}

unsafe extern "C" fn push(batch: *mut tables::Batch, count: usize) -> *mut f64 {
    // SAFETY: the plugin hands back what `filling` lent it.
    let points = unsafe { &mut (*(*batch).host.cast::<Proposal>()).points };
    let total = points.len().saturating_add(count).saturating_mul(points.dimension());
    if total > MOST_COORDINATES { null_mut() } else { points.push_zeros(count).as_mut_ptr() }
}

unsafe extern "C" fn publish(batch: *mut tables::Batch, topic: Text, numbers: Reals, count: usize) {
    // SAFETY: the plugin hands back what `filling` lent it, with a text and an array of its own.
    unsafe {
        (*(*batch).host.cast::<Proposal>()).publish(&read::text(topic), read::list(numbers, count));
    }
}
