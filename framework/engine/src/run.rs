//! What all descents share.

use std::cell::RefCell;
use std::ops::Deref;

use crate::advisers::Advisers;
use crate::domain::Domain;
use crate::error::EngineError;
use crate::estimate::Estimate;
use crate::ledger::Ledger;
use crate::optima::Optima;
use crate::pending::Pending;
use crate::problem::Problem;
use crate::ranking::Ranking;
use crate::settings::Settings;
use crate::stop::StopReason;
use crate::strategy::{Skipped, Strategy};
use crate::tape::PluginTape;
use crate::view::View;

/// The problem, the history and the pending points: all that outlasts a descent.
pub(crate) struct Run {
    pub problem: Problem,
    pub strategy: Strategy,
    pub settings: Settings,
    pub domain: Domain,
    pub ledger: Ledger,
    pub pending: Pending,
    pub tape: Option<PluginTape>,
    pub advisers: Advisers,
    /// Plugins add to it while the rest is lent to them.
    pub optima: RefCell<Optima>,
    /// The answer, once the sampler has put one in place of the best draw.
    pub estimate: Option<Estimate>,
}

/// What the descents note down for the reports.
#[derive(Default)]
pub(crate) struct Tally {
    /// The frame of the last descent that ended an iteration at the best point, or empty.
    pub best_frame: Vec<f64>,
    /// The best row at which a descent has converged, and how.
    pub convergence: Option<(usize, StopReason)>,
    pub skipped: Vec<Skipped>,
    pub iterations: u64,
}

/// The run as a plugin is shown it. The domain, the ledger and the tape may be those of a view.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub run: &'a Run,
    pub view: Option<&'a View>,
    pub domain: &'a Domain,
    pub ledger: &'a Ledger,
    pub tape: Option<&'a PluginTape>,
}

impl Run {
    pub(crate) fn new(
        problem: Problem,
        strategy: Strategy,
        settings: Settings,
    ) -> Result<Self, EngineError> {
        let ranking = Ranking::new(&problem);
        let domain = Domain::new(&problem, ranking.constraints());
        let (dimension, width) = (domain.free().len(), problem.simulated().len());
        Ok(Self {
            tape: PluginTape::new(&problem, &domain, &ranking),
            pending: Pending::new(dimension, problem.case_count(), width),
            ledger: Ledger::new(&problem, &domain, ranking),
            advisers: Advisers::new(&strategy, &settings, &domain)?,
            problem,
            strategy,
            settings,
            domain,
            optima: RefCell::default(),
            estimate: None,
        })
    }

    #[inline]
    pub(crate) fn scene<'a>(&'a self, view: Option<&'a View>) -> Scene<'a> {
        let (domain, ledger, tape) = match view {
            Some(view) => (&view.domain, &view.ledger, &view.tape),
            None => (&self.domain, &self.ledger, &self.tape),
        };
        Scene { run: self, view, domain, ledger, tape: tape.as_ref() }
    }

    pub(crate) fn idle_workers(&self) -> usize {
        self.settings.workers.saturating_sub(self.pending.busy_workers())
    }
}

impl Scene<'_> {
    /// The run's number for one of its rows.
    #[inline]
    pub(crate) fn run_row(&self, row: usize) -> usize {
        self.view.map_or(row, |view| view.run_row(row))
    }
}

impl Deref for Scene<'_> {
    type Target = Run;

    #[inline]
    fn deref(&self) -> &Run {
        self.run
    }
}
