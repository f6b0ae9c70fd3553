//! What the rules for neighbours and for selection are asked.

use abi_stable::StableAbi;

use crate::{History, Slice, Space};

/// A row whose neighbours are wanted.
#[repr(C)]
#[derive(StableAbi, Debug, Clone, Copy)]
pub struct Locality<'a> {
    /// The problem, with its [choices](crate::ids::CHOICES).
    pub space: Space<'a>,
    /// Every result so far.
    pub history: History<'a>,
    /// The row.
    pub row: usize,
}

/// Rows that do not dominate each other, of which one is to be worked on.
#[repr(C)]
#[derive(StableAbi, Debug, Clone, Copy)]
pub struct Shortlist<'a> {
    /// The problem.
    pub space: Space<'a>,
    /// Every result so far.
    pub history: History<'a>,
    /// All of the rows.
    pub front: Slice<'a, usize>,
    /// Those that may be picked; at least one.
    pub eligible: Slice<'a, usize>,
}
