//! One iteration's verdicts, and the choice of the next one's centres and frame.

use polymads_sdk::{
    Centres, ConstraintKind, Constraints, Context, Fault, History, Objectives, Outcome, Result,
    Setup,
};

use crate::list::{List, Member, Values};

/// No frame is enlarged more than so often beyond the first.
const COARSEST: i64 = -50;
/// The refinements that divide a granular mesh's frame by 10. Of halvings, as many stay within that.
const LEVELS_PER_DECADE: i64 = 3;

pub(crate) struct DMulti {
    is_progressive: bool,
    reach: i64,
    trigger: f64,
    /// The hard constraints, by their places.
    hard: Vec<(usize, f64)>,
    feasible: List,
    /// The infeasible points within the threshold, none of which another beats in all objectives and
    /// the violation.
    filter: List,
    threshold: f64,
    /// Until either list has a member, the least violation so far.
    least: Option<Member>,
    /// This iteration's centres and level.
    feasible_centre: Option<usize>,
    infeasible_centre: Option<usize>,
    level: i64,
    /// The greatest violation of the filter's best members, as this iteration began.
    worst: f64,
    /// How many rows the history had at the latest that was assessed.
    rows: usize,
}

impl DMulti {
    pub(crate) fn new(setup: &Setup) -> Result<Self> {
        let constraints = setup.space.constraints.iter().enumerate();
        let hard = constraints.filter(|(_, it)| it.kind == ConstraintKind::Hard);
        Ok(Self {
            is_progressive: setup.text("barrier")? == "progressive",
            reach: LEVELS_PER_DECADE * setup.integer::<i64>("w")?,
            trigger: setup.real("rho")?,
            hard: hard.map(|(place, it)| (place, it.tolerance)).collect(),
            feasible: List::default(),
            filter: List::default(),
            threshold: f64::INFINITY,
            least: None,
            feasible_centre: None,
            infeasible_centre: None,
            level: 0,
            worst: 0.0,
            rows: 0,
        })
    }

    /// Lowers the threshold on the violation, after an iteration with this outcome.
    fn tighten(&mut self, values: Values, outcome: Outcome) {
        let Some(centre) = self.infeasible_centre.map(|row| values.violation(row)) else { return };
        let below = |limit: f64| {
            let all = self.filter.rows().map(|row| values.violation(row));
            all.filter(|&violation| violation < limit).reduce(f64::max)
        };
        let lowered = match outcome {
            Outcome::Improvement => below(centre),
            _ => below(self.worst).map(|violation| violation.max(centre)),
        };
        if let Some(threshold) = lowered {
            self.threshold = threshold;
            self.filter.0.retain(|member| values.violation(member.row) <= threshold);
        }
    }

    /// The infeasible point that is farthest ahead of the front, or else nearest behind it.
    fn beside_the_front(&self, values: Values, best: &List) -> Option<(usize, f64)> {
        let least = |measure: &dyn Fn(usize) -> f64| {
            self.feasible.rows().map(measure).fold(f64::MAX, f64::min)
        };
        let lead = |row: usize| match least(&|member| values.dominance_move(member, row)) {
            0.0 => -least(&|member| values.dominance_move(row, member)),
            ahead => ahead,
        };
        best.rows().map(|row| (row, lead(row))).max_by(|a, b| a.1.total_cmp(&b.1))
    }
}

impl Constraints for DMulti {
    fn assess(
        &mut self,
        history: &History,
        row: usize,
        decrease: f64,
        centres: &mut Centres,
    ) -> Result<Outcome> {
        self.assess_in(&Context::alone(history), row, decrease, centres)
    }

