//! The SDK's traits of the policies, for an instance that lives in C.

use polymads_sdk::{
    Claims, Context, Locality, Move, Neighbours, Result, Sampler, Selection, Sharing, Shortlist,
    Survey, Turn, Vectors,
};

use super::instance::{Instance, call};
use super::tables::{self, action};
use super::{context, views};

impl Sharing for Instance {
    fn share(&mut self, claims: &Context<Claims>) -> Result<Turn> {
        let mut turn = tables::Turn { size: size_of::<tables::Turn>(), action: 0, step: 0 };
        context::lend(claims, |context| {
            let history = views::history(&claims.history, context);
            let view = tables::Claims {
                size: size_of::<tables::Claims>(),
                history: &history,
                steps: claims.steps.as_ptr(),
                step_count: claims.steps.len(),
                credits: claims.credits.as_ptr(),
                credit_count: claims.credits.len(),
                succeeded: claims.succeeded.into(),
                may_update: claims.may_update.into(),
                context,
            };
            call!(self.share(&view, &mut turn))
        })?;
        match turn.action {
            action::STEP => Ok(Turn::Step(turn.step)),
            action::UPDATE => Ok(Turn::Update),
            action::WAIT => Ok(Turn::Wait),
            other => Err(format!("it gave the action {other}, which is no turn").into()),
        }
    }
}

impl Sampler for Instance {
    fn sample(&mut self, survey: &Context<Survey>) -> Result<Move> {
        let mut vector = vec![0.0; survey.space.dimension()];
        let mut chosen = tables::Move {
            size: size_of::<tables::Move>(),
            action: 0,
            descent: survey.current.number,
            points: u64::MAX,
            vector: vector.as_mut_ptr(),
        };
        context::lend(survey, |context| {
            let (space, sizes) = (views::space(&survey.space), views::sizes(survey.sizes));
            let history = views::history(&survey.history, context);
            let view = tables::Survey {
                size: size_of::<tables::Survey>(),
                occasion: survey.occasion as i32,
                space: &space,
                history: &history,
                best: survey.best,
                descents: survey.descents.as_ptr(),
                descent_count: survey.descents.len(),
                current: &survey.current,
                sizes: &sizes,
                unit: survey.unit.as_ptr(),
                least_frame: survey.least_frame.as_ptr(),
                least_frame_is_given: survey.least_frame_is_given.into(),
                has_budget: survey.has_budget.into(),
                may_restart: survey.may_restart.into(),
                repeats: survey.repeats,
                idle_workers: survey.idle_workers,
                context,
            };
            call!(self.sample(&view, &mut chosen))
        })?;
        let tables::Move { descent, points, .. } = chosen;
        Ok(match chosen.action {
            action::SERVE => Move::Serve { descent, points },
            action::OFFER => Move::Offer(vector.into()),
            action::SAMPLE => Move::Sample(vector.into()),
            action::OPEN => Move::Open { first_frame: vector.into() },
            action::CLOSE => Move::Close { descent },
            action::WAIT => Move::Wait,
            action::STOP => Move::Stop,
            other => return Err(format!("it gave the action {other}, which is no move").into()),
        })
    }
}

impl Neighbours for Instance {
    fn neighbours(&mut self, locality: &Context<Locality>, points: &mut Vectors) -> Result<()> {
        context::lend(locality, |context| {
            let (space, history) =
                (views::space(&locality.space), views::history(&locality.history, context));
            let size = size_of::<tables::Locality>();
            let view = tables::Locality {
                size,
                space: &space,
                history: &history,
                row: locality.row,
                context,
            };
            views::appending(points, |batch| call!(self.neighbours(&view, batch)))
        })
    }
}

impl Selection for Instance {
    fn select(&mut self, shortlist: &Context<Shortlist>) -> Result<usize> {
        let mut row = usize::MAX;
        context::lend(shortlist, |context| {
            let (space, history) =
                (views::space(&shortlist.space), views::history(&shortlist.history, context));
            let view = tables::Shortlist {
                size: size_of::<tables::Shortlist>(),
                space: &space,
                history: &history,
                front: shortlist.front.as_ptr(),
                front_count: shortlist.front.len(),
                eligible: shortlist.eligible.as_ptr(),
                eligible_count: shortlist.eligible.len(),
                context,
            };
            call!(self.select(&view, &mut row))
        })?;
        Ok(row)
    }
}
