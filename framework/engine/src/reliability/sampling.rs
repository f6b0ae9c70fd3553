//! Importance sampling around the most probable points of failure (Melchers 1989), with a share of plain
//! draws that bounds the weights (Hesterberg 1995).

use polymads_numerics::{Random, dot, normal_tail, squared_distance};

use super::settings::{INTERVAL, PLAIN, WIDE};

/// A mixture of normal distributions over the deviations.
pub(super) struct Mixture(Vec<Component>);

struct Component {
    share: f64,
    centre: Vec<f64>,
    width: f64,
}

/// One built design.
pub(super) struct Draw {
    pub u: Vec<f64>,
    /// How much more likely it is in practice than in the mixture.
    pub weight: f64,
    /// Of each side.
    pub excesses: Vec<f64>,
}

impl Mixture {
    /// Around these `centres`, each with its importance, which lie at about this `radius`.
    pub(super) fn new(dimension: usize, centres: Vec<(Vec<f64>, f64)>, radius: f64) -> Self {
        let origin = |share, width| Component { share, centre: vec![0.0; dimension], width };
        let total: f64 = centres.iter().map(|it| it.1).sum();
        if !total.is_normal() || dimension == 0 {
            return Self(vec![origin(1.0, 1.0)]);
        }
        let wide = (1.0 + radius * radius / dimension as f64).sqrt();
        let around = |(centre, importance): (Vec<f64>, f64)| Component {
            share: (1.0 - PLAIN - WIDE) * importance / total,
            centre,
            width: 1.0,
        };
        Self(
            [origin(PLAIN, 1.0), origin(WIDE, wide)]
                .into_iter()
                .chain(centres.into_iter().map(around))
                .collect(),
        )
    }

    /// The deviations of the draw with this `number`, and its weight. The components take turns, so
    /// that each has its share of any first draws.
    pub(super) fn draw(&self, number: usize, random: &mut Random) -> (Vec<f64>, f64) {
        const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
        let place = (number as f64 * GOLDEN_RATIO).fract();
        let ends = self.0.iter().scan(0.0, |end, it| {
            *end += it.share;
            Some(*end)
        });
        let chosen = &self.0[ends.take_while(|&end| end <= place).count().min(self.0.len() - 1)];
        let u = Vec::from_iter(chosen.centre.iter().map(|at| at + chosen.width * random.normal()));
        let density = |Component { share, centre, width }: &Component| {
            let exponent = dot(&u, &u) - squared_distance(&u, centre) / (width * width);
            share * (exponent / 2.0 - u.len() as f64 * width.ln()).exp()
        };
        let weight = self.0.iter().map(density).sum::<f64>().recip();
        (u, weight)
    }

    /// The greatest weight that a draw can have.
    pub(super) fn heaviest(&self) -> f64 {
        self.0[0].share.recip()
    }
}

/// The chance that an `excess` is above zero, with this much normal `noise`.
pub(super) fn chance(excess: f64, noise: f64) -> f64 {
    if noise > 0.0 { normal_tail(-excess / noise) } else { f64::from(excess > 0.0) }
}

/// The chance that any of some independent things happens.
pub(super) fn any(chances: impl Iterator<Item = f64>) -> f64 {
    chances.fold(0.0, |any, chance| any + chance - any * chance)
}

/// The probability of an event that has this `chance` in each draw.
pub(super) fn probability(draws: &[Draw], chance: impl Fn(&Draw) -> f64) -> f64 {
    (draws.iter().map(|it| it.weight * chance(it)).sum::<f64>() / draws.len() as f64).min(1.0)
}

/// Its 95% interval: Wilson's (1927), for as many plain draws as would have the same variance. If the
/// event was never seen, each draw counts as having the `heaviest` weight.
pub(super) fn interval(draws: &[Draw], chance: impl Fn(&Draw) -> f64, heaviest: f64) -> [f64; 2] {
    let (mean, count) = (probability(draws, &chance), draws.len() as f64);
    let squares: f64 = draws.iter().map(|it| (it.weight * chance(it) - mean).powi(2)).sum();
    let equivalent = mean * (1.0 - mean) * count * count / squares;
    let spread = INTERVAL * INTERVAL / if equivalent > 0.0 { equivalent } else { count / heaviest };
    let reach = (spread * mean * (1.0 - mean) + spread * spread / 4.0).sqrt();
    [-reach, reach].map(|side| ((mean + spread / 2.0 + side) / (1.0 + spread)).clamp(0.0, 1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_holds_a_rare_probability_nineteen_times_in_twenty() {
        let (mixture, truth) =
            (Mixture::new(3, vec![(vec![4.0, 0.5, 0.0], 1.0)], 4.0), normal_tail(4.2));
        let holds = |seed: &u64| {
            let mut random = Random::new(*seed);
            let draws = (0..400).map(|number| mixture.draw(number, &mut random));
            let draws =
                Vec::from_iter(draws.map(|(u, weight)| Draw { u, weight, excesses: Vec::new() }));
            let [least, most] = interval(&draws, |it| f64::from(it.u[0] > 4.2), mixture.heaviest());
            assert!(most < 3.0 * least);
            (least..=most).contains(&truth)
        };
        assert!((185..200).contains(&(0..200).filter(holds).count()));
    }
}
