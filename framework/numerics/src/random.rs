//! Seeded random numbers.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::normalize;

/// A random generator whose stream depends on its seed alone, on every platform.
#[derive(Clone, Debug)]
pub struct Random(ChaCha8Rng);

impl Random {
    /// Starts the stream of `seed`.
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    /// Starts one of the independent streams of `seed`. Stream 0 is that of [`Random::new`].
    pub fn with_stream(seed: u64, stream: u64) -> Self {
        let mut random = Self::new(seed);
        random.0.set_stream(stream);
        random
    }

    /// A number uniform on [0, 1).
    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    /// A standard normal number.
    pub fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    /// Overwrites `vector` with a point uniform on the unit sphere.
    pub fn unit_vector(&mut self, vector: &mut [f64]) {
        loop {
            vector.fill_with(|| self.normal());
            if normalize(vector) > 0.0 || vector.is_empty() {
                return;
            }
        }
    }

    /// An integer uniform on `0..count`.
    ///
    /// # Panics
    /// If `count` is 0.
    pub fn below(&mut self, count: usize) -> usize {
        self.0.random_range(0..count)
    }

    /// 64 random bits, as for the seed of another generator.
    pub fn bits(&mut self) -> u64 {
        self.0.random()
    }

    /// Keeps about so many `items`, among them the first, in their order. Every so-manyth point of a Sobol
    /// sequence would lie in one part of the box.
    pub fn thin<T>(&mut self, items: &mut Vec<T>, most: usize) {
        let (share, mut is_first) = (most as f64 / items.len() as f64, true);
        items.retain(|_| std::mem::take(&mut is_first) || self.uniform() < share);
    }

    /// Puts `items` in a uniformly random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        items.shuffle(&mut self.0);
    }
}
