//! What a run needs beyond the engine's settings.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use polymads_blackbox::{Blackbox, Identity};

use crate::{Captions, Surrogate};

/// Long enough for a dropped connection, and short enough for someone who is watching.
const OUTAGE_WAIT: Duration = Duration::from_secs(30);

/// A run's files, clock and interrupt. Start from the default or [`SessionOptions::for_command`], then set fields.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SessionOptions {
    /// Where the journal is kept. If one is there, the run resumes.
    pub folder: Option<PathBuf>,
    /// What the blackbox is. A journal of another is refused.
    pub identity: Identity,
    /// CSV files of earlier results. They use no budget.
    pub warm_start: Vec<PathBuf>,
    /// Earlier results from files of other kinds, used in the same way.
    pub warm_results: Vec<WarmResults>,
    /// Folders or tables of a related problem. They guide the run, and are never its results.
    pub learn_from: Vec<PathBuf>,
    /// Whether the earlier results use budget after all, as when they are the first part of this same run.
    pub counts_warm_start: bool,
    /// Whether a journal's starting points replace the problem's, as they must when those come from results that the
    /// run itself adds to.
    pub keeps_stored_starts: bool,
    /// The longest that this session may take. Time spent before a resume does not count.
    pub max_time: Option<Duration>,
    /// Set this, from a signal handler for instance, to stop the run. An evaluation that fails once it is set is taken
    /// to have been cut short, and is not recorded.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// How many points each worker takes at a time.
    pub block_size: usize,
    /// Whether every result is forced to the disk. Otherwise each is handed to the system at once, and forced only when a
    /// power cut could lose a second of work.
    pub sync_each: bool,
    /// How long a [supervised](crate::Session::supervise) run waits for an outage to end. With `None` it does not test for
    /// one, and every failure stands.
    pub outage_wait: Option<Duration>,
    /// What stands in for the blackbox, for the parts of the strategy that use one.
    pub surrogate: Option<Surrogate>,
    /// The title and the units, which are kept in the folder for its report.
    pub captions: Captions,
}

/// Earlier results that have been read from a file.
#[derive(Debug, Clone, PartialEq)]
pub struct WarmResults {
    /// The file, for notices.
    pub source: PathBuf,
    /// Each result's line, and its point followed by its raw outputs, and by its case's place if there are cases. A failure's outputs are NaN.
    pub rows: Vec<(usize, Vec<f64>)>,
}

impl Default for SessionOptions {
    fn default() -> Self {
        Self {
            folder: None,
            identity: Identity::default(),
            warm_start: Vec::new(),
            warm_results: Vec::new(),
            learn_from: Vec::new(),
            counts_warm_start: false,
            keeps_stored_starts: false,
            max_time: None,
            interrupt: None,
            block_size: 1,
            sync_each: false,
            outage_wait: Some(OUTAGE_WAIT),
            surrogate: None,
            captions: Captions::default(),
        }
    }
}

impl SessionOptions {
    /// The options for an external program.
    pub fn for_command(blackbox: &Blackbox) -> Self {
        Self {
            identity: blackbox.identity(),
            block_size: blackbox.spec().block_size,
            sync_each: true,
            ..Self::default()
        }
    }

    #[inline]
    pub(crate) fn is_interrupted(&self) -> bool {
        self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}
