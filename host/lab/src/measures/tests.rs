//! Each measure on results small enough to work out on paper.

use super::*;
use crate::Measure;

/// Runs by problem, strategy and seed, each as the values it evaluates. NaN is an infeasible point.
fn results(measures: &[Measure], problems: &[(usize, [&[&[f64]]; 2])]) -> Results {
    let mut results = Results::default();
    results.plan.analysis.measures = measures.to_vec();
    results.plan.analysis.tolerances = vec![0.1];
    results.plan.analysis.baseline = Some("b".into());
    for (label, runs) in ["a", "b"].into_iter().zip(problems[0].1) {
        results.plan.strategies.push(StrategyPlan::new(
            label,
            "",
            (0..runs.len() as u64).collect(),
        ));
    }
    for (index, (dimension, by_strategy)) in problems.iter().enumerate() {
        let problem = ProblemPlan::new("set", index.to_string(), *dimension, 8);
        for (strategy, runs) in results.plan.strategies.clone().iter().zip(by_strategy) {
            for (seed, values) in (0..).zip(*runs) {
                let mut run = Run::new(&problem, strategy, seed);
                values.iter().for_each(|&value| {
                    if value.is_nan() { run.infeasible() } else { run.feasible(value) }
                });
                results.insert(run);
            }
        }
        results.plan.problems.push(problem);
    }
    results
}

/// Each table's means, row after row.
fn means(results: &Results) -> Vec<Vec<f64>> {
    let cells = |table: &Table| {
        table.rows.iter().flat_map(|row| &row.cells).map(|cell| cell.mean).collect()
    };
    Comparison::all(results)[0].tables().iter().map(cells).collect()
}

fn steps(curves: Vec<Curve>) -> Vec<Vec<(f64, f64)>> {
    curves.iter().map(|curve| curve.iter().map(|(x, y)| (*x, y.mean)).collect()).collect()
}

/// With τ = 0.1, "a" solves the first at evaluation 2 and never the second. "b" solves them at 4 and 3.
fn two_problems(measures: &[Measure]) -> Results {
    let first: [&[&[f64]]; 2] = [&[&[10.0, 1.0]], &[&[10.0, 12.0, 1.1, 0.0]]];
    results(measures, &[(1, first), (3, [&[&[5.0, 4.0]], &[&[5.0, 6.0, -5.0]]])])
}

#[test]
fn data_profiles_count_groups_of_n_plus_one_evaluations() {
    let results = two_problems(&[]);
    let comparison = &Comparison::all(&results)[0];
    let expected = [
        vec![(0.0, 0.0), (1.0, 50.0), (4.0, 50.0)],
        vec![(0.0, 0.0), (0.75, 50.0), (2.0, 100.0), (4.0, 100.0)],
    ];
    assert_eq!(steps(comparison.data_profile(&comparison.sets()[0], 0.1)), expected);
}

#[test]
fn performance_profiles_divide_by_the_fastest() {
    let results = two_problems(&[]);
    let comparison = &Comparison::all(&results)[0];
    let expected = [vec![(1.0, 50.0), (2.5, 50.0)], vec![(1.0, 50.0), (2.0, 100.0), (2.5, 100.0)]];
    assert_eq!(steps(comparison.performance_profile(&comparison.sets()[0], 0.1)), expected);
}

#[test]
fn solved_problems_are_counted_by_dimension() {
    let mut results = two_problems(&[Measure::Solved]);
    results.plan.analysis.dimension_groups = vec![3, 10];
    assert_eq!(means(&results), [[1.0, 2.0, 1.0, 1.0, 0.0, 1.0]]);
}

#[test]
fn a_best_known_value_counts_only_when_asked_for() {
    let mut results = two_problems(&[Measure::Solved]);
    results.plan.problems[0].best_known = Some(-10.0);
    assert_eq!(means(&results), [[1.0, 2.0]]);
    results.plan.analysis.reference = Reference::BestKnown;
    assert_eq!(means(&results), [[0.0, 1.0]]);
}

#[test]
fn an_unfinished_problem_is_left_out_for_every_strategy() {
    let mut results = two_problems(&[Measure::Solved]);
    let unfinished = ProblemPlan::new("set", "late", 2, 8);
    let mut run = Run::new(&unfinished, &results.plan.strategies[0], 0);
    run.feasible(1.0);
    results.insert(run);
    results.plan.problems.push(unfinished);
    assert_eq!(means(&results), [[1.0, 2.0]]);
}

#[test]
fn an_infeasible_start_is_replaced_by_the_mean_first_feasible_value() {
    const OUT: f64 = f64::NAN;
    let results = results(
        &[Measure::Solved],
        &[(1, [&[&[OUT, 30.0, 2.0]], &[&[OUT, 10.0, 0.0]]]), (1, [&[&[OUT]], &[&[OUT]]])],
    );
    assert_eq!(Comparison::all(&results)[0].contests[0].start, 20.0);
    assert_eq!(means(&results), [[1.0, 1.0]]);
}

