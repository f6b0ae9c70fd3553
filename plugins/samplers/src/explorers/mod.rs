//! The ways to look for a better region. An episode of each may end in a start for a descent.

mod axes;
mod batch;
mod explorer;
mod front_model;
mod gaps;
mod labels;
mod model;
mod model_search;
mod polls;
mod repeats;
mod starts;
mod swaps;

use polymads_sdk::{Context, Result, Setup, Survey};

pub(crate) use explorer::{Explorer, Review, Start, Step};

/// The options of the sampler `race`.
#[derive(Clone, Copy)]
pub(crate) struct Options {
    scout: bool,
    axes: bool,
    starts: bool,
    models: bool,
    pub descents: bool,
}

impl Options {
    pub(crate) fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            scout: setup.flag("scout")?,
            axes: setup.flag("axes")?,
            starts: setup.flag("starts")?,
            models: setup.flag("models")?,
            descents: setup.flag("descents")?,
        })
    }
}

/// The explorers that apply to a problem. Of those that are equally due, the first goes first.
pub(crate) fn list(survey: &Context<Survey>, options: Options) -> Vec<Box<dyn Explorer>> {
    let Options { scout, axes, starts, models, descents } = options;
    let (has_choices, has_goals) = (survey.choices().len() > 0, survey.objectives().is_some());
    let is_plain = !has_choices && !has_goals;
    let (has_branches, may_restart) = (has_choices && !has_goals, survey.may_restart);
    // Beside a user's own neighbours no other labels may be tried.
    let picks_labels = has_branches && !survey.has_own_neighbours();
    let models = models && !survey.has_own_neighbours();

    let mut list = Vec::<Box<dyn Explorer>>::new();
    let mut add = |applies: bool, explorer| list.extend(applies.then_some(explorer));
    add(survey.has_swaps() && !has_goals, Box::<swaps::Swaps>::default());
    add(is_plain && may_restart && axes && (scout || starts), Box::<axes::Axes>::default());
    add(has_branches, Box::new(polls::Poll::of_neighbours()));
    add(is_plain && may_restart && scout, Box::new(model::ModelStep::new(true, false)));
    add(picks_labels, Box::new(model::ModelStep::new(models, true)));
    add(has_goals, Box::new(front_model::FrontModel::new(models)));
    add(has_goals && descents, Box::<gaps::Gaps>::default());
    add(has_branches, Box::new(labels::Neighbours::of_integers(models)));
    add(has_branches, Box::new(labels::Neighbours::of_labels(models)));
    add(
        !has_goals && may_restart && starts,
        Box::new(starts::RandomStarts::new(has_choices && models)),
    );
    add(picks_labels, Box::new(polls::Poll::of_untried_labels()));
    list
}
