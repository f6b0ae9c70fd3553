//! Who gets the next evaluation: the leader, an explorer or a challenger.

use polymads_sdk::{Context, History, Move, Result, Survey};

use super::allowance::Allowance;
use super::confirmation::Favourite;
use super::contestant::{Contestant, PACE_TURNS, Patience};
use super::ruggedness::is_in_a_dip;
use super::schedule::Schedule;
use crate::explorers::{Explorer, Review, Start, Step};
use crate::knowledge::{Call, Knowledge};
use crate::rank::beats;

/// A leader is tested for a dip during these of its turns: from when its models are built.
const DIP_TESTS: std::ops::Range<usize> = 3..20;
/// The first frame of a descent from a point that happens to be the best, as a share of the box.
const LUCKY_FRAME: f64 = 0.05;
/// A challenger is dropped if this many times its pace would not catch the leader. The gains of a converging
/// descent shrink, so their sum is a small multiple of the last.
const HOPE: f64 = 3.0;
/// It is also dropped within this share of the box from a better optimum.
const SAME_BASIN: f64 = 0.05;
/// Under noise a draw beats the leader by so many deviations, and a search's estimate by so many.
const DRAW_STANDS_OUT: f64 = 3.0;
const ESTIMATE_STANDS_OUT: f64 = 0.5;
/// With several goals it has so many turns at least, and at most.
const FRONT_TURNS: [usize; 2] = [3, 20];

/// With the place of the explorer whose episode it is.
#[derive(Clone, Copy)]
enum Stage {
    Lead,
    Explore(usize),
    Challenge(Option<usize>),
}

pub(super) struct Contest {
    pub knowledge: Knowledge,
    schedule: Schedule,
    stage: Stage,
    /// The descent with the best point. With several goals there is none.
    leader: Option<Contestant>,
    challenger: Option<Contestant>,
    /// Whether a descent may begin at a point that is not the best.
    has_challengers: bool,
    /// The best row whose finder is known.
    credited: Option<usize>,
    allowance: Allowance,
    patience: Patience,
}

impl Contest {
    /// If the descent from the user's start `leads`, exploring waits for it. Otherwise it goes first.
    pub(super) fn new(
        knowledge: Knowledge,
        explorers: Vec<Box<dyn Explorer>>,
        leads: bool,
        has_challengers: bool,
    ) -> Self {
        Self {
            patience: if knowledge.search_box.choices.is_empty() {
                Patience::USUAL
            } else {
                Patience::WITH_CHOICES
            },
            knowledge,
            schedule: Schedule::new(explorers),
            stage: Stage::Lead,
            leader: leads.then(|| Contestant::new(0, 0, false, None)),
            challenger: None,
            has_challengers,
            credited: None,
            allowance: Allowance::new(!leads),
        }
    }

    /// Passes the results of the sampler's points to the explorers.
    pub(super) fn hear(&mut self, survey: &Context<Survey>) {
        for arrival in survey.arrivals() {
            if arrival.row == survey.best.get() {
                self.credited = arrival.row;
            }
            self.schedule
                .explorers
                .iter_mut()
                .for_each(|it| it.hear(survey, &self.knowledge, arrival));
        }
    }

    pub(super) fn serve(&self, descent: u64) -> Move {
        Move::Serve { descent, points: self.knowledge.turn as u64 }
    }

    pub(super) fn spare(&mut self, call: Call) -> Result<Option<Move>> {
        Ok(self.schedule.spare(call, &mut self.knowledge)?.map(|point| Move::Sample(point.into())))
    }

