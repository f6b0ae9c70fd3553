//! The traits of sharing rules, samplers, and rules for neighbours and for selection.

use crate::{Claims, Context, Locality, Move, Result, Shortlist, Survey, Turn, Vectors};

/// Decides which step of a descent gets the next evaluation. Each descent has its own instance.
///
/// No rule can spoil convergence: the engine makes every search yield in the end, and lets an
/// iteration fail only after a complete poll. An error, or a [`Turn`] that is not allowed, ends
/// the run.
///
/// ```
/// use polymads_sdk::{Claims, Context, Result, Sharing, Turn};
///
/// /// The poll first, and the searches only while it waits for results.
/// struct PollFirst;
///
/// impl Sharing for PollFirst {
///     fn share(&mut self, claims: &Context<Claims>) -> Result<Turn> {
///         Ok(match claims.steps.iter().rposition(|step| step.ready) {
///             _ if claims.may_update => Turn::Update,
///             Some(place) => Turn::Step(place),
///             None => Turn::Wait,
///         })
///     }
/// }
/// ```
pub trait Sharing: Send + 'static {
    /// Says who gets a free worker. It is asked again if that step turns out to have no point.
    fn share(&mut self, claims: &Context<Claims>) -> Result<Turn>;
}

/// Proposes the points that belong to no descent, and decides which descents there are.
///
/// One instance serves the whole run, and its [`Setup::seed`] is the run's own. The first descent
/// begins at the user's starts; the sampler is first asked once those have gone out. It hears of
/// its own points through [`Context::arrivals`]. An error ends the run.
///
/// ```
/// use polymads_sdk::{Context, Move, Occasion, Result, Sampler, Survey};
///
/// /// One descent, and nothing else.
/// struct Single;
///
/// impl Sampler for Single {
///     fn sample(&mut self, survey: &Context<Survey>) -> Result<Move> {
///         Ok(match survey.occasion {
///             Occasion::Served => Move::Serve { descent: survey.current.number, points: u64::MAX },
///             Occasion::Waiting => Move::Wait,
///             Occasion::Opened | Occasion::Stranded | Occasion::Converged => Move::Stop,
///         })
///     }
/// }
/// ```
pub trait Sampler: Send + 'static {
    /// Says what to do for a free worker that the current descent cannot serve.
    fn sample(&mut self, survey: &Context<Survey>) -> Result<Move>;
}

/// Says which choices neighbour a point. A run converges only where none of those is better.
///
/// One instance serves the whole run. An error ends the run.
///
/// ```
/// use polymads_sdk::{Context, Locality, Neighbours, Result, Vectors};
///
/// /// The next label of each choice.
/// struct Next;
///
/// impl Neighbours for Next {
///     fn neighbours(&mut self, locality: &Context<Locality>, points: &mut Vectors) -> Result<()> {
///         for choice in locality.choices() {
///             let mut point = locality.history.point(locality.row).to_vec();
///             point[choice.variable] = (point[choice.variable] + 1.0) % choice.count as f64;
///             points.push(&point);
///         }
///         Ok(())
///     }
/// }
/// ```
pub trait Neighbours: Send + 'static {
    /// Appends whole points, the most promising first. They may differ in other variables too.
    fn neighbours(&mut self, locality: &Context<Locality>, points: &mut Vectors) -> Result<()>;
}

/// Picks the point of a front that is worked on next.
///
/// One instance serves the whole run. An error, or a row that is not eligible, ends the run.
///
/// ```
/// use polymads_sdk::{Context, Result, Selection, Shortlist};
///
/// struct Newest;
///
/// impl Selection for Newest {
///     fn select(&mut self, shortlist: &Context<Shortlist>) -> Result<usize> {
///         Ok(shortlist.eligible.iter().copied().max().ok_or("nothing is eligible")?)
///     }
/// }
/// ```
pub trait Selection: Send + 'static {
    /// One of the eligible rows. [`Context::objectives`] has their values.
    fn select(&mut self, shortlist: &Context<Shortlist>) -> Result<usize>;
}
