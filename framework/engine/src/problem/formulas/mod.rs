//! Compiles a problem's formulas and fits into one tape.

mod forms;

use std::collections::{HashMap, VecDeque};

use polymads_formula::{Formula, Instruction, Name, Node, Tape, Vectors};

use super::misfit::{has_own_measurements, measurements, misfit};
use super::{Case, Extras, Limit, Output, OverCases, ProblemError, Reading, Source, Variable};
use crate::did_you_mean;

/// The most operations that a problem's formulas may take, over all cases.
const MAX_OPERATIONS: usize = 2_000_000;

/// Every output as a function of one simulation.
///
/// The tape's inputs are the variables, a case's constants and its own measurements, the raw outputs,
/// and what is read of the choices.
#[derive(Debug, PartialEq)]
pub(crate) struct Formulas {
    tape: Tape,
    /// The beginning of the tape, with the outputs that need no simulation.
    unsimulated: Tape,
    /// Each output's node.
    nodes: Vec<Node>,
    varies_by_case: Vec<bool>,
    needed: Vec<bool>,
    /// Each case's constants, in the first one's order, and then its [`measurements`].
    constants: Vec<Vec<f64>>,
    /// The input of the first of the readings.
    first_reading: usize,
    readings: Vec<Reading>,
    /// Whether a goal or a limit depends on each variable, other than through the simulator.
    reads: Vec<bool>,
}

/// What a name in a formula stands for.
#[derive(Clone, Copy)]
enum Meaning {
    /// A variable or a constant, by its input.
    Input(usize),
    Output(usize),
    /// A variable and an output, which may share a name as long as no formula uses it.
    Ambiguous,
}

struct Compiler<'a> {
    variables: &'a [Variable],
    outputs: &'a [Output],
    meanings: HashMap<&'a str, Meaning>,
    first_measurement: usize,
    first_reading: usize,
    readings: Vec<Reading>,
    parsed: Vec<Option<Formula>>,
    tape: Tape,
    nodes: Vec<Option<Node>>,
}

impl Formulas {
    pub(super) fn compile(
        variables: &[Variable],
        outputs: &[Output],
        extras: &Extras,
    ) -> Result<Self, ProblemError> {
        let constants = extras.cases.first().map_or(&[][..], |case| &case.constants);
        let inputs =
            variables.iter().map(|v| &*v.name).chain(constants.iter().map(|(name, _)| &**name));
        let measured = 2 * outputs.iter().filter(|it| has_own_measurements(it)).count();
        let mut compiler = Compiler::new(inputs, variables, outputs)?;
        compiler.first_reading += measured;
        compiler.first_measurement = variables.len() + constants.len();

        let (early, late) = compiler.order()?;
        early.iter().try_for_each(|&output| compiler.emit(output, extras))?;
        let unsimulated = compiler.tape.clone();
        let raw = (0..outputs.len()).filter(|&output| outputs[output].source == Source::Simulator);
        for (input, output) in (compiler.first_measurement + measured..).zip(raw) {
            compiler.nodes[output] = Some(compiler.tape.input(input));
        }
        late.iter().try_for_each(|&output| compiler.emit(output, extras))?;

        let Compiler { tape, nodes, first_reading, readings, .. } = compiler;
        let nodes: Vec<Node> = nodes.into_iter().flatten().collect();
        debug_assert_eq!(nodes.len(), outputs.len());
        let varying = tape.depending_on(|input| (variables.len()..first_reading).contains(&input));
        let values = |(place, case): (usize, &Case)| {
            let own = constants.iter().filter_map(|(name, _)| case.constant(name));
            own.chain(measurements(outputs, place, case)).collect()
        };
        let is_ranked = |it: &Output| it.is_judged() && (it.goal.is_some() || !it.is_kept());
        let judged = outputs.iter().zip(&nodes).filter(|(output, _)| is_ranked(output));
        let needed = tape.needed_by(judged.map(|(_, &node)| node));
        let mut reads = vec![false; variables.len()];
        for (instruction, _) in tape.instructions().iter().zip(&needed).filter(|it| *it.1) {
            match *instruction {
                Instruction::Input(input) if input < reads.len() => reads[input] = true,
                Instruction::Input(input) if input >= first_reading => {
                    reads[readings[input - first_reading].variable()] = true;
                }
                _ => {}
            }
        }
        let formulas = Self {
            first_reading,
            readings,
            reads,
            needed: nodes.iter().map(|node| needed[node.index()]).collect(),
            varies_by_case: nodes.iter().map(|node| varying[node.index()]).collect(),
            constants: extras.cases.iter().enumerate().map(values).collect(),
            tape,
            unsimulated,
            nodes,
        };
        formulas.check_cases(outputs).map(|()| formulas)
    }

