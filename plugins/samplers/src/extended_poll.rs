//! The discrete and the extended poll (Abramson, Audet, Chrissis and Walston 2009).
//!
//! The neighbours of the incumbent are evaluated. Each that comes within a trigger of it is polled
//! around in turn, until that beats the incumbent or fails at the incumbent's frame size.

use std::collections::HashSet;

use polymads_sdk::{Arrival, Choice, Context, History, Move, Result, Survey};

use crate::opener::Opener;
use crate::rank::{beats, compare, spread};

/// The trigger ξ, as a share of the incumbent's objective or of the objective's spread.
const TRIGGER: f64 = 0.05;
/// More labels than this are not tried one by one, which would be most of a run's cost.
const MOST_UNTRIED: usize = 200;

pub(crate) struct ExtendedPoll {
    incumbent: usize,
    frame: Vec<f64>,
    /// The neighbours that have yet to go out, last first, and the numbers of those that are out.
    due: Vec<Vec<f64>>,
    out: HashSet<u64>,
    /// The neighbours' rows that have yet to be polled around.
    rows: Vec<usize>,
    /// The descent around one of them.
    descent: Option<u64>,
}

pub(crate) enum Progress {
    Make(Move),
    /// This row beats the incumbent.
    Success(usize),
    Failure,
}

impl ExtendedPoll {
    pub(crate) fn new(survey: &Context<Survey>, incumbent: usize, frame: &[f64]) -> Result<Self> {
        let neighbours = survey.neighbours(incumbent)?;
        let due = neighbours.chunks(survey.space.dimension()).rev().map(<[f64]>::to_vec).collect();
        Ok(Self::over(due, incumbent, frame))
    }

    /// With the incumbent under each label that no row has, unless there are none or too many.
    pub(crate) fn of_untried_labels(
        survey: &Context<Survey>,
        incumbent: usize,
        frame: &[f64],
    ) -> Result<Option<Self>> {
        let (history, centre) = (&survey.history, survey.history.point(incumbent));
        let (active, mut due) = (survey.settle(centre)?.active, Vec::new());
        for Choice { variable, count, .. } in survey.choices().filter(|it| active[it.variable]) {
            let tried: HashSet<usize> =
                (0..history.len()).map(|row| history.point(row)[variable] as usize).collect();
            for label in (0..count).rev().filter(|label| !tried.contains(label)) {
                if due.len() == MOST_UNTRIED {
                    return Ok(None);
                }
                let mut point = centre.to_vec();
                point[variable] = label as f64;
                due.push(point);
            }
        }
        Ok((!due.is_empty()).then(|| Self::over(due, incumbent, frame)))
    }

    fn over(due: Vec<Vec<f64>>, incumbent: usize, frame: &[f64]) -> Self {
        let (out, rows) = (HashSet::new(), Vec::new());
        Self { incumbent, frame: frame.into(), due, out, rows, descent: None }
    }

    pub(crate) fn hear(&mut self, arrival: Arrival) {
        if self.out.remove(&arrival.number) {
            self.rows.extend(arrival.row);
        }
    }

    /// A point will arrive under this `number`.
    pub(crate) fn proceed(
        &mut self,
        survey: &Context<Survey>,
        opener: &mut Opener,
        number: u64,
    ) -> Result<Progress> {
        let (history, current) = (&survey.history, &survey.current);
        let polled = current.centre.get().filter(|_| self.descent == Some(current.number));
        if let Some(row) =
            self.rows.iter().copied().chain(polled).find(|&it| beats(history, it, self.incumbent))
        {
            return Ok(Progress::Success(row));
        }
        if let Some(point) = self.due.pop() {
            self.out.insert(number);
            return Ok(Progress::Make(Move::Sample(point.into())));
        }
        if !self.out.is_empty() {
            return Ok(Progress::Make(Move::Wait));
        }
        // A mesh index above zero means a failure in the first frame.
        if polled.is_some() && !current.converged && survey.sizes.index <= 0 && current.frame >= 1.0
        {
            return Ok(Progress::Make(Move::Serve { descent: current.number, points: 1 }));
        }
        let trigger =
            TRIGGER * history.objectives[self.incumbent].abs().max(spread(history, self.incumbent));
        self.rows
            .retain(|&row| row != self.incumbent && is_near(history, row, self.incumbent, trigger));
        self.rows.sort_by(|&a, &b| compare(history, b, a));
        let Some(row) = self.rows.pop() else { return Ok(Progress::Failure) };
        let opening = opener.open(survey, row, self.frame.clone(), 1)?;
        self.descent = Some(opener.opened);
        Ok(Progress::Make(opening))
    }
}

/// By the objective beside a feasible incumbent, and otherwise by the violation.
fn is_near(history: &History, row: usize, incumbent: usize, trigger: f64) -> bool {
    match history.feasible(incumbent) {
        true => history.objectives[row] <= history.objectives[incumbent] + trigger,
        false => {
            history.violations[row].sqrt() <= (1.0 + TRIGGER) * history.violations[incumbent].sqrt()
        }
    }
}
