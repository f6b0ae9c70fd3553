//! Notices noise by near twins of a point, and says when it drowns the descent's gains.

use polymads_numerics::median;
use polymads_sdk::{Context, History, Move, Occasion, Result, Setup, Survey};

use crate::rank::{compare, has_worked};

/// Twins lie in a line, this many first frames apart: too near for a slope to show.
const OFFSET: f64 = 1e-10;
/// One that lands more than so many offsets away is none.
const STRAY: f64 = 100.0;
/// A difference is noise only above these shares of the output's range so far, and of its value.
const LEAST_OF_RANGE: f64 = 1e-6;
const LEAST_OF_VALUE: f64 = 1e-10;
/// A jump or a cusp makes twins differ too, but only one way. Noise does that so often once in 60.
const MOST_TWINS: usize = 4;
/// The first test comes after so many times n + 1 points, when a descent has its models.
const FIRST_TEST: usize = 3;
/// Outputs with few values may agree by chance, so stalls bring further tests, up to so many in all.
const MOST_QUIET_TESTS: usize = 3;
/// Noise drowns a descent that gains less than so many deviations in so many times n + 1 points.
const DROWNED: f64 = 10.0;
const PACE: usize = 4;
/// A descent is not judged in its first so many times n + 1 points, which build its models.
const HEAD_START: usize = 7;
/// An infeasible descent gains if it cuts its squared violation to this share.
const LESS_VIOLATION: f64 = 0.25;
/// The range of an output is that of so many first rows per variable and one.
const RANGE_ROWS: usize = 2;
/// Rows within this share of the widest gap say nothing of it, like those along a rule's edge.
const LEVEL: f64 = 1e-8;

fn offset(value: f64, unit: f64) -> f64 {
    OFFSET * unit.max(1e-3 * value.abs())
}

pub(super) struct Watch {
    /// n + 1.
    turn: usize,
    /// The point under test and its twins so far, and the number of the one that is out.
    line: Vec<usize>,
    out: Option<u64>,
    /// Whether that is a bystander, whose noise may be unlike that at the best point.
    is_afar: bool,
    quiet_tests: usize,
    /// Each output's standard deviation at the last test, once noise has shown.
    deviations: Option<Vec<f64>>,
    /// The history's length and its best row when the pace was last taken, and the best before.
    mark: Option<(usize, usize)>,
    before: Option<usize>,
    pub is_drowned: bool,
}

impl Watch {
    pub(super) fn new(setup: &Setup) -> Self {
        Self {
            turn: setup.dimension() + 1,
            line: Vec::new(),
            out: None,
            is_afar: false,
            quiet_tests: 0,
            deviations: None,
            mark: None,
            before: None,
            is_drowned: false,
        }
    }

    pub(super) fn deviations(&self) -> Option<&[f64]> {
        self.deviations.as_deref()
    }

    pub(super) fn hear(&mut self, survey: &Context<Survey>) {
        let Some(arrival) = survey.arrivals().find(|it| Some(it.number) == self.out) else {
            return;
        };
        let history = &survey.history;
        // A rule may have moved it away.
        let is_twin = |row: usize| {
            let pairs = history.point(row).iter().zip(history.point(self.line[0]));
            pairs
                .zip(survey.unit)
                .all(|((twin, &first), &unit)| (twin - first).abs() <= STRAY * offset(first, unit))
        };
        let row = arrival
            .row
            .filter(|&row| !history.failed(row) && !self.line.contains(&row) && is_twin(row));
        self.out = None;
        self.line.extend(row);
        let outputs = 0..=history.constraint_count;
        let changes: Vec<_> = outputs.clone().map(|output| self.changes(history, output)).collect();
        let is_known = survey.noise() == Some(true) || self.deviations.is_some();
        let is_noisy =
            self.line.len() > 2 && (is_known || changes.iter().any(|&(up, down)| up && down));
        let is_open = is_known || changes.iter().any(|&(up, down)| up || down);
        if is_noisy {
            self.deviations = Some(outputs.map(|output| self.deviation(history, output)).collect());
            self.is_drowned =
                !self.is_afar && survey.best.get().is_some_and(|best| self.is_slow(history, best));
        } else if row.is_some() && is_open && self.line.len() <= MOST_TWINS {
            return;
        } else {
            self.quiet_tests += 1;
        }
        self.line.clear();
    }

