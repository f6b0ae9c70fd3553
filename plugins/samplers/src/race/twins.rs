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
/// Below this share of the widest difference it may still be a steep slope. It is one if the next twin continues
/// it to within the second share.
const MOST_OF_SLOPE: f64 = 1e-3;
const STRAIGHT: f64 = 1e-2;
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
    /// The chance that noise would have passed every test so far.
    doubt: f64,
    /// Whether a repeat has given the same outputs, though its twin did not.
    is_rough: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    Idle,
    Twin,
    Slope,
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
                && (self.stage == Stage::Repeat || history.point(row) != history.point(base))
                && pairs.all(|((twin, &at), &unit)| (twin - at).abs() <= STRAY * offset(at, unit))
        };
        let twin = arrival.row.filter(is_twin);
        let has_failed = twin.is_some_and(|row| history.failed(row));
        let differs = |twin: usize| {
            in_any_output(survey, |value| {
                (value(twin) - value(base)).abs() > least(history, base, value)
            })
        };
        self.line.extend(twin.filter(|_| self.stage != Stage::Repeat));
        self.stage = match (self.stage, twin) {
            _ if has_failed => Stage::Idle,
            (Stage::Twin, Some(twin)) if !differs(twin) => Stage::Idle,
            (Stage::Twin, Some(twin)) if !jumps(survey, [base, twin]) => Stage::Slope,
            (Stage::Slope, Some(twin)) if !bends(survey, [base, self.line[1], twin]) => Stage::Idle,
            (Stage::Twin | Stage::Slope, _) if !self.is_rough || self.doubt > CHANCE => {
                Stage::Repeat
            }
            (Stage::Twin | Stage::Slope | Stage::Line, Some(_)) => Stage::Line,
            (Stage::Repeat, Some(again))
                if self.line.len() > 1 && ties(history, again) < CHANCE =>
            {
                Stage::Line
            }
            _ => Stage::Idle,
        };
        self.is_rough |= self.stage == Stage::Line;
        if self.line.len() > Differences::LINE_POINTS {
            survey.report_line(&self.line)?;
            self.stage = Stage::Idle;
        }
        if self.stage == Stage::Idle && !has_failed {
            self.doubt = ties(history, base).powi(self.tests as i32);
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
            // Of two draws, the rarer is the less likely to come again.
            let history = &survey.history;
            let rarest =
                self.line.iter().min_by(|a, b| ties(history, **a).total_cmp(&ties(history, **b)));
            point = rarest.map_or(point, |&row| history.point(row).into());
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
            tests if tests < MOST_TESTS && self.doubt > CHANCE => rows > self.tested_at + 1,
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

/// An output, by row.
type Column<'a> = &'a dyn Fn(usize) -> f64;

/// Whether any goal or constraint passes a `test`.
fn in_any_output(survey: &Context<Survey>, test: impl Fn(Column) -> bool) -> bool {
    let history = &survey.history;
    let in_a_goal =
        |all: polymads_sdk::Objectives| (1..all.count()).any(|goal| test(&|row| all.of(row)[goal]));
    (0..=history.constraint_count).any(|output| test(&|row| history.output(row, output)))
        || survey.objectives().is_some_and(in_a_goal)
}

/// The least difference from `row` that counts.
fn least(history: &History, row: usize, value: Column) -> f64 {
    (LEAST_OF_SPREAD * spread_of(history, row, value)).max(LEAST_OF_VALUE * value(row).abs())
}

/// Whether two twins differ by more than a slope could explain.
fn jumps(survey: &Context<Survey>, [base, twin]: [usize; 2]) -> bool {
    in_any_output(survey, |value| {
        let gap = |row: usize| (value(row) - value(base)).abs();
        let gaps = (0..survey.history.len()).map(gap).filter(|gap| gap.is_finite());
        gap(twin) > MOST_OF_SLOPE * gaps.fold(0.0, f64::max)
    })
}

/// Whether the outputs of three twins lie on no straight line.
fn bends(survey: &Context<Survey>, rows: [usize; 3]) -> bool {
    in_any_output(survey, |value| {
        let [first, second, third] = rows.map(value);
        let least = least(&survey.history, rows[0], value);
        (first - 2.0 * second + third).abs() > least.max(STRAIGHT * (second - first).abs())
    })
}

/// The share of the rows that have the objective of `row`: the chance that a draw would.
fn ties(history: &History, row: usize) -> f64 {
    let ties = history.objectives.iter().filter(|&&it| it == history.objectives[row]).count();
    // Two are its own and its twin's, and two more may be those of a symmetry.
    ties.saturating_sub(4) as f64 / history.len() as f64
}