    /// Ends the current descent's turn, after which a challenger may lead.
    pub(super) fn update(&mut self, Call { survey, best, .. }: Call) -> Result<()> {
        let is_noisy = survey.noise() == Some(true);
        if self.credited.replace(best) != Some(best) && self.knowledge.front.is_none() && !is_noisy
        {
            self.credit(survey, best);
        }
        let history = &survey.history;
        self.allowance.is_noisy = is_noisy;
        self.leader
            .iter_mut()
            .chain(&mut self.challenger)
            .for_each(|it| it.update(survey, &self.knowledge));
        let leads = |challenger: &mut Contestant| {
            let (violation, objective) = challenger.standing(history);
            let margin = match (is_noisy, challenger.expected) {
                (false, _) => 0.0,
                (true, None) => DRAW_STANDS_OUT * survey.errors(challenger.row).of(0),
                (true, Some(_)) => ESTIMATE_STANDS_OUT * survey.errors(challenger.row).of(0),
            };
            let is_behind =
                |leader: &Contestant| leader.standing(history) < (violation, objective + margin);
            self.knowledge.front.is_none() && !self.leader.as_ref().is_some_and(is_behind)
        };
        if let Some(old) =
            self.challenger.take_if(leads).and_then(|winner| self.leader.replace(winner))
        {
            self.retire(survey, &old)?;
        }
        if self.current_holds(survey, best) && survey.current.converged {
            self.knowledge.final_frame = Some(survey.sizes.frame().into());
        } else if self.leader.as_ref().is_none_or(|it| it.is_alive || beats(history, best, it.row))
        {
            self.knowledge.final_frame = None;
        }
        Ok(())
    }

    pub(super) fn favourite(&self, survey: &Context<Survey>) -> Option<Favourite> {
        let row = self.standing_best(survey, survey.best.get()?);
        Some(match self.leader.as_ref().filter(|it| it.row == row) {
            Some(leader) if leader.number == survey.current.number => {
                Favourite::of_descent(survey)?
            }
            leader => Favourite {
                row,
                is_in_the_noise: leader.is_some_and(|it| it.expected.is_some() || !it.is_alive),
            },
        })
    }

    /// The run's `best` row. Under noise it is the leader's instead, unless the answer stands out from that.
    pub(super) fn standing_best(&self, survey: &Context<Survey>, best: usize) -> usize {
        let Some((leader, answer)) = self.leader.as_ref().zip(survey.estimate()) else {
            return best;
        };
        let (violation, objective) = leader.standing(&survey.history);
        let margin = DRAW_STANDS_OUT * answer.error.hypot(survey.errors(leader.row).of(0));
        let stands_out =
            answer.is_feasible && violation == 0.0 && answer.objective + margin < objective;
        if stands_out { best } else { leader.row }
    }

    /// Gives a row that a descent has found to the nearest. It is not always a centre, as under the
    /// progressive barrier.
    fn credit(&mut self, survey: &Survey, found: usize) {
        let history = &survey.history;
        let gap = |it: &Contestant| {
            let is_own = survey
                .descents
                .iter()
                .any(|own| own.number == it.number && own.centre.get() == Some(found));
            if is_own {
                -1.0
            } else {
                self.knowledge.search_box.separation(history.point(it.row), history.point(found))
            }
        };
        let alive = self
            .leader
            .iter_mut()
            .chain(&mut self.challenger)
            .filter(|it| it.is_alive && gap(it).is_finite());
        alive
            .min_by(|a, b| gap(a).total_cmp(&gap(b)))
            .into_iter()
            .for_each(|finder| finder.row = found);
    }

    /// Whether the best row is that of the current descent, in which every ordered variable is free.
    pub(super) fn current_holds(&self, survey: &Survey, best: usize) -> bool {
        let leader =
            self.leader.as_ref().filter(|it| it.number == survey.current.number && !it.is_held);
        leader.is_some_and(|leader| !beats(&survey.history, best, leader.row))
    }

    /// Opens a challenger with this first frame.
    pub(super) fn open(
        &mut self,
        survey: &Context<Survey>,
        start: &Start,
        frame: Vec<f64>,
    ) -> Result<Move> {
        let volume = self.knowledge.volume();
        let Knowledge { search_box, branches, opener, turn, .. } = &mut self.knowledge;
        let held = if start.is_held { search_box.coarse() } else { Vec::new() };
        if let Some((weights, limits)) = &start.aim {
            survey.aim(weights, limits)?;
        }
        let opening = opener.open_holding(survey, (start.row, &held), frame, *turn as u64)?;
        branches.of(search_box, survey.history.point(start.row)).is_visited = true;
        self.challenger = Some(Contestant::new(opener.opened, start.row, !held.is_empty(), volume));
        Ok(opening)
    }

