//! Python objects as policies. The adapter names each decision by its class.

use polymads_sdk::{
    Claims, Context, Locality, Move, Neighbours, Result, Sampler, Selection, Sharing, Shortlist,
    Survey, Turn, Vectors,
};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use super::{Part, append, views};
use crate::convert::numbers;

/// A move's class, and its descent, number of points and vector as far as it has them.
type MoveReply = (String, u64, Option<u64>, PyBackedBytes);

impl Sharing for Part {
    fn share(&mut self, claims: &Context<Claims>) -> Result<Turn> {
        self.send(&claims.history)?;
        self.within(claims, |py| {
            let reply = self.call(py, "share", (views::claims(py, claims)?,))?;
            let (decision, place): (String, usize) = reply.extract()?;
            Ok(match decision.as_str() {
                "Wait" => Turn::Wait,
                "Update" => Turn::Update,
                _ => Turn::Step(place),
            })
        })
    }
}

impl Sampler for Part {
    fn sample(&mut self, survey: &Context<Survey>) -> Result<Move> {
        self.send_with_raw_outputs(&survey.history, survey)?;
        let (decision, descent, points, vector): MoveReply = self.within(survey, |py| {
            self.call(py, "sample", (views::survey(py, survey)?,))?.extract()
        })?;
        let vector = numbers(&vector).collect();
        Ok(match decision.as_str() {
            "Serve" => Move::Serve { descent, points: points.unwrap_or(u64::MAX) },
            "Offer" => Move::Offer(vector),
            "Sample" => Move::Sample(vector),
            "Open" => Move::Open { first_frame: vector },
            "Close" => Move::Close { descent },
            "Wait" => Move::Wait,
            _ => Move::Stop,
        })
    }
}

impl Neighbours for Part {
    fn neighbours(&mut self, locality: &Context<Locality>, points: &mut Vectors) -> Result<()> {
        self.send(&locality.history)?;
        let active = locality.settle(locality.history.point(locality.row))?.active;
        self.within(locality, |py| {
            append(
                &self.call(py, "neighbours", (views::locality(py, locality, &active)?,))?,
                points,
            )
        })
    }
}

impl Selection for Part {
    fn select(&mut self, shortlist: &Context<Shortlist>) -> Result<usize> {
        self.send(&shortlist.history)?;
        self.within(shortlist, |py| {
            self.call(py, "select", (views::shortlist(py, shortlist)?,))?.extract()
        })
    }
}
