//! A chart's layout: title, axes, grid and legend.

use maud::{Markup, html};

use super::{Axis, Mark, Series};

const TOP: f64 = 34.0;
/// A generous mean width of a character, since the reader's font is unknown.
const LETTER: f64 = 6.9;
const LEGEND_LINE: f64 = 18.0;

pub struct Chart {
    pub title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    width: f64,
    /// The plot's height. None makes it square.
    height: Option<f64>,
}

/// The plot's rectangle.
struct Plot {
    left: f64,
    right: f64,
    bottom: f64,
}

impl Plot {
    fn x(&self, place: f64) -> f64 {
        (2.0 * (self.left + place * (self.right - self.left))).round() / 2.0
    }

    fn y(&self, place: f64) -> f64 {
        (2.0 * (self.bottom - place * (self.bottom - TOP))).round() / 2.0
    }
}

impl Chart {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis, series: Vec<Series>) -> Self {
        let points = || series.iter().flat_map(|series| &series.points);
        let (x, y) =
            (x.fitted(points().map(|point| point.0)), y.fitted(points().map(|point| point.1)));
        Self { title: title.into(), x, y, series, width: 480.0, height: Some(260.0) }
    }

    pub fn small(self) -> Self {
        Self { width: 380.0, height: Some(170.0), ..self }
    }

    pub(super) fn sized(self, width: f64, height: f64) -> Self {
        Self { width, height: Some(height), ..self }
    }

    pub fn square(self) -> Self {
        Self { height: None, ..self }
    }

    /// An `svg` element that serves both in a page and as a file.
    pub fn svg(&self) -> Markup {
        let (drawing, height) = self.drawing();
        canvas(&self.title, self.width, height, drawing)
    }

    /// What the `svg` element holds, and its height.
    pub(super) fn drawing(&self) -> (Markup, f64) {
        let (plot, y_ticks) = self.plot();
        let (legend, height) = self.legend(plot.bottom + 58.0);
        let drawing = html! {
            (self.axes(&plot, &y_ticks))
            @for series in &self.series { (series.draw(self.pixels(series, &plot))) }
            (legend)
        };
        (drawing, height)
    }

    /// What says where in the drawing a point lies.
    pub(super) fn locator(&self) -> impl Fn(f64, f64) -> (f64, f64) {
        let (plot, _) = self.plot();
        move |x, y| {
            (plot.x(self.x.place(x).clamp(0.0, 1.0)), plot.y(self.y.place(y).clamp(0.0, 1.0)))
        }
    }

    fn plot(&self) -> (Plot, Vec<(f64, String)>) {
        let y_ticks = self.y.ticks(5.0);
        let widest = y_ticks.iter().map(|(_, text)| text.len()).max().unwrap_or(0).max(4);
        let left = (32.0 + LETTER * widest as f64).round();
        let right = self.width - 18.0;
        (Plot { left, right, bottom: TOP + self.height.unwrap_or(right - left) }, y_ticks)
    }

    /// As many as have room side by side.
    fn x_ticks(&self, plot: &Plot) -> Vec<(f64, String)> {
        let (mut ticks, mut free) = (self.x.ticks(self.width / 85.0), 0.0);
        ticks.retain(|(place, text)| {
            let (middle, half) = (plot.x(*place), LETTER * text.chars().count() as f64 / 2.0);
            let fits = middle - half >= free;
            free = if fits { middle + half } else { free };
            fits
        });
        ticks
    }

    fn axes(&self, plot: &Plot, y_ticks: &[(f64, String)]) -> Markup {
        html! {
            @for (place, text) in self.x_ticks(plot) {
                path d={"M" (plot.x(place)) " " (TOP) "V" (plot.bottom + 4.0)} stroke="#e3e7eb" {}
                text x=(plot.x(place)) y=(plot.bottom + 17.0) text-anchor="middle" { (text) }
            }
            @for (place, text) in y_ticks {
                path d={"M" (plot.left - 4.0) " " (plot.y(*place)) "H" (plot.right)} stroke="#e3e7eb" {}
                text x=(plot.left - 7.0) y=(plot.y(*place) + 4.0) text-anchor="end" { (text) }
            }
            path d={"M" (plot.left) " " (TOP) "V" (plot.bottom) "H" (plot.right)} fill="none" stroke="#6e7781" {}
            text x=(plot.x(0.5)) y=(plot.bottom + 36.0) text-anchor="middle" { (fitting(&self.x.label, plot.right - plot.left)) }
            text transform={"translate(18 " (plot.y(0.5)) ") rotate(-90)"} text-anchor="middle" {
                (fitting(&self.y.label, plot.bottom - TOP + 30.0))
            }
        }
    }

    fn pixels(&self, series: &Series, plot: &Plot) -> impl Iterator<Item = (f64, f64)> {
        let inside = |place: f64| (-1e-9..=1.0 + 1e-9).contains(&place);
        let places = series.points.iter().map(|&(x, y)| (self.x.place(x), self.y.place(y)));
        let shown = places.filter(move |&(x, y)| match series.mark {
            Mark::Dots(_) => inside(x) && inside(y),
            Mark::Steps | Mark::Line | Mark::Area => x.is_finite() && y < f64::INFINITY,
            Mark::Segments => !x.is_nan() && !y.is_nan(),
        });
        shown.map(|(x, y)| (plot.x(x.clamp(0.0, 1.0)), plot.y(y.clamp(0.0, 1.0))))
    }

    /// The legend, flowing in lines from `top`, and the height of the whole picture.
    fn legend(&self, top: f64) -> (Markup, f64) {
        let (mut x, mut y) = (self.width, top - LEGEND_LINE);
        let mut entries = Vec::new();
        for series in self.series.iter().filter(|series| !series.name.is_empty()) {
            let width = (44.0 + LETTER * series.name.chars().count() as f64).round();
            if x + width > self.width {
                (x, y) = (14.0, y + LEGEND_LINE);
            }
            let sample = match series.mark {
                Mark::Dots(_) => vec![(x + 16.0, y - 4.0)],
                Mark::Steps | Mark::Line | Mark::Segments => {
                    vec![(x, y - 4.0), (x + 24.0, y - 4.0)]
                }
                Mark::Area => vec![(x, y), (x + 24.0, y - 9.0), (x, y)],
            };
            entries.push(html! { (series.draw(sample.into_iter())) text x=(x + 29.0) y=(y) { (fitting(&series.name, self.width - 44.0)) } });
            x += width;
        }
        (html! { @for entry in entries { (entry) } }, y + 10.0)
    }
}

/// A titled `svg` element around a drawing.
pub(super) fn canvas(title: &str, width: f64, height: f64, drawing: Markup) -> Markup {
    html! {
        svg xmlns="http://www.w3.org/2000/svg" viewBox={"0 0 " (width) " " (height)} role="img" aria-label=(printable(title))
            font-family="system-ui, sans-serif" font-size="12" fill="#30363d" {
            rect width=(width) height=(height) fill="#fff" {}
            text x="12" y="20" font-size="13.5" font-weight="600" { (fitting(title, width * 0.85)) }
            (drawing)
        }
    }
}

/// `text`, cut to `width` if need be, with the whole as its tooltip.
pub(super) fn fitting(text: &str, width: f64) -> Markup {
    let (text, room) = (printable(text), (width / LETTER) as usize);
    if text.chars().count() <= room {
        return html! { (text) };
    }
    html! { (text.chars().take(room - 1).collect::<String>()) "…" title { (text) } }
}

/// XML has no way to write a control character.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
