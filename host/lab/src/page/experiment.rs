//! The report of an experiment.

use maud::{Markup, html};

use super::{Page, charts, document, facts, swatch, table};
use crate::measures::{Comparison, Contest, Group, Row, Table, median};
use crate::number::{counted, grouped, significant};
use crate::picture::Chart;
use crate::{Measure, Plan, Reference, Results};

/// A heading as short as `100 ≤ n < 200` stays on one line.
const LONGEST_UNBROKEN: usize = 13;

struct Writer<'a> {
    plan: &'a Plan,
    pictures: Vec<(String, Markup)>,
}

pub fn experiment_page(results: &Results, comparisons: &[(Comparison, Vec<Table>)]) -> Page {
    let plan = &results.plan;
    let mut writer = Writer { plan, pictures: Vec::new() };
    let body = html! {
        (overview(results))
        @for (comparison, tables) in comparisons.iter().filter(|(comparison, _)| !comparison.contests.is_empty()) {
            h2 {
                @if comparisons.len() == 1 { "Results" } @else {
                    (comparison.strategies.iter().map(|strategy| strategy.label.as_str()).collect::<Vec<_>>().join(" · "))
                }
            }
            (writer.comparison(comparison, tables))
        }
        (writer.directions(results))
        (writer.setup())
    };
    Page { html: document(&plan.title, body), pictures: writer.pictures }
}

fn overview(results: &Results) -> Markup {
    let plan = &results.plan;
    let runs = || results.runs().map(|(_, run)| run);
    let planned = plan.problems.len()
        * plan.strategies.iter().map(|strategy| strategy.seeds.len()).sum::<usize>();
    let (finished, empty) =
        (runs().count() as u64, runs().filter(|run| run.failures == run.evaluations).count());
    html! {
        (facts(&[
            ("Strategies", grouped(plan.strategies.len() as u64)),
            ("Problems", grouped(plan.problems.len() as u64)),
            ("Runs", grouped(finished)),
            ("Evaluations", grouped(runs().map(|run| run.evaluations).sum())),
            ("Failed evaluations", grouped(runs().map(|run| run.failures).sum())),
        ]))
        @if finished < planned as u64 {
            p.notice {
                "This experiment is unfinished: " (grouped(finished)) " of " (counted(planned as u64, "run")) " are done. "
                "A problem counts once all its runs are."
            }
        }
        @if empty > 0 { p.notice { "No evaluation succeeded in " (counted(empty as u64, "run")) "." } }
    }
}

