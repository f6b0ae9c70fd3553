//! Whether the next episode of exploring is a scout's or a random start's.

/// Descents from random starts are trapped if, on average, they leave this share of their first gap
/// to the leader. Scouts, which see past small dips, then have the larger part.
const TRAPPED: f64 = 0.25;
/// The way of exploring that suits the terrain has so many episodes for each of the other.
const FAVOURED: usize = 3;

/// The ways of exploring that the user allows.
#[derive(Clone, Copy)]
pub(super) struct Explorers {
    pub scout: bool,
    pub axes: bool,
    pub starts: bool,
}

pub(super) struct Rota {
    explorers: Explorers,
    pub scouts: usize,
    starts: usize,
    /// The shares of their first gaps to the leader that random starts left, summed.
    pub shortfalls: f64,
}

impl Rota {
    pub(super) fn new(explorers: Explorers) -> Self {
        Self { explorers, scouts: 0, starts: 0, shortfalls: 0.0 }
    }

    pub(super) fn episodes(&self) -> usize {
        self.scouts + self.starts
    }

    /// Begins an episode, and says whether it is a scout's. A scout goes first, and a random start
    /// second, which tells what suits the terrain.
    pub(super) fn begin(&mut self) -> bool {
        let is_due = match self.shortfalls > TRAPPED * self.starts as f64 {
            true => self.scouts <= FAVOURED * self.starts,
            false => FAVOURED * self.scouts <= self.starts,
        };
        let is_scouts = self.explorers.scout && (is_due || !self.explorers.starts);
        *(if is_scouts { &mut self.scouts } else { &mut self.starts }) += 1;
        is_scouts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scouts_take_over_where_random_starts_are_trapped() {
        let scouts = |shortfall: f64| {
            let mut rota = Rota::new(Explorers { scout: true, axes: true, starts: true });
            for _ in 0..40 {
                rota.shortfalls += f64::from(!rota.begin()) * shortfall;
            }
            rota.scouts
        };
        assert_eq!((scouts(0.0), scouts(1.0)), (10, 30));
    }
}
