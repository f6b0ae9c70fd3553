//! How well the data determine the parameters of a fit, from the evaluations already paid for.
//!
//! `neighbours` offers sets of points around the best one, each at another distance. `slopes`
//! regresses the residuals on a set, and `spectrum` judges the outcome. The least doubtful counts.

mod convergence;
mod neighbours;
mod residuals;
mod slopes;
mod spectrum;

use polymads_numerics::nalgebra::DVector;

use crate::findings::Findings;
use crate::problem::{Extras, Loss, Problem};
pub(crate) use convergence::FitWatch;
use neighbours::Neighbours;
use residuals::{fits, residuals};
use slopes::Slopes;
use spectrum::Spectrum;

/// The regressions' cost grows with the cube of this.
const MOST_PARAMETERS: usize = 500;

/// The uncertainty of a fit's best point, by the residuals' linear model there.
///
/// Variables are in the problem's order and their own units. Bounds and limits are not regarded,
/// but linear hard equalities are: slopes are those with a [dependent](crate::Problem::dependents_at) variable following.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FitStatistics {
    /// Each variable's standard error: 0 if it is fixed, and infinite if it is undetermined. If the
    /// residuals lack sigmas and are too few to show their own scatter, the others are NaN.
    pub standard_errors: Vec<f64>,
    /// The correlation of each pair of variables; NaN for one that is fixed or undetermined.
    pub correlations: Vec<Vec<f64>>,
    /// The names of the variables that can change, alone or together, without changing the fit.
    pub undetermined: Vec<String>,
    /// The residual of each fitted output, divided by its sigma.
    pub residuals: Vec<f64>,
    /// For each residual, its slope along each variable; NaN along one that is fixed.
    pub jacobian: Vec<Vec<f64>>,
    /// What each row of the Jacobian counts for: 1, or less for an outlier under a robust loss.
    pub weights: Vec<f64>,
    /// The misfit's slope along each variable; NaN along one that is fixed.
    pub gradient: Vec<f64>,
    /// The greatest slope of half the misfit, each times its variable's distance from the bound
    /// downhill if there is one (Coleman and Li 1996).
    pub optimality: f64,
}

