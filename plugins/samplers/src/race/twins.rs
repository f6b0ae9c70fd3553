//! Finds out whether the outputs are exact, rough or noisy.
//!
//! A twin is so near a known point that no slope shows between them. If the two differ, or no twin can
//! be made, one true repeat tells noise from roughness. Roughness is then measured on more twins.

use polymads_models::Differences;
use polymads_sdk::{Context, History, Move, Occasion, Result, Survey};

use crate::knowledge::units;
use crate::rank::{has_worked, spread_of};

/// Twins lie in a line, this many first frames apart.
const OFFSET: f64 = 1e-10;
/// One that lands more than so many offsets away is none.
const STRAY: f64 = 100.0;
/// A difference counts only above these shares of the output's spread, and of its value.
const LEAST_OF_SPREAD: f64 = 1e-6;
const LEAST_OF_VALUE: f64 = 1e-9;
/// The first test comes after so many times n + 1 points, when a descent has its models. Each further
/// one comes when the history has grown so many times longer.
const FIRST_TEST: f64 = 3.0;
const GROWTH: usize = 4;
/// Where values are often equal, tests follow each other until noise would have passed them all with
/// less than this chance, but only so many in all.
const CHANCE: f64 = 0.01;
const MOST_TESTS: usize = 40;

#[derive(Default)]
pub(super) struct Twins {
    /// The point under test. Its row, once it has one, and then those of its twins.
    point: Vec<f64>,
    line: Vec<usize>,
    /// The number of the point that is out.
    out: Option<u64>,
    stage: Stage,
    /// The length of the history at the last test.
    tested_at: usize,
    tests: usize,
    /// Minus the logarithm of the chance that noise would have passed every test so far.
    assurance: f64,
    /// Whether a repeat has given the same outputs, though its twin did not.
    is_rough: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    Idle,
    Twin,
    Repeat,
    Line,
}

fn offset(value: f64, unit: f64) -> f64 {
    OFFSET * unit.max(1e-3 * value.abs())
}

impl Twins {
    pub(super) fn hear(&mut self, survey: &Context<Survey>) -> Result<()> {
        let Some(arrival) = survey.arrivals().find(|it| Some(it.number) == self.out) else {
            return Ok(());
        };
        let history = &survey.history;
        self.out = None;
        if self.line.is_empty() {
            self.line.extend((0..history.len()).find(|&row| history.point(row) == self.point));
        }
        let Some(&base) = self.line.first().filter(|&&row| !history.failed(row)) else {
            (self.stage, self.tests) = (Stage::Idle, 0);
            return Ok(());
        };
        // A rule or a grid may have moved it.
        let is_twin = |&row: &usize| {
            let mut pairs = history.point(row).iter().zip(history.point(base)).zip(survey.unit);
            !self.line.contains(&row)
                && pairs.all(|((twin, &at), &unit)| (twin - at).abs() <= STRAY * offset(at, unit))
        };
        let twin = arrival.row.filter(is_twin);
        let has_failed = twin.is_some_and(|row| history.failed(row));
        self.stage = match (self.stage, twin) {
            _ if has_failed => Stage::Idle,
            (Stage::Twin, Some(twin)) if !differ(survey, [base, twin]) => Stage::Idle,
            (Stage::Twin, _) if !self.is_rough => Stage::Repeat,
            (Stage::Twin | Stage::Line, Some(_)) => Stage::Line,
            (Stage::Repeat, Some(_)) if self.line.len() > 1 => Stage::Line,
            _ => Stage::Idle,
        };
        self.is_rough |= self.stage == Stage::Line;
        self.line.extend(twin.filter(|&row| history.point(row) != history.point(base)));
        if self.line.len() > Differences::LINE_POINTS {
            survey.report_line(&self.line)?;
            self.stage = Stage::Idle;
        }
        if self.stage == Stage::Idle && !has_failed {
            self.assurance -= ties(history, base, arrival.row).ln();
        }
        Ok(())
    }

