//! When a design's reliability is looked into, and what follows from that.

use std::collections::VecDeque;

use super::Engine;
use crate::error::EngineError;
use crate::ledger::Origin;
use crate::ranking::Rank;
use crate::reliability::{
    AIM, Analysis, Anchor, Assessment, Differences, Margin, Probe, SLACK, distance,
};
use crate::ticket::Ticket;

/// A gain counts from this share of the objective, or of all that has been gained if that is less.
const LEAST_GAIN: f64 = 1e-3;
/// The best design is reviewed once a turn of n + 1 rows has brought none, and has closed in to so many steps
/// of it. After the second turn, and within the second distance, the run may end.
const CLOSE: [f64; 2] = [0.5, 0.05];
/// It is also reviewed after so many turns without a gain. Where gains are not that plain, reviews are so far apart.
const INTERVAL: usize = 8;
/// A review serves the designs of a front within so many steps. Nearer than one, it replaces an anchor.
const SERVES: f64 = 3.0;
/// At most so many reviews follow each other with no step of the strategy between them.
const MOST_IN_A_ROW: usize = 5;
/// After a new anchor the optimum is near, so the first frame is this share of the run's.
const NEXT_FRAME: f64 = 0.2;
/// Where reliability costs more than this share of the objective, the back-off must be closer in proportion.
const USUAL_PRICE: f64 = 0.1;
/// A back-off that has missed by this share has slopes that are worth measuring.
const POOR: f64 = 0.1;

#[derive(Default)]
pub(super) struct Review {
    /// The row under review, and the points of its round that have yet to go out.
    row: Option<usize>,
    pub queue: VecDeque<(Origin, Probe)>,
    /// Its anchor, while that waits for its slopes.
    awaited: Option<(Anchor, Vec<Differences>)>,
    /// The rows that have been reviewed since the back-off changed, and the history's length at the last.
    done: Vec<usize>,
    done_at: usize,
    /// How many have ended, how many more may follow at once, and how many anchors have been replaced.
    ends: usize,
    at_once: usize,
    replaced: i32,
    /// The rows at which slopes have been measured, and the objective of the first that was reviewed.
    measured: Vec<usize>,
    nominal: Option<f64>,
    /// How many deviated points there were when the confirmed design was last reviewed.
    confirmed_at: usize,
    /// The best rank when it last gained, and the history's length then.
    mark: Option<(Rank, usize)>,
}

impl Review {
    /// With rows from before, the first reviews may need no simulation.
    pub(super) fn resumed() -> Self {
        Self { at_once: MOST_IN_A_ROW, ..Self::default() }
    }
}

/// Whether a term holds its design back, by the `current` back-off or by this margin.
fn binds(margin: &Margin, current: f64) -> bool {
    margin.nominal + margin.size.max(current) > -margin.deviation
}

impl Engine {
    /// Begins a review that is due, and carries it on as far as the results allow. Returns whether one is
    /// under way. One is due at once if the strategy `has_ended`.
    pub(super) fn review(&mut self, mut has_ended: bool) -> Result<bool, EngineError> {
        if let Some(draws) = self.run.settings.verification {
            self.verify(draws);
            return Ok(true);
        } else if !self.problem.demands_reliability() {
            return Ok(false);
        }
        self.watch_gains();
        while !self.awaits_probes() {
            let Some(row) = self.review.row.or_else(|| self.due_row(has_ended)) else {
                return Ok(false);
            };
            has_ended = false;
            self.review.row = Some(row);
            self.carry_on(row)?;
        }
        Ok(true)
    }

    /// The same once the strategy has ended. Returns whether that has given the run more to do.
    pub(super) fn review_at_the_end(&mut self) -> Result<bool, EngineError> {
        let ends = self.review.ends;
        Ok(self.stop.is_none() && (self.review(true)? || self.review.ends > ends))
    }

    fn awaits_probes(&self) -> bool {
        !self.review.queue.is_empty() || self.run.pending.iter().any(|it| it.origin.is_aside())
    }

