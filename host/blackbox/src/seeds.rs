//! The number that `{seed}` stands for.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};

pub(crate) const SEED: &str = "seed";
/// Seeds are from 1 to this, which every simulator's generator takes.
const LARGEST: u64 = (1 << 31) - 2;

/// How `{seed}` is filled in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Seeds {
    /// The run's seed.
    pub run: u64,
    /// Whether each evaluation gets its own. Otherwise all get the run's.
    pub vary: bool,
}

impl Seeds {
    /// For a blackbox that cannot know which points others have evaluated.
    pub(crate) fn apart(self) -> Self {
        if self.vary { Self { run: RandomState::new().hash_one(self.run), ..self } } else { self }
    }
}

/// Counts each point's evaluations. A seed follows from the point and that count, so it does not
/// depend on which worker is first.
#[derive(Debug, Default)]
pub(crate) struct Dealer(Mutex<HashMap<u64, u64>>);

impl Dealer {
    pub fn deal(&self, seeds: Option<Seeds>, x: &[f64], case: usize) -> u64 {
        let Some(Seeds { run, vary: true }) = seeds else { return seeds.map_or(0, |it| it.run) };
        let point =
            x.iter().fold(mix(run, case as u64), |hash, it| mix(hash, (it + 0.0).to_bits()));
        let mut counts = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let count = counts.entry(point).or_default();
        *count += 1;
        1 + mix(point, *count) % LARGEST
    }
}

/// A step of SplitMix64 (Steele, Lea and Flood 2014), which is the same in every release.
fn mix(hash: u64, value: u64) -> u64 {
    let mut z = (hash ^ value).wrapping_add(0x9e37_79b9_7f4a_7c15);
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
