//! The section on a fit: the curves over the data, the residuals, and the parameters.

use maud::{Markup, html};
use polymads_engine::{ByCase, Fit, FitStatistics, Record, split_element};
use polymads_numerics::norm;

use super::{Pictures, answer};
use crate::history::{History, titled};
use crate::number::{counted, significant, with_error};
use crate::page::table;
use crate::picture::{Axis, Chart, Mark, Series};

/// A chart tells so many cases apart, and a page has so many pairs of charts.
const MOST_CASES: usize = 6;
const MOST_CHARTS: usize = 24;
/// The most rows of single measurements, and of a matrix of correlations.
const MOST_SINGLE: usize = 20;
const MOST_CORRELATED: usize = 12;
/// A correlation of this size is marked.
const STRONG: f64 = 0.9;

/// The outputs of one curve, or else all single measurements, which have no `name`.
struct Curve<'a> {
    name: Option<&'a str>,
    /// Under each case that has measurements, with its name.
    traces: Vec<(&'a str, Vec<Point>)>,
}

struct Point {
    output: usize,
    x: f64,
    model: f64,
    fit: Fit,
}

pub(super) fn section(
    history: &History,
    best: &Record,
    by_case: Option<&ByCase>,
    pictures: &mut Pictures,
) -> Markup {
    let outputs =
        by_case.map_or(vec![best.outputs], |it| it.outputs.iter().map(Vec::as_slice).collect());
    let curves = curves(history, &outputs);
    let sheets =
        curves.iter().flat_map(|it| it.traces.chunks(MOST_CASES).map(|traces| (it.name, traces)));
    let left_out = sheets.clone().count().saturating_sub(MOST_CHARTS);
    html! {
        h2 { "The fit" }
        @for (name, traces) in sheets.take(MOST_CHARTS) {
            p { (quality(history, name, traces)) }
            div.charts {
                @if let Some(name) = name { (pictures.keep(&curve_chart(history, name, traces))) }
                (pictures.keep(&residual_chart(history, name, traces)))
                @if name.is_none() { (single_measurements(history, traces)) }
            }
        }
        @if left_out > 0 { p { "This page leaves out " (counted(left_out as u64, "further chart")) "." } }
        (parameters(history, best))
    }
}

/// From every output under each case.
fn curves<'a>(history: &History<'a>, by_case: &[&[f64]]) -> Vec<Curve<'a>> {
    let (problem, outputs) = (history.problem, history.problem.outputs());
    let stem = |&index: &usize| split_element(&outputs[index].name).map(|it| it.0);
    let mut fitted = Vec::from_iter((0..outputs.len()).filter(|&it| outputs[it].fit.is_some()));
    fitted.sort_by_key(|it| stem(it).is_none());
    let curve = |members: &[usize]| {
        let name = stem(&members[0]);
        let abscissae = name.and_then(|name| history.captions.abscissae.get(name));
        let trace = |(case, values): (usize, &&[f64])| {
            let along = abscissae.and_then(|(_, all)| all.get(case).or(all.first()));
            let point = |(place, &output): (usize, &usize)| {
                let fit = outputs[output].fit_in(case).filter(|_| problem.counts(output, case))?;
                let x = along.and_then(|it| it.get(place)).copied().unwrap_or(place as f64 + 1.0);
                Some(Point { output, x, model: values[output], fit })
            };
            let name = problem.extras().cases.get(case).map_or("", |it| &it.name);
            (name, Vec::from_iter(members.iter().enumerate().filter_map(point)))
        };
        let traces = by_case.iter().enumerate().map(trace).filter(|it| !it.1.is_empty());
        Curve { name, traces: traces.collect() }
    };
    fitted.chunk_by(|a, b| stem(a) == stem(b)).map(curve).collect()
}

type Traces<'a> = [(&'a str, Vec<Point>)];

fn points<'a>(traces: &'a Traces) -> impl Iterator<Item = &'a Point> + Clone {
    traces.iter().flat_map(|(_, points)| points)
}

fn has_sigmas(traces: &Traces) -> bool {
    points(traces).any(|it| it.fit.sigma.is_some())
}

fn quality(history: &History, name: Option<&str>, traces: &Traces) -> String {
    let residuals = Vec::from_iter(points(traces).map(|it| it.fit.residual(it.model)));
    let typical = significant(norm(&residuals) / (residuals.len() as f64).sqrt(), 2);
    let unit = match has_sigmas(traces) {
        true => "sigmas; about 1 means that the model is as good as the data",
        false => history.captions.output_unit(name.unwrap_or_default()),
    };
    let of = name.map_or_else(String::new, |name| format!(" of {name}"));
    let count = counted(residuals.len() as u64, "measurement");
    format!("Over {count}{of}, the root mean square of the residuals is {typical} {unit}")
        .trim_end()
        .to_owned()
        + "."
}

fn abscissa(history: &History, name: Option<&str>, traces: &Traces) -> Axis {
    match name.and_then(|name| history.captions.abscissae.get(name)) {
        Some((title, _)) => Axis::spreading(title, points(traces).map(|it| it.x)),
        None => Axis::count("measurement"),
    }
}