    fn check_cases(&self, outputs: &[Output]) -> Result<(), ProblemError> {
        let cases = self.constants.len();
        check_size(self.tape.len() * cases)?;
        let is_equality = |&index: &usize| {
            let Output { limit, over_cases, cases, .. } = &outputs[index];
            matches!(limit, Some(Limit::Equals { .. } | Limit::Keeps { .. }))
                && *over_cases == OverCases::Worst
                && cases.len() != 1
        };
        match (0..outputs.len()).filter(is_equality).find(|&i| cases > 1 && self.varies_by_case[i])
        {
            Some(index) => Err(ProblemError::Output {
                index,
                name: outputs[index].name.clone(),
                reason: "an equality has no worst case; give it `min` and `max`".into(),
            }),
            None => Ok(()),
        }
    }

    pub(super) fn derive(&self, x: &[f64], case: usize, raw: &[f64]) -> Vec<f64> {
        let values = evaluate(&self.tape, &self.inputs(x, case, raw));
        self.nodes.iter().map(|node| values[node.index()]).collect()
    }

    pub(super) fn derive_unsimulated(
        &self,
        x: &[f64],
        case: usize,
    ) -> impl Fn(usize) -> f64 + use<'_> {
        let values = evaluate(&self.unsimulated, &self.inputs(x, case, &[]));
        move |output| values.get(self.nodes[output].index()).copied().unwrap_or(f64::NAN)
    }

    pub(super) fn needs_simulation(&self, output: usize) -> bool {
        self.nodes[output].index() >= self.unsimulated.len()
    }

    pub(super) fn is_needed(&self, output: usize) -> bool {
        self.needed.get(output) == Some(&true)
    }

    pub(crate) fn reads(&self, variable: usize) -> bool {
        self.reads[variable]
    }

    pub(crate) fn varies_by_case(&self, output: usize) -> bool {
        self.varies_by_case[output]
    }

    /// Appends one case to a tape whose inputs from `first_raw` on are that case's raw outputs.
    /// The choices are those of `x`. Returns each output's node there.
    pub(crate) fn append_to(
        &self,
        tape: &mut Tape,
        (variables, x): (&[Node], &[f64]),
        case: usize,
        first_raw: usize,
    ) -> Vec<Node> {
        let constants = self.constants_of(case);
        let there =
            tape.append(&self.tape, |tape, input| match input.checked_sub(variables.len()) {
                None => variables[input],
                _ if input >= self.first_reading => {
                    tape.constant(self.readings[input - self.first_reading].at(x))
                }
                Some(place) if place < constants.len() => tape.constant(constants[place]),
                Some(place) => tape.input(first_raw + place - constants.len()),
            });
        self.nodes.iter().map(|node| there[node.index()]).collect()
    }

    fn inputs(&self, x: &[f64], case: usize, raw: &[f64]) -> Vec<f64> {
        let mut inputs = [x, self.constants_of(case), raw].concat();
        if !self.readings.is_empty() {
            inputs.resize(self.first_reading, f64::NAN);
            inputs.extend(self.readings.iter().map(|reading| reading.at(x)));
        }
        inputs
    }

    fn constants_of(&self, case: usize) -> &[f64] {
        self.constants.get(case).or(self.constants.first()).map_or(&[], Vec::as_slice)
    }
}

fn evaluate(tape: &Tape, inputs: &[f64]) -> Vec<f64> {
    let mut values = vec![0.0; tape.len()];
    tape.evaluate(inputs, &mut values);
    values
}

fn check_size(count: usize) -> Result<(), ProblemError> {
    let (what, limit) = ("operations in its formulas, over all cases", MAX_OPERATIONS);
    if count > limit { Err(ProblemError::TooMany { what, count, limit }) } else { Ok(()) }
}

impl<'a> Compiler<'a> {
    fn new(
        inputs: impl Iterator<Item = &'a str>,
        variables: &'a [Variable],
        outputs: &'a [Output],
    ) -> Result<Self, ProblemError> {
        let mut meanings: HashMap<_, _> = inputs.zip((0..).map(Meaning::Input)).collect();
        let first_reading =
            meanings.len() + outputs.iter().filter(|it| it.source == Source::Simulator).count();
        for (index, output) in outputs.iter().enumerate() {
            let meaning = meanings.entry(&output.name);
            meaning
                .and_modify(|known| *known = Meaning::Ambiguous)
                .or_insert(Meaning::Output(index));
        }
        let (mut vectors, mut parsed) = (Vectors::new(|it| meanings.contains_key(it)), Vec::new());
        let mut size = 0;
        for (index, Output { name, source, .. }) in outputs.iter().enumerate() {
            let text = if let Source::Expression(text) = source { Some(text) } else { None };
            let formula = text.map(|text| vectors.parse_for(name, text)).transpose();
            let formula = formula.map_err(|error| fault(outputs, index, error))?;
            size += formula.as_ref().map_or(0, Formula::size);
            check_size(size)?;
            parsed.push(formula);
        }
        let (tape, nodes) = (Tape::new(), vec![None; outputs.len()]);
        Ok(Self {
            variables,
            outputs,
            meanings,
            first_measurement: 0,
            first_reading,
            readings: Vec::new(),
            parsed,
            tape,
            nodes,
        })
    }

