//! Notices when steps miss their predictions as widely in a far smaller region.
//!
//! The misses of a smooth output shrink with the square of the radius, and those at a kink with the
//! radius. Only those of an output with errors stay.

use crate::settings::{LEVEL_MISSES, SUSPICIOUS_SHRINKAGE};

/// The logarithms of the radius and of the miss at each failed step, since the region last grew.
#[derive(Default)]
pub(crate) struct Misses(Vec<[f64; 2]>);

impl Misses {
    pub(crate) fn hear(&mut self, radius: f64, miss: f64) {
        self.0.retain(|it| it[0] >= radius.ln());
        self.0.push([radius.ln(), miss.ln()]);
    }

    /// The radius at which two misses were hardly wider than the last two, if there is one. It then
    /// begins anew.
    pub(crate) fn take_suspicion(&mut self) -> Option<f64> {
        let (earlier, &[third, fourth]) = self.0.split_last_chunk()?;
        let place = earlier.iter().rposition(|it| it[0] > third[0] - SUSPICIOUS_SHRINKAGE.ln())?;
        let &[first, second] = earlier[..=place].last_chunk()?;
        let fall = |it: usize| first[it] + second[it] - third[it] - fourth[it];
        (fall(1) < LEVEL_MISSES * fall(0)).then(|| {
            self.0.clear();
            second[0].exp()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_misses_that_do_not_shrink_with_the_region_are_suspicious() {
        let suspicion = |power: i32| {
            let mut misses = Misses::default();
            (0..20).map(|it| 0.5_f64.powi(it)).find_map(|radius| {
                misses.hear(radius, radius.powi(power));
                misses.take_suspicion()
            })
        };
        assert_eq!([2, 1, 0].map(suspicion), [None, None, Some(0.5)]);
    }
}
