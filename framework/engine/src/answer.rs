//! The answer under noise, from the draws alone.
//!
//! A design is put forward by evaluating it again. The latest such design is the answer unless its
//! draws speak against it, so the choice hardly depends on their luck. A design with one draw has been
//! picked from among all rows, and its errors are widened to allow for that.

use crate::errors::{Group, Replicates};
use crate::estimate::{CONFIDENCE, Estimate};
use crate::front::{Archive, Entry, FrontPoint, in_order};
use crate::ledger::Ledger;
use crate::problem::Problem;
use crate::ranking::Rank;

/// A 95% interval reaches this many standard errors to either side.
const INTERVAL: f64 = 1.96;
/// A design that is not clearly better replaces the answer once it has this share of its draws.
const EVIDENCE: f64 = 0.5;

#[derive(Clone, Default)]
pub(crate) struct Answer {
    /// The answer, or the front in its order.
    winners: Vec<Candidate>,
    /// The length of the history when all of it was last looked through.
    searched: usize,
}

/// The draws, as everything here reads them.
#[derive(Clone, Copy)]
pub(crate) struct Draws<'a> {
    pub problem: &'a Problem,
    pub ledger: &'a Ledger,
    pub replicates: &'a Replicates,
}

#[derive(Clone)]
struct Candidate {
    row: usize,
    /// Every output's mean, and how many draws that is of.
    means: Vec<f64>,
    draws: f64,
    is_repeated: bool,
    /// Its objective, and its violation at the pessimistic end of each limit's mean.
    rank: Rank,
}

/// What an interval is widened by if it is one of so many `chosen` for their values among so many
/// `rivals` (Benjamini and Yekutieli 2005), by the leading term of the normal tail.
fn widening(chosen: usize, rivals: usize) -> f64 {
    (1.0 + 2.0 * (rivals as f64 / chosen as f64).ln().max(0.0) / (INTERVAL * INTERVAL)).sqrt()
}

impl Answer {
    /// Takes in the last row. If that `is_repeat`, every error has changed.
    pub(crate) fn update(&mut self, draws: Draws, is_repeat: bool) -> Option<Estimate> {
        let (rows, replicates) = (draws.ledger.len(), draws.replicates);
        // A row that was passed over may count once the errors are better known.
        let is_feasible = self.winners.iter().any(|it| it.rank.violation == 0.0);
        let wait = if is_feasible || !is_repeat { self.searched } else { self.searched / 8 };
        let is_thorough = rows >= self.searched + wait;
        self.searched = if is_thorough { rows } else { self.searched };
        let new = if is_thorough { 0..rows } else { rows - 1..rows };
        let new = new.filter(|&row| draws.ledger.improves(row, None) && replicates.is_single(row));
        let mut all = std::mem::take(&mut self.winners);
        if is_repeat || is_thorough {
            let is_latest = |row| replicates.latest().any(|group| group.row == row);
            let old = all.iter().map(|it| it.row).filter(|&row| !is_latest(row));
            let rows = old.chain(replicates.latest().map(|group| group.row));
            all = rows.map(|row| draws.candidate(row)).collect();
            all.sort_by_key(|it| !it.is_repeated);
        }
        let all = all.into_iter().chain(new.map(|row| draws.candidate(row)));
        let (winners, best) = draws.choose(all)?;
        self.winners = winners;
        let Candidate { row, means, rank, .. } = self.winners[best].clone();
        let standard_errors = self.errors(draws, &self.winners[best]);
        Some(Estimate {
            row,
            outputs: means,
            standard_errors,
            rank,
            draws: self.winners[best].draws,
        })
    }

    /// Empty unless a design is known to be feasible.
    pub(crate) fn front(&self, draws: Draws) -> Vec<FrontPoint> {
        let point = |it: &Candidate| FrontPoint {
            row: it.row,
            x: draws.ledger.x(it.row).into(),
            outputs: it.means.clone(),
            standard_errors: self.errors(draws, it),
        };
        self.winners.iter().filter(|it| it.rank.violation == 0.0).map(point).collect()
    }