    /// Gives the free workers the cases that wait, and then the review's points.
    pub(super) fn send_probes(&mut self) {
        while self.run.idle_workers() > 0 {
            if self.run.pending.ready_next_case(&self.case_order) {
                continue;
            }
            let Some((origin, Probe { x, case })) = self.review.queue.pop_front() else { break };
            let has_case = |place| case.is_none_or(|it| it == place);
            self.run.launch_aside(&x, Ticket::new(origin, None, 0), has_case);
        }
    }

    /// Whether the run may end, since its answer is reliable and nothing asks for its last digits.
    pub(super) fn has_reliable_answer(&self) -> bool {
        let stops = &self.run.settings.stops;
        // A paper's preset, which takes up no tolerance either, goes on to its own convergence.
        let is_left_open = self.run.strategy.relax_limits
            && !stops.has_budget()
            && stops.min_frame_size.is_empty()
            && stops.patience(0).is_none()
            && stops.target.is_none();
        self.confirmed.is_some()
            && is_left_open
            && !self.problem.has_choices()
            && self.idle_rows() >= 2 * self.turn()
            && self.has_closed_in(CLOSE[1])
    }

    /// Whether most of the last turn's rows lie within so many steps of the best.
    fn has_closed_in(&self, steps: f64) -> bool {
        let Some(best) = self.ledger.best().map(|row| self.ledger.x(row)) else { return false };
        let is_close =
            |&row: &usize| distance(self.problem.variables(), self.ledger.x(row), best) <= steps;
        2 * (self.rows().saturating_sub(self.turn())..self.rows()).filter(is_close).count()
            > self.turn()
    }

    fn turn(&self) -> usize {
        (self.domain.free().len() + 1) * self.run.settings.workers.isqrt()
    }

    fn idle_rows(&self) -> usize {
        self.review.mark.map_or(0, |(_, rows)| self.rows() - rows)
    }

    fn watch_gains(&mut self) {
        let Some(rank) = self.ledger.best().map(|row| self.ledger.rank(row)) else { return };
        if self.review.mark.is_none_or(|(old, _)| self.gains(rank, old)) {
            self.review.mark = Some((rank, self.rows()));
        }
    }

    fn gains(&self, new: Rank, old: Rank) -> bool {
        if old.violation > 0.0 {
            return new.violation < (1.0 - LEAST_GAIN.sqrt()) * old.violation;
        }
        let size = old.objective.abs().min((old.objective - self.ledger.rank(0).objective).abs());
        new.violation == 0.0 && new.objective < old.objective - LEAST_GAIN * size
    }

    fn due_row(&self, has_ended: bool) -> Option<usize> {
        let (review, best) = (&self.review, self.estimate().map(|it| it.row).or(self.best_row())?);
        let is_plain = self.is_exact() && !self.problem.has_several_goals();
        let is_time = match is_plain {
            true => {
                self.idle_rows()
                    >= self.turn() * if self.has_closed_in(CLOSE[0]) { 1 } else { INTERVAL }
            }
            false => {
                self.rows() - review.done_at >= (INTERVAL * self.turn()).max(review.done_at / 4)
            }
        };
        // Without a back-off, an infeasible design is so whatever its deviations do.
        let may_work = self.ledger.rank(best).violation == 0.0
            || !self.is_exact()
            || self.problem.back_off().is_some();
        ((is_time || has_ended || review.at_once > 0) && may_work).then_some(())?;
        if self.problem.has_several_goals() {
            return self.least_known();
        }
        let is_news = |row: usize| {
            let known = self.ledger.rank(row);
            let violation = if self.confirmed == Some(row) { 0.0 } else { known.violation };
            !is_plain || self.gains(self.ledger.rank(best), Rank { violation, ..known })
        };
        let mut reviewed = review.done.last().copied().into_iter().chain(self.confirmed);
        // Later simulations may speak against the answer.
        let is_stale = has_ended && review.confirmed_at != self.deviated().count();
        let new = (!review.done.contains(&best) && reviewed.all(is_news)).then_some(best);
        new.or(self.confirmed.filter(|_| is_stale))
    }

