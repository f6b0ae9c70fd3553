//! Problems with choices, which a descent holds fixed.
//!
//! The `extended_poll` tests a point against its neighbours. `mixed_mads` makes the papers' algorithm
//! of that. The default's `contest` adds the models of a `prospector`, and a race between `branches`,
//! to which it admits `challengers`.

mod branches;
mod challengers;
mod contest;
mod extended_poll;
mod mixed_mads;
mod prospector;

pub(crate) use contest::ChoiceRace;
pub(crate) use mixed_mads::MixedMads;
