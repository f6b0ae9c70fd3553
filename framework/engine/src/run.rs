//! What all descents share.

use std::cell::RefCell;

use crate::domain::Domain;
use crate::estimate::Estimate;
use crate::ledger::Ledger;
use crate::optima::Optima;
use crate::pending::Pending;
use crate::problem::Problem;
use crate::ranking::Ranking;
use crate::settings::Settings;
use crate::strategy::{Skipped, Strategy};
use crate::tape::PluginTape;

/// The problem, the history and the pending points: all that outlasts a descent.
pub(crate) struct Run {
    pub problem: Problem,
    pub strategy: Strategy,
    pub settings: Settings,
    pub domain: Domain,
    pub ledger: Ledger,
    pub pending: Pending,
    pub tape: Option<PluginTape>,
    /// Plugins add to it while the rest is lent to them.
    pub optima: RefCell<Optima>,
    /// The answer, once the sampler has put one in place of the best draw.
    pub estimate: Option<Estimate>,
    /// The frame of the last descent that ended an iteration at the best point, or empty.
    pub best_frame: Vec<f64>,
    pub skipped: Vec<Skipped>,
    pub iterations: u64,
}

impl Run {
    pub(crate) fn new(problem: Problem, strategy: Strategy, settings: Settings) -> Self {
        let ranking = Ranking::new(&problem);
        let domain = Domain::new(&problem, ranking.terms().iter().map(|t| t.constraint).collect());
        let (dimension, width) = (domain.free().len(), problem.simulated().len());
        Self {
            tape: PluginTape::new(&problem, &domain, &ranking),
            pending: Pending::new(dimension, problem.case_count(), width),
            ledger: Ledger::new(&problem, &domain, ranking),
            problem,
            strategy,
            settings,
            domain,
            optima: RefCell::default(),
            estimate: None,
            best_frame: Vec::new(),
            skipped: Vec::new(),
            iterations: 0,
        }
    }

    pub(crate) fn idle_workers(&self) -> usize {
        self.settings.workers.saturating_sub(self.pending.busy_workers())
    }
}
