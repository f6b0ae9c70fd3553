//! Telling a new engine what an earlier one was told.

use std::collections::{HashMap, HashSet, VecDeque};

use polymads_engine::{Engine, EngineError, Origin, Record, Settings, Simulation};

use crate::job::{Job, Key, key};

/// A trial that the engine has given out, with what the journal will say of it.
pub(crate) struct Asked {
    pub id: u64,
    pub job: Job,
    pub origin: Origin,
    pub frame: f64,
}

impl Asked {
    /// The engine's next trial, in `job`'s memory.
    #[inline]
    pub fn next(engine: &mut Engine, mut job: Job) -> Result<Option<Self>, EngineError> {
        let Some(trial) = engine.ask()? else { return Ok(None) };
        job.set(trial.x, trial.case);
        Ok(Some(Self { id: trial.id, job, origin: trial.origin, frame: f64::NAN }))
    }

    /// Takes every trial that the engine has ready.
    pub fn gather(engine: &mut Engine, all: &mut VecDeque<Self>) -> Result<(), EngineError> {
        while let Some(asked) = Self::next(engine, Job::default())? {
            all.push_back(Self { frame: engine.frame(), ..asked });
        }
        Ok(())
    }
}

/// A result to tell again.
pub(crate) struct Told<'a> {
    pub x: &'a [f64],
    pub case: usize,
    pub outputs: &'a [f64],
    /// What proposed the point, if it was a step of this run.
    pub step: Option<&'a str>,
    pub counted: bool,
}

/// Gives an engine `results` as its warm start, the cases of each point together.
pub(crate) fn remember<'a>(
    engine: &mut Engine,
    mut results: impl Iterator<Item = Told<'a>>,
) -> Result<(), EngineError> {
    if engine.problem().case_count() == 1 {
        return results.try_for_each(|told| {
            engine.attribute_remembered(told.step);
            engine.remember(told.x, Some(told.outputs), told.counted).map(drop)
        });
    }
    let (mut points, mut places) = (Vec::new(), HashMap::new());
    for Told { x, case, outputs, step, counted } in results {
        let place = places.entry(key(x, 0)).or_insert(points.len());
        // Under noise a case that comes again begins another row of the point.
        let has_case =
            |(.., known): &(_, _, Vec<Simulation>)| known.iter().any(|it| it.case == case);
        if engine.problem().is_noisy() && points.get(*place).is_some_and(has_case) {
            *place = points.len();
        }
        let place = *place;
        if place == points.len() {
            points.push((x, step, Vec::new()));
        }
        points[place].2.push(Simulation { case, outputs: Some(outputs), counted });
    }
    points.iter().try_for_each(|(x, step, simulations)| {
        engine.attribute_remembered(*step);
        engine.remember_simulations(x, simulations).map(drop)
    })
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
        let place =
            out.iter().position(|asked| asked.job.x == told.x && asked.job.case == told.case);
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
    /// The jobs that cost no budget.
    pub free: &'a HashSet<Key>,
    /// The jobs whose failures are left out.
    pub dropped: HashSet<Key>,
}

impl Revision<'_> {
    /// The first row that is left out.
    pub fn first_dropped(&self) -> Option<usize> {
        self.engine
            .records()
            .position(|record| self.simulations(record).any(|told| self.drops(&told)))
    }

    /// The engine as it would be had the dropped results not come yet, and its trials that are out.
    ///
    /// `None` if its strategy does not repeat itself, or the history does not show in which order a
    /// point's cases were told.
    pub fn replayed(&self) -> Result<Option<(Engine, VecDeque<Asked>)>, EngineError> {
        let mut engine = self.remembering(is_remembered)?;
        let results = self.kept(|record| !is_remembered(record));
        Ok(replay(&mut engine, results)?.map(|out| (engine, out)))
    }

    /// An engine whose warm start is what is kept of the `chosen` records.
    pub fn remembering(&self, chosen: fn(&Record) -> bool) -> Result<Engine, EngineError> {
        let mut engine = fresh(self.engine, self.settings)?;
        remember(&mut engine, self.kept(chosen))?;
        Ok(engine)
    }

    fn kept(&self, chosen: fn(&Record) -> bool) -> impl Iterator<Item = Told<'_>> {
        // A record that made up an earlier one's skipped cases also has that one's simulations.
        let (has_cases, mut seen) = (
            self.engine.problem().case_count() > 1 && !self.engine.problem().is_noisy(),
            HashSet::new(),
        );
        let all = self.engine.records().flat_map(move |record| {
            self.simulations(record).map(move |told| (chosen(&record), told))
        });
        all.filter(move |(_, told)| !has_cases || seen.insert(key(told.x, told.case)))
            .filter_map(|(is_chosen, told)| (is_chosen && !self.drops(&told)).then_some(told))
    }

    fn simulations<'a>(&'a self, record: Record<'a>) -> impl Iterator<Item = Told<'a>> {
        (0..self.engine.problem().case_count()).filter_map(move |case| {
            let (x, outputs) = (record.x, self.engine.simulation(record.row, case)?);
            let counted = self.free.is_empty() || !self.free.contains(&key(x, case));
            Some(Told { x, case, outputs, step: Some(self.engine.step(&record)), counted })
        })
    }

    fn drops(&self, &Told { x, case, outputs, .. }: &Told) -> bool {
        self.engine.problem().fails(x, case, outputs) && self.dropped.contains(&key(x, case))
    }
}

fn is_remembered(record: &Record) -> bool {
    record.origin == Origin::WarmStart
}
