//! Checks that put the strategy into the baseline and run the engine.

use polymads_abi::kinds;
use polymads_engine::{Engine, Settings, Skipped, Strategy};

use super::case::{Case, Subject, Tried, Trouble, require};
use super::scenario::Scenario;

const SEED: u64 = 1;
/// The evaluations of a whole run, per variable and one more.
const BUDGET: u64 = 80;
/// The same for a model or an acquisition rule, whose steps take far longer.
const MODEL_BUDGET: u64 = 20;
/// A search that gets nowhere must yield within this many evaluations, counted likewise.
pub(super) const PATIENCE: u64 = 1_000;

/// A change to the baseline's other parts.
#[derive(Clone, Copy)]
pub(super) struct Company {
    /// To follow a case's label.
    pub label: &'static str,
    pub change: fn(&mut Strategy),
}

impl Company {
    pub(super) const BASELINE: Self = Self { label: "", change: |_| {} };
}

#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub scenario: Scenario,
    pub company: Company,
    pub n: usize,
    pub workers: usize,
}

impl Plan {
    /// Each scenario, with one worker and with several.
    pub(super) fn cases(
        scenarios: &[Scenario],
        company: Company,
        n: usize,
        run: fn(Self, &Subject) -> Tried,
    ) -> Vec<Case> {
        let plans = [1, 4].into_iter().flat_map(|workers| {
            scenarios.iter().map(move |&scenario| Self { scenario, company, n, workers })
        });
        let case = |plan: Self| {
            let Self { scenario: Scenario { summary, shape, .. }, workers, .. } = plan;
            let label =
                format!("{summary} ({}, workers = {workers}){}", shape.label(n), company.label);
            Case::new(label, move |subject| run(plan, subject))
        };
        plans.map(case).collect()
    }

    /// The baseline, changed by `prepare` and for the company, with the subject in its place.
    pub(super) fn strategy(self, subject: &Subject, prepare: impl Fn(&mut Strategy)) -> Strategy {
        let mut strategy = subject.baselines[usize::from(self.workers > 1)].clone();
        prepare(&mut strategy);
        (self.company.change)(&mut strategy);
        subject.join(&mut strategy);
        strategy
    }

    pub(super) fn engine(self, strategy: Strategy, budget: Option<u64>) -> Tried<Engine> {
        let mut settings = Settings::default();
        (settings.seed, settings.workers) = (SEED, self.workers);
        settings.stops.max_evaluations = budget;
        Ok(Engine::new(self.scenario.problem(self.n), strategy, settings)?)
    }

    /// Evaluates the next trial point, unless the run has ended.
    pub(super) fn step(self, engine: &mut Engine) -> Tried<bool> {
        let Some(trial) = engine.ask()? else { return Ok(false) };
        let (id, outputs) = (trial.id, (self.scenario.evaluate)(trial.x));
        engine.tell(id, outputs.as_deref())?;
        Ok(true)
    }

    /// Spends the budget.
    pub(super) fn run(self, subject: &Subject) -> Tried<Engine> {
        let strategy = self.strategy(subject, |strategy| strategy.restarts = true);
        let is_modelled = [kinds::MODEL, kinds::ACQUISITION].contains(&subject.part.kind());
        let budget = if is_modelled { MODEL_BUDGET } else { BUDGET };
        let mut engine = self.engine(strategy, Some(budget * (self.n as u64 + 1)))?;
        while self.step(&mut engine)? {}
        Ok(engine)
    }
}

pub(super) fn complete(n: usize) -> Vec<Case> {
    let scenarios = [&Scenario::VARIED[..], &Scenario::HOPELESS].concat();
    Plan::cases(&scenarios, Company::BASELINE, n, ends_well)
}

pub(super) fn ends_well(plan: Plan, subject: &Subject) -> Tried {
    let engine = plan.run(subject)?;
    let Some(Skipped { count, reason, .. }) = engine.skipped().into_iter().next() else {
        return Ok(());
    };
    // A strategy may decline an iteration. The engine also skips it for these, which are bugs.
    let nonsense = [
        "it gave a coordinate that is not finite",
        "a score is NaN",
        "a score is missing or NaN",
        "a prediction is not finite, or a deviation is negative",
        "a warp needs a finite origin and a positive scale",
    ];
    require!(!nonsense.contains(&reason.as_str()), "{reason}");
    let summary = plan.scenario.summary;
    Err(Trouble::Remark(format!("on {summary} it was skipped in {count} iterations: {reason}")))
}

pub(super) fn repeatable(n: usize) -> Vec<Case> {
    Plan::cases(&Scenario::VARIED, Company::BASELINE, n, repeats)
}

pub(super) fn repeats(plan: Plan, subject: &Subject) -> Tried {
    let (first, second) = (plan.run(subject)?, plan.run(subject)?);
    for row in 0..first.rows().max(second.rows()) {
        let [one, other] = [&first, &second].map(|run| run.record(row).map(|record| record.x));
        require!(
            one == other,
            "evaluation {} is at {:?} in one run and at {:?} in the next, both with seed {SEED}",
            row + 1,
            one.unwrap_or_default(),
            other.unwrap_or_default(),
        );
    }
    Ok(())
}

pub(super) fn yields(n: usize) -> Vec<Case> {
    const ITERATIONS: u64 = 10;
    Plan::cases(&Scenario::HOPELESS, Company::BASELINE, n, |plan, subject| {
        let mut engine = plan.engine(plan.strategy(subject, |_| {}), None)?;
        let most = PATIENCE * (plan.n as u64 + 1);
        let (mut iteration, mut spent) = (0, 0);
        while iteration < ITERATIONS && plan.step(&mut engine)? {
            spent = if engine.iterations() == iteration { spent + 1 } else { 0 };
            iteration = engine.iterations();
            require!(
                spent <= most,
                "iteration {iteration} goes on after {most} evaluations, none of them better"
            );
        }
        // Known points cost no evaluation, so only the engine sees a search go round in them.
        let cut_short = engine.skipped().iter().any(|skipped| skipped.reason.contains("not yield"));
        require!(!cut_short, "it proposes points that are known, again and again");
        Ok(())
    })
}
