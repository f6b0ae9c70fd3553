//! Clouds of directions, side by side on one sheet.

use std::collections::BTreeSet;
use std::fmt::Write;

use maud::{Markup, html};

use super::chart::fitting;
use super::colour;
use crate::DirectionCloud;

/// Half the side of a panel, in pixels. Dots lie on whole pixels, so this bounds the file's size.
const RADIUS: i32 = 64;
/// From one panel to the next.
const PITCH: i32 = 2 * RADIUS + 16;
/// Room for the headings of the rows and the columns.
const LEFT: i32 = 44;
const TOP: i32 = 24;

/// A column for each strategy and a row for each dimension, in order of first appearance.
pub fn cloud_sheet(clouds: &[DirectionCloud]) -> Markup {
    let (mut strategies, mut dimensions) = (Vec::new(), Vec::new());
    let panels: Vec<_> = clouds
        .iter()
        .map(|cloud| {
            let column = place(&mut strategies, cloud.strategy());
            (cloud, column, place(&mut dimensions, cloud.dimension()))
        })
        .collect();
    let middle = |start: i32, place: usize| start + PITCH * place as i32 + PITCH / 2;
    let (width, height) =
        (LEFT + PITCH * strategies.len() as i32, TOP + PITCH * dimensions.len() as i32);
    html! {
        svg xmlns="http://www.w3.org/2000/svg" viewBox={"0 0 " (width) " " (height)} width=(width * 3 / 2) role="img"
            aria-label="Poll directions" font-family="system-ui, sans-serif" font-size="11" fill="#30363d" text-anchor="middle" {
            rect width=(width) height=(height) fill="#fff" {}
            @for (column, strategy) in strategies.iter().enumerate() {
                text x=(middle(LEFT, column)) y=(TOP - 6) font-weight="600" { (fitting(strategy, f64::from(PITCH))) }
            }
            @for (row, &dimension) in dimensions.iter().enumerate() {
                g transform={"translate(18 " (middle(TOP, row)) ") rotate(-90)"} {
                    text font-weight="600" { "n = " (dimension) }
                    text y="15" font-size="9.5" { @if dimension == 3 { "azimuth and polar angle" } @else { "coordinates 1 and 2" } }
                }
            }
            @for (cloud, column, row) in panels {
                g transform={"translate(" (middle(LEFT, column)) " " (middle(TOP, row)) ")"} fill="none" {
                    @if cloud.dimension() == 3 {
                        rect x=(-RADIUS) y=(-RADIUS) width=(2 * RADIUS) height=(2 * RADIUS) stroke="#d0d7de" {}
                    } @else {
                        circle r=(RADIUS) stroke="#d0d7de" {}
                    }
                    path d=(dots(&cloud.places)) stroke=(colour(column)) stroke-width="1.3" stroke-linecap="round" {}
                }
            }
        }
    }
}

/// The place of `item` in `seen`, which it joins if it is new.
fn place<T: PartialEq>(seen: &mut Vec<T>, item: T) -> usize {
    seen.iter().position(|other| *other == item).unwrap_or_else(|| {
        seen.push(item);
        seen.len() - 1
    })
}

/// Path data with one stroke for each run of neighbouring dots.
fn dots(places: &[(f64, f64)]) -> String {
    let pixel = |coordinate: f64| (coordinate * f64::from(RADIUS)).round() as i32;
    let pixels: BTreeSet<_> = places.iter().map(|&(x, y)| (pixel(-y), pixel(x))).collect();
    let (mut path, mut pen) = (String::new(), (0, 0));
    for run in Vec::from_iter(pixels).chunk_by(|a, b| (a.0, a.1 + 1) == *b) {
        let ((y, x), length) = (run[0], run.len() as i32 - 1);
        let _ = write!(path, "m{} {}h{length}", x - pen.0, y - pen.1);
        pen = (x + length, y);
    }
    path
}

#[test]
fn neighbouring_dots_share_a_stroke() {
    let step = 1.0 / f64::from(RADIUS);
    let places = [(step, 0.0), (0.0, 0.0), (0.0, 0.0), (5.0 * step, 0.0), (-1.0, 1.0)];
    assert_eq!(dots(&places), "m-64 -64h0m64 64h1m4 0h0");
}
