//! The probes around one point, and the frame that they call for.

use std::collections::{HashMap, VecDeque};

use polymads_sdk::{Arrival, Context, Survey};

use super::significance::Significance;
use crate::random_points::Scatter;

/// A step without effect, or with a gain, is lengthened by these factors and then by the last. They
/// begin small for the stairs of a rounded output, and none skips the six decades over which six
/// digits show a gain.
const LENGTHENINGS: [f64; 5] = [4.0, 4.0, 6.0, 100.0, 1e3];
/// Below this a step is no simulator's scale, and its square root is tried next.
const ABSURDLY_SHORT: f64 = 1e-40;
/// Steps go up to this many first frames, or units if those are longer.
const LONGEST: f64 = 1e15;
/// Where the least frame still shows an effect, a step so many times shorter is tried. A slope then
/// leaves less than the given share of the effect, and noise or a jump does not.
const SHORTENING: f64 = 16.0;
const SLOPE_SHARE: f64 = 0.25;
/// A step below this share of its coordinate is lost in rounding.
pub(super) const SHORTEST: f64 = 1e-13;
/// A finer first frame is at most this share of the last, so that it gains some digits.
const LEAST_REFINEMENT: f64 = 1e-3;
/// A variable without effect is tried at these shares of its way from the start.
const WAYS_BACK: [f64; 4] = [0.0, 0.01, 0.1, 0.4];
/// Variables that have no effect alone are moved together, at random, within these reaches in turn.
const JOINT_REACHES: [f64; 4] = [2.0, 4.0, 8.0, 64.0];
/// So many tries per such variable and one: on a plateau, and where other variables have an effect.
const PLATEAU_TRIES: usize = 40;
const JOINT_TRIES: usize = 4;

#[derive(Clone, Copy)]
enum Probe {
    /// The first frame along a variable, or a longer step. `gain` is the best so far that way.
    Long {
        variable: usize,
        step: f64,
        rung: usize,
        gain: f64,
    },
    /// The least frame, or a step shorter than one that had this effect.
    Short {
        variable: usize,
        step: f64,
        longer_effect: Option<f64>,
    },
    /// Part of the way back to the start, for a variable that has gone where it has no effect.
    Back {
        variable: usize,
        step: f64,
    },
    Joint {
        reach: f64,
    },
}

/// What the probes have shown of one variable.
#[derive(Clone, Copy, Default)]
struct Finding {
    /// The shortest of the long steps that had an effect.
    effective: Option<f64>,
    /// The first frame that it calls for.
    frame: Option<f64>,
}

pub(super) enum Verdict {
    Probe(Vec<f64>),
    Wait,
    Passed,
    /// A descent should start from the best point, with this first frame.
    Reopen(Vec<f64>),
}

pub(super) struct Check {
    centre: usize,
    significance: Significance,
    due: VecDeque<Probe>,
    out: HashMap<u64, Probe>,
    findings: Vec<Finding>,
    /// Whether variables without effect have yet to be moved together.
    joint_is_due: bool,
    improved: bool,
}

impl Check {
    pub(super) fn new(survey: &Context<Survey>, centre: usize, with_long_steps: bool) -> Self {
        let mut check = Self {
            centre,
            significance: Significance::new(survey, centre),
            due: VecDeque::new(),
            out: HashMap::new(),
            findings: vec![Finding::default(); survey.unit.len()],
            joint_is_due: with_long_steps,
            improved: false,
        };
        for (variable, &value) in survey.history.point(centre).iter().enumerate() {
            for step in [survey.unit[variable], -survey.unit[variable]] {
                if with_long_steps && check.has_room(survey, variable, 0.0, step) {
                    check.due.push_back(Probe::Long { variable, step, rung: 0, gain: 0.0 });
                }
            }
            let least = survey.least_frame[variable];
            let may_refine =
                !survey.least_frame_is_given && survey.space.granularity[variable] == 0.0;
            if may_refine && least > SHORTENING * SHORTEST * value.abs() {
                let step =
                    if value + least <= survey.space.upper[variable] { least } else { -least };
                check.due.push_back(Probe::Short { variable, step, longer_effect: None });
            }
        }
        check
    }

    /// What to do next. A probe will arrive under this `number`.
    pub(super) fn proceed(
        &mut self,
        survey: &Survey,
        number: u64,
        random: &mut Scatter,
    ) -> Verdict {
        if self.due.is_empty() && self.out.is_empty() && std::mem::take(&mut self.joint_is_due) {
            self.plan_ways_back(survey);
            self.plan_joint_probes();
        }
        if let Some(probe) = self.due.pop_front() {
            self.out.insert(number, probe);
            return Verdict::Probe(self.point(survey, probe, random));
        }
        if !self.out.is_empty() {
            return Verdict::Wait;
        }
        // A variable whose first frame had no effect either way was never really optimized.
        let needed = |(finding, &unit): (&Finding, &f64)| {
            finding.frame.or(finding.effective.filter(|&step| step > unit)).unwrap_or(unit)
        };
        let frame: Vec<f64> = self.findings.iter().zip(survey.unit).map(needed).collect();
        if self.improved || frame != *survey.unit {
            Verdict::Reopen(frame)
        } else {
            Verdict::Passed
        }
    }

