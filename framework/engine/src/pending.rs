//! The points that are out for evaluation, each with one simulation for each case.

use std::collections::VecDeque;

use crate::ledger::Origin;
use crate::problem::Problem;
use crate::ticket::Ticket;

/// How far one simulation has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    /// It waits for a worker, and may yet be skipped.
    Held,
    Skipped,
    /// It has a worker, and this trial number.
    Ready(u64),
    Asked(u64),
    Told,
}

/// A point on its way from a proposal to the history.
#[derive(Clone)]
pub(crate) struct PendingPoint {
    pub origin: Origin,
    pub hash: u32,
    pub point: Vec<f64>,
    pub x: Vec<f64>,
    /// For each case, its stage and its raw outputs.
    pub stages: Vec<Stage>,
    pub raw: Vec<f64>,
    /// The told cases that `extremes` lacks.
    fresh: Vec<usize>,
    /// Each output's least value over the other told cases, and then its greatest.
    extremes: Vec<f64>,
    /// The cases whose simulations used no budget.
    pub free: Vec<usize>,
    /// Every proposal that waits for this result.
    pub tickets: Vec<Ticket>,
    /// The row of this point that lacks the cases which are now being made up.
    pub completes: Option<usize>,
}

impl PendingPoint {
    /// A blank one, with so many free variables.
    pub(crate) fn new(dimension: usize, problem: &Problem) -> Self {
        Self {
            origin: Origin::Start,
            hash: 0,
            point: vec![0.0; dimension],
            x: Vec::new(),
            stages: vec![Stage::Held; problem.case_count()],
            raw: vec![f64::NAN; problem.case_count() * problem.simulated().len()],
            fresh: Vec::new(),
            extremes: Vec::new(),
            free: Vec::new(),
            tickets: Vec::new(),
            completes: None,
        }
    }

    pub(crate) fn has(&self, stage: Stage) -> bool {
        self.stages.contains(&stage)
    }

    /// Whether no simulation is to come.
    pub(crate) fn is_settled(&self) -> bool {
        self.stages.iter().all(|stage| matches!(stage, Stage::Told | Stage::Skipped))
    }

    /// Takes a case's raw outputs, which are as many as a case has; `None` is a failure.
    #[inline]
    pub(crate) fn fill(&mut self, case: usize, outputs: Option<&[f64]>) {
        self.stages[case] = Stage::Told;
        self.fresh.push(case);
        match outputs {
            Some(outputs) => {
                self.raw[case * outputs.len()..][..outputs.len()].copy_from_slice(outputs)
            }
            None => {
                let width = self.raw.len() / self.stages.len();
                self.raw[case * width..][..width].fill(f64::NAN);
            }
        }
    }

    /// The outputs of two cases that rank as all the told ones do, since a goal or a limit is worst
    /// at an output's least or greatest value. Empty if none is told.
    pub(crate) fn extremes(&mut self, problem: &Problem) -> &[f64] {
        let width = problem.simulated().len();
        for case in self.fresh.drain(..) {
            let outputs = problem.derive(&self.x, case, &self.raw[case * width..][..width]);
            if self.extremes.is_empty() {
                self.extremes = outputs.repeat(2);
            }
            let (least, greatest) = self.extremes.split_at_mut(outputs.len());
            for ((least, greatest), value) in least.iter_mut().zip(greatest).zip(outputs) {
                *least = if value < *least || value.is_nan() { value } else { *least };
                *greatest = if value > *greatest { value } else { *greatest };
            }
        }
        &self.extremes
    }

    /// Whether each case has been simulated.
    pub(crate) fn simulated(&self) -> impl Iterator<Item = bool> + Clone {
        self.stages.iter().map(|&stage| stage == Stage::Told)
    }
}

/// The pending points, oldest first. Finished ones are reused, so that a point costs no allocation.
pub(crate) struct Pending {
    points: VecDeque<Box<PendingPoint>>,
    #[expect(clippy::vec_box, reason = "a point moves between the lists as one pointer")]
    unused: Vec<Box<PendingPoint>>,
    /// What a new one is a copy of.
    blank: PendingPoint,
    trials: u64,
    /// How many simulations are at each of these stages.
    held: usize,
    ready: usize,
    asked: usize,
}

impl Pending {
    pub(crate) fn new(blank: PendingPoint) -> Self {
        let (points, unused) = (VecDeque::new(), Vec::new());
        Self { points, unused, blank, trials: 0, held: 0, ready: 0, asked: 0 }
    }

    pub(crate) fn len(&self) -> usize {
        self.points.len()
    }

    pub(crate) fn busy_workers(&self) -> usize {
        self.ready + self.asked
    }

    pub(crate) fn has_ready(&self) -> bool {
        self.ready > 0
    }

    pub(crate) fn has_asked(&self) -> bool {
        self.asked > 0
    }