    /// The balanced design of the front, or else the one that is farthest from all that have been reviewed.
    fn least_known(&self) -> Option<usize> {
        let anchors = self.assessment().anchors.iter().map(|it| &it.x[..]);
        let known =
            Vec::from_iter(anchors.chain(self.review.done.iter().map(|&row| self.ledger.x(row))));
        let gap = |row: usize| {
            let gaps =
                known.iter().map(|it| distance(self.problem.variables(), self.ledger.x(row), it));
            gaps.fold(f64::INFINITY, f64::min)
        };
        let balanced = self.best().map(|it| it.row).filter(|&row| gap(row) > SERVES / 4.0);
        let farthest =
            || self.front().iter().map(|it| it.row).max_by(|&a, &b| gap(a).total_cmp(&gap(b)));
        balanced.or_else(|| farthest().filter(|&row| gap(row) > SERVES))
    }

    /// Queues the next round of a review, or concludes it.
    fn carry_on(&mut self, row: usize) -> Result<(), EngineError> {
        if let Some((mut anchor, differences)) = self.review.awaited.take() {
            differences.iter().for_each(|it| it.apply(&self.run.findings, &mut anchor));
            return self.end_review(row, Some(anchor));
        }
        let Some(analysis) = Analysis::new(&self.run.findings, row, true) else {
            return self.end_review(row, None);
        };
        let mut probes = analysis.probes(self.run.settings.workers);
        if probes.is_empty() {
            let outputs = self.ledger.outputs_by_case(&self.problem, row);
            let pairs =
                self.ledger.constraints(row).iter().zip(self.ledger.ranking().values(&outputs));
            let current = Vec::from_iter(pairs.map(|(backed_off, nominal)| backed_off - nominal));
            // Designs that keep missing narrowly are given more room.
            let share = AIM * 0.9_f64.powi((self.review.replaced - 2).clamp(0, 10));
            let (is_met, mut anchor) = analysis.conclude(&current, share);
            let differences = self.differences(&analysis, row, &anchor, &current);
            // A conflict between limits may yield to their slopes.
            let is_settled = self.ledger.rank(row).violation == 0.0 || differences.is_empty();
            self.confirm_if(is_met, row);
            self.review.nominal.get_or_insert(self.ledger.rank(row).objective);
            if is_settled && self.is_right(row, is_met, &anchor, &current) {
                return self.end_review(row, None);
            }
            self.review.measured.extend((!differences.is_empty()).then_some(row));
            self.inherit_slopes(&mut anchor);
            probes = Differences::missing(&differences, &self.run.findings);
            self.review.awaited = Some((anchor, differences));
        }
        self.review.queue.extend(probes.into_iter().map(|probe| (Origin::Deviated, probe)));
        Ok(())
    }

    /// Those that give the slopes of the terms whose `current` back-off is poor, or leaves no room.
    fn differences(
        &self,
        analysis: &Analysis,
        row: usize,
        anchor: &Anchor,
        current: &[f64],
    ) -> Vec<Differences> {
        let is_near =
            |&old: &usize| distance(self.problem.variables(), self.ledger.x(old), &anchor.x) < 1.0;
        // A difference of draws says nothing.
        let may_measure = self.is_exact()
            && !self.review.measured.iter().any(is_near)
            && (self.problem.back_off().is_some() || analysis.may_move_far());
        analysis.differences(|term| {
            let (margin, current) = (&anchor.margins[term], current[term]);
            let is_poor =
                (margin.size - current).abs() > (POOR * margin.size).max(SLACK * margin.deviation);
            may_measure
                && binds(margin, current)
                && (is_poor || self.ledger.rank(row).violation > 0.0)
        })
    }

