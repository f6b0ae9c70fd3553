//! The order of the papers: each search, and then the poll, until one succeeds.

use polymads_sdk::{Claims, Context, PolicyBlueprint, Result, Sharing, Step, Turn};

/// The rule `in-order`.
pub fn in_order() -> PolicyBlueprint {
    let summary = "Each search in the order listed and then the poll, until one succeeds";
    PolicyBlueprint::sharing("in-order", summary, |_| Ok(InOrder))
}

struct InOrder;

impl Sharing for InOrder {
    fn share(&mut self, claims: &Context<Claims>) -> Result<Turn> {
        let poll = claims.poll();
        let searches = &claims.steps[..poll];
        // A success spares the searches that have not begun, and lets the others finish.
        let is_due = |search: &Step| search.begun || !claims.succeeded;
        Ok(if claims.may_update && searches.iter().all(|s| s.finished || !is_due(s)) {
            Turn::Update
        } else if let Some(place) = searches.iter().position(|s| s.ready && is_due(s)) {
            Turn::Step(place)
        } else if claims.steps[poll].ready {
            Turn::Step(poll)
        } else {
            Turn::Wait
        })
    }
}
