//! A front on which pointing at a design shows its variables. A style sheet does that, not a script.

use maud::{Markup, PreEscaped, html};

use super::chart::{canvas, fitting};
use super::{Axis, Chart, Mark, Series, colour};

const TITLE: &str = "The front";
const PLOT_WIDTH: f64 = 480.0;
const TOP: f64 = 56.0;
const BOTTOM: f64 = 314.0;
const LINE: f64 = 16.0;
/// The card below the plot has two columns, and at most so many lines in all.
const MOST_LINES: usize = 24;
const CARD_TOP: f64 = BOTTOM + 70.0;
const STYLE: &str = ".design .card{visibility:hidden;pointer-events:none}.design:hover .card{visibility:visible}\
    .design:hover .mark{stroke:#222;stroke-width:3;opacity:1}";

/// A point of the front.
pub struct Design {
    /// With the user's signs.
    pub objectives: Vec<f64>,
    /// What pointing at it shows.
    pub lines: Vec<String>,
    pub is_balanced: bool,
}

/// A scatter plot for two goals, with the `others` that were tried, or else parallel coordinates.
pub fn front_picture(
    goals: &[String],
    designs: &[Design],
    others: Vec<(f64, f64)>,
) -> (String, Markup) {
    let axes = goals.iter().enumerate().map(|(goal, name)| {
        let values = || designs.iter().map(|design| design.objectives[goal]);
        Axis::spreading(name, values()).fitted(values())
    });
    let drawing = match <[Axis; 2]>::try_from(axes.collect::<Vec<_>>()) {
        Ok([x, y]) => scatter(x, y, designs, others),
        Err(axes) => parallel(&axes, designs),
    };
    let body = html! {
        style { (PreEscaped(STYLE)) }
        text x="14" y=(CARD_TOP + LINE) fill="#6e7781" { "Point at a design to see its variables." }
        (drawing)
    };
    let height = CARD_TOP + LINE * designs.first().map_or(1, card_rows) as f64 + 10.0;
    (TITLE.into(), canvas(TITLE, PLOT_WIDTH, height, body))
}

fn scatter(x: Axis, y: Axis, designs: &[Design], others: Vec<(f64, f64)>) -> Markup {
    let series = vec![
        Series::new("other feasible", Mark::Dots(3.5), 0, others).muted(),
        Series::new("front", Mark::Dots(8.0), 0, Vec::new()),
        Series::new("balanced", Mark::Dots(8.0), 1, Vec::new()),
    ];
    let chart = Chart::new(TITLE, x, y, series).sized(PLOT_WIDTH, BOTTOM - 34.0);
    let ((background, _), locate) = (chart.drawing(), chart.locator());
    let mark = |design: &Design| {
        let (x, y) = locate(design.objectives[0], design.objectives[1]);
        html! { circle.mark cx=(x) cy=(y) r="4" fill=(colour(design.is_balanced.into())) {} }
    };
    html! { (background) (pointable(designs, mark)) }
}

fn parallel(axes: &[Axis], designs: &[Design]) -> Markup {
    let spacing = PLOT_WIDTH / axes.len() as f64;
    let x = |goal: usize| (spacing * (goal as f64 + 0.5)).round();
    let y = |place: f64| (BOTTOM - place.clamp(0.0, 1.0) * (BOTTOM - TOP)).round();
    let mark = |design: &Design| {
        let corners = axes.iter().zip(&design.objectives).enumerate();
        let corners =
            corners.map(|(goal, (axis, &value))| format!("{},{} ", x(goal), y(axis.place(value))));
        let (width, opacity) = if design.is_balanced { (3.0, 1.0) } else { (1.5, 0.35) };
        html! { polyline.mark points=(corners.collect::<String>()) fill="none" stroke=(colour(design.is_balanced.into())) stroke-width=(width) opacity=(opacity) {} }
    };
    html! {
        (pointable(designs, mark))
        g pointer-events="none" { @for (goal, axis) in axes.iter().enumerate() {
            path d={"M" (x(goal)) " " (TOP) "V" (BOTTOM)} stroke="#30363d" {}
            text x=(x(goal)) y=(TOP - 10.0) text-anchor="middle" font-weight="600" { (fitting(&axis.label, spacing)) }
            @for (place, text) in axis.ticks(5.0) {
                text x=(x(goal) - 5.0) y=(y(place) + 4.0) text-anchor="end" stroke="#fff" stroke-width="3" paint-order="stroke" { (text) }
            }
        } }
    }
}

fn card_rows(design: &Design) -> usize {
    design.lines.len().clamp(1, MOST_LINES).div_ceil(2)
}

/// Each design's mark with its card. The balanced one goes on top.
fn pointable(designs: &[Design], mark: impl Fn(&Design) -> Markup) -> Markup {
    let (balanced, others): (Vec<_>, Vec<_>) =
        designs.iter().partition(|design| design.is_balanced);
    html! { @for design in others.into_iter().chain(balanced) {
        g.design {
            (mark(design))
            g.card transform={"translate(14 " (CARD_TOP) ")"} {
                rect width=(PLOT_WIDTH - 28.0) height="22" fill="#fff" {}
                @for (column, lines) in design.lines.chunks(card_rows(design)).take(2).enumerate() {
                    text { @for line in lines { tspan x=(column as f64 * PLOT_WIDTH / 2.0) dy=(LINE) { (fitting(line, PLOT_WIDTH / 2.0 - 20.0)) } } }
                }
            }
        }
    } }
}
