//! Which rows a fit has.

use polymads_sdk::History;

use crate::search_box::SearchBox;

/// A fit has at most so many rows, since its cost is their cube. It chooses among the latest so many.
pub(crate) const MOST_ROWS: usize = 110;
const RECENT_ROWS: usize = 1200;
/// A local fit has at most so many for each variable and two.
const LOCAL_ROWS: usize = 10;
/// Of two rows, one is left out if they are closer than this share of their distance to the centre.
const CROWDING: f64 = 0.05;

#[derive(Clone, Copy)]
pub(crate) struct Focus<'a> {
    /// A row that has worked.
    pub centre: usize,
    /// Rows that come first.
    pub landmarks: &'a [usize],
    /// Whether the rows are the nearest to the centre. If not, they are the latest.
    pub is_local: bool,
    /// Rows closer than this share of the box count as one.
    pub resolution: f64,
}

/// The centre, and then the others in the order of the focus, without those that crowd each other.
pub(super) fn choose(history: &History, search_box: &SearchBox, focus: Focus) -> Vec<usize> {
    let centre = history.point(focus.centre);
    let recent = (history.len().saturating_sub(RECENT_ROWS)..history.len()).rev();
    let rows = focus.landmarks.iter().copied().chain(recent);
    let mut others =
        Vec::from_iter(rows.map(|row| (search_box.distance(history.point(row), centre), row)));
    if focus.is_local {
        others.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    let most = if focus.is_local {
        MOST_ROWS.min(LOCAL_ROWS * (history.dimension + 2))
    } else {
        MOST_ROWS
    };
    let mut rows = vec![focus.centre];
    for (distance, row) in others {
        let room =
            if focus.resolution > 0.0 { focus.resolution.max(CROWDING * distance) } else { 0.0 };
        if rows.len() == most {
            break;
        } else if !is_crowded(history, search_box, &rows, row, room) {
            rows.push(row);
        }
    }
    rows
}

/// Whether `row` is one of the `rows`, or lies within `room` of one.
pub(super) fn is_crowded(
    history: &History,
    search_box: &SearchBox,
    rows: &[usize],
    row: usize,
    room: f64,
) -> bool {
    let is_near =
        |other: usize| search_box.separation(history.point(row), history.point(other)) < room;
    rows.iter().rev().any(|&other| other == row || is_near(other))
}
