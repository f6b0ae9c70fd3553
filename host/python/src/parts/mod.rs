//! Python objects as strategies: the SDK's traits on one wrapper. It calls the adapters in
//! `polymads/_adapters.py`, which build the arguments that users see and check what they return.

pub mod context;
mod models;
mod options;
mod policies;
mod views;

use polymads::{Registry, Source};
use polymads_abi::kinds;
use polymads_sdk::{
    Blueprint, Centres, Constraints, Context, Directions, Fault, Geometry, History, Iteration,
    Kind, Mesh, Ordering, Outcome, PolicyBlueprint, Poll, Proposal, Result, Search, Setup, Sizes,
    State, Vectors, Warp, notes,
};
use pyo3::call::PyCallArgs;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyDict;

use crate::convert::{buffer, numbers};
use crate::errors::Raised;

/// Each outcome at its number in Python.
const OUTCOMES: [Outcome; 3] = [Outcome::Failure, Outcome::Improvement, Outcome::Success];

/// A kind, a name, `create(setup, **options)` which returns an adapter, the options' defaults, and
/// the ids that the strategy understands.
pub type Declared<'py> = (String, String, Py<PyAny>, Bound<'py, PyDict>, Vec<String>);

/// Adds the strategy whose instances are those adapters.
pub fn offer(declared: Declared, raised: Raised, registry: &mut Registry) -> PyResult<()> {
    const SUMMARY: &str = "A Python object";
    let (kind, name, create, defaults, ids) = declared;
    let declare = |(option, default): (Bound<PyAny>, _)| {
        options::declare(&option.extract::<String>()?, &default)
    };
    let options = defaults.iter().map(declare).collect::<PyResult<Vec<_>>>()?.into_iter();
    let new = move |setup: &Setup| Part::new(&create, setup, &raised);
    let source = Source::Other("Python".into());
    if kinds::ALL.contains(&kind.as_str()) {
        let policy = match kind.as_str() {
            kinds::SHARING => PolicyBlueprint::sharing(&name, SUMMARY, new),
            kinds::NEIGHBOURS => PolicyBlueprint::neighbours(&name, SUMMARY, new),
            kinds::SELECTION => PolicyBlueprint::selection(&name, SUMMARY, new),
            kinds::MODEL => PolicyBlueprint::model(&name, SUMMARY, new),
            kinds::ACQUISITION => PolicyBlueprint::acquisition(&name, SUMMARY, new),
            _ => PolicyBlueprint::sampler(&name, SUMMARY, new),
        };
        let policy = options.fold(policy, PolicyBlueprint::option);
        let policy = ids.iter().fold(policy, |policy, id| policy.understands(id));
        registry.add([policy.into_offer().into()], [], source);
        return Ok(());
    }
    let part = match Kind::ALL.into_iter().find(|known| known.name() == kind) {
        Some(Kind::Directions) => Blueprint::directions(&name, SUMMARY, new),
        Some(Kind::Mesh) => Blueprint::mesh(&name, SUMMARY, new),
        Some(Kind::Search) => Blueprint::search(&name, SUMMARY, new),
        Some(Kind::Constraints) => Blueprint::constraints(&name, SUMMARY, new),
        Some(Kind::Ordering) => Blueprint::ordering(&name, SUMMARY, new),
        None => return Err(PyValueError::new_err(format!("{kind} is no kind of strategy"))),
    };
    let part =
        ids.iter().fold(options.fold(part, Blueprint::option), |part, id| part.understands(id));
    registry.add([part.into_offer().into()], [], source);
    Ok(())
}

struct Part {
    adapter: Py<PyAny>,
    raised: Raised,
    geometry: Geometry,
    /// The rows of the history that the adapter has. It is sent only the new ones.
    rows_sent: usize,
    raw_rows_sent: usize,
    /// A model's, since its last fit.
    warps: Vec<Warp>,
}

/// Runs `call` in the interpreter. An exception but `Decline` ends the run, and is kept for the caller.
fn attached<T>(raised: &Raised, call: impl FnOnce(Python) -> PyResult<T>) -> Result<T> {
    Python::attach(|py| {
        call(py).map_err(|error| {
            if context::decline(py).is_ok_and(|decline| error.is_instance(py, &decline)) {
                return Fault::new(error.value(py).to_string());
            }
            let fault = Fault::fatal(format!("it raised {error}"));
            raised.keep(error);
            fault
        })
    })
}

