//! The leader's share of the evaluations while others explore.

/// What the leader gets for each evaluation that is spent elsewhere, at most and at least.
const SHARE: f64 = 16.0;
const LEAST_SHARE: f64 = 0.25;
/// With evidence of several optima its last digits may well be wasted.
const SHARE_RUGGED: f64 = 1.0;
const LEAST_SHARE_RUGGED: f64 = 0.03;
/// Under noise it is never idle, since every point sharpens its regression, and it is owed all its turns.
const SHARE_NOISY: f64 = 8.0;
/// Each turn without a gain multiplies its share by this.
const IDLE_DECAY: f64 = 0.5;
/// It is never owed more than so many turns, so that a long search is not followed by a long pause.
const MOST_OWED: f64 = 2.0;

pub(super) struct Allowance {
    /// The evaluations that are due to the leader.
    owed: f64,
    /// Whether there is evidence of several optima.
    pub is_rugged: bool,
    pub is_noisy: bool,
    /// Whether there are labels or goals that the leader cannot serve.
    is_partial: bool,
}

impl Allowance {
    pub(super) fn new(is_partial: bool) -> Self {
        Self { owed: 0.0, is_rugged: is_partial, is_noisy: false, is_partial }
    }

    pub(super) fn share(&self, idle_turns: f64) -> f64 {
        if self.is_noisy {
            return if self.is_partial { SHARE_RUGGED } else { SHARE_NOISY };
        }
        let (most, least) = match self.is_rugged {
            true => (SHARE_RUGGED, LEAST_SHARE_RUGGED),
            false => (SHARE, LEAST_SHARE),
        };
        least.max(most * IDLE_DECAY.powf(idle_turns))
    }

    /// Credits the leader for points that go to another.
    pub(super) fn earn(&mut self, points: u64, idle_turns: f64) {
        self.owed += self.share(idle_turns) * points as f64;
    }

    /// Takes a turn of so many points, if one is due.
    pub(super) fn draw(&mut self, points: u64) -> bool {
        let turn = points as f64;
        self.owed = if self.is_noisy { self.owed } else { self.owed.min(MOST_OWED * turn) };
        let is_due = self.owed >= turn;
        self.owed -= f64::from(is_due) * turn;
        is_due
    }

    pub(super) fn forfeit(&mut self) {
        self.owed = 0.0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn turns(allowance: &mut Allowance, idle_turns: f64) -> usize {
        let is_served = |_: &usize| {
            allowance.earn(1, idle_turns);
            allowance.draw(10)
        };
        (0..1000).filter(is_served).count()
    }

    #[test]
    fn an_idle_leader_gets_less_but_never_nothing() {
        let mut allowance = Allowance::new(true);
        assert_eq!([0.0, 1.0].map(|idle| turns(&mut allowance, idle)), [100, 50]);
        assert!((1..5).contains(&turns(&mut allowance, f64::MAX)));
    }
}
