//! Asks the sampler what to do when the current descent has no point, and carries that out.

use polymads_abi::{Move, Occasion, Survey};

use super::Engine;
use super::track::Opening;
use crate::error::EngineError;
use crate::kernels;
use crate::ledger::Origin;
use crate::services::{Requests, Services};
use crate::stop::StopReason;
use crate::ticket::Ticket;
use crate::untried;

/// A sampler that is asked this often without a new point going out is taken to be broken.
const MOST_FRUITLESS_MOVES: usize = 100_000;

/// What there is for a free worker.
pub(super) enum Supply {
    Trial(Ticket),
    /// Nothing yet, but the descents have changed.
    Again,
    /// Nothing until results come in.
    Wait,
    End(StopReason),
}

impl Engine {
    /// Has the sampler make one move, which may write a point.
    pub(super) fn sample(
        &mut self,
        occasion: Occasion,
        point: &mut [f64],
    ) -> Result<Supply, EngineError> {
        let (chosen, Requests { repeats, branch, held, aim, .. }) = self.ask_sampler(occasion)?;
        let trial = |ticket: Ticket| Supply::Trial(Ticket { repeats, ..ticket });
        let broken = match chosen {
            Move::Offer(given) | Move::Sample(given)
                if given.len() != point.len() || !kernels::all_finite(&given) =>
            {
                format!("its point is not {} finite coordinates", point.len())
            }
            Move::Offer(_) if occasion == Occasion::Converged => {
                "it offered a point to a descent that has converged".into()
            }
            Move::Offer(given) => {
                point.copy_from_slice(&given);
                return self.offer(occasion, point).map(trial);
            }
            Move::Sample(given) => {
                point.copy_from_slice(&given);
                return Ok(trial(Ticket::new(Origin::Sample, None, self.next_sample_number())));
            }
            Move::Serve { descent, points } if points > 0 && self.descents.switch_to(descent) => {
                self.sampling.granted = points;
                return Ok(Supply::Again);
            }
            Move::Serve { descent, points } => {
                format!("descent {descent} cannot be served {points} points")
            }
            Move::Open { first_frame } if is_frame(&first_frame, point.len()) => {
                let opening =
                    Opening { first_frame: &first_frame, branch, held: &held, aim: aim.as_deref() };
                return self.open_descent(&opening).map(|()| Supply::Again);
            }
            Move::Open { .. } => format!("its first frame is not {} sizes", point.len()),
            Move::Close { descent } if self.descents.close(descent) => return Ok(Supply::Again),
            Move::Close { descent } => format!("descent {descent} cannot be closed"),
            Move::Wait if self.run.pending.len() > 0 => return Ok(Supply::Wait),
            Move::Wait | Move::Stop => {
                let reason = self.reason_to_end(occasion);
                return Ok(Supply::End(untried::qualify(reason, &self.run)));
            }
        };
        Err(self.run.strategy.sampler.failed(broken))
    }

    /// Its move, and what it has asked for with that.
    fn ask_sampler(&mut self, occasion: Occasion) -> Result<(Move, Requests), EngineError> {
        let (run, sampling, current) = (&self.run, &mut self.sampling, self.descents.current());
        sampling.moves += 1;
        if sampling.moves > MOST_FRUITLESS_MOVES {
            return Err(run.strategy.sampler.failed("it moves on and on, without a new point"));
        }
        let (descents, has_budget) = (self.descents.summaries(), run.settings.stops.has_budget());
        let by_means = run.estimate.as_ref().filter(|_| run.answer.is_some());
        let survey = Survey {
            occasion,
            space: run.domain.space(),
            history: run.ledger.history(0),
            best: by_means.map(|estimate| estimate.row).or(run.ledger.best()).into(),
            descents: (&descents).into(),
            current: current.summary(),
            sizes: current.sizes(),
            unit: (&current.frames().unit).into(),
            least_frame: (&current.frames().min_frame).into(),
            least_frame_is_given: !run.settings.stops.min_frame_size.is_empty(),
            has_budget,
            may_restart: has_budget && run.strategy.restarts,
            repeats: sampling.repeats,
            idle_workers: run.idle_workers(),
        };
        let mut host = Services::with_arrivals(run.context(None), &sampling.arrivals);
        host.recommendation = current.recommendation();
        let chosen = sampling.sampler.sample(&survey, &host.lend()).into_result();
        let mut requests = host.into_requests();
        sampling.arrivals.clear();
        let chosen = chosen.map_err(|fault| run.strategy.sampler.failed(fault))?;
        if let Some(estimate) = requests.estimate.take() {
            self.run.findings.answer = None;
            let earlier = self.run.findings.estimate.replace(*estimate);
            self.watch_estimate(earlier.is_some());
        }
        Ok((chosen, requests))
    }

    /// The ticket of a sampler's point for the current descent.
    fn offer(&mut self, occasion: Occasion, point: &mut [f64]) -> Result<Ticket, EngineError> {
        let number = self.next_sample_number();
        let descent = self.descents.current_mut();
        descent.hold_choices(point);
        let origin = match occasion {
            Occasion::Opened => Origin::Restart,
            Occasion::Stranded => Origin::Rescue,
            _ if descent.centre().is_some() => return descent.adopt(&self.run, number, point),
            _ => Origin::Spare,
        };
        Ok(Ticket::new(origin, Some(descent.number()), number))
    }

    fn next_sample_number(&mut self) -> usize {
        self.sampling.proposed += 1;
        self.sampling.proposed - 1
    }

    fn open_descent(&mut self, opening: &Opening) -> Result<(), EngineError> {
        self.descents.open(&self.run, opening)?;
        self.run.tally.borrow_mut().restarts += 1;
        self.sampling.granted = u64::MAX;
        if !opening.first_frame.is_empty() {
            self.cache
                .refine(&self.descents.current().frames().cache_floor(), self.run.ledger.points());
            self.run.pending.iter_mut().for_each(|out| out.hash = self.cache.hash(&out.point));
        }
        Ok(())
    }

    fn reason_to_end(&self, occasion: Occasion) -> StopReason {
        let (problem, best) = (&self.run.problem, self.run.ledger.best());
        // An extended poll goes on after the descent that holds the best point.
        let at_best = self
            .tally
            .borrow()
            .convergence
            .filter(|&(row, _)| problem.has_choices() && Some(row) == best);
        match self.descents.current().descent.convergence.or(at_best.map(|(_, reason)| reason)) {
            _ if self.run.estimate.is_some() => StopReason::Noise,
            Some(reason) => reason,
            None if self.run.ledger.best().is_none() => StopReason::NoWorkingPoint,
            None if self.sampling.repeats > 0
                && (occasion == Occasion::Stranded || problem.has_choices()) =>
            {
                StopReason::NoNewPoint
            }
            None if self.run.ledger.front().is_some_and(|it| it.newest.is_some()) => {
                StopReason::Front
            }
            None => StopReason::Sampler,
        }
    }
}

fn is_frame(sizes: &[f64], dimension: usize) -> bool {
    [0, dimension].contains(&sizes.len())
        && sizes.iter().all(|size| (0.0..f64::INFINITY).contains(size))
}