impl Part {
    fn new(create: &Py<PyAny>, setup: &Setup, raised: &Raised) -> Result<Self> {
        attached(raised, |py| {
            let keywords = options::keywords(py, setup)?;
            let adapter = create.call(py, (views::setup(py, setup)?,), Some(&keywords))?;
            let (least_ratio, step_bound, dense) = adapter.getattr(py, "geometry")?.extract(py)?;
            Ok(Self {
                adapter,
                raised: raised.clone(),
                geometry: Geometry { least_ratio, step_bound, dense },
                rows_sent: 0,
                raw_rows_sent: 0,
                warps: Vec::new(),
            })
        })
    }

    /// As [`attached`], with the context lent.
    fn within<V, T>(
        &self,
        context: &Context<V>,
        call: impl FnOnce(Python) -> PyResult<T>,
    ) -> Result<T> {
        context::lend(context, || attached(&self.raised, call))
    }

    fn call<'py>(
        &self,
        py: Python<'py>,
        method: &str,
        arguments: impl PyCallArgs<'py>,
    ) -> PyResult<Bound<'py, PyAny>> {
        self.adapter.bind(py).call_method1(method, arguments)
    }

    /// Brings the adapter's history up to date.
    fn send(&mut self, history: &History) -> Result<()> {
        let known = std::mem::replace(&mut self.rows_sent, history.len());
        attached(&self.raised, |py| {
            self.call(py, "extend", (views::rows(py, history, known)?,)).map(drop)
        })
    }

    /// As `send`, and the raw outputs too.
    fn send_with_raw_outputs<T>(&mut self, history: &History, context: &Context<T>) -> Result<()> {
        self.send(history)?;
        let new = std::mem::replace(&mut self.raw_rows_sent, history.len())..history.len();
        if new.is_empty() {
            return Ok(());
        }
        let values: Vec<_> =
            new.clone().flat_map(|row| context.raw_outputs(row)).copied().collect();
        attached(&self.raised, |py| {
            self.call(py, "extend_raw_outputs", (buffer(py, &values)?, new.len())).map(drop)
        })
    }
}

/// Appends the vectors of a reply, whose shape the adapter has checked.
fn append(reply: &Bound<PyAny>, vectors: &mut Vectors) -> PyResult<()> {
    let values: Vec<_> = numbers(&reply.extract::<PyBackedBytes>()?).collect();
    values.chunks_exact(vectors.dimension()).for_each(|vector| vectors.push(vector));
    Ok(())
}

fn overwrite(reply: &Bound<PyAny>, values: &mut [f64]) -> PyResult<()> {
    let bytes: PyBackedBytes = reply.extract()?;
    values.iter_mut().zip(numbers(&bytes)).for_each(|(place, value)| *place = value);
    Ok(())
}

fn resize(reply: &Bound<PyAny>, sizes: &mut Sizes) -> PyResult<()> {
    let pairs: Vec<(f64, f64)>;
    (pairs, sizes.index, sizes.decrease) = reply.extract()?;
    for (variable, (frame, mesh)) in pairs.into_iter().enumerate() {
        sizes.set(variable, frame, mesh);
    }
    Ok(())
}

impl Directions for Part {
    fn geometry(&self) -> Geometry {
        self.geometry
    }

    fn generate(&mut self, poll: &Poll, directions: &mut Vectors) -> Result<()> {
        self.generate_in(&Context::alone(poll), directions)
    }

    fn generate_in(&mut self, poll: &Context<Poll>, directions: &mut Vectors) -> Result<()> {
        self.within(poll, |py| {
            append(&self.call(py, "generate", (views::poll(py, poll)?,))?, directions)
        })
    }
}

impl Mesh for Part {
    fn start(&mut self, sizes: &mut Sizes) -> Result<()> {
        attached(&self.raised, |py| resize(&self.call(py, "first_sizes", ())?, sizes))
    }

