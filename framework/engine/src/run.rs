//! What all descents share.

use std::ops::Deref;

use crate::approximations::Approximations;
use crate::domain::Domain;
use crate::error::EngineError;
use crate::findings::{Findings, StepNames};
use crate::ledger::Ledger;
use crate::pending::{Pending, PendingPoint, Stage};
use crate::policies::Policies;
use crate::problem::Problem;
use crate::settings::Settings;
use crate::strategy::Strategy;
use crate::tape::PluginTape;
use crate::ticket::Ticket;
use crate::view::View;

/// The findings and the pending points: all that outlasts a descent. It reads as the findings.
pub(crate) struct Run {
    pub findings: Findings,
    pub strategy: Strategy,
    pub settings: Settings,
    pub first_point: Vec<f64>,
    pub pending: Pending,
    pub tape: Option<PluginTape>,
    pub policies: Policies,
    pub approximations: Approximations,
}

/// The run as a plugin is shown it. The domain, the ledger and the tape may be those of a view.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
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
        let problem = problem.with_equalities(settings.equalities.as_ref());
        let first_point = problem.first_point()?;
        let mut findings =
            Findings::of(problem, &settings.tolerances, [])?.assessed(settings.assessment.clone());
        findings.steps = StepNames::new(&strategy);
        let approximations = Approximations::new(&findings.problem, &settings);
        findings.agreements = approximations.agreements(&findings.problem).into();
        let Findings { problem, domain, ledger, .. } = &findings;
        Ok(Self {
            approximations,
            first_point,
            tape: PluginTape::new(problem, domain, ledger.ranking()),
            pending: Pending::new(PendingPoint::new(domain.free().len(), problem)),
            policies: Policies::new(&strategy, &settings, domain)?,
            findings,
            strategy,
            settings,
        })
    }

    #[inline]
    pub(crate) fn context<'a>(&'a self, view: Option<&'a View>) -> Context<'a> {
        let (domain, ledger, tape) = match view {
            Some(view) => (&view.domain, &view.ledger, &view.tape),
            None => (&self.domain, &self.ledger, &self.tape),
        };
        Context { run: self, view, domain, ledger, tape: tape.as_ref() }
    }

    /// Follows a change of the limits' back-off.
    pub(crate) fn renew_tape(&mut self) {
        self.tape = PluginTape::new(&self.problem, &self.domain, self.ledger.ranking());
    }

    /// Sends out a point that is to be no row of the history, under some cases.
    pub(crate) fn launch_aside(
        &mut self,
        x: &[f64],
        ticket: Ticket,
        has_case: impl Fn(usize) -> bool,
    ) {
        let mut point = self.pending.blank();
        point.origin = ticket.origin;
        self.place(x, &mut point);
        for (case, stage) in point.stages.iter_mut().enumerate() {
            *stage = if has_case(case) { Stage::Held } else { Stage::Skipped };
        }
        self.pending.launch(point, ticket);
    }

    pub(crate) fn idle_workers(&self) -> usize {
        self.settings.workers.saturating_sub(self.pending.busy_workers())
    }
}

impl Deref for Run {
    type Target = Findings;

    #[inline]
    fn deref(&self) -> &Findings {
        &self.findings
    }
}

impl Context<'_> {
    /// The run's number for one of its rows.
    #[inline]
    pub(crate) fn run_row(&self, row: usize) -> usize {
        self.view.map_or(row, |view| view.run_row(row))
    }
}

impl Deref for Context<'_> {
    type Target = Run;

    #[inline]
    fn deref(&self) -> &Run {
        self.run
    }
}
