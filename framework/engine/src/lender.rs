//! The host object that is lent to each call of a plugin, and answers by name.

use std::cell::{Cell, OnceCell};

use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{ROption, RStr, RVec};
use polymads_abi::{Arrays, Fallible, Fault, Host, Host_TO, HostRef, Slice, ids};

use crate::estimate::Estimate;
use crate::run::Run;

pub(crate) struct Lender<'a> {
    run: &'a Run,
    arrivals: Option<&'a [u64]>,
    /// Flattened only for a plugin that asks.
    pending: OnceCell<(Vec<f64>, Vec<u64>)>,
    all_cases: Cell<bool>,
    repeats: Cell<bool>,
    estimate: Cell<Option<Box<Estimate>>>,
}

impl<'a> Lender<'a> {
    #[inline]
    pub(crate) fn new(run: &'a Run) -> Self {
        Self {
            run,
            arrivals: None,
            pending: OnceCell::new(),
            all_cases: Cell::new(false),
            repeats: Cell::new(false),
            estimate: Cell::new(None),
        }
    }

    #[inline]
    pub(crate) fn with_arrivals(run: &'a Run, arrivals: &'a Arrivals) -> Self {
        Self { arrivals: Some(&arrivals.0), ..Self::new(run) }
    }

    #[inline]
    pub(crate) fn lend(&self) -> HostRef<'_> {
        Host_TO::from_ptr(self, TD_Opaque)
    }

    /// Whether the plugin has called [`ids::ALL_CASES`].
    pub(crate) fn wants_all_cases(&self) -> bool {
        self.all_cases.get()
    }

    /// Whether the plugin has called [`ids::REPEAT`].
    pub(crate) fn wants_repeats(&self) -> bool {
        self.repeats.get()
    }

    /// What the plugin has given to [`ids::ESTIMATE`].
    pub(crate) fn into_estimate(self) -> Option<Box<Estimate>> {
        self.estimate.into_inner()
    }

    fn arrays(&self, id: &str) -> Option<(&[f64], &[u64])> {
        let tape = self.run.tape.as_ref();
        match id {
            ids::PENDING => {
                let (points, descents) = self.pending.get_or_init(|| self.flatten_pending());
                Some((points, descents))
            }
            ids::ARRIVALS => Some((&[], self.arrivals?)),
            ids::NOISE => Some((&[], if self.run.problem.extras().noise? { &[1] } else { &[0] })),
            ids::RAW_OUTPUTS => Some(self.run.ledger.raw_outputs()),
            ids::FORMULAS => tape.map(|tape| (&*tape.flat.constants, &*tape.flat.words)),
            ids::FORMULA_RESULTS => Some((&[], &tape?.results)),
            _ => None,
        }
    }

    fn flatten_pending(&self) -> (Vec<f64>, Vec<u64>) {
        let pending = || self.run.pending.iter();
        let descents = pending().map(|point| point.tickets.first().and_then(|t| t.descent));
        (
            pending().flat_map(|point| &point.point).copied().collect(),
            descents.map(|descent| descent.unwrap_or(ids::NONE)).collect(),
        )
    }

    fn apply(&self, input: &[f64], output: &mut RVec<f64>) -> Result<(), Fault> {
        let Run { problem, domain, ledger, .. } = self.run;
        let (dimension, width) = (domain.free().len(), problem.simulated().len());
        let needed = dimension + problem.case_count() * width;
        if input.len() != needed {
            return Err(
                format!("{} takes {needed} numbers, not {}", ids::APPLY, input.len()).into()
            );
        }
        let (point, raw) = input.split_at(dimension);
        let mut x = Vec::new();
        domain.unscale(point, &mut x);
        let cases = raw.chunks(width).enumerate();
        let outputs: Vec<f64> =
            cases.flat_map(|(case, raw)| problem.derive(&x, case, raw)).collect();
        let first = output.len();
        output.push(f64::NAN);
        let rank = ledger.ranking().read(&outputs, |value| output.push(value));
        output[first] = rank.objective;
        Ok(())
    }

    fn report_optimum(&self, input: &[f64]) -> Result<(), Fault> {
        let ledger = &self.run.ledger;
        match *input {
            [row] if row.fract() == 0.0 && (0.0..ledger.len() as f64).contains(&row) => {
                self.run.optima.borrow_mut().add(ledger, row as usize, false);
                Ok(())
            }
            _ => {
                let (id, rows) = (ids::OPTIMUM, ledger.len());
                Err(format!("{id} takes one of the history's {rows} rows, not {input:?}").into())
            }
        }
    }
}

impl Host for Lender<'_> {
    fn get(&self, id: RStr) -> ROption<Arrays<'_>> {
        let arrays = self.arrays(id.as_str());
        arrays
            .map(|(reals, integers)| Arrays { reals: reals.into(), integers: integers.into() })
            .into()
    }

    fn call(&self, id: RStr, input: Slice<f64>, output: &mut RVec<f64>) -> Fallible<bool> {
        match id.as_str() {
            ids::APPLY => self.apply(&input, output).map(|()| true),
            ids::OPTIMUM => self.report_optimum(&input).map(|()| true),
            ids::SURROGATE => self.run.settings.surrogate.as_ref().map_or(Ok(false), |surrogate| {
                output.extend(surrogate.serve(self.run, &input)?);
                Ok(true)
            }),
            ids::REPEAT => {
                self.repeats.set(self.run.problem.is_noisy());
                Ok(self.wants_repeats())
            }
            ids::ESTIMATE => Estimate::read(&input, &self.run.problem, &self.run.ledger)
                .map(|estimate| self.estimate.set(Some(Box::new(estimate))))
                .map_or_else(|reason| Err(reason.into()), |()| Ok(true)),
            ids::ALL_CASES => {
                self.all_cases.set(true);
                Ok(true)
            }
            _ => Ok(false),
        }
        .into()
    }
}

/// What has become of a plugin's points since its last call, in the form of [`ids::ARRIVALS`].
#[derive(Default)]
pub(crate) struct Arrivals(Vec<u64>);

impl Arrivals {
    pub(crate) fn push(&mut self, number: usize, row: Option<usize>) {
        self.0.extend([number as u64, row.map_or(ids::NONE, |row| row as u64)]);
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }
}
