//! What the rows themselves say about moving one variable, however far they are from the best point.
//!
//! Few rows move one variable alone. So a row counts against a variable if it failed, or broke a side
//! by more than the models allow for its other variables, unless a row that went farther and kept
//! nearer to that variable's axis did neither.

use crate::binding::Side;
use crate::history::Steps;
use crate::local::Local;

/// Up to these slants a row has moved a variable alone, and mostly that variable.
pub(crate) const ALONE: f64 = 1e-3;
pub(crate) const MOSTLY: f64 = 0.5;
/// The other variables may have so many times the effect that their models give.
const ALLOWANCE: f64 = 2.0;
/// A change below this share of an output is a rounding error.
const ROUNDING: f64 = 1e-12;
/// One draw may be off by so many times the largest change among so many rows nearest to the best.
const NOISE_FACTOR: f64 = 3.0;
const NOISE_ROWS: usize = 10;

/// A row as seen along one variable, in one way.
#[derive(Clone, Copy)]
pub(crate) struct Probe {
    /// Its step along the variable, above 0.
    pub along: f64,
    /// The length of its step in the other variables, as a multiple of that.
    pub slant: f64,
    pub verdict: Verdict,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    /// It is within every side.
    Holds,
    /// It is not, but the other variables may be the cause.
    Unclear,
    /// It is beyond this output's side: by so much, once the others' modelled effect is taken off.
    Breaks {
        output: usize,
        excess: f64,
    },
    Fails,
}

impl Probe {
    pub(crate) fn length(&self) -> f64 {
        self.along * self.slant.hypot(1.0)
    }

    pub(crate) fn objects(&self) -> bool {
        matches!(self.verdict, Verdict::Breaks { .. } | Verdict::Fails)
    }
}

/// The modelled effect of some variables' steps on an output.
#[derive(Clone, Copy, Default)]
struct Effect {
    expected: f64,
    /// The most that the slopes may give.
    linear: f64,
    /// The sum of the roots of what each curvature may give. Its square covers the cross terms too.
    root: f64,
}

/// A side that a row is beyond.
struct Breach {
    output: usize,
    sign: f64,
    excess: f64,
    /// That of all variables.
    effect: Effect,
}

struct Row {
    squared_length: f64,
    breaches: Vec<Breach>,
}

pub(crate) struct Evidence<'a> {
    steps: &'a Steps<'a>,
    local: &'a Local,
    /// For each of the branch's records.
    rows: Vec<Row>,
}

impl<'a> Evidence<'a> {
    pub(crate) fn new(steps: &'a Steps<'a>, local: &'a Local, sides: &[Side]) -> Self {
        let mut evidence = Self { steps, local, rows: Vec::new() };
        let blurs = blurs(steps);
        for record in &steps.branch {
            let step: Vec<f64> = (0..steps.free.len()).map(|i| steps.step(record, i)).collect();
            let breach = |&Side { output, sign, margin, .. }: &Side| {
                let change = record.outputs[steps.outputs[output]] - steps.value(output);
                let excess = sign * change - margin;
                (excess > blurs[output]).then(|| {
                    let mut effect = Effect::default();
                    for own in step.iter().enumerate().map(|it| evidence.effect(output, it)) {
                        effect.expected += own.expected;
                        effect.linear += own.linear;
                        effect.root += own.root;
                    }
                    Breach { output, sign, excess: excess - blurs[output], effect }
                })
            };
            let breaches = sides.iter().filter_map(breach).collect();
            evidence
                .rows
                .push(Row { squared_length: step.iter().map(|it| it * it).sum(), breaches });
        }
        evidence
    }

    /// The rows that moved variable `i` this `way`.
    pub(crate) fn probes(&self, i: usize, way: f64) -> Vec<Probe> {
        let probe = |(record, row): (_, &Row)| {
            let step = self.steps.step(record, i);
            let along = Some(way * step).filter(|&it| it > 0.0)?;
            let verdict = match row.breaches.iter().find_map(|it| self.blame(it, (i, &step))) {
                _ if record.failed() => Verdict::Fails,
                Some(verdict) => verdict,
                None if row.breaches.is_empty() && record.complete => Verdict::Holds,
                None => Verdict::Unclear,
            };
            let slant = (row.squared_length - step * step).max(0.0).sqrt() / along;
            Some(Probe { along, slant, verdict })
        };
        self.steps.branch.iter().zip(&self.rows).filter_map(probe).collect()
    }

    /// `None` if the other variables' steps may account for the breach.
    fn blame(&self, breach: &Breach, step: (usize, &f64)) -> Option<Verdict> {
        let (all, own) = (breach.effect, self.effect(breach.output, step));
        let others = (all.linear - own.linear) + (all.root - own.root) * (all.root + own.root);
        (breach.excess > ALLOWANCE * others).then_some(Verdict::Breaks {
            output: breach.output,
            excess: breach.excess - breach.sign * (all.expected - own.expected),
        })
    }

    fn effect(&self, output: usize, (i, &step): (usize, &f64)) -> Effect {
        let (slope, curvature) = (self.local.slope(output, i), self.local.curvature(output, i));
        // What is not known is taken to span the output's range within a scale.
        let [steepest, most_curved] =
            [slope, curvature].map(|it| it.value.abs() + it.error.min(self.steps.ranges[output]));
        Effect {
            expected: step * (slope.value + curvature.value * step / 2.0),
            linear: steepest * step.abs(),
            root: (most_curved / 2.0).sqrt() * step.abs(),
        }
    }
}

/// Those of the `probes` that count against their variable, nearest first.
pub(crate) fn objections(probes: &[Probe]) -> Vec<Probe> {
    let nearest = probes.iter().filter(|it| it.objects()).map(|it| it.along).reduce(f64::min);
    let mut probes =
        Vec::from_iter(probes.iter().filter(|it| nearest.is_some_and(|at| it.along >= at)));
    probes.sort_unstable_by(|a, b| b.along.total_cmp(&a.along));
    let (mut found, mut straightest) = (Vec::new(), f64::INFINITY);
    for probe in probes {
        if !probe.objects() {
            straightest = straightest.min(probe.slant);
        } else if probe.slant <= straightest.max(ALONE) {
            found.push(*probe);
        }
    }
    found.reverse();
    found
}

/// For each output, the change that rounding or noise may show where there is none.
fn blurs(steps: &Steps) -> Vec<f64> {
    let mut nearest: Vec<usize> = (0..steps.steps.ncols()).filter(|_| steps.is_noisy).collect();
    nearest.sort_by_cached_key(|&row| steps.steps.column(row).norm().to_bits());
    let blur = |k: usize| {
        let changes = nearest.iter().take(NOISE_ROWS).map(|&row| steps.changes[(k, row)].abs());
        ROUNDING * steps.value(k).abs() + NOISE_FACTOR * changes.fold(0.0, f64::max)
    };
    (0..steps.outputs.len()).map(blur).collect()
}
