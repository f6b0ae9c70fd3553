//! The course of a sample: the first so many distinct points of a Sobol sequence.
//!
//! They depend on the problem and the seed alone. A larger sample therefore begins with the smaller
//! one's points, which the cache answers.

use std::collections::HashSet;

use polymads_numerics::{Random, ShiftedSobol, Sobol};

use super::Engine;
use super::sampling::Supply;
use crate::cube::Cube;
use crate::error::EngineError;
use crate::ledger::Origin;
use crate::pending::PendingPoint;
use crate::run::Run;
use crate::stop::StopReason;
use crate::ticket::Ticket;

/// After so many points in a row that are not new, and so many more for each that was, none is taken to be left.
const PATIENCE: [usize; 2] = [50_000, 20];
/// Points are distinct if they differ by one of so many parts of a range.
const CELLS: f64 = (1 << 24) as f64;

pub(super) struct SpaceFilling {
    cube: Cube,
    sequence: ShiftedSobol,
    count: usize,
    issued: HashSet<Vec<i32>>,
    /// The mean of the points that had to be repaired, and their number.
    centre: Vec<f64>,
    repaired: f64,
    random: Random,
}

impl SpaceFilling {
    /// `None` unless the run is a sample.
    pub(super) fn new(run: &Run) -> Result<Option<Box<Self>>, EngineError> {
        let Some(count) = run.settings.sample else { return Ok(None) };
        let (cube, seed) = (Cube::new(&run.problem)?, run.settings.seed);
        Ok(Some(Box::new(Self {
            sequence: Sobol::shifted(cube.free().len(), seed),
            count,
            issued: HashSet::new(),
            centre: vec![0.0; cube.free().len()],
            repaired: 0.0,
            random: Random::with_stream(seed, 1),
            cube,
        })))
    }

    /// Moves a repaired `point` towards the others, since repairs end on the rules' edges. The part of the
    /// way that is left is distributed as the radius of a point in a ball.
    fn move_inwards(&mut self, point: &mut [f64], unrepaired: &[f64]) {
        let moved = Vec::from_iter((0..point.len()).filter(|&it| point[it] != unrepaired[it]));
        self.repaired += 1.0;
        for (centre, value) in self.centre.iter_mut().zip(&*point) {
            *centre += (value - *centre) / self.repaired;
        }
        let left = self.random.uniform().powf((moved.len() as f64).recip());
        for place in moved {
            point[place] = self.centre[place] + left * (point[place] - self.centre[place]);
        }
    }
}

impl Engine {
    /// Writes the design's next point. The run ends once the last is back.
    pub(super) fn next_of_design(
        &self,
        design: &mut SpaceFilling,
        blank: &mut PendingPoint,
    ) -> Supply {
        let issued = design.issued.len();
        for _ in 0..if issued < design.count { PATIENCE[0] + PATIENCE[1] * issued } else { 0 } {
            let Some(shares) = design.sequence.next() else { break };
            if self.place_in_design(design, &shares, blank) {
                let cell = design.cube.shares(&blank.x).into_iter().map(|it| (it * CELLS) as i32);
                if design.issued.insert(cell.collect()) {
                    return Supply::Trial(Ticket::new(Origin::Design, None, 0));
                }
            }
        }
        design.count = issued;
        match self.run.pending.len() {
            0 => Supply::End(StopReason::Sampled),
            _ => Supply::Wait,
        }
    }

    /// Writes the point for these `shares`, unless the design passes over it.
    fn place_in_design(
        &self,
        design: &mut SpaceFilling,
        shares: &[f64],
        blank: &mut PendingPoint,
    ) -> bool {
        blank.point = design.cube.scaled(shares);
        self.run.domain.admit(&mut blank.point, &mut blank.x);
        if design.cube.keeps_rules(&blank.x) {
            return true;
        }
        let unrepaired = blank.point.clone();
        if design.cube.has_room() || !self.admit(blank, Origin::Design) {
            return false;
        }
        design.move_inwards(&mut blank.point, &unrepaired);
        self.admit(blank, Origin::Design)
    }
}
