//! The number that `{seed}` stands for.

use serde::{Deserialize, Serialize};

use crate::Task;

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
    /// The seed of a task's `attempt`. It does not depend on the worker, the timing or a resume.
    pub(crate) fn of(self, task: &Task, attempt: u64) -> u64 {
        let coordinates = task.x.iter().map(|it| (it + 0.0).to_bits());
        let parts = [task.serial, task.case as u64, attempt].into_iter().chain(coordinates);
        if self.vary { 1 + parts.fold(mix(0, self.run), mix) % LARGEST } else { self.run }
    }
}

/// A step of SplitMix64 (Steele, Lea and Flood 2014), which is the same in every release.
fn mix(hash: u64, value: u64) -> u64 {
    let mut z = (hash ^ value).wrapping_add(0x9e37_79b9_7f4a_7c15);
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