    pub(super) fn decide(&mut self, call: Call) -> Result<Move> {
        let Call { survey, best, .. } = call;
        let contestants = self.leader.iter().chain(&self.challenger).map(|it| it.number);
        let wanted = Vec::from_iter(contestants.chain([survey.current.number]));
        if let Some(idle) = survey.descents.iter().find(|it| !wanted.contains(&it.number)) {
            return Ok(Move::Close { descent: idle.number });
        }
        let standing =
            self.leader.as_ref().filter(|it| it.is_alive && !beats(&survey.history, best, it.row));
        let standing = standing.map(|leader| leader.number);
        match standing {
            None => self.allowance.forfeit(),
            Some(leader) if self.allowance.draw(self.knowledge.turn as u64) => {
                return Ok(self.serve(leader));
            }
            Some(_) => {}
        }
        // An episode may end without a move, so each explorer gets a few tries and no more.
        let mut tries = 0..4 * self.schedule.explorers.len();
        loop {
            let chosen = match self.stage {
                Stage::Lead => match self.lead(call)? {
                    None if tries.next().is_some() && self.begin_episode(call)? => None,
                    None => Some(standing.map_or(Move::Stop, |leader| self.serve(leader))),
                    chosen => chosen,
                },
                Stage::Explore(place) => self.explore(call, place)?,
                Stage::Challenge(place) => self.challenge(survey, place)?,
            };
            if let Some(chosen) = chosen {
                return Ok(chosen);
            }
        }
    }

    /// Serves a descent at the best point, until exploring is worth more.
    fn lead(&mut self, Call { survey, best, .. }: Call) -> Result<Option<Move>> {
        let (history, knowledge) = (&survey.history, &mut self.knowledge);
        // On a rugged surface the first descent is unlikely to be the one that counts.
        let explores_first =
            self.allowance.is_rugged && knowledge.episodes == 0 && !survey.has_own_neighbours();
        let Some(leader) = self.leader.as_ref().filter(|it| !beats(history, best, it.row)) else {
            // The finer variables go first, since a descent without integers converges much faster.
            let start = Start {
                is_held: !knowledge.search_box.choices.is_empty(),
                ..Start::new(best, LUCKY_FRAME)
            };
            return if explores_first || knowledge.front.is_some() {
                Ok(None)
            } else {
                self.follow(survey, &start, None).map(Some)
            };
        };
        if !leader.is_alive && leader.is_held {
            return self.follow(survey, &Start::new(best, LUCKY_FRAME), None).map(Some);
        }
        if !self.allowance.is_rugged && DIP_TESTS.contains(&leader.turns) {
            self.allowance.is_rugged = is_in_a_dip(history, &knowledge.search_box, best);
        }
        let gains_little = leader.gains_little(history, knowledge.spread, self.patience);
        let is_spent = match self.allowance.is_rugged {
            _ if self.allowance.is_noisy => leader.expected.is_some() && gains_little,
            true => {
                gains_little || (knowledge.episodes == 0 && leader.turns < self.patience.challenger)
            }
            false => self.allowance.share(leader.idle_turns) < 1.0,
        };
        if leader.is_alive && !is_spent {
            return Ok(Some(self.serve(leader.number)));
        }
        if !leader.is_alive || gains_little {
            knowledge.remember(history, leader.row);
        }
        Ok(None)
    }

    fn begin_episode(&mut self, call: Call) -> Result<bool> {
        let place = self.schedule.begin(call, &mut self.knowledge)?;
        self.stage = place.map_or(Stage::Lead, Stage::Explore);
        Ok(place.is_some())
    }