impl Writer<'_> {
    fn comparison(&mut self, comparison: &Comparison, tables: &[Table]) -> Markup {
        let analysis = comparison.analysis;
        let styles: Vec<usize> =
            comparison.strategies.iter().map(|strategy| self.style(&strategy.label)).collect();
        let sets = comparison.sets();
        let mut profiles = |kind, draw: fn(&Comparison, &[usize], &Group, f64) -> Chart| {
            let panels = analysis
                .tolerances
                .iter()
                .flat_map(|&tolerance| sets.iter().map(move |set| (set, tolerance)));
            self.keep(
                panels.map(|(set, tolerance)| (kind, draw(comparison, &styles, set, tolerance))),
            )
        };
        let data = analysis
            .wants(Measure::DataProfile)
            .then(|| profiles("data profile", charts::data_profile));
        let performance = analysis
            .wants(Measure::PerformanceProfile)
            .then(|| profiles("performance profile", charts::performance_profile));
        let baseline = comparison.baseline().filter(|_| analysis.wants(Measure::Differences));
        let differences = baseline.map(|baseline| {
            let draw =
                |strategy| charts::differences(comparison, styles[strategy], strategy, baseline);
            self.keep(comparison.challengers().map(|strategy| ("differences", draw(strategy))))
        });
        html! {
            p {
                "Figures are means over seeds. ± and shaded bands give their 95% confidence intervals. A problem's least value is "
                @match analysis.reference {
                    Reference::BestFound => "the lowest that these strategies found.",
                    Reference::BestKnown => "the best known one, or the lowest found if that is lower.",
                }
            }
            @for table in tables { (self.measure(table)) }
            @if let Some(charts) = data {
                h3 { "Data profiles" } p { "The share of problems solved within a given cost. Higher is better." } (charts)
            }
            @if let Some(charts) = performance {
                h3 { "Performance profiles" }
                p { "The left edge shows how often a strategy is the fastest, and the right edge how often it succeeds at all." }
                (charts)
            }
            @if let Some(charts) = differences {
                h3 { "Differences from the baseline" }
                p { "The middle bar holds the runs that end level, and those to its right end lower. The outer bars hold all that lie beyond." }
                (charts)
            }
            h3 { "Problem by problem" }
            @for set in &sets[usize::from(sets.len() > 1)..] { (self.problems(comparison, &styles, set)) }
        }
    }

    fn measure(&self, table: &Table) -> Markup {
        let sign = if table.higher_is_better { 1.0 } else { -1.0 };
        let costs = |row: &Row| row.cells.iter().map(|cell| -sign * cell.mean).collect::<Vec<_>>();
        let columns: Vec<_> =
            table.rows.iter().map(|row| (table.texts(row), leaders(&costs(row)))).collect();
        html! {
            h3 { (table.heading()) }
            p { (table.explanation) }
            div.table { table {
                thead { tr {
                    th { "strategy" }
                    @for row in &table.rows { th.whole[row.group.chars().count() <= LONGEST_UNBROKEN] { (row.group) small { (counted(row.problems as u64, "problem")) } } }
                } }
                tbody { @for (index, label) in table.strategies.iter().enumerate() { tr {
                    th { (self.label(label)) }
                    @for (texts, best) in &columns { td.best[best[index]] { (texts[index]) } }
                } } }
            } }
        }
    }

    fn problems(&self, comparison: &Comparison, styles: &[usize], set: &Group) -> Markup {
        html! {
            details open[comparison.contests.len() <= 12] {
                summary { (set.name) " (" (set.contests.len()) ")" }
                p {
                    "The best feasible value, as the median over seeds."
                    @if set.contests.iter().any(|contest| !contest.problem.goals.is_empty()) {
                        " With several goals, the value is the share that a run lacks of the hypervolume of all runs together."
                    }
                }
                div.table { table {
                    thead { tr {
                        th { "problem" } th { "n" } th { "start" } th { "best known" }
                        @for strategy in &comparison.strategies { th { (self.label(&strategy.label)) } }
                        @for (duel, strategy, _) in comparison.scores(set.contests[0]) { th { (duel.title) small { (strategy) } } }
                    } }
                    tbody { @for contest in &set.contests { (final_values(comparison, contest)) } }
                } }
                @let fronts: Vec<_> = set.contests.iter().flat_map(|contest| charts::fronts(comparison, styles, contest)).collect();
                @if !fronts.is_empty() {
                    p { "The fronts of each strategy's first seed." }
                    div.charts { @for chart in fronts { (chart.svg()) } }
                }
                @if comparison.analysis.wants(Measure::Convergence) {
                    p { "The gap between the start and the least value, as the median over seeds, down to " (significant(charts::LEAST_GAP, 1)) "." }
                    div.charts.small { @for contest in &set.contests { (charts::convergence(comparison, styles, contest).svg()) } }
                }
            }
        }
    }

    fn directions(&mut self, results: &Results) -> Markup {
        let samples: Vec<_> = self
            .plan
            .strategies
            .iter()
            .enumerate()
            .filter_map(|(style, s)| Some((results.sample(s)?, style)))
            .collect();
        let pair = |&(sample, style): &(_, usize)| {
            [
                ("directions", charts::scatter(sample, style)),
                ("angles", charts::angles(sample, style)),
            ]
        };
        let rows = html! { @for (sample, _) in &samples { tr {
            th { (self.label(&sample.strategy)) } td { (sample.dimension) } td { (grouped(sample.count)) }
            td { (format!("{:+.3}", sample.axis_bias())) } td { (format!("{:.3}", sample.mean_largest_coordinate())) }
        } } };
        html! { @if !samples.is_empty() {
            h2 { "Poll directions" }
            p {
                "Unit directions, projected on the first two coordinates. The axis bias is the a of the density 1 + a cos 4θ: "
                "0 if the angles are uniform, positive if they favour the axes, negative if they favour the diagonals."
            }
            (table(&["strategy", "n", "directions", "axis bias", "mean largest coordinate"], rows))
            (self.keep(samples.iter().flat_map(pair)))
        } }
    }

    fn setup(&self) -> Markup {
        let protocol = html! { @for (name, value) in &self.plan.protocol { tr { th { (name) } td { (value) } } } };
        let strategies = html! { @for strategy in &self.plan.strategies {
            tr { th { (self.label(&strategy.label)) } td { (strategy.seeds.len()) } td { code { (strategy.definition) } } }
        } };
        html! { h2 { "Setup" } div.prose { (table(&["setting", "value"], protocol)) (table(&["strategy", "seeds", "parts"], strategies)) } }
    }

    /// A grid of charts, each also kept under its kind.
    fn keep(&mut self, charts: impl Iterator<Item = (&'static str, Chart)>) -> Markup {
        let keep = |(kind, chart): (&str, Chart)| {
            let svg = chart.svg();
            self.pictures.push((format!("{kind} {}", chart.title), svg.clone()));
            svg
        };
        html! { div.charts { @for svg in charts.map(keep) { (svg) } } }
    }

    fn style(&self, label: &str) -> usize {
        self.plan.strategies.iter().position(|strategy| strategy.label == label).unwrap_or(0)
    }

    fn label(&self, label: &str) -> Markup {
        html! { (swatch(self.style(label))) (label) }
    }
}

fn final_values(comparison: &Comparison, contest: &Contest) -> Markup {
    let problem = contest.problem;
    let text = |value: f64| {
        if value.is_finite() { significant(problem.shown(value), 6) } else { "none".into() }
    };
    let medians: Vec<f64> =
        contest.runs.iter().map(|runs| median(runs.iter().map(|run| run.best()))).collect();
    html! { tr {
        th { (problem.name) } td { (problem.dimension) } td { (text(contest.start)) } td { (problem.best_known.map(text).unwrap_or_default()) }
        @for (&value, best) in medians.iter().zip(leaders(&medians)) { td.best[best] { (text(value)) } }
        @for (_, _, score) in comparison.scores(contest) { td { (significant(score, 3)) } }
    } }
}

/// Which values are the least, as far as six digits show. None is if all are.
fn leaders(values: &[f64]) -> Vec<bool> {
    let least = significant(values.iter().copied().fold(f64::INFINITY, f64::min), 6);
    let leads: Vec<bool> = values.iter().map(|&value| significant(value, 6) == least).collect();
    if leads.contains(&false) { leads } else { vec![false; values.len()] }
}
