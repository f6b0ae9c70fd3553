//! Vectors. The names `v.1`, `v.2` and so on are the elements of `v`, and a formula over vectors is
//! read as one formula for each element of its value.

use std::collections::{BTreeSet, HashMap};

use crate::{Fault, Formula, FormulaError, Instruction, MAX_SIZE, Name, Node, Tape, parser};

/// The name of a vector's element at this `place`, which counts from zero.
pub fn element_name(vector: &str, place: usize) -> String {
    format!("{vector}.{}", place + 1)
}

/// The vector and the place that [`element_name`] would make this `name` of.
pub fn split_element(name: &str) -> Option<(&str, usize)> {
    let (vector, number) = name.rsplit_once('.')?;
    let place = number.parse::<usize>().ok()?.checked_sub(1)?;
    (!number.starts_with(['0', '+'])).then_some((vector, place))
}

/// Reads formulas among the names that exist.
pub struct Vectors<F> {
    exists: F,
    /// The elements of the last formula, since those of one vector are asked for in turn.
    last: Vec<Formula>,
}

impl<F: Fn(&str) -> bool> Vectors<F> {
    /// Among the names of which `exists` is true.
    pub fn new(exists: F) -> Self {
        Self { exists, last: Vec::new() }
    }

    /// The names of a vector's elements, or of a property of each, as in `ply.2.density`.
    pub fn elements(&self, name: &str) -> Option<Vec<String>> {
        let (vector, property) = self.split(name)?;
        let elements = (0..self.size(vector)).map(|place| element_name(vector, place) + property);
        split_element(name).is_none_or(|it| it.0 != vector).then(|| elements.collect())
    }

    /// A formula for each element of the value.
    pub fn parse(&self, text: &str) -> Result<Vec<Formula>, FormulaError> {
        parser::parse(text, &|name| match (self.elements(name), self.split(name)) {
            (None, Some((vector, _))) => Err(Fault::Index(vector.into(), self.size(vector))),
            (elements, _) => Ok(elements),
        })
    }

    /// The formula that defines what has this `name`. An element takes its own of a vector's.
    pub fn parse_for(&mut self, name: &str, text: &str) -> Result<Formula, FormulaError> {
        if self.last.first().is_none_or(|formula| formula.text() != text) {
            self.last = self.parse(text)?;
        }
        let (count, has) = (self.last.len(), |it, place| (self.exists)(&element_name(it, place)));
        match split_element(name) {
            _ if count == 1 => Ok(self.last[0].clone()),
            Some((it, place)) if place < count && has(it, count - 1) && !has(it, count) => {
                Ok(self.last[place].clone())
            }
            _ => Err(Fault::Size(count).at(1)),
        }
    }

    /// The vector that a name begins with, and the rest, unless it begins with something else.
    fn split<'a>(&self, name: &'a str) -> Option<(&'a str, &'a str)> {
        let ends = std::iter::once(name.len()).chain(name.rmatch_indices('.').map(|it| it.0));
        let is_known = |stem| (self.exists)(stem) || (self.exists)(&element_name(stem, 0));
        let (stem, rest) = ends.map(|end| name.split_at(end)).find(|it| is_known(it.0))?;
        (!(self.exists)(stem)).then_some((stem, rest))
    }

    fn size(&self, vector: &str) -> usize {
        (0..).take_while(|&place| (self.exists)(&element_name(vector, place))).count()
    }
}

/// A formula for each of the `roots` of a `tape` over these `names`, with only what that one needs.
pub(crate) fn separate(
    text: &str,
    (tape, names): (&Tape, &[Name]),
    roots: &[Node],
) -> Result<Vec<Formula>, Fault> {
    let (mut formulas, mut size) = (Vec::new(), 0);
    for &root in roots {
        let (mut needed, mut due) = (BTreeSet::new(), vec![root]);
        while let Some(node) = due.pop() {
            if needed.insert(node) {
                due.extend(tape.instructions()[node.0].operands());
            }
        }
        size += needed.len().max(text.len() / 10);
        if size > MAX_SIZE {
            return Err(Fault::TooLarge);
        }
        let (mut own, mut used, mut here) = (Tape::new(), Vec::new(), HashMap::new());
        for node in needed {
            let copy = own.push(match tape.instructions()[node.0] {
                Instruction::Input(number) => {
                    used.push(names[number].clone());
                    Instruction::Input(used.len() - 1)
                }
                Instruction::Unary(operation, a) => Instruction::Unary(operation, here[&a]),
                Instruction::Binary(operation, a, b) => {
                    Instruction::Binary(operation, here[&a], here[&b])
                }
                constant @ Instruction::Constant(_) => constant,
            });
            here.insert(node, copy);
        }
        formulas.push(Formula { text: text.into(), names: used, tape: own, root: here[&root] });
    }
    Ok(formulas)
}

/// Calls `operation` with the `operands`' nodes at each place. A single value stands at every place.
pub(crate) fn each_element(
    tape: &mut Tape,
    operands: &[&[Node]],
    mut operation: impl FnMut(&mut Tape, &[Node]) -> Node,
) -> Result<Vec<Node>, Fault> {
    let sizes = || operands.iter().map(|operand| operand.len());
    let size = sizes().find(|&size| size > 1).unwrap_or(1);
    if let Some(other) = sizes().find(|&other| other != 1 && other != size) {
        return Err(Fault::Sizes(size, other));
    } else if tape.len() + size * operands.len() > MAX_SIZE {
        return Err(Fault::TooLarge);
    }
    let at = |place: usize| Vec::from_iter(operands.iter().map(|it| it[place % it.len()]));
    Ok((0..size).map(|place| operation(tape, &at(place))).collect())
}