    fn explore(&mut self, call: Call, place: usize) -> Result<Option<Move>> {
        let history = &call.survey.history;
        let start = match self.schedule.explorers[place].step(call, &mut self.knowledge)? {
            Step::Make(Move::Wait) => return Ok(self.spare(call)?.or(Some(Move::Wait))),
            Step::Make(chosen) => return Ok(Some(self.spend(1, chosen))),
            Step::End(start) => start,
        };
        self.stage = Stage::Lead;
        let is_worthwhile = |&Start { row, .. }: &Start| {
            self.leader.as_ref().is_none_or(|leader| {
                let is_new = row != leader.row && self.knowledge.novelty(history, row, false) > 0.0;
                beats(history, row, leader.row) || (is_new && self.has_challengers)
            })
        };
        start
            .filter(is_worthwhile)
            .map(|start| self.follow(call.survey, &start, Some(place)))
            .transpose()
    }

    fn follow(
        &mut self,
        survey: &Context<Survey>,
        start: &Start,
        explorer: Option<usize>,
    ) -> Result<Move> {
        self.stage = Stage::Challenge(explorer);
        self.open(survey, start, self.knowledge.search_box.frame(start.frame))
    }

    /// Serves the challenger until it leads or is dropped.
    fn challenge(
        &mut self,
        survey: &Context<Survey>,
        explorer: Option<usize>,
    ) -> Result<Option<Move>> {
        let (history, stage) = (&survey.history, std::mem::replace(&mut self.stage, Stage::Lead));
        let Some(challenger) = self.challenger.take() else { return Ok(None) };
        if !challenger.is_held && self.knowledge.novelty(history, challenger.row, true) < SAME_BASIN
        {
            return Ok(None);
        }
        if challenger.is_alive && !self.is_slow(history, &challenger) {
            let turn = self.serve(challenger.number);
            (self.stage, self.challenger) = (stage, Some(challenger));
            return Ok(Some(self.spend(self.knowledge.turn as u64, turn)));
        }
        let review = Review {
            shortfall: self.shortfall(history, &challenger),
            pace: challenger.mean_pace(),
        };
        for (place, it) in self.schedule.explorers.iter_mut().enumerate() {
            it.review(review, Some(place) == explorer);
        }
        self.allowance.is_rugged |= !challenger.is_alive;
        self.retire(survey, &challenger).map(|()| None)
    }

    /// Whether a challenger's pace would not catch the leader, or with several goals an explorer's.
    fn is_slow(&self, history: &History, challenger: &Contestant) -> bool {
        let gain = challenger.gain(history, PACE_TURNS);
        let Some(leader) = &self.leader else {
            let pace = self.schedule.explorers.iter().map(|it| it.pace()).fold(0.0, f64::max);
            let is_outpaced = history.feasible(challenger.row) && gain <= pace * PACE_TURNS as f64;
            return challenger.turns >= FRONT_TURNS[usize::from(!is_outpaced)];
        };
        let (violation, objective) = challenger.standing(history);
        let lead = if violation == 0.0 { objective - leader.standing(history).1 } else { 0.0 };
        challenger.turns >= self.patience.challenger
            && HOPE * gain <= lead.max(challenger.rounding(history, self.knowledge.spread))
    }

    /// The share of its first gap to the leader that a challenger has left.
    fn shortfall(&self, history: &History, &Contestant { start, row, .. }: &Contestant) -> f64 {
        let column = if history.feasible(row) { &history.objectives } else { &history.violations };
        let gap = |row: usize| column[row] - self.leader.as_ref().map_or(0.0, |it| column[it.row]);
        if gap(start) > gap(row) { (gap(row) / gap(start)).max(0.0) } else { 1.0 }
    }

    /// Lists a descent that leaves the race among the run's optima, if it has located one.
    fn retire(&mut self, survey: &Context<Survey>, contestant: &Contestant) -> Result<()> {
        if self.knowledge.front.is_some() {
            return Ok(());
        }
        self.knowledge.remember(&survey.history, contestant.row);
        if contestant.is_alive
            && !contestant.is_held
            && contestant.has_settled(survey, &self.knowledge)
        {
            survey.report_optimum(contestant.row)?;
        }
        Ok(())
    }

    /// Makes a move that costs this many points, for which the leader is owed its share.
    fn spend(&mut self, points: u64, chosen: Move) -> Move {
        self.allowance.earn(points, self.leader.as_ref().map_or(0.0, |it| it.idle_turns));
        chosen
    }
}
