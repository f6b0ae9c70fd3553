//! What a sampler works with.

use abi_stable::StableAbi;
use abi_stable::std_types::RVec;

use crate::{History, Row, Sizes, Slice, Space};

/// Why a sampler is asked: what keeps the current descent from serving a free worker.
#[repr(u8)]
#[derive(StableAbi, Debug, Clone, Copy, PartialEq, Eq)]
pub enum Occasion {
    /// It has had the points that it was granted. The first descent is granted the user's starts.
    Served,
    /// It has just been opened, and needs a start.
    Opened,
    /// None of its points has worked, so it has nothing to step from.
    Stranded,
    /// It waits for results.
    Waiting,
    /// It has converged.
    Converged,
}

/// A descent: one run of MADS from a start to convergence.
#[repr(C)]
#[derive(StableAbi, Debug, Clone, Copy, PartialEq)]
pub struct DescentSummary {
    /// How many descents were opened before it.
    pub number: u64,
    /// Its primary poll centre.
    pub centre: Row,
    /// The length of the history when it was opened.
    pub first_row: usize,
    /// How many new points it has been given workers for.
    pub points: u64,
    /// The largest ratio of a variable's frame size to its first.
    pub frame: f64,
    /// Whether it has converged. It is then dropped as soon as another becomes current.
    pub converged: bool,
}

/// What a sampler sees.
#[repr(C)]
#[derive(StableAbi, Debug, Clone, Copy)]
pub struct Survey<'a> {
    /// Why it is asked.
    pub occasion: Occasion,
    /// The problem.
    pub space: Space<'a>,
    /// Every result so far.
    pub history: History<'a>,
    /// The best feasible row, or else the least infeasible. With several goals it is the balanced one.
    /// With those or choices under noise, it goes by the means of repeated points.
    pub best: Row,
    /// The descents that are alive, oldest first.
    pub descents: Slice<'a, DescentSummary>,
    /// The current descent.
    pub current: DescentSummary,
    /// Its mesh and frame.
    pub sizes: &'a Sizes,
    /// Its first frame.
    pub unit: Slice<'a, f64>,
    /// The frame below which it has converged.
    pub least_frame: Slice<'a, f64>,
    /// Whether the user chose that frame, and so wants nothing finer.
    pub least_frame_is_given: bool,
    /// Whether something other than convergence is sure to end the run.
    pub has_budget: bool,
    /// Whether there is a budget, and the strategy asks for restarts.
    pub may_restart: bool,
    /// How many of the sampler's points in a row were known, out already or ruled out.
    pub repeats: usize,
    /// How many workers are waiting for a point.
    pub idle_workers: usize,
}

/// A sampler's decision. The engine moves its points into the bounds and onto the granularity.
#[repr(u8)]
#[derive(StableAbi, Debug, Clone, PartialEq)]
pub enum Move {
    /// Makes a descent current, and grants it this many new points. The others are suspended.
    Serve {
        /// Its number.
        descent: u64,
        /// At least 1; `u64::MAX` for as many as it can use.
        points: u64,
    },
    /// Evaluates a point for the current descent, which judges it like one of its own. If that has
    /// a centre, the point moves onto its mesh.
    Offer(RVec<f64>),
    /// Evaluates a point that belongs to no descent.
    Sample(RVec<f64>),
    /// Opens a descent, with new instances of every part, and makes it current without a limit.
    Open {
        /// Each variable's first frame size, or 0 to leave it to the user and the mesh. Empty
        /// leaves them all.
        first_frame: RVec<f64>,
    },
    /// Drops a descent that is not current. Its pending points still enter the history.
    Close {
        /// Its number.
        descent: u64,
    },
    /// Leaves the free workers idle until a result comes. With nothing out, the run ends.
    Wait,
    /// Ends the run.
    Stop,
}
