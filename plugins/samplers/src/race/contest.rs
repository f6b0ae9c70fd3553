//! Who gets the next evaluation: the leader, a test, an explorer or a challenger.

use polymads_numerics::Random;
use polymads_sdk::{Context, Move, Result, Setup, Survey};

use super::allowance::Allowance;
use super::arena::Arena;
use super::axes::Axes;
use super::batch::Batch;
use super::field::{Defeat, Field, Runner};
use super::rank::{beats, compare, has_worked};
use super::rota::{Explorers, Rota};
use super::scout::Scout;
use super::terrain;

/// A leader is tested for a dip during these of its turns: from when its models are built.
const FIRST_TEST: usize = 3;
const LAST_TEST: usize = 20;
/// On rugged terrain the first descent is left after so many turns, whatever it gains.
const FIRST_TURNS: usize = 5;
/// Random points, in units of n + 1: before a scout, and to choose a start from.
const DESIGN_SIZE: f64 = 0.67;
const DRAW_SIZE: f64 = 2.0;
/// A start is preferably this share of the box away from every known optimum.
const NOVEL: f64 = 0.15;
/// First frames as shares of the box: from a random start, from a lucky point, and from a point
/// that the search along the axes has nearly converged to.
const START_FRAME: f64 = 0.15;
const LUCKY_FRAME: f64 = 0.05;
const AXES_FRAME: f64 = 0.002;
/// Without bounds the box goes so many first frames from the best point, in turn.
const REACHES: [f64; 5] = [3.0, 3.0, 10.0, 1.0, 30.0];

/// What a batch is for.
#[derive(Clone, Copy)]
enum Purpose {
    /// To test for a sum over the variables, at this row.
    Rectangle(usize),
    /// To give a scout's models the whole box.
    Design,
    /// To choose a start from.
    Draw,
}

enum Stage {
    Lead,
    Batch(Purpose, Batch),
    Scout(Box<Scout>),
    Axes,
    Challenge,
}

/// What a stage comes to.
enum Step {
    Make(Move),
    Enter(Stage),
}

pub(super) struct Contest {
    random: Random,
    /// The points of a descent's turn.
    turn: u64,
    /// The run's first frame, widened where that had no effect.
    unit: Vec<f64>,
    arena: Arena,
    /// The objective's scale.
    spread: f64,
    field: Field,
    stage: Stage,
    /// The row from which the descent that is being opened will start.
    start: Option<usize>,
    /// The best row whose finder is known.
    credited: Option<usize>,
    allowance: Allowance,
    rota: Rota,
    /// Whether the objective is a sum over the variables, once that is tested.
    is_additive: Option<bool>,
    axes: Option<Axes>,
    /// The challenger's start, if that was random.
    drawn: Option<usize>,
}

impl Contest {
    pub(super) fn new(setup: &Setup, explorers: Explorers) -> Self {
        Self {
            random: Random::with_stream(setup.seed, 1),
            // The searches take one step at a time, however many points go out beside it.
            turn: ((setup.dimension() + 1) * setup.workers.isqrt().max(1)) as u64,
            unit: Vec::new(),
            arena: Arena::default(),
            spread: 0.0,
            field: Field::new(Runner::new(0, 0)),
            stage: Stage::Lead,
            start: None,
            credited: None,
            allowance: Allowance::default(),
            rota: Rota::new(explorers),
            is_additive: (!explorers.axes || setup.dimension() == 1).then_some(explorers.axes),
            axes: None,
            drawn: None,
        }
    }

    /// Passes the results of the sampler's points to whoever waits for them.
    pub(super) fn hear(&mut self, survey: &Context<Survey>) {
        for arrival in survey.arrivals() {
            if arrival.row == survey.best.get() {
                self.credited = arrival.row;
            }
            self.axes.iter_mut().for_each(|axes| axes.hear(&survey.history, arrival));
            match &mut self.stage {
                Stage::Batch(_, batch) => batch.hear(arrival),
                Stage::Scout(scout) => scout.hear(&survey.history, arrival),
                _ => {}
            }
        }
    }

    pub(super) fn serve(&self, descent: u64) -> Move {
        Move::Serve { descent, points: self.turn }
    }

    /// Gives a descent that has just been opened its turn, and then its start.
    pub(super) fn start(&mut self, survey: &Survey) -> Option<Move> {
        let (row, number) = (self.start?, survey.current.number);
        if self.field.challenger.as_ref().is_none_or(|runner| runner.number != number) {
            self.field.challenger = Some(Runner::new(number, row));
            return Some(self.serve(number));
        }
        self.start = None;
        Some(Move::Offer(survey.history.point(row).into()))
    }