    fn assess_in(
        &mut self,
        history: &Context<History>,
        row: usize,
        decrease: f64,
        centres: &mut Centres,
    ) -> Result<Outcome> {
        let values = values(history);
        let is_barred =
            self.hard.iter().any(|&(place, tolerance)| history.constraints(row)[place] > tolerance);
        let is_first = centres.primary.get().is_none();
        let is_new = row >= self.rows;
        self.rows = self.rows.max(row + 1);
        let outcome = if history.feasible(row) {
            let enters = self.feasible.offer(values, row, self.level, decrease);
            // A success must dominate the centre itself. Other new points only enter the list.
            let succeeds = self.feasible_centre.is_none_or(|centre| values.dominates(row, centre));
            if enters && succeeds { Outcome::Success } else { Outcome::Failure }
        } else if self.is_progressive && !is_barred && values.violation(row) < self.threshold {
            let was_empty = self.filter.0.is_empty();
            let enters = self.filter.offer(values, row, self.level, 0.0);
            match self.infeasible_centre {
                Some(centre) if enters && values.dominates(row, centre) => Outcome::Success,
                Some(centre) if is_new && values.violation(row) < values.violation(centre) => {
                    Outcome::Improvement
                }
                None if was_empty => Outcome::Improvement,
                _ => Outcome::Failure,
            }
        } else if self.feasible.0.is_empty()
            && self.filter.0.is_empty()
            && self.least.is_none_or(|least| values.violation(row) < values.violation(least.row))
        {
            self.least = Some(Member { row, level: self.level - i64::from(!is_first) });
            Outcome::Success
        } else {
            Outcome::Failure
        };
        if is_first {
            centres.primary = row.into();
            self.feasible_centre = self.feasible.rows().next();
            self.infeasible_centre = self.filter.rows().next();
            self.worst = values.violation(row);
        }
        Ok(outcome)
    }

    fn conclude_in(
        &mut self,
        history: &Context<History>,
        outcome: Outcome,
        centres: &mut Centres,
    ) -> Result<()> {
        let values = values(history);
        // The frame is the feasible centre's, if there is one.
        let framed = match (self.feasible_centre, self.infeasible_centre) {
            (Some(row), _) => self.feasible.member(row),
            (_, Some(row)) => self.filter.member(row),
            _ => self.least.as_mut(),
        };
        framed
            .into_iter()
            .for_each(|member| member.level += i64::from(outcome == Outcome::Failure));
        self.tighten(values, outcome);
        let best = self.filter.best(values);
        self.worst = best.rows().map(|row| values.violation(row)).fold(0.0, f64::max);

        let (centre, coarsest);
        if let Some(least) = self.feasible.0.iter().map(|member| member.level).min() {
            (centre, coarsest) = (select(history, &self.feasible, least + self.reach)?, least);
            let beside = self.beside_the_front(values, &best);
            (self.feasible_centre, self.infeasible_centre) =
                (Some(centre.row), beside.map(|it| it.0));
            *centres = match beside {
                Some((row, lead))
                    if lead > 0.0 && lead >= self.trigger * self.feasible.extent(values) =>
                {
                    Centres { primary: row.into(), secondary: centre.row.into() }
                }
                _ => {
                    Centres { primary: centre.row.into(), secondary: self.infeasible_centre.into() }
                }
            };
        } else {
            centre = match best
                .0
                .iter()
                .min_by(|a, b| values.violation(a.row).total_cmp(&values.violation(b.row)))
            {
                Some(nearest) => select(history, &best, nearest.level)?,
                None => {
                    self.least.ok_or_else(|| Fault::fatal("no point is left to poll around"))?
                }
            };
            coarsest = best.0.iter().map(|member| member.level).min().unwrap_or(centre.level);
            self.infeasible_centre = (!best.0.is_empty()).then_some(centre.row);
            *centres = Centres { primary: centre.row.into(), ..Centres::default() };
        }
        self.level = centre.level.max(COARSEST);
        history.use_mesh_level(self.level, coarsest)
    }
}

fn values<'a>(history: &'a Context<History<'a>>) -> Values<'a> {
    Values { objectives: history.objectives().unwrap_or(Objectives::single(history)), history }
}

/// The selection rule's pick among the members whose mesh is no finer than `level`.
fn select(history: &Context<History>, list: &List, level: i64) -> Result<Member> {
    let eligible: Vec<Member> =
        list.0.iter().copied().filter(|member| member.level <= level).collect();
    let rows: Vec<usize> = eligible.iter().map(|member| member.row).collect();
    let row = if let [only] = rows[..] {
        only
    } else {
        history.select(&Vec::from_iter(list.rows()), &rows)?
    };
    Ok(*eligible.iter().find(|member| member.row == row).ok_or("no member is eligible")?)
}