    /// The next twin, if one is due. It will arrive under this `number`.
    pub(super) fn twin(
        &mut self,
        survey: &Context<Survey>,
        best: usize,
        number: u64,
    ) -> Result<Option<Move>> {
        let history = &survey.history;
        let has_converged = survey.occasion == Occasion::Converged;
        if self.line.is_empty() && self.is_due(survey, best) {
            self.is_afar = survey.noise().is_none() && self.deviations.is_none();
            self.line.extend(match () {
                () if self.is_afar => self.bystander(history, best),
                () if has_converged => Some(best),
                () => survey.current.centre.get(),
            });
        }
        // To a converged descent a twin's last digit would be news, so there only a repeat will do.
        let is_unwelcome = has_converged && survey.noise().is_none() && self.line.len() == 1;
        if self.out.is_none() && is_unwelcome {
            self.line.clear();
        }
        let Some(&first) = self.line.first().filter(|_| self.out.is_none()) else {
            return Ok(None);
        };
        let mut point = history.point(first).to_vec();
        if !survey.repeat()? {
            for ((value, unit), &upper) in point.iter_mut().zip(survey.unit).zip(survey.space.upper)
            {
                let step = offset(*value, *unit);
                let way = if *value + MOST_TWINS as f64 * step <= upper { 1.0 } else { -1.0 };
                *value += way * step * self.line.len() as f64;
            }
        }
        self.out = Some(number);
        Ok(Some(if has_converged || self.is_afar {
            Move::Sample(point.into())
        } else {
            Move::Offer(point.into())
        }))
    }

    /// A middling one of the first rows, and another for each test. If the outputs are exact, a twin
    /// there neither moves the descent nor spoils its models.
    fn bystander(&self, history: &History, best: usize) -> Option<usize> {
        let first = 0..history.len().min(RANGE_ROWS * self.turn);
        let mut rows: Vec<usize> =
            first.filter(|&row| row != best && has_worked(history, row, best)).collect();
        rows.sort_by(|&a, &b| compare(history, a, b));
        rows.get(rows.len() / 2 + self.quiet_tests).or(rows.last()).copied()
    }

    /// Takes the descent's pace now and then. A test is due at first, and when that is slow.
    fn is_due(&mut self, survey: &Context<Survey>, best: usize) -> bool {
        let history = &survey.history;
        let (is_said, rows) = (survey.noise() == Some(true), history.len());
        let is_untested = self.deviations.is_none() && self.quiet_tests == 0;
        if self.mark.is_none_or(|(then, _)| rows >= then + PACE * self.turn) {
            self.before = self.mark.replace((rows, best)).map(|(_, row)| row);
            let may_show =
                is_said || self.deviations.is_some() || self.quiet_tests < MOST_QUIET_TESTS;
            if may_show && self.is_slow(history, best) {
                return true;
            }
        }
        is_untested && (is_said || rows >= FIRST_TEST * self.turn)
    }

    fn is_slow(&self, history: &History, best: usize) -> bool {
        let is_under_way = history.len() >= HEAD_START * self.turn;
        let Some(before) = self.before.filter(|_| is_under_way) else { return false };
        let deviation = self.deviations.as_ref().map_or(0.0, |all| all[0]);
        match history.feasible(before) {
            true => history.objectives[before] - history.objectives[best] <= DROWNED * deviation,
            false => history.violations[best] > LESS_VIOLATION * history.violations[before],
        }
    }

    /// Whether an output has risen along the line, and whether it has fallen.
    fn changes(&self, history: &History, output: usize) -> (bool, bool) {
        let here = history.output(self.line[0], output);
        let first = (0..history.len().min(RANGE_ROWS * self.turn))
            .filter(|&row| has_worked(history, row, self.line[0]));
        let mut gaps: Vec<f64> =
            first.map(|row| (history.output(row, output) - here).abs()).collect();
        let widest = gaps.iter().copied().fold(0.0, f64::max);
        gaps.retain(|&gap| gap > LEVEL * widest);
        let range = median(&mut gaps).unwrap_or(0.0);
        let least = (LEAST_OF_RANGE * range).max(LEAST_OF_VALUE * here.abs());
        let steps = || {
            self.line
                .windows(2)
                .map(|it| history.output(it[1], output) - history.output(it[0], output))
        };
        (steps().any(|step| step > least), steps().any(|step| step < -least))
    }

    fn deviation(&self, history: &History, output: usize) -> f64 {
        let values = || self.line.iter().map(|&row| history.output(row, output));
        let mean = values().sum::<f64>() / self.line.len() as f64;
        let spread = values().fold(0.0, |spread: f64, value| spread.hypot(value - mean));
        (spread / (self.line.len() as f64 - 1.0).sqrt()).min(f64::MAX)
    }
}