    /// Takes note that a descent is being opened from `best`, with frames as wide as these.
    pub(super) fn reopen(&mut self, best: usize, frame: &[f64]) {
        self.unit.iter_mut().zip(frame).for_each(|(unit, &size)| *unit = unit.max(size));
        self.start = Some(best);
    }

    /// Brings the box, the objective's scale and the runners up to date.
    pub(super) fn update(&mut self, survey: &Context<Survey>, best: usize) -> Result<()> {
        let history = &survey.history;
        if self.unit.is_empty() {
            self.unit = survey.unit.to_vec();
        }
        let reach = REACHES[self.rota.episodes() % REACHES.len()];
        self.arena = Arena::new(&survey.space, &self.unit, history.point(best), reach);
        self.spread = terrain::spread(history, best);
        let found = Some(best).filter(|&best| self.credited.replace(best) != Some(best));
        match self.field.update(survey, &self.arena, self.spread, found) {
            Some(old) => self.field.retire(survey, &old, &self.arena, self.spread),
            None => Ok(()),
        }
    }

    /// Whether the best row is the current descent's.
    pub(super) fn current_holds(&self, survey: &Survey, best: usize) -> bool {
        let leader = &self.field.leader;
        leader.number == survey.current.number && !beats(&survey.history, best, leader.row)
    }

    /// The next move. A point will arrive under this `number`.
    pub(super) fn decide(
        &mut self,
        survey: &Context<Survey>,
        best: usize,
        number: u64,
    ) -> Result<Move> {
        let (leader, challenger) = (&self.field.leader, self.field.challenger.as_ref());
        let wanted =
            [Some(survey.current.number), Some(leader.number), challenger.map(|it| it.number)];
        if let Some(idle) = survey.descents.iter().find(|it| !wanted.contains(&Some(it.number))) {
            return Ok(Move::Close { descent: idle.number });
        }
        if !leader.is_alive || beats(&survey.history, best, leader.row) {
            self.allowance.forfeit();
        } else if self.allowance.draw(self.turn) {
            return Ok(self.serve(leader.number));
        }
        loop {
            let step = match &mut self.stage {
                Stage::Lead => self.lead(survey, best),
                Stage::Batch(purpose, batch) => match batch.proceed(number) {
                    Some(chosen) => return Ok(chosen),
                    None => {
                        let (purpose, rows) = (*purpose, std::mem::take(&mut batch.rows));
                        self.conclude(survey, best, purpose, &rows)
                    }
                },
                Stage::Scout(scout) => match scout.propose(survey, number, &mut self.random) {
                    Some(point) => self.spend(1, Move::Sample(point.into())),
                    None => {
                        let (row, spread) = (scout.best, scout.spread);
                        self.follow(survey, row, spread)
                    }
                },
                Stage::Axes => match self.axes.as_mut().and_then(|axes| axes.propose(number)) {
                    Some(point) => self.spend(1, Move::Sample(point.into())),
                    None => self.follow(survey, best, AXES_FRAME),
                },
                Stage::Challenge => self.challenge(survey)?,
            };
            match step {
                Step::Make(chosen) => return Ok(chosen),
                Step::Enter(stage) => self.stage = stage,
            }
        }
    }

    /// Serves the leader until exploring is worth more.
    fn lead(&mut self, survey: &Survey, best: usize) -> Step {
        let (history, leader) = (&survey.history, &self.field.leader);
        let is_first = self.rota.episodes() == 0;
        if beats(history, best, leader.row) {
            return match self.allowance.is_rugged && is_first {
                true => self.explore(survey, best),
                false => self.follow(survey, best, LUCKY_FRAME),
            };
        }
        if !self.allowance.is_rugged && (FIRST_TEST..LAST_TEST).contains(&leader.turns) {
            self.allowance.is_rugged = terrain::is_in_a_dip(history, &self.arena, best);
        }
        let is_spent = match self.allowance.is_rugged {
            true => {
                leader.gains_little(history, self.spread)
                    || (is_first && leader.turns < FIRST_TURNS)
            }
            false => self.allowance.share(leader.idle_turns) < 1.0,
        };
        if leader.is_alive && !is_spent {
            return Step::Make(self.serve(leader.number));
        }
        if !leader.is_alive || leader.gains_little(history, self.spread) {
            self.field.remember(history, leader.row);
        }
        self.explore(survey, best)
    }

