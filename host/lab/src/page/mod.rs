//! Self-contained HTML pages: no script, and nothing to fetch.

mod charts;
mod experiment;
mod run;

pub use experiment::experiment_page;
pub use run::{RunReport, run_page};

use maud::{DOCTYPE, Markup, PreEscaped, Render, html};

use crate::picture::colour;

/// A report, with its main pictures to be saved on their own.
pub struct Page {
    pub html: String,
    /// Each picture's name, and its SVG.
    pub pictures: Vec<(String, Markup)>,
}

/// A page that reloads itself does so after this many seconds.
const RELOAD: u32 = 5;

fn document(title: &str, body: Markup) -> String {
    reloading_document(title, false, body)
}

fn reloading_document(title: &str, reloads: bool, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                @if reloads { meta http-equiv="refresh" content=(RELOAD); }
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body { main { h1 { (title) } (body) } }
        }
    };
    page.into_string()
}

/// The headline figures, as cards.
fn facts(facts: &[(&str, impl Render)]) -> Markup {
    html! { dl.facts { @for (name, value) in facts { div { dt { (name) } dd { (value) } } } } }
}

fn swatch(style: usize) -> Markup {
    html! { span.swatch style={"color:" (colour(style))} aria-hidden="true" { "■\u{a0}" } }
}

/// Shares from 0 to 1, drawn over each other.
fn bar(shares: &[f64]) -> Markup {
    html! { span.bar aria-hidden="true" { @for share in shares { span style={"width:" (format!("{:.1}", 100.0 * share)) "%"} {} } } }
}

fn table(head: &[&str], rows: Markup) -> Markup {
    html! { div.table { table { thead { tr { @for name in head { th { (name) } } } } tbody { (rows) } } } }
}
