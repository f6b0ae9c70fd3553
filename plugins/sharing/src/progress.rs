//! What each step's evaluations have bought lately, and so its claim on the next ones.
//!
//! Gains shrink by orders of magnitude over a run, so a turn is rated against the turns just before
//! it. A claim also grows with waiting: no step starves, and the poll's turn always comes.

/// At equal progress each search gets this share of what the one listed before it gets.
const PRECEDENCE: f64 = 0.25;
/// At equal progress the poll gets this share of what the first search gets.
const POLL_SHARE: f64 = 0.015;
/// A turn rates one half if its gain per evaluation is this share of the usual.
const PAR: f64 = 0.35;
/// How far one turn moves its step's rating.
const LEARNING_RATE: f64 = 0.25;
/// Added to the square of a rating, so that a step without success keeps a claim.
const LEAST_CLAIM: f64 = 0.03;
/// Each turn in a row without gain multiplies the poll's claim by this, so that a descent that has
/// run dry soon ends.
const IMPATIENCE: f64 = 1.3;
/// A gain below this share of the objective is no reason to go on.
const NEGLIGIBLE: f64 = 1e-10;
/// What the first feasible point earns its finder: a success, too small to set the usual rate.
const TOKEN_GAIN: f64 = 1e-150;
/// Caps that keep a rate and the poll's claim finite.
const GREATEST_RATE: f64 = 1e300;
const MOST_FRUITLESS_TURNS: i32 = 100;

/// A point's violation and objective.
type Values = (f64, f64);
const UNKNOWN: Values = (f64::INFINITY, f64::INFINITY);

struct Account {
    /// Whether it has ever had a result.
    has_spent: bool,
    /// From 0 to 1.
    rating: f64,
    /// Since its last turn ended: its gain, its evaluations, and the clock then.
    gain: f64,
    spent: usize,
    since: usize,
}

pub(crate) struct Progress {
    /// The searches', and then the poll's.
    accounts: Vec<Account>,
    turn_length: usize,
    /// Counts the results of all steps.
    clock: usize,
    /// Of the descent's best point.
    best: Values,
    usual_rate: f64,
    fruitless_turns: i32,
}

impl Progress {
    pub(crate) fn new(turn_length: usize) -> Self {
        Self {
            accounts: Vec::new(),
            turn_length,
            clock: 0,
            best: UNKNOWN,
            usual_rate: 0.0,
            fruitless_turns: 0,
        }
    }

    /// Opens an account for each search and the poll, unless that has been done.
    pub(crate) fn open_accounts(&mut self, searches: usize) {
        if self.accounts.is_empty() {
            let account =
                || Account { has_spent: false, rating: 0.5, gain: 0.0, spent: 0, since: 0 };
            self.accounts.resize_with(searches + 1, account);
        }
    }

    pub(crate) fn spent(&self, place: usize) -> usize {
        self.accounts[place].spent
    }

    /// Books a result to the step at `place`, if there is one. An improvement is the descent's best
    /// values before and after.
    pub(crate) fn credit(&mut self, place: usize, improvement: Option<(Option<Values>, Values)>) {
        let gain = improvement.map_or(0.0, |(old, new)| self.improve(old.unwrap_or(UNKNOWN), new));
        if let Some(account) = self.accounts.get_mut(place) {
            account.gain += gain;
            account.spent += 1;
            account.has_spent = true;
            self.clock += 1;
        }
    }

    /// Takes a new best point, and returns its gain: in the objective once there is a feasible
    /// point, and before that in the logarithm of the violation.
    fn improve(&mut self, (old_violation, old_objective): Values, new: Values) -> f64 {
        self.best = new;
        let (violation, objective) = new;
        if old_violation == 0.0 {
            old_objective - objective
        } else if violation > 0.0 {
            (old_violation / violation).ln()
        } else {
            // The unit of gain changes here, so the books start afresh.
            self.usual_rate = 0.0;
            self.accounts.iter_mut().for_each(|account| account.gain = 0.0);
            TOKEN_GAIN
        }
    }

    /// Rates the turn that has just ended.
    pub(crate) fn settle(&mut self, place: usize) {
        let account = &mut self.accounts[place];
        account.since = self.clock;
        if account.spent == 0 {
            return;
        }
        let rate = (account.gain / account.spent as f64).min(GREATEST_RATE);
        let rating = if rate > 0.0 { rate / (rate + PAR * self.usual_rate) } else { 0.0 };
        account.rating += LEARNING_RATE * (rating - account.rating);
        let (violation, objective) = self.best;
        let negligible = if violation == 0.0 { NEGLIGIBLE * objective.abs() } else { 0.0 };
        let is_fruitless = account.gain <= negligible;
        self.fruitless_turns =
            if is_fruitless { (self.fruitless_turns + 1).min(MOST_FRUITLESS_TURNS) } else { 0 };
        (account.gain, account.spent) = (0.0, 0);
        self.usual_rate = self.usual_rate.midpoint(rate);
    }

    /// The place with the strongest claim, the earliest among equals.
    pub(crate) fn most_deserving(
        &self,
        places: impl Iterator<Item = usize>,
        confidence: impl Fn(usize) -> f64,
    ) -> Option<usize> {
        let claim = |place: usize| {
            let Account { rating, since, .. } = self.accounts[place];
            let waited = (self.clock - since + self.turn_length) as f64;
            let (share, urgency) = if place + 1 == self.accounts.len() {
                (POLL_SHARE, confidence(place) * IMPATIENCE.powi(self.fruitless_turns))
            } else {
                // A search that has offered nothing yet, or has retired, takes no precedence.
                let counts =
                    |&before: &usize| self.accounts[before].has_spent && confidence(before) > 0.0;
                let rank = (0..place).filter(counts).count();
                (PRECEDENCE.powi(rank as i32).max(POLL_SHARE), confidence(place))
            };
            share * urgency * (rating * rating + LEAST_CLAIM) * waited
        };
        places.min_by(|&a, &b| claim(b).total_cmp(&claim(a)))
    }
}

#[cfg(test)]
mod tests {
    use super::Progress;

    /// How many of 300 turns go to each of two searches and the poll, which gain these shares.
    fn turns(gains: [f64; 3]) -> [usize; 3] {
        let (mut progress, mut objective, mut turns) = (Progress::new(1), 1.0, [0; 3]);
        progress.open_accounts(2);
        for _ in 0..300 {
            let place = progress.most_deserving(0..3, |_| 1.0).unwrap();
            let before = (0.0, objective);
            objective *= 1.0 - gains[place];
            progress.credit(place, Some((Some(before), (0.0, objective))));
            progress.settle(place);
            turns[place] += 1;
        }
        turns
    }

    #[test]
    fn most_turns_go_to_the_step_that_gains_and_none_starves() {
        for (gains, leader) in [([0.1, 0.001, 0.0], 0), ([0.001, 0.1, 0.0], 1)] {
            let turns = turns(gains);
            assert!(turns[leader] > 200 && turns.iter().all(|&count| count > 0), "{turns:?}");
        }
    }
}