    fn update(&mut self, last: &Iteration, sizes: &mut Sizes) -> Result<()> {
        self.update_in(&Context::alone(last), sizes)
    }

    fn update_in(&mut self, last: &Context<Iteration>, sizes: &mut Sizes) -> Result<()> {
        self.within(last, |py| {
            let arguments = (views::iteration(py, last)?, views::sizes(py, sizes)?);
            resize(&self.call(py, "update", arguments)?, sizes)
        })
    }

    fn project(&mut self, sizes: &Sizes, steps: &mut Vectors) -> Result<()> {
        attached(&self.raised, |py| {
            let arguments = (views::sizes(py, sizes)?, buffer(py, steps.values())?);
            let reply = self.call(py, "project", arguments)?;
            if reply.is_none() {
                sizes.round(steps);
                return Ok(());
            }
            overwrite(&reply, steps.values_mut())
        })
    }
}

impl Search for Part {
    fn propose_in(&mut self, state: &Context<State>, proposal: &mut Proposal) -> Result<()> {
        self.send_with_raw_outputs(&state.history, state)?;
        self.within(state, |py| {
            let reply = self.call(py, "propose", (views::state(py, state)?,))?;
            proposal.opportunistic = reply.get_item("opportunistic")?.extract()?;
            if let Some(confidence) = reply.get_item("confidence")?.extract()? {
                proposal.confidence = confidence;
            }
            publish(&reply, proposal)?;
            append(&reply.get_item("points")?, &mut proposal.points)
        })
    }
}

fn publish(reply: &Bound<PyAny>, proposal: &mut Proposal) -> PyResult<()> {
    let values = |bytes: PyBackedBytes| numbers(&bytes).collect::<Vec<_>>();
    for (topic, note) in reply.get_item("notes")?.extract::<Vec<(String, _)>>()? {
        proposal.publish(&topic, &values(note));
    }
    if let Some(axes) = reply.get_item("shape")?.extract()? {
        notes::publish_shape(proposal, &values(axes));
    }
    if let Some(objective) = reply.get_item("minimum")?.extract()? {
        notes::publish_minimum(proposal, objective);
    }
    Ok(())
}

impl Constraints for Part {
    fn assess(
        &mut self,
        history: &History,
        row: usize,
        decrease: f64,
        centres: &mut Centres,
    ) -> Result<Outcome> {
        self.assess_in(&Context::alone(history), row, decrease, centres)
    }

    fn assess_in(
        &mut self,
        history: &Context<History>,
        row: usize,
        decrease: f64,
        centres: &mut Centres,
    ) -> Result<Outcome> {
        self.send(history)?;
        self.within(history, |py| {
            let reply = self.call(py, "assess", (row, decrease, views::centres(centres)))?;
            let outcome: usize = reply.get_item(0)?.extract()?;
            recentre(&reply.get_item(1)?, centres).map(|()| OUTCOMES[outcome])
        })
    }

    fn conclude_in(
        &mut self,
        history: &Context<History>,
        outcome: Outcome,
        centres: &mut Centres,
    ) -> Result<()> {
        self.send(history)?;
        self.within(history, |py| {
            recentre(
                &self.call(py, "conclude", (outcome as u32, views::centres(centres)))?,
                centres,
            )
        })
    }
}

fn recentre(reply: &Bound<PyAny>, centres: &mut Centres) -> PyResult<()> {
    let (primary, secondary): (Option<usize>, Option<usize>) = reply.extract()?;
    *centres = Centres { primary: primary.into(), secondary: secondary.into() };
    Ok(())
}

impl Ordering for Part {
    fn score(&mut self, state: &State, steps: &Vectors, scores: &mut [f64]) -> Result<()> {
        self.score_in(&Context::alone(state), steps, scores)
    }

    fn score_in(
        &mut self,
        state: &Context<State>,
        steps: &Vectors,
        scores: &mut [f64],
    ) -> Result<()> {
        self.send_with_raw_outputs(&state.history, state)?;
        self.within(state, |py| {
            let arguments = (views::state(py, state)?, buffer(py, steps.values())?);
            overwrite(&self.call(py, "score", arguments)?, scores)
        })
    }
}
