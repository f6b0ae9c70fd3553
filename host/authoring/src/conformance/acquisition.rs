//! Checks of an acquisition rule, which is given predictions to score.

use polymads_abi::{PolicyBox, Predictions};

use super::case::{Case, Subject, Tried, Trouble, empty_host, require};

/// The mean and the deviation of every goal, and the logarithm of the chance to be feasible.
type Candidate = [f64; 3];

const GOOD: Candidate = [-0.5, 0.1, 0.0];
const WORSE: Candidate = [1.5, 0.1, 0.0];
const UNLIKELY: Candidate = [-0.5, 0.1, -9.0];
const WORSE_AND_UNLIKELY: Candidate = [1.5, 0.1, -9.0];

/// Against a front with a point at 0 in each goal, and at 1 in the others.
fn scores(rule: &mut PolicyBox, goals: usize, candidates: &[Candidate]) -> Tried<Vec<f64>> {
    let column = |field: usize, times: usize| -> Vec<f64> {
        candidates.iter().flat_map(|candidate| vec![candidate[field]; times]).collect()
    };
    let (means, deviations, log_feasibility) = (column(0, goals), column(1, goals), column(2, 1));
    let front: Vec<f64> = (0..goals * goals).map(|at| f64::from(at % (goals + 1) > 0)).collect();
    let (ideal, extent) = (vec![0.0; goals], vec![1.0; goals]);
    let predictions = Predictions {
        goals,
        means: (&means).into(),
        deviations: (&deviations).into(),
        log_feasibility: (&log_feasibility).into(),
        front: (&front).into(),
        ideal: (&ideal).into(),
        extent: (&extent).into(),
    };
    let mut scores = vec![f64::NAN; candidates.len()];
    let scored = rule.acquire(&predictions, &empty_host(), scores.as_mut_slice().into());
    scored.into_result().map_err(Trouble::declined)?;
    for ([mean, deviation, log_feasibility], score) in candidates.iter().zip(&scores) {
        require!(
            !score.is_nan(),
            "the score is missing or NaN for a mean of {mean:?}, a deviation of {deviation:?} and \
             a log_feasibility of {log_feasibility:?}"
        );
    }
    Ok(scores)
}

/// A case for one goal, for two and for three. `run` gets the variables and the goals.
fn cases(n: usize, run: fn(&Subject, usize, usize) -> Tried) -> Vec<Case> {
    let case = |goals| {
        Case::new(format!("n = {n}, goals = {goals}"), move |subject| run(subject, n, goals))
    };
    [1, 2, 3].map(case).into()
}

pub(super) fn repeatable(n: usize) -> Vec<Case> {
    cases(n, |subject, n, goals| {
        let anew = || scores(&mut subject.create_policy(n)?, goals, &[GOOD, WORSE, UNLIKELY]);
        let (first, second) = (anew()?, anew()?);
        require!(first == second, "it gives {first:?}, and with the same seed {second:?}");
        Ok(())
    })
}

pub(super) fn finite(n: usize) -> Vec<Case> {
    cases(n, |subject, n, goals| {
        let mut extremes = Vec::new();
        for mean in [0.0, 1.0, -1e150, 1e150] {
            for deviation in [1.0, 1e-150, 1e150] {
                extremes.extend([0.0, -1e300].map(|chance| [mean, deviation, chance]));
            }
        }
        scores(&mut subject.create_policy(n)?, goals, &extremes).map(drop)
    })
}

/// A rule may ignore the means or the chances, but not both.
pub(super) fn preference(n: usize) -> Vec<Case> {
    cases(n, |subject, n, goals| {
        let mut rule = subject.create_policy(n)?;
        let all = scores(&mut rule, goals, &[GOOD, WORSE, UNLIKELY, WORSE_AND_UNLIKELY])?;
        let good = all[0];
        require!(good >= all[1], "a higher mean raises the score from {good} to {}", all[1]);
        require!(good >= all[2], "a lower chance raises the score from {good} to {}", all[2]);
        require!(good > all[3], "a higher mean and a lower chance give {}, not less", all[3]);
        let mut alone = |candidate| scores(&mut rule, goals, &[candidate]).map(|it| it[0]);
        let (good, bad) = (alone(GOOD)?, alone(WORSE_AND_UNLIKELY)?);
        require!(good > bad, "in calls of their own, a good one gets {good} and a bad one {bad}");
        Ok(())
    })
}
