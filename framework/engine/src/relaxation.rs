//! A tolerance for inequalities that leave no room for a point to meet them.
//!
//! A strategy spends whatever tolerance it is given, so a run begins with none. It gets one when two
//! limits turn out to be opposites, or when it has converged without a feasible point.

use polymads_abi::ConstraintKind;

use crate::findings::Findings;
use crate::ranking::{LARGEST, Term};

/// The tolerance, as in SciPy's COBYQA. It shrinks with an output whose margins are all below 1, so
/// that a capacitance in farads is not always within it.
const TOLERANCE: f64 = 1e-8;
/// Two margins of unit length whose sum is this small differ by rounding errors alone.
const ROUNDING: f64 = 1e-10;

impl Findings {
    /// The findings as they are reported: with the tolerances that the history calls for, even if
    /// the search went without them.
    pub fn concluded(self) -> Self {
        let opposites = for_opposites(&self).unwrap_or_default();
        let findings = self.relaxed(&opposites).unwrap_or(self);
        findings.relaxed(&for_all(&findings)).unwrap_or(findings)
    }
}

/// When a run that may relax its limits next looks whether it must.
pub(crate) struct Looks {
    /// The length of the history at which to look for opposite limits; `None` once that is done.
    pub opposites: Option<usize>,
    /// The least infeasible row that has been found too far from the limits.
    pub too_far: Option<usize>,
}

impl Looks {
    pub(crate) fn new() -> Self {
        Self { opposites: Some(0), too_far: None }
    }
}

/// How many first results show the outputs' sizes and relations: twice those of a linear model.
pub(crate) fn sample_size(findings: &Findings) -> usize {
    2 * (findings.domain.free().len() + 1)
}

/// Each output's tolerance, which is 0 unless it is half of an equality. If the history is too
/// short to tell, the number of results that it lacks.
pub(crate) fn for_opposites(findings: &Findings) -> Result<Vec<f64>, usize> {
    let sample = sample(findings);
    if sample.len() < sample_size(findings) {
        return Err(sample_size(findings) - sample.len());
    }
    let mut sides: Vec<Side> =
        open_terms(findings).filter_map(|(place, term)| Side::new(&sample, place, term)).collect();
    sides.sort_by(|one, other| one.key.total_cmp(&other.key));
    let mut tolerances = tolerances(findings, &sample);
    let mut is_pinched = vec![false; tolerances.len()];
    for side in &sides {
        let reach = ROUNDING * sample.len() as f64;
        let first = sides.partition_point(|other| other.key < -side.key - reach);
        let mut near = sides[first..].iter().take_while(|other| other.key <= -side.key + reach);
        is_pinched[side.output] |= near.any(|other| side.is_opposite_of(other));
    }
    tolerances.iter_mut().zip(is_pinched).for_each(|(it, is_kept)| *it *= f64::from(is_kept));
    Ok(tolerances)
}

/// Each output's tolerance, if the least infeasible point is feasible with them. Otherwise empty.
pub(crate) fn for_all(findings: &Findings) -> Vec<f64> {
    let ledger = &findings.ledger;
    let Some(best) =
        ledger.best().filter(|&row| findings.is_exact() && ledger.rank(row).violation > 0.0)
    else {
        return Vec::new();
    };
    let tolerances = tolerances(findings, &sample(findings));
    let holds = |(term, &value): (&Term, &f64)| {
        term.constraint.excess(value) <= if is_open(term) { tolerances[term.output] } else { 0.0 }
    };
    let is_near = ledger.ranking().terms().iter().zip(ledger.constraints(best)).all(holds);
    if is_near { tolerances } else { Vec::new() }
}

/// One limit's margins over the sample, as a unit vector.
struct Side {
    output: usize,
    margins: Vec<f64>,
    /// A fixed mix of them, by which a sort brings opposites within reach.
    key: f64,
}

impl Side {
    /// `None` if the margin never changes, which shows no relation.
    fn new(sample: &[&[f64]], place: usize, term: &Term) -> Option<Self> {
        let values = || sample.iter().map(|row| row[place]);
        let length = values().fold(0.0, f64::hypot);
        let margins: Vec<f64> = values().map(|value| value / length).collect();
        let key = margins.iter().zip(1..).map(|(margin, row)| margin * f64::from(row).sin()).sum();
        let varies = values().any(|value| value != sample[0][place]);
        varies.then_some(Self { output: term.output, margins, key })
    }

    fn is_opposite_of(&self, other: &Self) -> bool {
        self.margins.iter().zip(&other.margins).all(|(a, b)| (a + b).abs() <= ROUNDING)
    }
}

/// The constraints' values in the first rows that have them all.
fn sample(findings: &Findings) -> Vec<&[f64]> {
    let rows = (0..findings.rows()).map(|row| findings.ledger.constraints(row));
    let is_finite = |values: &&[f64]| values.iter().all(|value| value.abs() < LARGEST);
    rows.filter(is_finite).take(sample_size(findings)).collect()
}

/// Whether a limit is neither hard nor an equality, and has no tolerance yet.
fn is_open(term: &Term) -> bool {
    term.constraint.kind == ConstraintKind::Relaxable && term.constraint.tolerance == 0.0
}

fn open_terms(findings: &Findings) -> impl Iterator<Item = (usize, &Term)> {
    findings.ledger.ranking().terms().iter().enumerate().filter(|(_, term)| is_open(term))
}

/// The tolerance that each output would get.
fn tolerances(findings: &Findings, sample: &[&[f64]]) -> Vec<f64> {
    let mut tolerances = vec![0.0; findings.problem.outputs().len()];
    for (place, term) in open_terms(findings) {
        let widest = sample.iter().map(|row| row[place].abs()).fold(0.0, f64::max);
        let given = findings.problem.extras().constraint_tolerance;
        let own = given.unwrap_or(TOLERANCE * widest.min(1.0));
        // Of an output's two limits, the nearer has the last word.
        let known = &mut tolerances[term.output];
        *known = if *known > 0.0 { own.min(*known) } else { own };
    }
    tolerances
}
