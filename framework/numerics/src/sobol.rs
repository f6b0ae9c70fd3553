//! The Sobol sequence.

use ::sobol::params::JoeKuoD6;

use crate::Random;

const BITS: usize = u32::BITS as usize;

/// The Sobol sequence in the unit cube, in Gray code order, with the direction numbers of Joe and
/// Kuo (2008). Any point can be computed directly. The sequence repeats after 2³² points.
#[derive(Clone, Debug)]
pub struct Sobol {
    direction_numbers: Vec<Vec<u32>>,
}

impl Sobol {
    /// The sequence in `dimension` coordinates, or `None` beyond the 21,201 that are tabulated.
    pub fn new(dimension: usize) -> Option<Self> {
        // The tables are compressed, so unpack the smallest that serves.
        let table = match dimension {
            0..=100 => JoeKuoD6::minimal(),
            101..=1000 => JoeKuoD6::standard(),
            1001..=21_201 => JoeKuoD6::extended(),
            _ => return None,
        };
        let direction_numbers = ::sobol::Sobol::<u32>::init_direction_vals(dimension, BITS, &table);
        Some(Self { direction_numbers })
    }

    /// The sequence under a random digital shift, which leaves it as even. Beyond the tabulated
    /// dimensions it is empty.
    pub fn shifted(dimension: usize, seed: u64) -> ShiftedSobol {
        let mut random = Random::new(seed);
        let shifts = (0..dimension).map(|_| random.bits() as u32).collect();
        ShiftedSobol { sequence: Self::new(dimension), shifts, next: 0 }
    }

    /// Writes point number `t`. Point 0 is the origin and point 1 the centre of the cube.
    pub fn point(&self, t: u64, point: &mut [f64]) {
        let t = t as u32;
        for (coordinate, numbers) in point.iter_mut().zip(&self.direction_numbers) {
            let (mut gray_code, mut digits) = (t ^ (t >> 1), 0);
            while gray_code != 0 {
                digits ^= numbers[gray_code.trailing_zeros() as usize];
                gray_code &= gray_code - 1;
            }
            *coordinate = f64::from(digits) / (1_u64 << BITS) as f64;
        }
    }
}

/// The points of [`Sobol::shifted`].
#[derive(Clone, Debug)]
pub struct ShiftedSobol {
    sequence: Option<Sobol>,
    shifts: Vec<u32>,
    next: u64,
}

impl Iterator for ShiftedSobol {
    type Item = Vec<f64>;

    fn next(&mut self) -> Option<Vec<f64>> {
        let (mut point, whole) = (vec![0.0; self.shifts.len()], (1_u64 << BITS) as f64);
        self.sequence.as_ref()?.point(self.next, &mut point);
        self.next += 1;
        for (coordinate, shift) in point.iter_mut().zip(&self.shifts) {
            *coordinate = f64::from((*coordinate * whole) as u32 ^ shift) / whole;
        }
        Some(point)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected values are those of SciPy's `qmc.Sobol` without scrambling.
    #[test]
    fn points_match_another_implementation() {
        let mut point = vec![0.0; 21_201];
        Sobol::new(point.len()).unwrap().point(1_000_003, &mut point);
        let numerators = [0, 1, 2, 99, 999, 21_200].map(|j| point[j] * f64::from(1 << 20));
        assert_eq!(numerators, [289905.0, 589215.0, 81785.0, 52013.0, 41687.0, 542323.0]);
        assert!(Sobol::new(21_202).is_none());
    }
}
