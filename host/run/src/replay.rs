//! Telling a new engine what an earlier one was told.

use std::collections::{HashSet, VecDeque};

use polymads_engine::{Engine, EngineError, Origin, Record, Settings};

use crate::warm_start::bits;

/// A trial that the engine has given out, with what the journal will say of it.
pub(crate) struct Asked {
    pub id: u64,
    pub x: Vec<f64>,
    pub origin: Origin,
    pub frame: f64,
}

impl Asked {
    /// The engine's next trial, with its point in `x`'s memory.
    #[inline]
    pub fn next(engine: &mut Engine, mut x: Vec<f64>) -> Result<Option<Self>, EngineError> {
        let Some(trial) = engine.ask()? else { return Ok(None) };
        let (id, origin) = (trial.id, trial.origin);
        x.clear();
        x.extend_from_slice(trial.x);
        Ok(Some(Self { id, x, origin, frame: f64::NAN }))
    }

    /// Takes every trial that the engine has ready.
    pub fn gather(engine: &mut Engine, all: &mut VecDeque<Self>) -> Result<(), EngineError> {
        while let Some(asked) = Self::next(engine, Vec::new())? {
            all.push_back(Self { frame: engine.frame(), ..asked });
        }
        Ok(())
    }
}

/// A result to tell again.
pub(crate) struct Told<'a> {
    pub x: &'a [f64],
    pub outputs: &'a [f64],
    pub counted: bool,
}

/// An engine like `engine` that has heard nothing.
///
/// It needs the `settings` as they were given, since each refund raises the budget in the engine's own.
pub(crate) fn fresh(engine: &Engine, settings: &Settings) -> Result<Engine, EngineError> {
    Engine::new(engine.problem().clone(), engine.strategy().clone(), settings.clone())
}

/// Tells `results` in order, and returns the trials that are then out. `None` if the engine asks for other points.
pub(crate) fn replay<'a>(
    engine: &mut Engine,
    results: impl Iterator<Item = Told<'a>>,
) -> Result<Option<VecDeque<Asked>>, EngineError> {
    let mut out = VecDeque::new();
    for told in results {
        Asked::gather(engine, &mut out)?;
        let place = out.iter().position(|asked| asked.x == told.x);
        let Some(asked) = place.and_then(|place| out.remove(place)) else { return Ok(None) };
        if !told.counted {
            engine.refund();
        }
        engine.tell(asked.id, Some(told.outputs))?;
    }
    Ok(Some(out))
}

/// A history from which some results are to be left out.
pub(crate) struct Revision<'a> {
    /// Stopped, so that its history has every result.
    pub engine: &'a Engine,
    pub settings: &'a Settings,
    /// The points that cost no budget.
    pub free: &'a HashSet<Vec<u64>>,
    /// The points whose failures are left out.
    pub dropped: HashSet<Vec<u64>>,
}

impl Revision<'_> {
    /// The first row that is left out.
    pub fn first_dropped(&self) -> Option<usize> {
        self.engine.records().position(|record| self.drops(&record))
    }

    /// The engine as it would be had the dropped results not come yet, and its trials that are out.
    ///
    /// `None` if its strategy does not repeat itself.
    pub fn replayed(&self) -> Result<Option<(Engine, VecDeque<Asked>)>, EngineError> {
        let mut engine = self.remembering(is_remembered)?;
        let trials = self.kept().filter(|record| !is_remembered(record));
        let results = trials.map(|record| Told {
            x: record.x,
            outputs: record.outputs,
            counted: self.is_counted(&record),
        });
        Ok(replay(&mut engine, results)?.map(|out| (engine, out)))
    }

    /// An engine whose warm start is the `chosen` of the kept records.
    pub fn remembering(&self, chosen: fn(&Record) -> bool) -> Result<Engine, EngineError> {
        let mut engine = fresh(self.engine, self.settings)?;
        for record in self.kept().filter(chosen) {
            engine.remember(record.x, Some(record.outputs), self.is_counted(&record))?;
        }
        Ok(engine)
    }

    fn kept(&self) -> impl Iterator<Item = Record<'_>> {
        self.engine.records().filter(|record| !self.drops(record))
    }

    fn drops(&self, record: &Record) -> bool {
        record.failed() && self.dropped.contains(&bits(record.x))
    }

    fn is_counted(&self, record: &Record) -> bool {
        self.free.is_empty() || !self.free.contains(&bits(record.x))
    }
}

fn is_remembered(record: &Record) -> bool {
    record.origin == Origin::WarmStart
}
