//! What a user should know about answers that were read all the same.

use std::collections::{HashMap, HashSet};

use polymads_table::unit;

use crate::answer::{Answer, Remark};

/// Compares the answers of one run, and gives each notice once.
///
/// It is apart from the [`Blackbox`](crate::Blackbox) because answers may come from many machines.
#[derive(Debug, Default)]
pub struct Notices {
    /// The first unit seen for each output, until another has been reported.
    units: HashMap<String, Option<String>>,
    doubted: HashSet<String>,
}

impl Notices {
    /// What is new in this answer.
    pub fn about(&mut self, answer: &Answer) -> Vec<String> {
        answer.remarks.iter().filter_map(|remark| self.notice(remark)).collect()
    }

    fn notice(&mut self, remark: &Remark) -> Option<String> {
        match remark {
            Remark::Doubt { output, text } => {
                self.doubted.insert(output.clone()).then(|| text.clone())
            }
            Remark::Unit { output, unit } => {
                let first = self.units.entry(output.clone()).or_insert_with(|| Some(unit.clone()));
                let first = first.take_if(|first| unit::differ(first, unit))?;
                let [first, now] = [&first, unit].map(|unit| match unit.as_str() {
                    "" => "without a unit".into(),
                    unit => format!("in {unit}"),
                });
                Some(format!(
                    "`{output}` was printed {first} and now {now}; units are ignored, so these \
                     values cannot be compared: have the program print one unit"
                ))
            }
        }
    }
}
