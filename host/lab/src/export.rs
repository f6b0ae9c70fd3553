//! The files that a report writes beside the results.

use std::borrow::Cow;
use std::path::Path;
use std::{fs, io};

use crate::measures::{Comparison, Interval, Table};
use crate::page::{Page, RunReport, experiment_page, run_page};
use crate::picture::cloud_sheet;
use crate::{DirectionCloud, LabError, Measure, Results};

/// The name of the HTML report in the folder of an experiment or a run.
pub const REPORT_FILE: &str = "report.html";

type Sheet = csv::Writer<fs::File>;

/// Writes the CSV files, the pictures and the HTML page into `folder`. Returns the main tables as text.
pub fn write_report(results: &Results, folder: &Path) -> Result<String, LabError> {
    let results = &*results.with_volumes();
    let with_tables = |comparison| {
        let tables = Comparison::tables(&comparison);
        (comparison, tables)
    };
    let comparisons: Vec<_> = Comparison::all(results).into_iter().map(with_tables).collect();
    write_sheet(&folder.join("runs.csv"), |sheet| runs(sheet, results))?;
    write_sheet(&folder.join("measures.csv"), |sheet| measures(sheet, &comparisons))?;
    write_sheet(&folder.join("profiles.csv"), |sheet| profiles(sheet, &comparisons))?;
    if [Measure::OrthomadsScore, Measure::QrmadsScores]
        .iter()
        .any(|&score| results.plan.analysis.wants(score))
    {
        write_sheet(&folder.join("scores.csv"), |sheet| scores(sheet, &comparisons))?;
    }
    if results.plan.analysis.wants(Measure::Traces) {
        write_sheet(&folder.join("traces.csv"), |sheet| traces(sheet, results))?;
    }
    write_page(&experiment_page(results, &comparisons), folder)?;
    let tables = comparisons
        .iter()
        .flat_map(|(_, tables)| tables)
        .filter(|table| table.key != "percent-solved");
    Ok(tables.map(Table::to_string).chain(directions(results)).collect::<Vec<_>>().join("\n"))
}

/// Writes the pictures and the HTML page of a single run into `folder`.
pub fn write_run_report(report: &RunReport, folder: &Path) -> Result<(), LabError> {
    write_page(&run_page(report), folder)
}

/// Draws `clouds` into one SVG file: a column for each strategy, and a row for each dimension.
pub fn write_clouds(clouds: &[DirectionCloud], path: &Path) -> Result<(), LabError> {
    fs::write(path, cloud_sheet(clouds).0).map_err(LabError::at(path))
}

fn directions(results: &Results) -> Option<String> {
    let samples = results.plan.strategies.iter().filter_map(|strategy| results.sample(strategy));
    let lines: String = samples
        .map(|s| {
            format!(
                "  {}: axis bias {:+.3}, mean largest coordinate {:.3}\n",
                s.strategy,
                s.axis_bias(),
                s.mean_largest_coordinate()
            )
        })
        .collect();
    (!lines.is_empty()).then(|| format!("Poll directions\n{lines}"))
}

fn write_page(page: &Page, folder: &Path) -> Result<(), LabError> {
    let pictures = folder.join("pictures");
    fs::create_dir_all(&pictures).map_err(LabError::at(&pictures))?;
    let mut names: Vec<String> = Vec::new();
    for (title, svg) in &page.pictures {
        let name = file_name(title);
        let earlier = names.iter().filter(|&other| other == &name).count();
        let path = pictures.join(if earlier == 0 {
            format!("{name}.svg")
        } else {
            format!("{name}_{}.svg", earlier + 1)
        });
        fs::write(&path, &svg.0).map_err(LabError::at(&path))?;
        names.push(name);
    }
    // A browser that reloads must never see half a page.
    let path = folder.join(REPORT_FILE);
    let draft = path.with_extension(format!("{}.part", std::process::id()));
    fs::write(&draft, &page.html)
        .and_then(|()| fs::rename(&draft, &path))
        .map_err(LabError::at(&path))
}

/// A title's letters and digits, which any file system takes.
fn file_name(title: &str) -> String {
    let words =
        title.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-").to_lowercase().chars().take(100).collect()
}

fn write_sheet(
    path: &Path,
    fill: impl FnOnce(&mut Sheet) -> csv::Result<()>,
) -> Result<(), LabError> {
    let write = || -> io::Result<()> {
        let mut sheet = csv::WriterBuilder::new().has_headers(false).from_path(path)?;
        fill(&mut sheet)?;
        sheet.flush()
    };
    write().map_err(LabError::at(path))
}