    pub(super) fn hear(&mut self, survey: &Survey, arrival: Arrival) {
        let (Some(probe), Some(row)) = (self.out.remove(&arrival.number), arrival.row) else {
            return;
        };
        let improves = self.significance.improves(&survey.history, row);
        self.improved |= improves;
        match probe {
            Probe::Long { variable, step, rung, gain } => {
                let new_gain = -self.significance.change(&survey.history, row);
                let (gains, differs) =
                    (improves && new_gain > gain, self.significance.differs(&survey.history, row));
                let finding = &mut self.findings[variable];
                let taken = survey.history.point(row)[variable]
                    - survey.history.point(self.centre)[variable];
                let length = taken.abs().max(survey.unit[variable]).min(step.abs());
                if gains {
                    finding.frame = Some(length);
                }
                if differs && (rung == 0 || !survey.history.failed(row)) {
                    finding.effective =
                        Some(finding.effective.map_or(length, |known| known.min(length)));
                }
                if gains || !differs {
                    self.lengthen(survey, variable, step, rung, new_gain.max(gain));
                }
            }
            Probe::Short { variable, step, longer_effect } => {
                self.shorten(survey, variable, step, longer_effect, row);
            }
            Probe::Back { .. } | Probe::Joint { .. } if improves => self.due.clear(),
            Probe::Back { .. } | Probe::Joint { .. } => {}
        }
    }

    fn lengthen(&mut self, survey: &Survey, variable: usize, step: f64, rung: usize, gain: f64) {
        let factor = LENGTHENINGS[rung.min(LENGTHENINGS.len() - 1)];
        let longer = if step.abs() < ABSURDLY_SHORT {
            step.abs().sqrt().copysign(step)
        } else {
            factor * step
        };
        let is_sane =
            longer.abs() <= LONGEST * survey.unit[variable].max(1.0) && longer.is_finite();
        if is_sane && self.has_room(survey, variable, step, longer) {
            self.due.push_back(Probe::Long { variable, step: longer, rung: rung + 1, gain });
        }
    }

    fn shorten(
        &mut self,
        survey: &Survey,
        variable: usize,
        step: f64,
        longer_effect: Option<f64>,
        row: usize,
    ) {
        let effect = self.significance.change(&survey.history, row).abs();
        match longer_effect {
            None if effect.is_finite() && self.significance.matters(effect) => {
                let (step, longer_effect) = (step / SHORTENING, Some(effect));
                self.due.push_back(Probe::Short { variable, step, longer_effect });
            }
            Some(longer) if effect > 0.0 && effect < SLOPE_SHARE * longer => {
                // The step over which a parabola with that effect changes by the merit's scale.
                let natural = SHORTENING * step.abs() * (self.significance.scale / longer).sqrt();
                let frame = natural.min(LEAST_REFINEMENT * survey.unit[variable]);
                if frame.is_normal() {
                    self.findings[variable].frame.get_or_insert(frame);
                }
            }
            _ => {}
        }
    }

    /// The long steps may leap over all that lies between a plateau and the values that make no sense.
    fn plan_ways_back(&mut self, survey: &Survey) {
        for (variable, finding) in self.findings.iter().enumerate().filter(|_| !self.improved) {
            let (start, unit) = (survey.space.start[variable], survey.unit[variable]);
            let way = survey.history.point(self.centre)[variable] - start;
            if finding.effective.is_none_or(|step| step > unit) {
                let shares = WAYS_BACK.iter().filter(|&&it| it == 0.0 || it * way.abs() > unit);
                self.due.extend(
                    shares.map(|share| Probe::Back { variable, step: (share - 1.0) * way }),
                );
            }
        }
    }

    fn plan_joint_probes(&mut self) {
        let idle = self.findings.iter().filter(|finding| finding.effective.is_none()).count();
        if idle >= 2 && !self.improved {
            let tries = if idle == self.findings.len() { PLATEAU_TRIES } else { JOINT_TRIES };
            let reaches = JOINT_REACHES.into_iter().cycle().take(tries * (idle + 1));
            self.due.extend(reaches.map(|reach| Probe::Joint { reach }));
        }
    }

    /// Whether the bounds let the step `longer` get beyond `step`.
    fn has_room(&self, survey: &Survey, variable: usize, step: f64, longer: f64) -> bool {
        let reached = survey.history.point(self.centre)[variable] + step;
        if longer > 0.0 {
            reached < survey.space.upper[variable]
        } else {
            reached > survey.space.lower[variable]
        }
    }

    fn point(&self, survey: &Survey, probe: Probe, random: &mut Scatter) -> Vec<f64> {
        let mut point = survey.history.point(self.centre).to_vec();
        match probe {
            Probe::Long { variable, step, .. }
            | Probe::Short { variable, step, .. }
            | Probe::Back { variable, step } => {
                point[variable] = (point[variable] + step).clamp(f64::MIN, f64::MAX);
            }
            Probe::Joint { reach } => {
                let moved = random.around(survey, &point, |variable| survey.unit[variable], reach);
                for ((value, moved), finding) in point.iter_mut().zip(moved).zip(&self.findings) {
                    *value = if finding.effective.is_none() { moved } else { *value };
                }
            }
        }
        point
    }
}