    pub(crate) fn get(&self, place: usize) -> &PendingPoint {
        &self.points[place]
    }

    pub(crate) fn get_mut(&mut self, place: usize) -> &mut PendingPoint {
        &mut self.points[place]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &PendingPoint> {
        self.points.iter().map(|point| &**point)
    }

    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = &mut PendingPoint> {
        self.points.iter_mut().map(|point| &mut **point)
    }

    /// A point to fill in, and then to `launch` or `release`.
    #[inline]
    pub(crate) fn blank(&mut self) -> Box<PendingPoint> {
        self.unused.pop().unwrap_or_else(|| Box::new(self.blank.clone()))
    }

    #[inline]
    pub(crate) fn launch(&mut self, mut point: Box<PendingPoint>, ticket: Ticket) {
        point.origin = if point.completes.is_some() { Origin::Recheck } else { ticket.origin };
        point.tickets.push(ticket);
        self.held += point.stages.iter().filter(|&&stage| stage == Stage::Held).count();
        self.points.push_back(point);
    }

    /// Gives a worker to the oldest point that has a case left, in this `order`, if there is one.
    #[inline]
    pub(crate) fn ready_next_case(&mut self, order: &[usize]) -> bool {
        if self.held == 0 {
            return false;
        }
        // With one case, only the point that has just been launched can be held.
        let first = if order.len() == 1 { self.points.len() - 1 } else { 0 };
        for point in self.points.range_mut(first..) {
            if let Some(&case) = order.iter().find(|&&case| point.stages[case] == Stage::Held) {
                point.stages[case] = Stage::Ready(self.trials);
                (self.trials, self.held, self.ready) =
                    (self.trials + 1, self.held - 1, self.ready + 1);
                return true;
            }
        }
        debug_assert!(false, "a case is counted as held, but no point has one");
        false
    }

    /// Gives out a ready simulation: its trial number, its case and its point.
    #[inline]
    pub(crate) fn ask(&mut self) -> Option<(u64, usize, &PendingPoint)> {
        self.points.iter_mut().find_map(|point| {
            let ready = point.stages.iter().enumerate().filter_map(|(case, stage)| match stage {
                Stage::Ready(id) => Some((*id, case)),
                _ => None,
            });
            let (id, case) = ready.min()?;
            point.stages[case] = Stage::Asked(id);
            (self.ready, self.asked) = (self.ready - 1, self.asked + 1);
            Some((id, case, &**point))
        })
    }

    /// The place and the case of a trial that has been given out and not told.
    #[inline]
    pub(crate) fn find(&self, id: u64) -> Option<(usize, usize)> {
        self.points.iter().enumerate().find_map(|(place, point)| {
            Some((place, point.stages.iter().position(|&stage| stage == Stage::Asked(id))?))
        })
    }

    /// Takes the result of the simulation that `find` gave.
    #[inline]
    pub(crate) fn tell(
        &mut self,
        (place, case): (usize, usize),
        outputs: Option<&[f64]>,
        counted: bool,
    ) {
        self.points[place].fill(case, outputs);
        self.points[place].free.extend((!counted).then_some(case));
        self.asked -= 1;
    }

    /// Removes the points that were asked for as these trials, and returns how many there were.
    pub(crate) fn withdraw(&mut self, ids: &[u64]) -> u64 {
        let count = self.points.len();
        self.points.retain(|point| !ids.iter().any(|&id| point.has(Stage::Asked(id))));
        let withdrawn = count - self.points.len();
        self.asked -= withdrawn;
        withdrawn as u64
    }

    /// Gives up the cases of a point that have no worker yet.
    pub(crate) fn skip_rest(&mut self, place: usize) {
        for stage in self.points[place].stages.iter_mut().filter(|stage| **stage == Stage::Held) {
            *stage = Stage::Skipped;
            self.held -= 1;
        }
    }

    /// Gives up every simulation that has not been asked for, as when the run stops.
    pub(crate) fn skip_unasked(&mut self) {
        for stage in self.points.iter_mut().flat_map(|point| &mut point.stages) {
            if matches!(stage, Stage::Held | Stage::Ready(_)) {
                *stage = Stage::Skipped;
            }
        }
        (self.held, self.ready) = (0, 0);
    }

    /// Removes the oldest point that is settled.
    #[inline]
    pub(crate) fn take_settled(&mut self) -> Option<Box<PendingPoint>> {
        let place = self.points.iter().position(|point| point.is_settled())?;
        if place == 0 { self.points.pop_front() } else { self.points.remove(place) }
    }

    #[inline]
    pub(crate) fn release(&mut self, mut point: Box<PendingPoint>) {
        point.tickets.clear();
        point.free.clear();
        point.fresh.clear();
        point.extremes.clear();
        point.stages.fill(Stage::Held);
        point.raw.fill(f64::NAN);
        (point.completes, point.origin) = (None, Origin::Start);
        self.unused.push(point);
    }
}