    fn errors(&self, draws: Draws, winner: &Candidate) -> Vec<f64> {
        // A front keeps the repeated designs whose draws were lucky.
        let chosen = self.winners.iter().filter(|it| it.is_repeated).count();
        let factor = match winner.is_repeated && draws.problem.has_several_goals() {
            true => widening(chosen, draws.replicates.len()),
            false => 1.0,
        };
        (0..winner.means.len())
            .map(|it| factor * draws.error(winner, it, winner.means[it]))
            .collect()
    }
}

impl Draws<'_> {
    fn candidate(self, row: usize) -> Candidate {
        let (ranking, group) = (self.ledger.ranking(), self.replicates.of(row));
        let (by_case, draws) = match group {
            None => (self.ledger.outputs_by_case(self.problem, row), 1.0),
            Some(Group { means, draws, .. }) if self.problem.has_several_goals() => {
                (means.clone(), *draws)
            }
            Some(group) => (group.later_means(), group.draws - 1.0),
        };
        let (mut means, mut limits) = (Vec::new(), Vec::new());
        ranking.push_worst(self.problem, &by_case, &mut means);
        let rank = ranking.read(&by_case, Some(self.ledger.x(row)), |value| limits.push(value));
        let mut candidate = Candidate { row, means, draws, is_repeated: group.is_some(), rank };
        let terms = ranking.terms().iter().zip(limits);
        let violations = terms.map(|(term, value)| {
            term.violation(
                value,
                CONFIDENCE * self.error(&candidate, term.output, term.output_at(value)),
            )
        });
        candidate.rank.violation = violations.fold(0.0, |sum, it| sum + it);
        candidate
    }

    /// The standard error of an output whose mean is `value`.
    fn error(self, candidate: &Candidate, output: usize, value: f64) -> f64 {
        let factor = if candidate.is_repeated { 1.0 } else { widening(1, self.ledger.len()) };
        factor * self.replicates.scatter(output, value).error(candidate.draws)
    }

    /// The winners, and the place of the best among them.
    fn choose(self, all: impl Iterator<Item = Candidate>) -> Option<(Vec<Candidate>, usize)> {
        let all = Vec::from_iter(all);
        let mut archive = Archive::new();
        let on_front = if self.problem.has_several_goals() { &all[..] } else { &[] };
        for (place, it) in on_front.iter().enumerate() {
            // A mean of few draws may be lucky, so each is judged at its pessimistic end.
            let bounds = self.ledger.ranking().goals().iter().map(|goal| {
                let mean = it.means[goal.output];
                goal.sign * mean + CONFIDENCE * self.error(it, goal.output, mean)
            });
            if it.rank.violation == 0.0 {
                archive.offer(Entry::new(place, &Vec::from_iter(bounds)));
            }
        }
        let (places, Some(balanced)) = (in_order(&archive), archive.balanced()) else {
            let next = |old, new| if self.replaces(&new, &old) { new } else { old };
            return Some((vec![all.into_iter().reduce(next)?], 0));
        };
        let best = places.iter().position(|&place| place == balanced)?;
        Some((places.into_iter().map(|place| all[place].clone()).collect(), best))
    }

    /// Whether a design that was put forward later takes the place of the `old` answer.
    fn replaces(self, new: &Candidate, old: &Candidate) -> bool {
        if new.rank.violation > 0.0 || old.rank.violation > 0.0 {
            return new.rank.violation < old.rank.violation;
        }
        let goal = self.problem.objective();
        let [new_error, old_error] = [new, old].map(|it| self.error(it, goal, it.means[goal]));
        let (loss, margin) = (new.rank.objective - old.rank.objective, new_error.hypot(old_error));
        match (new.is_repeated, old.is_repeated) {
            (false, false) => loss < 0.0,
            (true, _) if new.draws >= EVIDENCE * old.draws => loss < INTERVAL * margin,
            _ => loss < -CONFIDENCE * margin,
        }
    }
}
