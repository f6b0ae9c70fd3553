//! Arithmetic on slices. Sums run in a fixed order, so every processor gives the same result.

use std::borrow::Borrow;

/// Independent partial sums, which the compiler may keep in vector registers.
const LANES: usize = 8;

#[inline(always)]
fn sum_of(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    debug_assert_eq!(a.len(), b.len());
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..LANES {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b)).sum();
    let [s0, s1, s2, s3, s4, s5, s6, s7] = sums;
    ((s0 + s4) + (s2 + s6)) + ((s1 + s5) + (s3 + s7)) + rest
}

/// The inner product of two vectors of one length.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_of(a, b, |a, b| a * b)
}

/// The Euclidean norm.
#[inline]
pub fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// The largest magnitude of a coordinate.
#[inline]
pub fn max_norm(a: &[f64]) -> f64 {
    a.iter().fold(0.0, |largest, a| a.abs().max(largest))
}

/// The square of the Euclidean distance between two points.
#[inline]
pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    sum_of(a, b, |a, b| (a - b) * (a - b))
}

/// The Euclidean distance between two points.
#[inline]
pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    squared_distance(a, b).sqrt()
}

/// Adds `factor` times `x` to `y`.
#[inline]
pub fn add_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    debug_assert_eq!(x.len(), y.len());
    for (y, x) in y.iter_mut().zip(x) {
        *y += factor * x;
    }
}

/// Multiplies a vector by `factor`.
#[inline]
pub fn scale(a: &mut [f64], factor: f64) {
    for a in a {
        *a *= factor;
    }
}

/// Scales a vector to length 1 and returns its former length. A zero vector stays zero.
#[inline]
pub fn normalize(a: &mut [f64]) -> f64 {
    let length = norm(a);
    if length > 0.0 {
        scale(a, length.recip());
    }
    length
}

/// Numbers as the key of a map. All NaNs are one, and so are the two zeros.
pub fn bits(numbers: impl IntoIterator<Item = impl Borrow<f64>>) -> Vec<u64> {
    let canonical = |number: f64| if number.is_nan() { f64::NAN } else { number + 0.0 };
    numbers.into_iter().map(|it| canonical(*it.borrow()).to_bits()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_cover_whole_blocks_and_the_rest() {
        for n in 0..30 {
            let a: Vec<f64> = (1..=n).map(f64::from).collect();
            let squares = f64::from(n * (n + 1) * (2 * n + 1) / 6);
            assert_eq!(dot(&a, &a), squares);
            assert_eq!(squared_distance(&a, &vec![0.0; a.len()]), squares);
        }
    }

    #[test]
    fn normalizing_zero_leaves_zero() {
        let mut zero = [0.0; 3];
        assert_eq!(normalize(&mut zero), 0.0);
        assert_eq!(zero, [0.0; 3]);
    }
}