    /// Chooses the next way of exploring.
    fn explore(&mut self, survey: &Survey, best: usize) -> Step {
        let (history, arena) = (&survey.history, &self.arena);
        if self.is_additive.is_none() {
            let points = terrain::rectangle(arena, history.point(best), &mut self.random);
            return Step::Enter(Stage::Batch(Purpose::Rectangle(best), Batch::new(points)));
        }
        if self.is_additive == Some(true) && history.feasible(best) {
            let axes = self.axes.get_or_insert_with(|| Axes::new(history, arena.clone(), best));
            if axes.persevere() {
                return Step::Enter(Stage::Axes);
            }
        }
        let size = |units: f64| (units * (arena.dimension() + 1) as f64) as usize;
        if !self.rota.begin() {
            let points = arena.design(size(DRAW_SIZE), &mut self.random);
            return Step::Enter(Stage::Batch(Purpose::Draw, Batch::new(points)));
        }
        let mut points = arena.design(size(DESIGN_SIZE), &mut self.random);
        if self.rota.scouts == 1 {
            points.push(arena.point(&vec![0.5; arena.dimension()]));
        }
        Step::Enter(Stage::Batch(Purpose::Design, Batch::new(points)))
    }

    /// Acts on a batch's results.
    fn conclude(
        &mut self,
        survey: &Survey,
        best: usize,
        purpose: Purpose,
        rows: &[Option<usize>],
    ) -> Step {
        let history = &survey.history;
        match purpose {
            Purpose::Rectangle(base) => {
                self.is_additive = Some(terrain::is_additive(history, base, rows));
                self.explore(survey, best)
            }
            Purpose::Design => {
                let scout = Scout::new(self.arena.clone(), best, self.rota.scouts);
                Step::Enter(Stage::Scout(Box::new(scout)))
            }
            Purpose::Draw => {
                let is_known = |row: usize| self.field.novelty(history, &self.arena, row) < NOVEL;
                let order = |&a: &usize, &b: &usize| {
                    is_known(a).cmp(&is_known(b)).then(compare(history, a, b))
                };
                match rows
                    .iter()
                    .flatten()
                    .copied()
                    .filter(|&row| has_worked(history, row, best))
                    .min_by(order)
                {
                    Some(row) => {
                        self.drawn = Some(row);
                        self.follow(survey, row, START_FRAME)
                    }
                    None => Step::Enter(Stage::Lead),
                }
            }
        }
    }

    /// Opens a challenger from a row that no descent has worked on, with a first frame of this
    /// share of the box.
    fn follow(&mut self, survey: &Survey, row: usize, frame: f64) -> Step {
        let history = &survey.history;
        let is_known =
            row == self.field.leader.row || self.field.novelty(history, &self.arena, row) == 0.0;
        if is_known && !beats(history, row, self.field.leader.row) {
            return Step::Enter(Stage::Lead);
        }
        (self.start, self.stage) = (Some(row), Stage::Challenge);
        Step::Make(Move::Open {
            first_frame: self.arena.width.iter().map(|width| width * frame).collect(),
        })
    }

    /// Serves the challenger until it leads or is beaten.
    fn challenge(&mut self, survey: &Context<Survey>) -> Result<Step> {
        let defeat = self.field.defeat(&survey.history, &self.arena, self.spread);
        if let Some(runner) = self.field.challenger.as_ref().filter(|_| defeat.is_none()) {
            return Ok(self.spend(self.turn, self.serve(runner.number)));
        }
        let drawn = self.drawn.take();
        if let Some(runner) =
            self.field.challenger.take().filter(|_| defeat != Some(Defeat::KnownBasin))
        {
            self.rota.shortfalls +=
                drawn.map_or(0.0, |start| self.field.shortfall(&survey.history, start, runner.row));
            self.allowance.is_rugged |= defeat == Some(Defeat::Converged);
            self.field.retire(survey, &runner, &self.arena, self.spread)?;
        }
        Ok(Step::Enter(Stage::Lead))
    }

    /// Makes a move that costs this many points, for which the leader is owed its share.
    fn spend(&mut self, points: u64, chosen: Move) -> Step {
        self.allowance.earn(points, self.field.leader.idle_turns);
        Step::Make(chosen)
    }
}
