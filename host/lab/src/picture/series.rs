//! What a chart draws.

use std::collections::HashSet;

use maud::{Markup, html};

/// After Okabe and Ito's palette for colour-blind readers.
const COLOURS: [&str; 8] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222", "#7b4fb5"];
/// Five, so that 40 styles pass before one repeats.
const DASHES: [&str; 5] = ["none", "7 3", "2 2.5", "9 3 2 3", "4 4"];

/// The colour of the style with this number.
pub fn colour(style: usize) -> &'static str {
    COLOURS[style % COLOURS.len()]
}

#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    /// Each value holds until the next point. One beyond the axis is drawn at its edge.
    Steps,
    /// Straight from each point to the next.
    Line,
    /// Straight between the points of each pair.
    Segments,
    /// A filled outline.
    Area,
    /// Dots of this diameter. Those beyond the axes are left out.
    Dots(f64),
}

pub struct Series {
    /// Its entry in the legend, if not empty.
    pub name: String,
    pub mark: Mark,
    pub colour: &'static str,
    pub dashes: &'static str,
    pub opacity: f64,
    pub points: Vec<(f64, f64)>,
}

impl Series {
    pub fn new(name: impl Into<String>, mark: Mark, style: usize, points: Vec<(f64, f64)>) -> Self {
        Self {
            name: name.into(),
            mark,
            colour: colour(style),
            dashes: DASHES[style % DASHES.len()],
            opacity: 1.0,
            points,
        }
    }

    /// Grey, to stand behind what matters.
    pub fn muted(self) -> Self {
        Self { colour: "#a9b1ba", ..self }
    }

    pub fn solid(self) -> Self {
        Self { dashes: DASHES[0], ..self }
    }

    pub fn faded(self, opacity: f64) -> Self {
        Self { opacity, ..self }
    }

    /// The area between two step functions, given as (x, low, high).
    pub fn band(style: usize, steps: &[(f64, f64, f64)]) -> Self {
        let lows =
            steps.windows(2).flat_map(|pair| [(pair[0].0, pair[0].1), (pair[1].0, pair[0].1)]);
        let highs = steps
            .windows(2)
            .rev()
            .flat_map(|pair| [(pair[1].0, pair[0].2), (pair[0].0, pair[0].2)]);
        Self::new("", Mark::Area, style, lows.chain(highs).collect()).faded(0.13)
    }

    /// Draws `pixels` in this series' style. Points that coincide on screen are written once, which bounds the size.
    pub(super) fn draw(&self, pixels: impl Iterator<Item = (f64, f64)>) -> Markup {
        let grid = |per_pixel: f64| {
            move |(x, y): (f64, f64)| {
                ((x * per_pixel).round() / per_pixel, (y * per_pixel).round() / per_pixel)
            }
        };
        match self.mark {
            Mark::Dots(size) => {
                let mut seen = HashSet::new();
                let fresh = pixels.filter(|&(x, y)| {
                    seen.insert(((2.0 * x / size) as i32, (2.0 * y / size) as i32))
                });
                let path: String =
                    fresh.map(grid(2.0)).map(|(x, y)| format!("M{x} {y}h0")).collect();
                html! { path d=(path) stroke=(self.colour) stroke-width=(size) stroke-linecap="round" opacity=(self.opacity) {} }
            }
            Mark::Area => {
                html! { path d=(steps(pixels.map(grid(2.0)))) fill=(self.colour) opacity=(self.opacity) {} }
            }
            Mark::Steps => self.stroke(&steps(pixels.map(grid(2.0)))),
            Mark::Line => {
                let mut corners = Vec::from_iter(pixels.map(|(x, y)| format!("{x} {y}")));
                corners.dedup();
                self.stroke(&if corners.is_empty() {
                    String::new()
                } else {
                    format!("M{}", corners.join(" "))
                })
            }
            Mark::Segments => {
                let ends = pixels.zip(["M", "L"].into_iter().cycle());
                self.stroke(&String::from_iter(ends.map(|((x, y), verb)| format!("{verb}{x} {y}"))))
            }
        }
    }

    fn stroke(&self, path: &str) -> Markup {
        html! {
            path d=(path) fill="none" stroke=(self.colour) stroke-width="1.8"
                stroke-dasharray=(self.dashes) stroke-linejoin="round" opacity=(self.opacity) {}
        }
    }
}

/// Path data that goes across, then up or down, to each point. Of several at one x, the last counts.
fn steps(pixels: impl Iterator<Item = (f64, f64)>) -> String {
    let mut pixels = pixels.peekable();
    let Some((x, mut height)) = pixels.next() else { return String::new() };
    let mut path = format!("M{x} {height}");
    while let Some((x, y)) = pixels.next() {
        if pixels.peek().is_none_or(|next| next.0 != x && y != height) {
            path += &format!("H{x}V{y}");
            height = y;
        }
    }
    path
}

#[test]
fn steps_skip_points_that_change_nothing() {
    let pixels = [(0.0, 9.0), (1.0, 9.0), (2.0, 7.0), (2.0, 5.0), (3.0, 5.0), (4.0, 5.0)];
    assert_eq!(steps(pixels.into_iter()), "M0 9H2V5H4V5");
}