impl FitStatistics {
    /// Why a fit of this problem has [none](Self::of), in words.
    pub fn obstacle(problem: &Problem) -> &'static str {
        if problem.case_count() > 1 && !problem.adds_misfits() {
            "the misfit is the worst of several cases"
        } else if problem.dependents_at(&problem.starts()[0]).is_none() {
            "a hard equality is not linear"
        } else {
            "the evaluations near the best point do not show the slopes well enough"
        }
    }

    /// The statistics at the best point.
    ///
    /// `None` without fits, if the worst case's misfit counts, beyond 500 free variables, under a curved hard equality, or if the history does
    /// not show the residuals' slopes to within about a tenth in every direction.
    pub fn of(findings: &Findings) -> Option<Self> {
        let problem = findings.problem();
        let (variables, fits) = (problem.variables(), fits(problem));
        let best = findings.best().filter(|_| !fits.is_empty())?;
        let active = problem.active(best.x);
        let dependents = problem.dependents_at(best.x)?;
        let is_free = |&i: &usize| {
            active[i] && variables[i].is_ordered() && dependents.iter().all(|it| it.variable != i)
        };
        let free: Vec<usize> = (0..variables.len()).filter(is_free).collect();
        if !(1..=MOST_PARAMETERS).contains(&free.len()) {
            return None;
        }
        let residuals = residuals(findings, &fits, &best);
        let pulls: Vec<Pull> = residuals.iter().map(|&r| Pull::of(r, problem.extras())).collect();
        let weights = DVector::from_iterator(fits.len(), pulls.iter().map(|p| p.stiffness.sqrt()));

        let neighbours = Neighbours::new(findings, &best, &free, &fits);
        let is_noisy = !findings.is_exact();
        let (slopes, spectrum) = neighbours
            .windows()
            .filter_map(|window| Slopes::regress(&window, &weights, is_noisy))
            .filter_map(|slopes| {
                Spectrum::of(&slopes, &weights, is_noisy).map(|spectrum| (slopes, spectrum))
            })
            .min_by(|(_, one), (_, other)| one.doubt().total_cmp(&other.doubt()))
            .filter(|(_, spectrum)| spectrum.is_trusted())?;

        let has_sigmas = fits.iter().all(|it| it.fit.sigma.is_some());
        let scatter = if has_sigmas { 1.0 } else { scatter(&pulls, spectrum.rank()) };
        let (covariance, is_determined) = (spectrum.covariance(), spectrum.determined());
        let count = variables.len();
        let mut statistics = Self {
            standard_errors: vec![0.0; count],
            correlations: vec![vec![f64::NAN; count]; count],
            undetermined: Vec::new(),
            jacobian: vec![vec![f64::NAN; count]; fits.len()],
            weights: weights.as_slice().to_vec(),
            gradient: vec![f64::NAN; count],
            optimality: 0.0,
            residuals,
        };
        // The regression is on the logarithm of such a variable, and dx = x d(ln x).
        let stretch =
            |variable: usize| if variables[variable].log_scale { best.x[variable] } else { 1.0 };
        for (i, &variable) in free.iter().enumerate() {
            for (row, slope) in statistics.jacobian.iter_mut().zip(slopes.values.column(i).iter()) {
                row[variable] = slope / stretch(variable);
            }
            let terms = statistics.jacobian.iter().zip(&pulls);
            let slope: f64 = terms.map(|(row, pull)| pull.force * row[variable]).sum();
            let room = variables[variable].room_downhill(best.x[variable], slope);
            statistics.gradient[variable] = 2.0 * slope;
            let scaled = if room.is_finite() { slope * room } else { slope };
            statistics.optimality = statistics.optimality.max(scaled.abs());
        }

        // Each variable that moves, with its change for one in each of the regression's coordinates.
        let place = |&(variable, weight): &(usize, f64)| {
            Some((free.binary_search(&variable).ok()?, weight * stretch(variable)))
        };
        let own = free.iter().map(|&variable| (variable, vec![(variable, 1.0)]));
        let all = own.chain(dependents.into_iter().map(|it| (it.variable, it.weights)));
        let all = all.map(|(variable, weights)| {
            (variable, Vec::from_iter(weights.iter().filter_map(place)))
        });
        let (determined, undetermined): (Vec<_>, Vec<_>) =
            all.partition(|it| it.1.iter().all(|it| is_determined[it.0]));
        for (variable, _) in undetermined {
            statistics.standard_errors[variable] = f64::INFINITY;
            statistics.undetermined.push(variables[variable].name.clone());
        }
        let between = |one: &[(usize, f64)], other: &[(usize, f64)]| -> f64 {
            one.iter()
                .flat_map(|&(i, a)| other.iter().map(move |&(j, b)| (i, j, a * b)))
                .map(|(i, j, by)| by * covariance[(i, j)])
                .sum()
        };
        let deviations = Vec::from_iter(determined.iter().map(|(_, it)| between(it, it).sqrt()));
        for ((variable, own), deviation) in determined.iter().zip(&deviations) {
            statistics.standard_errors[*variable] = scatter * deviation;
            for ((other, theirs), their_deviation) in determined.iter().zip(&deviations) {
                let correlation = between(own, theirs) / (deviation * their_deviation);
                statistics.correlations[*variable][*other] =
                    if variable == other { 1.0 } else { correlation.clamp(-1.0, 1.0) };
            }
        }
        Some(statistics)
    }
}

/// How one residual r acts on the fit, through its term C²ρ(r²/C²)/2.
struct Pull {
    /// The term's slope ψ, which without a robust loss is r.
    force: f64,
    /// Its curvature ψ′, which without a robust loss is 1. As in SciPy, it is never negative.
    stiffness: f64,
}

impl Pull {
    fn of(residual: f64, extras: &Extras) -> Self {
        let z = (residual / extras.loss_scale).powi(2);
        // ρ′(z) and ρ′(z) + 2zρ″(z).
        let (slope, stiffness) = match extras.loss {
            Loss::SoftL1 => ((1.0 + z).powf(-0.5), (1.0 + z).powf(-1.5)),
            Loss::Huber if z > 1.0 => (z.powf(-0.5), 0.0),
            Loss::Cauchy => (1.0 / (1.0 + z), (1.0 - z) / (1.0 + z).powi(2)),
            Loss::Arctan => (1.0 / (1.0 + z * z), (1.0 - 3.0 * z * z) / (1.0 + z * z).powi(2)),
            _ => (1.0, 1.0),
        };
        Self { force: slope * residual, stiffness: stiffness.max(0.0) }
    }
}

/// The residuals' standard deviation: the root of the misfit over the degrees of freedom. Under a
/// robust loss it is Huber's (1981) Σψ² in place of the misfit, over the mean of ψ′.
fn scatter(pulls: &[Pull], rank: usize) -> f64 {
    if pulls.len() <= rank {
        return f64::NAN;
    }
    let squares: f64 = pulls.iter().map(|pull| pull.force.powi(2)).sum();
    let stiffness = pulls.iter().map(|pull| pull.stiffness).sum::<f64>() / pulls.len() as f64;
    (squares / (pulls.len() - rank) as f64 / stiffness).sqrt()
}