    /// Until its own are measured, an anchor has those of the nearest.
    fn inherit_slopes(&self, anchor: &mut Anchor) {
        let gap = |it: &Anchor| distance(self.problem.variables(), &it.x, &anchor.x);
        let nearest = self.assessment().anchors.iter().min_by(|a, b| gap(a).total_cmp(&gap(b)));
        for (new, old) in anchor.margins.iter_mut().zip(nearest.iter().flat_map(|it| &it.margins)) {
            (new.following, new.slopes) = (old.following, old.slopes.clone());
        }
    }

    /// Whether the `current` back-off may stay as it is.
    fn is_right(&self, row: usize, is_met: bool, anchor: &Anchor, current: &[f64]) -> bool {
        let objective = self.ledger.rank(row).objective;
        let price = (objective - self.review.nominal.unwrap_or(objective)).abs() / objective.abs();
        let slack = (SLACK * USUAL_PRICE / price.max(USUAL_PRICE)).max(SLACK / 4.0)
            * (1.0 + f64::from(self.review.replaced) / 3.0);
        let is_close = |(margin, &current): (&Margin, &f64)| {
            let excess = current - margin.size;
            !binds(margin, current)
                || (if is_met { excess } else { excess.abs() }) <= slack * margin.deviation
        };
        // Where its own anchor has not barred it, another would not either.
        let has_anchor = self.assessment().anchors.iter().any(|it| it.x == anchor.x);
        let passes_wrongly =
            !is_met && !has_anchor && self.ledger.rank(row).violation == 0.0 && self.is_exact();
        self.problem.back_off().is_some()
            && !passes_wrongly
            && anchor.margins.iter().zip(current).all(is_close)
    }

    fn confirm_if(&mut self, is_met: bool, row: usize) {
        let (ledger, objective) = (&self.run.ledger, |row| self.ledger.rank(row).objective);
        let holds =
            ledger.ranking().rank(&ledger.outputs_by_case(&self.problem, row)).violation == 0.0;
        let is_plain = self.is_exact() && !self.problem.has_several_goals();
        if is_met
            && holds
            && is_plain
            && self.confirmed.is_none_or(|old| objective(row) < objective(old))
        {
            let x = ledger.x(row).to_vec();
            self.run.findings.confirm(Some(&x));
        } else if !is_met && self.confirmed == Some(row) {
            self.run.findings.confirm(None);
        }
        if self.confirmed == Some(row) {
            self.review.confirmed_at = self.deviated().count();
        }
    }

    /// With a new `anchor`, the history is ranked anew and the strategy begins again from it.
    fn end_review(&mut self, row: usize, anchor: Option<Anchor>) -> Result<(), EngineError> {
        let is_on_time = self.review.at_once == 0;
        (self.review.row, self.review.done_at) = (None, self.rows());
        self.review.done.push(row);
        self.review.ends += 1;
        self.review.at_once = match anchor {
            Some(_) if is_on_time && self.problem.has_several_goals() => MOST_IN_A_ROW,
            Some(_) => self.review.at_once.saturating_sub(1),
            None => 0,
        };
        let Some(anchor) = anchor else { return Ok(()) };
        let Assessment { mut anchors, confirmed } = self.assessment().clone();
        let is_near = |it: &mut Anchor| distance(self.problem.variables(), &it.x, &anchor.x) < 1.0;
        self.review.replaced += anchors.extract_if(.., is_near).count() as i32;
        anchors.push(anchor);
        self.run.findings =
            self.copy(self.problem.clone()).assessed(Assessment { anchors, confirmed });
        self.run.renew_tape();
        (self.review.mark, self.review.done) = (None, Vec::new());
        let is_local = !self.problem.has_choices() && !self.problem.has_several_goals();
        let frame = self.first_frame.iter().filter(|_| is_local).map(|size| NEXT_FRAME * size);
        self.begin_anew(&Vec::from_iter(frame))?;
        self.watch_gains();
        Ok(())
    }
}
