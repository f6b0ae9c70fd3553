//! Several descents share one history, and the search works for its own.

use polymads_engine::{Origin, Part};
use polymads_sdk::{Context, Move, Occasion, PolicyBlueprint, Result, Sampler, Setup, Survey};

use crate::support::*;

/// Makes these moves, and then serves the first descent until it converges.
struct Script(std::vec::IntoIter<Move>);

impl Sampler for Script {
    fn sample(&mut self, survey: &Context<Survey>) -> Result<Move> {
        let rest = match survey.occasion {
            Occasion::Converged => Move::Stop,
            _ => Move::Serve { descent: 0, points: u64::MAX },
        };
        Ok(self.0.next().unwrap_or(rest))
    }
}

#[test]
fn a_better_point_of_the_sampler_or_of_another_descent_does_not_draw_it_away() {
    // The misfit is 0 at (−3, 1), and has a local minimum at the greater root of 2a² − 6a + 1.
    let wells = |x: &[f64]| vec![x[0] * x[0] - 9.0, x[0] + 3.0, x[1] - 1.0];
    let local = (3.0 + 7_f64.sqrt()) / 2.0;
    let serve = |descent| Move::Serve { descent, points: 4 };
    let (deep, first_frame) = (vec![-3.2, 1.1], vec![].into());
    for moves in [
        vec![serve(0), Move::Sample(deep.clone().into())],
        vec![serve(0), Move::Open { first_frame }, serve(1), Move::Offer(deep.into())],
    ] {
        let script = move |_: &Setup| Ok(Script(moves.clone().into_iter()));
        let offer = PolicyBlueprint::sampler("script", "", script).into_offer();
        let mut job = Job::new(&[6.0, 4.0], 3, 500).fit();
        job.sampler = Some(Part::new(offer, []).unwrap());
        let engine = job.run(wells);
        assert!(engine.best().unwrap().x[0] < 0.0);
        let own = engine.records().filter(|record| record.origin == Origin::Search(0));
        let last = own.last().unwrap().x;
        assert!((last[0] - local).abs() < 1e-3, "{last:?}");
    }
}
