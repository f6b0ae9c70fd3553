//! Linear interpolation at given abscissae, as a table's rows pass.

use std::cmp::Ordering;

use super::tally::Found;
use crate::format_number;
use crate::reading::count;

/// How far beyond its ends a curve is taken as level, as a share of its span. Solvers print about six digits, so a sweep
/// may seem to stop just short of its last measurement.
const END_TOLERANCE: f64 = 1e-5;

#[derive(Clone, Copy)]
struct Knot {
    x: f64,
    y: f64,
}

pub(super) struct Curve<'a> {
    at: &'a [f64],
    /// The places in `at`, by rising abscissa.
    order: Vec<usize>,
    values: Vec<Option<f64>>,
    /// The first row and the latest.
    ends: Option<(Knot, Knot)>,
    rows: usize,
    flaw: Option<String>,
}

impl<'a> Curve<'a> {
    pub fn new(at: &'a [f64]) -> Self {
        let mut order: Vec<_> = (0..at.len()).collect();
        order.sort_by(|&a, &b| at[a].total_cmp(&at[b]));
        Self { at, order, values: vec![None; at.len()], ends: None, rows: 0, flaw: None }
    }

    /// Takes the next row.
    pub fn add(&mut self, line: usize, x: Result<f64, String>, y: Result<f64, String>) {
        self.rows += 1;
        if self.flaw.is_none() {
            let added = x.and_then(|x| self.extend(Knot { x, y: y? }));
            self.flaw = added.err().map(|what| format!("line {line} has {what}"));
        }
    }

    fn extend(&mut self, knot: Knot) -> Result<(), String> {
        let (first, last) = self.ends.unwrap_or((knot, knot));
        let (so_far, now) = (last.x.partial_cmp(&first.x), knot.x.partial_cmp(&last.x));
        if !knot.x.is_finite()
            || (so_far != Some(Ordering::Equal) && so_far.map(Ordering::reverse) == now)
        {
            let (x, before) = (format_number(knot.x), format_number(last.x));
            return Err(format!(
                "the abscissa {x} after {before}, but it must rise or fall throughout"
            ));
        }
        let start = self.order.partition_point(|&i| self.at[i] < last.x.min(knot.x));
        for &i in self.order[start..].iter().take_while(|&&i| self.at[i] <= last.x.max(knot.x)) {
            let x = self.at[i];
            // At a jump, which has two rows with one abscissa, the first counts.
            self.values[i].get_or_insert(match x == knot.x {
                true => knot.y,
                false => last.y + (x - last.x) / (knot.x - last.x) * (knot.y - last.y),
            });
        }
        self.ends = Some((first, knot));
        Ok(())
    }

    pub fn finish(self) -> Result<Found, String> {
        let (first, last) = self.flaw.map_or(self.ends.ok_or("there is no row".into()), Err)?;
        let slack = END_TOLERANCE * (last.x - first.x).abs();
        let value = |(value, &x): (Option<f64>, &f64)| {
            let near_end = [first, last].into_iter().find(|end| (end.x - x).abs() <= slack);
            value.or(near_end.map(|end| end.y)).ok_or_else(|| {
                let [from, to, x] = [first.x, last.x, x].map(format_number);
                format!("the abscissae run from {from} to {to}, which leaves out {x}")
            })
        };
        let values = self.values.into_iter().zip(self.at).map(value).collect::<Result<_, _>>()?;
        let place = format!("interpolated in {}", count(self.rows, "row"));
        Ok(Found { values, place, ..Found::default() })
    }
}
