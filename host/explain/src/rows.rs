//! Which evaluations the models are fitted to, and whether those cover the space.

use std::collections::HashSet;

use polymads_engine::Record;
use polymads_numerics::{Random, bits};

use crate::Unsupported;
use crate::settings::*;
use crate::space::{Space, Star};

/// A clustered history is thinned at distances that shrink by this factor, so often.
const CLOSER: (f64, i32) = (0.1, 4);

/// An evaluation that has worked under every case.
#[derive(Clone)]
pub struct Site {
    pub row: usize,
    pub shares: Vec<f64>,
}

/// The shares of the space that lie on a row, and that lie nearer to it than to any other.
#[derive(Clone, Copy, Default)]
pub struct Weight {
    pub on: f64,
    pub near: f64,
}

/// Points that stand for the space, by their shares.
pub struct Probes<'a> {
    space: &'a Space,
    points: Vec<Vec<f64>>,
}

impl<'s> Probes<'s> {
    /// The centres of the `stars`, or without any, the first `records`.
    pub fn new(space: &'s Space, stars: &[Star], records: &[Record]) -> Self {
        let cube = &space.cube;
        let points = match stars {
            [] => records.iter().take(POINTS[0]).map(|it| cube.shares(it.x)).collect(),
            _ => stars.iter().map(|it| cube.shares(&cube.point(&it.shares))).collect(),
        };
        Self { space, points }
    }

    /// How many different ones there are, which on a small grid is few.
    pub fn distinct(&self) -> usize {
        HashSet::<_>::from_iter(self.points.iter().map(bits)).len()
    }

    /// The place of the one of some points that is nearest to `probe`, and its distance.
    fn nearest<'a>(
        &self,
        probe: &[f64],
        points: impl Iterator<Item = &'a Vec<f64>>,
    ) -> Option<(usize, f64)> {
        let distances = points.map(|point| self.space.distance(probe, point));
        distances.enumerate().min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The mean distance to the nearest point of an even design of this size.
    fn spacing(&self, size: usize) -> f64 {
        let (design, others) = self.points.split_at(size.min(self.points.len() / 2));
        self.mean_distance(others, design.iter())
    }

    fn mean_distance<'a>(
        &self,
        from: &[Vec<f64>],
        to: impl Iterator<Item = &'a Vec<f64>> + Clone,
    ) -> f64 {
        let nearest = from.iter().filter_map(|probe| self.nearest(probe, to.clone()));
        nearest.map(|it| it.1 / from.len() as f64).sum()
    }

    /// At most so many of the `records`, spread over the space. The first is among them.
    pub fn choose(&self, records: &[Record], most: usize) -> Vec<Site> {
        let (room, mut chosen) = (CROWDED * self.spacing(most), Vec::new());
        let candidates = self.candidates(records, room);
        let nearest = |probe: &Vec<f64>| {
            let (place, _) = self.nearest(probe, candidates.iter().map(|it| &it.shares))?;
            candidates.get(place)
        };
        let even = self.points.iter().take(if candidates.len() > most { 2 * most } else { 0 });
        let sites = candidates.iter().take(1).chain(even.filter_map(nearest)).chain(&candidates);
        self.add_apart(&mut chosen, sites, room, most);
        chosen
    }

    /// Adds `records` ever closer to the `chosen` ones, so that a cluster can be predicted from within.
    pub fn fill(&self, chosen: &mut Vec<Site>, records: &[Record], most: usize) {
        let spacing = self.spacing(most);
        for room in (1..=CLOSER.1).map(|power| spacing * CLOSER.0.powi(power)) {
            self.add_apart(chosen, self.candidates(records, room).iter(), room, most);
        }
    }

    /// A descent's points follow each other, so most of a cluster goes by comparing each with the last.
    fn candidates(&self, records: &[Record], room: f64) -> Vec<Site> {
        let mut sites: Vec<Site> = Vec::new();
        for record in records {
            let shares = self.space.cube.shares(record.x);
            if sites.last().is_none_or(|last| self.space.distance(&last.shares, &shares) > room) {
                sites.push(Site { row: record.row, shares });
            }
        }
        Random::new(0).thin(&mut sites, MOST_CANDIDATES);
        sites
    }

    fn add_apart<'a>(
        &self,
        chosen: &mut Vec<Site>,
        mut sites: impl Iterator<Item = &'a Site>,
        room: f64,
        most: usize,
    ) {
        while chosen.len() < most
            && let Some(site) = sites.next()
        {
            if chosen.iter().all(|it| self.space.distance(&it.shares, &site.shares) > room) {
                chosen.push(site.clone());
            }
        }
    }

    /// So that a cluster's many rows count no more than the little room that they take.
    pub fn weights(&self, sites: &[Site]) -> Vec<Weight> {
        let (mut weights, share) =
            (vec![Weight::default(); sites.len()], (self.points.len() as f64).recip());
        // A probe that is a row stands for itself only if the space is a grid.
        let is_grid = self.distinct() < self.points.len() / 2;
        let nearest = |probe: &Vec<f64>| self.nearest(probe, sites.iter().map(|it| &it.shares));
        for (place, distance) in self.points.iter().filter_map(nearest) {
            let weight = &mut weights[place];
            *(if is_grid && distance == 0.0 { &mut weight.on } else { &mut weight.near }) += share;
        }
        weights
    }

    /// The fold of each site. Those that are nearer to each other than a point of the space is to them share
    /// one, or else each would be predicted from its neighbour: blocked cross-validation.
    pub fn folds(&self, sites: &[Site]) -> Vec<usize> {
        let mut leaders = Vec::new();
        let reach = self.mean_distance(&self.points, sites.iter().map(|it| &it.shares));
        self.add_apart(&mut leaders, sites.iter(), reach, sites.len());
        let nearest = |site: &Site| self.nearest(&site.shares, leaders.iter().map(|it| &it.shares));
        sites.iter().filter_map(nearest).map(|(leader, _)| leader % FOLDS).collect()
    }

    /// How the `sites` fail to cover the space, if they do. An even design would need so many.
    pub fn shortfall(&self, sites: &[Site], needed: usize) -> Option<Unsupported> {
        let mut apart = Vec::new();
        self.add_apart(&mut apart, sites.iter(), APART * self.spacing(needed), needed);
        if (apart.len() as f64) < LEAST_APART * needed as f64 {
            return Some(Unsupported::Clustered);
        }
        let is_partly_untried = |&place: &usize| {
            let is_untried = |probe: &&Vec<f64>| {
                sites
                    .iter()
                    .all(|it| self.space.gap(place, it.shares[place], probe[place]) > UNTRIED)
            };
            self.points.iter().filter(is_untried).count() as f64
                > MOST_UNTRIED * self.points.len() as f64
        };
        let place = (0..self.space.dimension()).find(is_partly_untried)?;
        Some(Unsupported::Untried(self.space.variable(place).name.clone()))
    }
}