fn curve_chart(history: &History, name: &str, traces: &Traces) -> Chart {
    let series = traces.iter().enumerate().flat_map(|(style, (case, points))| {
        let each = |value: fn(&Point) -> f64| points.iter().map(|it| (it.x, value(it))).collect();
        let bar = |it: &Point| {
            it.fit.sigma.map(|sigma| [-sigma, sigma].map(|by| (it.x, it.fit.value + by)))
        };
        let ([measured, model], dots) =
            if case.is_empty() { (["measured", "model"], 1) } else { (["", case], style) };
        [
            Series::new(
                "",
                Mark::Segments,
                dots,
                points.iter().filter_map(bar).flatten().collect(),
            )
            .solid()
            .faded(0.4),
            Series::new(model, Mark::Line, style, each(|it| it.model)),
            Series::new(measured, Mark::Dots(6.0), dots, each(|it| it.fit.value)).faded(0.8),
        ]
    });
    let unit = history.captions.output_unit(name);
    let y =
        Axis::spreading(titled(name, unit), points(traces).flat_map(|it| [it.fit.value, it.model]));
    Chart::new(
        format!("{name}: the model over the data"),
        abscissa(history, Some(name), traces),
        y,
        series.collect(),
    )
}

fn residual_chart(history: &History, name: Option<&str>, traces: &Traces) -> Chart {
    let dots = traces.iter().enumerate().map(|(style, (case, points))| {
        let residuals = points.iter().map(|it| (it.x, it.fit.residual(it.model)));
        Series::new(*case, Mark::Dots(5.0), style, residuals.collect())
    });
    let ends = [f64::min, f64::max]
        .map(|outer| (points(traces).map(|it| it.x).fold(f64::NAN, outer), 0.0));
    let zero = Series::new("", Mark::Line, 0, ends.into()).muted();
    let unit = if has_sigmas(traces) {
        "sigmas"
    } else {
        history.captions.output_unit(name.unwrap_or_default())
    };
    Chart::new(
        name.map_or("Residuals".into(), |name| format!("{name}: residuals")),
        abscissa(history, name, traces),
        Axis::linear(titled("model − measured", unit)),
        [zero].into_iter().chain(dots).collect(),
    )
}

fn single_measurements(history: &History, traces: &Traces) -> Markup {
    let is_telling =
        points(traces).count() <= MOST_SINGLE && points(traces).any(|it| it.fit != Fit::RESIDUAL);
    html! { @if is_telling {
        (table(&["output", "measured", "model", "residual"], html! { @for (case, points) in traces { @for it in points { tr {
            th { (it.x) ". " (history.output_title(it.output)) small { (case) } }
            td { (significant(it.fit.value, 7)) } td { (significant(it.model, 5)) } td { (significant(it.fit.residual(it.model), 2)) }
        } } } }))
    } }
}

fn parameters(history: &History, best: &Record) -> Markup {
    let (problem, frame) = (history.problem, history.findings.final_frame());
    let (variables, statistics) = (problem.variables(), FitStatistics::of(history.findings));
    let error = |index: usize| statistics.as_ref().map_or(f64::NAN, |it| it.standard_errors[index]);
    let is_known = |&index: &usize| {
        statistics.as_ref().is_some_and(|it| !it.correlations[index][index].is_nan())
    };
    let known = Vec::from_iter((0..variables.len()).filter(is_known));
    let correlation =
        |a: usize, b: usize| statistics.as_ref().map_or(f64::NAN, |it| it.correlations[a][b]);
    let partner = |index: usize| {
        let others = known.iter().filter(|&&other| other != index && is_known(&index));
        let other = *others.max_by(|&&a, &&b| {
            correlation(index, a).abs().total_cmp(&correlation(index, b).abs())
        })?;
        Some(format!("{} {:+.3}", variables[other].name, correlation(index, other)))
    };
    let has_matrix = known.len() <= MOST_CORRELATED;
    let rows = html! { @for (index, variable) in variables.iter().enumerate().filter(|(_, it)| !it.is_constant) {
        @let (value, error) = (best.x[index], error(index));
        tr {
            th { (history.variable_title(index)) }
            @if error.is_normal() {
                td { (answer::exactly(value, &with_error(value, error))) } td { @if value != 0.0 { (significant(100.0 * error / value.abs(), 2)) "%" } }
            } @else {
                td { (answer::variable_value(history, best, index, frame[index])) }
                td.bad[error.is_infinite()] { @if error.is_infinite() { "undetermined" } }
            }
            td.bad[variable.is_ordered() && [variable.lower, variable.upper].contains(&value)] { (answer::bounds(variable)) }
            @if !has_matrix { td { (partner(index).unwrap_or_default()) } }
        }
    } };
    let head = ["parameter", "value", "error", "bounds", "most correlated with"];
    let names = Vec::from_iter(
        ["correlation"]
            .into_iter()
            .chain(known.iter().rev().skip(1).rev().map(|&it| &*variables[it].name)),
    );
    html! {
        h3 { "Parameters" }
        p { @match statistics {
            Some(_) => "Each with its standard error. Marked are a bound that holds a parameter back, and pairs that the data can hardly tell apart.",
            None => { "There are no standard errors: " (FitStatistics::obstacle(problem)) "." },
        } }
        div.beside {
            (table(&head[..head.len() - usize::from(has_matrix)], rows))
            @if has_matrix && known.len() > 1 {
                (table(&names, html! { @for (place, &row) in known.iter().enumerate().skip(1) { tr {
                    th { (variables[row].name) }
                    @for &column in &known[..place] { @let value = correlation(row, column); td.marked[value.abs() >= STRONG] { (format!("{value:+.3}")) } }
                } } }))
            }
        }
    }
}