#[test]
fn the_orthomads_score_allows_one_percent_and_takes_tiny_values_for_zero() {
    let negative: [&[&[f64]]; 2] = [&[&[-99.5]], &[&[-100.0], &[-101.0], &[0.0]]];
    let tiny: [&[&[f64]]; 2] = [&[&[1e-7]], &[&[1e-20], &[0.0], &[1.0]]];
    assert_eq!(means(&results(&[Measure::OrthomadsScore], &[(1, negative), (1, tiny)])), [[25.0]]);
}

#[test]
fn the_qrmads_scores_follow_their_definitions() {
    let runs: &[&[f64]] = &[
        &[101.0, -50.0],
        &[101.0, 0.5],
        &[101.0, 1.0],
        &[101.0, 1.9],
        &[101.0, 2.1],
        &[101.0, 50.0],
    ];
    let results = results(&[Measure::QrmadsScores], &[(1, [runs, &[&[101.0, 1.0]]])]);
    assert_eq!(means(&results), [[10.0], [20.0], [25.0]]);
}

#[test]
fn ranks_go_by_value_then_by_time_and_ties_share() {
    let (lower, sooner): (&[&[f64]], &[&[f64]]) = (&[&[3.0, 2.0, 0.0]], &[&[3.0, 0.0]]);
    let results = results(
        &[Measure::Ranks],
        &[(1, [lower, &[&[3.0, 1.0]]]), (1, [sooner, lower]), (1, [lower, lower])],
    );
    assert_eq!(means(&results), [[2.5, 0.5]]);
}

#[test]
fn convergence_is_the_median_gap() {
    let results =
        results(&[], &[(1, [&[&[10.0, 5.0], &[10.0, 2.0, 1.0], &[10.0]], &[&[10.0, 0.0]]])]);
    assert_eq!(
        Comparison::all(&results)[0].contests[0].convergence(0, 50),
        [(1.0, 1.0), (2.0, 0.5), (3.0, 0.5)]
    );
}

#[test]
fn scores_are_graded_at_ten_twenty_and_thirty() {
    let baseline: &[&[f64]] = &[&[1.0], &[2.0], &[3.0]];
    let runs: [&[&[f64]]; 5] = [&[&[4.0]], &[&[3.0]], &[&[2.5]], &[&[2.0]], &[&[1.0]]];
    let measures = [Measure::OrthomadsScore, Measure::OrthomadsGrades];
    let results = results(&measures, &runs.map(|run| (1, [run, baseline])));
    assert_eq!(means(&results), [[14.0], [1.0], [2.0], [2.0], [1.0]]);
    let comparison = &Comparison::all(&results)[0];
    let scores = comparison.contests.iter().map(|contest| comparison.scores(contest)[0].2);
    assert_eq!(Vec::from_iter(scores), [0.0, 10.0, 10.0, 20.0, 30.0]);
}

#[test]
fn solution_quality_goes_by_the_best_known_value_or_else_the_lowest_found() {
    let problem: [&[&[f64]]; 2] = [&[&[100.9], &[101.1]], &[&[100.0]]];
    let nothing_feasible: [&[&[f64]]; 2] = [&[&[f64::NAN], &[f64::NAN]], &[&[f64::NAN]]];
    let mut results = results(&[Measure::SolutionQuality], &[(1, problem), (1, nothing_feasible)]);
    assert_eq!(means(&results), [[25.0, 50.0]]);
    results.plan.problems[0].best_known = Some(99.5);
    assert_eq!(means(&results), [[0.0, 50.0]]);
}

#[test]
fn evaluations_are_counted_against_the_baselines_median() {
    let runs: [&[&[f64]]; 2] = [&[&[1.0; 3]], &[&[1.0], &[1.0; 2], &[1.0; 8]]];
    assert_eq!(means(&results(&[Measure::EvaluationRatio], &[(1, runs)])), [[150.0]]);
}

#[test]
fn runs_end_lower_level_or_higher_than_their_twins() {
    let own: &[&[f64]] = &[&[10.0, 0.0], &[10.0, 4.5], &[10.0, 3.0], &[f64::NAN], &[10.0, 5.0]];
    let twins: &[&[f64]] = &[&[10.0, 2.0], &[10.0, 5.0], &[10.0, 1.0], &[10.0], &[10.0, 5.0]];
    let results = results(&[Measure::Differences], &[(1, [own, twins])]);
    assert_eq!(means(&results), [[20.0], [40.0], [40.0]]);
}