    /// The next point of a test, if one is due. It will arrive under this `number`.
    pub(super) fn next(&mut self, survey: &Context<Survey>, number: u64) -> Result<Option<Move>> {
        if self.out.is_some() || survey.noise().is_some() {
            return Ok(None);
        }
        if self.stage == Stage::Idle {
            // A worker that the first design leaves idle tests the start, while that is out.
            let (history, space) = (&survey.history, &survey.space);
            let is_early = history.is_empty() && survey.idle_workers > 2 * space.dimension();
            let row = self.is_due(survey).then(|| bystander(survey)).flatten();
            if row.is_none() && !is_early {
                return Ok(None);
            }
            self.point = row.map_or(&*space.start, |row| history.point(row)).into();
            (self.line, self.stage) = (Vec::from_iter(row), Stage::Twin);
            (self.tested_at, self.tests) = (survey.history.len(), self.tests + 1);
        }
        let mut point = self.point.clone();
        if self.stage == Stage::Repeat {
            survey.repeat_as_test()?;
        } else {
            for (variable, value) in point.iter_mut().enumerate() {
                let step = offset(*value, survey.unit[variable]);
                let way =
                    if *value + STRAY * step <= survey.space.upper[variable] { 1.0 } else { -1.0 };
                *value += way * step * self.line.len().max(1) as f64;
            }
        }
        self.out = Some(number);
        Ok(Some(Move::Sample(point.into())))
    }

    fn is_due(&self, survey: &Survey) -> bool {
        let rows = survey.history.len();
        match self.tests {
            0 => rows >= units(survey, FIRST_TEST) || survey.occasion == Occasion::Converged,
            tests if tests < MOST_TESTS && self.assurance < -CHANCE.ln() => {
                rows > self.tested_at + 1
            }
            _ => rows >= GROWTH * self.tested_at.max(units(survey, FIRST_TEST)),
        }
    }
}

/// The latest row that is clearly worse than the best, or else any that has worked. A twin there
/// cannot win by its last digit, and so disturbs no descent.
fn bystander(survey: &Context<Survey>) -> Option<usize> {
    let (history, best) = (&survey.history, survey.best.get()?);
    let least = LEAST_OF_SPREAD * spread_of(history, best, |row| history.objectives[row]);
    let missing = |row| survey.raw_outputs(row).iter().filter(|value| value.is_nan()).count();
    let is_whole = |&row: &usize| has_worked(history, row, best) && missing(row) <= missing(best);
    let mut rows = (0..history.len()).rev().filter(is_whole);
    let is_worse = |&row: &usize| {
        history.violations[row] > 2.0 * history.violations[best]
            || (history.feasible(best)
                && history.objectives[row] > history.objectives[best] + least)
    };
    rows.clone().find(is_worse).or_else(|| rows.next())
}

/// Whether any goal or constraint differs between two rows.
fn differ(survey: &Context<Survey>, [one, other]: [usize; 2]) -> bool {
    let history = &survey.history;
    let differs = |value: &dyn Fn(usize) -> f64| {
        let least = LEAST_OF_SPREAD * spread_of(history, one, value);
        (value(one) - value(other)).abs() > least.max(LEAST_OF_VALUE * value(one).abs())
    };
    let in_a_goal = |all: polymads_sdk::Objectives| {
        (1..all.count()).any(|goal| differs(&|row| all.of(row)[goal]))
    };
    (0..=history.constraint_count).any(|output| differs(&|row| history.output(row, output)))
        || survey.objectives().is_some_and(in_a_goal)
}

/// The share of the rows that have the objective of `base`, apart from it and its `twin`: the chance
/// that a draw would.
fn ties(history: &History, base: usize, twin: Option<usize>) -> f64 {
    let others = (0..history.len()).filter(|&row| row != base && Some(row) != twin);
    // One or two are those of a symmetry.
    let ties = others.filter(|&row| history.objectives[row] == history.objectives[base]).count();
    ties.saturating_sub(2) as f64 / history.len() as f64
}
