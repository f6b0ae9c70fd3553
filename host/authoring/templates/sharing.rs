//! The searches and then the poll, but a search that has not paid rests, longer each time.

use polymads_sdk::{Claims, Context, Parameter, PolicyBlueprint, Result, Setup, Sharing, Turn};

const NAME: &str = "my-strategy";

polymads_sdk::register!(
    PolicyBlueprint::sharing(NAME, "A search that has not paid rests for a while", BackOff::new)
        .option(Parameter::integer("longest_rest", 16, 1..=1000, "In iterations"))
);

struct BackOff {
    longest_rest: u32,
    /// One for each search.
    accounts: Vec<Account>,
}

#[derive(Clone, Default)]
struct Account {
    /// Whether any of its results in this iteration was a new best; `None` if it has had none.
    paid: Option<bool>,
    last_rest: u32,
    rest_left: u32,
}

impl BackOff {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { longest_rest: setup.integer("longest_rest")?, accounts: Vec::new() })
    }
}

impl Sharing for BackOff {
    // This is called whenever a worker is free.
    fn share(&mut self, claims: &Context<Claims>) -> Result<Turn> {
        let (steps, poll) = (claims.steps, claims.poll());
        self.accounts.resize(poll, Account::default());
        for credit in claims.credits {
            if let Some(account) = self.accounts.get_mut(credit.step) {
                account.paid = account.paid.max(Some(credit.improved));
            }
        }

        // A success spares the searches that have not begun, and lets the others finish.
        let may_begin = |place: usize| !claims.succeeded && self.accounts[place].rest_left == 0;
        let due = (0..poll).filter(|&place| steps[place].begun || may_begin(place));
        if claims.may_update && due.clone().all(|place| steps[place].finished) {
            self.accounts.iter_mut().for_each(|account| account.settle(self.longest_rest));
            return Ok(Turn::Update);
        }
        // Only a step that is ready may be chosen. If there is none, results are on their way.
        Ok(due.chain([poll]).find(|&place| steps[place].ready).map_or(Turn::Wait, Turn::Step))
    }
}

impl Account {
    /// Ends an iteration.
    fn settle(&mut self, longest_rest: u32) {
        match self.paid.take() {
            Some(paid) => {
                self.last_rest = if paid { 0 } else { (2 * self.last_rest).clamp(1, longest_rest) };
                self.rest_left = self.last_rest;
            }
            None => self.rest_left = self.rest_left.saturating_sub(1),
        }
    }
}

#[test]
fn the_rest_doubles_until_the_search_pays() {
    let mut account = Account::default();
    let rests = [false, false, false, false, true].map(|paid| {
        account.paid = Some(paid);
        account.settle(5);
        account.rest_left
    });
    assert_eq!(rests, [1, 2, 4, 5, 0]);
}
