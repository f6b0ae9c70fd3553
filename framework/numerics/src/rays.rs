//! A front's hypervolume, measured along fixed rays at a cost that does not depend on its size.
//!
//! The dominated region is star-shaped about the reference point, so its volume is the mean m-th
//! power of its reach along rays through a simplex (Deng and Zhang 2019).

use multiversion::multiversion;

use crate::Halton;

const LANES: usize = 16;
const RAYS_PER_GOAL: usize = 256;

/// Rays from a reference point towards better objectives, and how far the points so far reach on each.
#[derive(Clone)]
pub struct Rays {
    reference: Vec<f64>,
    /// From the ideal to the reference.
    extent: Vec<f64>,
    /// For each objective, the reciprocal of each ray's component.
    steepness: Vec<Vec<f32>>,
    reach: Vec<f32>,
    holders: Vec<Option<usize>>,
}

impl Rays {
    /// For this many objectives, all minimized, with the reference at 1 and the ideal at 0.
    pub fn new(goals: usize) -> Self {
        let count = RAYS_PER_GOAL * goals.next_power_of_two();
        let (halton, mut cuts) = (Halton::new(goals - 1), vec![0.0; goals - 1]);
        let mut steepness = vec![Vec::with_capacity(count); goals];
        for ray in 1..=count {
            halton.point(ray as u64, &mut cuts);
            // Each component takes a share of what is left, such that all have one distribution.
            let mut left = 1.0;
            for (goal, column) in steepness.iter_mut().enumerate() {
                let kept =
                    cuts.get(goal).map_or(0.0, |cut| cut.powf(1.0 / (goals - 1 - goal) as f64));
                column.push((1.0 / (left * (1.0 - kept))) as f32);
                left *= kept;
            }
        }
        let (reference, extent) = (vec![1.0; goals], vec![1.0; goals]);
        Self { reference, extent, steepness, reach: vec![0.0; count], holders: vec![None; count] }
    }

    /// Forgets all points, and puts the reference this share of the way from `ideal` beyond `nadir`.
    pub fn span(&mut self, ideal: &[f64], nadir: &[f64], margin: f64) {
        for (goal, (ideal, nadir)) in ideal.iter().zip(nadir).enumerate() {
            let width = (nadir - ideal).max(1e-9 * nadir.abs()).max(1e-150);
            self.reference[goal] = nadir + margin * width;
            self.extent[goal] = (1.0 + margin) * width;
        }
        self.reach.fill(0.0);
        self.holders.fill(None);
    }

    /// As [`span`](Self::span), with the reference half an `extent` beyond that.
    pub fn span_extent(&mut self, ideal: &[f64], extent: &[f64]) {
        let nadir: Vec<f64> =
            ideal.iter().zip(extent).map(|(ideal, extent)| ideal + extent).collect();
        self.span(ideal, &nadir, 0.5);
    }

    /// The number of objectives.
    pub fn goals(&self) -> usize {
        self.extent.len()
    }

    /// Takes in a point under this `name`. Returns the volume that it adds.
    pub fn add(&mut self, objectives: &[f64], name: usize) -> f64 {
        let gain = self.gain(objectives);
        let depths = self.depths(objectives);
        for (ray, (reach, holder)) in
            self.reach.iter_mut().zip(&mut self.holders).enumerate().filter(|_| gain > 0.0)
        {
            let lengths = depths.iter().zip(&self.steepness).map(|(depth, it)| depth * it[ray]);
            let length = lengths.fold(f32::INFINITY, f32::min);
            if length > *reach {
                (*reach, *holder) = (length, Some(name));
            }
        }
        gain.max(0.0)
    }

    /// The volume that a point would add. If none, it is minus the distance by which it falls short.
    pub fn gain(&self, objectives: &[f64]) -> f64 {
        let (sum, lead) = compare(&self.depths(objectives), &self.steepness, &self.reach);
        if sum > 0.0 { self.to_volume(sum.into()) } else { f64::from(lead.min(0.0)) }
    }

    /// The dominated share of the box between the ideal and the reference.
    pub fn volume(&self) -> f64 {
        let goals = self.extent.len() as i32;
        self.to_volume(self.reach.iter().map(|&reach| f64::from(reach).powi(goals)).sum())
    }

    /// The names of the points that reach farthest on some ray: the front, thinned out evenly.
    pub fn holders(&self) -> Vec<usize> {
        let mut names: Vec<usize> = self.holders.iter().flatten().copied().collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    fn depths(&self, objectives: &[f64]) -> Vec<f32> {
        let depth = |((value, reference), extent): ((&f64, &f64), &f64)| {
            ((reference - value) / extent).clamp(-1e6, 1e3) as f32
        };
        objectives.iter().zip(&self.reference).zip(&self.extent).map(depth).collect()
    }

    fn to_volume(&self, sum: f64) -> f64 {
        sum / (self.reach.len() * (1..=self.extent.len()).product::<usize>()) as f64
    }
}

/// The sum over the rays of what a point adds to the m-th power of the reach, and its largest lead.
#[multiversion(targets("x86_64+avx2"))]
fn compare(depths: &[f32], steepness: &[Vec<f32>], reach: &[f32]) -> (f32, f32) {
    let (mut sums, mut leads) = ([0.0_f32; LANES], [f32::NEG_INFINITY; LANES]);
    for (block, reach) in reach.as_chunks::<LANES>().0.iter().enumerate() {
        let mut lengths = [f32::INFINITY; LANES];
        for (depth, column) in depths.iter().zip(steepness) {
            for (length, steepness) in lengths.iter_mut().zip(&column.as_chunks::<LANES>().0[block])
            {
                *length = if depth * steepness < *length { depth * steepness } else { *length };
            }
        }
        let mut farther = *reach;
        for lane in 0..LANES {
            let lead = lengths[lane] - reach[lane];
            leads[lane] = if lead > leads[lane] { lead } else { leads[lane] };
            farther[lane] = if lead > 0.0 { lengths[lane] } else { reach[lane] };
        }
        let (mut new, mut old) = (farther, *reach);
        for _ in 1..depths.len() {
            for lane in 0..LANES {
                (new[lane], old[lane]) = (new[lane] * farther[lane], old[lane] * reach[lane]);
            }
        }
        for lane in 0..LANES {
            sums[lane] += new[lane] - old[lane];
        }
    }
    (sums.iter().sum(), leads.into_iter().fold(f32::NEG_INFINITY, f32::max))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn measures_the_union_of_two_boxes() {
        for goals in 2..=5 {
            let (mut rays, mut other) = (Rays::new(goals), vec![0.5; goals]);
            other[0] = 0.0;
            let cube = 0.75_f64.powi(goals as i32);
            let stub = 0.25 * 0.5_f64.powi(goals as i32 - 1);
            assert!((rays.add(&vec![0.25; goals], 0) / cube - 1.0).abs() < 0.03, "{goals}");
            assert!((rays.add(&other, 1) / stub - 1.0).abs() < 0.15, "{goals}");
            assert!(rays.gain(&vec![0.6; goals]) < 0.0);
            assert_eq!(rays.holders(), [0, 1]);
        }
    }
}