    /// What a name reads of a choice, if that is what it does.
    fn reading(&self, name: &Name) -> Result<Option<Reading>, String> {
        let is_plain = match self.meanings.get(&*name.text) {
            Some(&Meaning::Input(input)) => {
                self.variables.get(input).is_none_or(|it| it.choices.is_none())
            }
            meaning => meaning.is_some(),
        };
        if is_plain && name.labels.is_empty() {
            Ok(None)
        } else {
            Reading::of(name, self.variables)
        }
    }

    /// The outputs that one is computed from.
    fn operands(&self, output: usize) -> Result<Vec<usize>, ProblemError> {
        if self.outputs[output].source == Source::Misfit {
            return Ok((0..self.outputs.len())
                .filter(|&i| self.outputs[i].fit.is_some())
                .collect());
        }
        let mut operands = Vec::new();
        for name in self.parsed[output].iter().flat_map(Formula::names) {
            let reading =
                self.reading(name).map_err(|reason| fault(self.outputs, output, reason))?;
            match self.meanings.get(&*name.text) {
                _ if reading.is_some() => {}
                Some(Meaning::Output(operand)) => operands.push(*operand),
                Some(Meaning::Input(_)) => {}
                _ => return Err(fault(self.outputs, output, self.unknown(name))),
            }
        }
        Ok(operands)
    }

    fn unknown(&self, name: &Name) -> String {
        let Name { text, column, .. } = name;
        if self.meanings.contains_key(&**text) {
            return format!(
                "column {column}: `{text}` is both a variable and an output; rename one"
            );
        }
        let mut known: Vec<&str> = self.meanings.keys().copied().collect();
        known.sort_unstable();
        match did_you_mean(text, known) {
            Some(question) => format!("{}; {question}", name.unknown()),
            None => name.unknown().to_string(),
        }
    }

    /// The computed outputs, each after its operands: those that need no simulation, and the rest.
    fn order(&self) -> Result<(Vec<usize>, Vec<usize>), ProblemError> {
        let count = self.outputs.len();
        let operands =
            (0..count).map(|output| self.operands(output)).collect::<Result<Vec<_>, _>>()?;
        let mut users = vec![Vec::new(); count];
        for (output, operands) in operands.iter().enumerate() {
            operands.iter().for_each(|&operand| users[operand].push(output));
        }
        let mut missing: Vec<usize> = operands.iter().map(Vec::len).collect();
        let mut due: VecDeque<usize> = (0..count).filter(|&output| missing[output] == 0).collect();
        let (mut early, mut late, mut simulated) = (Vec::new(), Vec::new(), vec![false; count]);
        while let Some(output) = due.pop_front() {
            let is_raw = self.outputs[output].source == Source::Simulator;
            simulated[output] =
                is_raw || operands[output].iter().any(|&operand| simulated[operand]);
            match (is_raw, simulated[output]) {
                (true, _) => {}
                (_, true) => late.push(output),
                (_, false) => early.push(output),
            }
            for &user in &users[output] {
                missing[user] -= 1;
                due.extend((missing[user] == 0).then_some(user));
            }
        }
        // Following unfinished operands as often as there are outputs ends within a circle.
        let next = |&output: &usize| operands[output].iter().copied().find(|&o| missing[o] > 0);
        let unfinished = std::iter::successors(missing.iter().position(|&left| left > 0), next);
        match unfinished.take(count + 1).last() {
            None => Ok((early, late)),
            Some(output) => {
                let through = &self.outputs[next(&output).unwrap_or(output)].name;
                Err(fault(
                    self.outputs,
                    output,
                    format!("it depends on itself, through `{through}`"),
                ))
            }
        }
    }

    /// Appends an output whose operands are on the tape.
    fn emit(&mut self, output: usize, extras: &Extras) -> Result<(), ProblemError> {
        let names = self.parsed[output].iter().flat_map(Formula::names);
        let readings = Vec::from_iter(names.map(|name| self.reading(name).ok().flatten()));
        let mut inputs = Vec::from_iter(readings.into_iter().map(|reading| {
            self.readings.push(reading?);
            Some(self.first_reading + self.readings.len() - 1)
        }))
        .into_iter();

        let Self { outputs, meanings, parsed, tape, nodes, first_measurement, .. } = self;
        let node = match &parsed[output] {
            Some(formula) => tape
                .formula(formula, |tape, name| match meanings.get(&*name.text) {
                    _ if let Some(input) = inputs.next().flatten() => Ok(tape.input(input)),
                    Some(&Meaning::Input(input)) => Ok(tape.input(input)),
                    Some(&Meaning::Output(operand)) => nodes[operand].ok_or(()),
                    _ => Err(()),
                })
                .ok(),
            None => misfit(tape, (outputs, nodes), *first_measurement, extras),
        };
        nodes[output] = Some(node.ok_or_else(|| fault(outputs, output, "nothing is fitted"))?);
        check_size(tape.len())
    }
}

fn fault(outputs: &[Output], index: usize, reason: impl ToString) -> ProblemError {
    ProblemError::Formula { index, name: outputs[index].name.clone(), reason: reason.to_string() }
}