/// A name that a spreadsheet would run as a formula gets an apostrophe before it.
fn text(name: &str) -> Cow<'_, str> {
    if name.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{name}").into()
    } else {
        name.into()
    }
}

fn runs(sheet: &mut Sheet, results: &Results) -> csv::Result<()> {
    sheet.write_record([
        "set",
        "problem",
        "n",
        "strategy",
        "seed",
        "evaluations",
        "failures",
        "first",
        "best",
        "best_at",
        "seconds",
        "stop",
    ])?;
    for (problem, run) in results.runs() {
        let [first, best] = [run.trace.first(), run.trace.last()]
            .map(|step| step.map(|&(_, value)| problem.shown(value)));
        let which =
            (text(&run.set), text(&run.problem), problem.dimension, text(&run.strategy), run.seed);
        let best_at = run.trace.last().map(|&(at, _)| at);
        sheet.serialize((
            which,
            run.evaluations,
            run.failures,
            first,
            best,
            best_at,
            run.seconds,
            text(&run.stop),
        ))?;
    }
    Ok(())
}

fn traces(sheet: &mut Sheet, results: &Results) -> csv::Result<()> {
    sheet.write_record(["set", "problem", "strategy", "seed", "evaluation", "value"])?;
    for (problem, run) in results.runs() {
        for &(at, value) in &run.trace {
            sheet.serialize((
                text(&run.set),
                text(&run.problem),
                text(&run.strategy),
                run.seed,
                at,
                problem.shown(value),
            ))?;
        }
    }
    Ok(())
}

fn spread(interval: Interval) -> (f64, Option<f64>, Option<f64>) {
    let (low, high) = interval.bounds().unzip();
    (interval.mean, low, high)
}

fn measures(sheet: &mut Sheet, comparisons: &[(Comparison, Vec<Table>)]) -> csv::Result<()> {
    sheet.write_record([
        "comparison",
        "measure",
        "tolerance",
        "group",
        "problems",
        "strategy",
        "mean",
        "low",
        "high",
    ])?;
    for (number, (_, tables)) in (1..).zip(comparisons) {
        for (table, row) in
            tables.iter().flat_map(|table| table.rows.iter().map(move |row| (table, row)))
        {
            for (strategy, &cell) in table.strategies.iter().zip(&row.cells) {
                sheet.serialize((
                    number,
                    table.key,
                    table.tolerance,
                    text(&row.group),
                    row.problems,
                    text(strategy),
                    spread(cell),
                ))?;
            }
        }
    }
    Ok(())
}

fn scores(sheet: &mut Sheet, comparisons: &[(Comparison, Vec<Table>)]) -> csv::Result<()> {
    sheet.write_record(["comparison", "set", "problem", "strategy", "measure", "score"])?;
    for (number, (comparison, _)) in (1..).zip(comparisons) {
        for contest in &comparison.contests {
            let which = (number, text(&contest.problem.set), text(&contest.problem.name));
            for (duel, strategy, score) in comparison.scores(contest) {
                sheet.serialize((&which, text(strategy), duel.key, score))?;
            }
        }
    }
    Ok(())
}

fn profiles(sheet: &mut Sheet, comparisons: &[(Comparison, Vec<Table>)]) -> csv::Result<()> {
    sheet.write_record([
        "comparison",
        "profile",
        "tolerance",
        "group",
        "strategy",
        "x",
        "percent",
        "low",
        "high",
    ])?;
    for (number, (comparison, _)) in
        (1..).zip(comparisons).filter(|(_, (comparison, _))| !comparison.contests.is_empty())
    {
        let (analysis, sets) = (comparison.analysis, comparison.sets());
        for (set, &tolerance) in sets
            .iter()
            .flat_map(|set| analysis.tolerances.iter().map(move |tolerance| (set, tolerance)))
        {
            let data = analysis
                .wants(Measure::DataProfile)
                .then(|| ("data", comparison.data_profile(set, tolerance)));
            let performance = analysis
                .wants(Measure::PerformanceProfile)
                .then(|| ("performance", comparison.performance_profile(set, tolerance)));
            for (kind, curves) in data.into_iter().chain(performance) {
                for (strategy, curve) in comparison.strategies.iter().zip(curves) {
                    let which = (number, kind, tolerance, text(&set.name), text(&strategy.label));
                    curve
                        .into_iter()
                        .try_for_each(|(x, share)| sheet.serialize((&which, x, spread(share))))?;
                }
            }
        }
    }
    Ok(())
}
