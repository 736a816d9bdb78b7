//! Says what Verilog's operators compute, as an exact expression. How each operand is read is proved.

use std::collections::{BTreeMap, BTreeSet};

use std::sync::Arc;

use adder_base::{Error, Result};
use adder_check::{Operand, Term, prove_operand};
use adder_ir::{Bit, Function, Linear, Net, Node, PortShape, Type, Value, power_of_two};

use crate::circuit::{Logic, Operation, Operator};

/// A value may be wider than what is kept of it, since then sums merge; but not without bound.
const MAX_SPARE_BITS: usize = 64;

/// A datapath.
pub struct Part {
    pub function: Arc<Function>,
    /// The nets of all its input ports, and of all its output ports.
    pub inputs: Vec<Net>,
    pub outputs: Vec<Net>,
    /// Among the circuit's.
    pub operations: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Inside(Bit),
    Outside(Net),
}

/// How much of an operand counts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Whole,
    /// The low bits, of a term or of a factor.
    Term,
    Factor,
}

pub struct Lifter<'a> {
    logic: &'a mut Logic,
    function: Function,
    /// The wires of each input port.
    inputs: Vec<Vec<Net>>,
    ports: BTreeMap<(Vec<Net>, bool), Value>,
    results: BTreeMap<Net, Bit>,
}

impl Lifter<'_> {
    /// Of some of `all`, in their order. Its results that are `leaving` become other names for its outputs.
    pub fn part(logic: &mut Logic, all: &[Operation], operations: Vec<usize>, leaving: &BTreeSet<Net>) -> Result<Part> {
        let (function, (inputs, ports, results)) = (Function::new("datapath", String::new()), Default::default());
        let mut this = Lifter { logic, function, inputs, ports, results };
        operations.iter().try_for_each(|&index| this.add(&all[index]))?;
        let outputs = this.add_outputs(leaving);
        Ok(Part { function: this.function.into(), inputs: this.inputs.concat(), outputs, operations })
    }

    fn add(&mut self, operation: &Operation) -> Result<()> {
        let (how, [a, b]) = match (operation.operator, operation.y.len()) {
            _ if operation.is_comparison() => (Use::Whole, [operation.a.clone(), operation.b.clone()]),
            (Operator::Multiply, bits) => (Use::Factor, operation.operands(bits)),
            (_, bits) => (Use::Term, operation.operands(bits)),
        };
        let (a, b) = (self.operand(&a, operation.signed, how)?, self.operand(&b, operation.signed, how)?);
        let (expression, one) = (&mut self.function.expression, Linear::constant(1));
        let number = match operation.operator {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Not => a.complement(),
            Operator::Multiply => expression.multiply(a, b),
            Operator::Less => expression.is_not_negative(b - a - one),
            Operator::LessOrEqual => expression.is_not_negative(b - a),
            Operator::Equal => expression.is_zero(a - b),
            Operator::NotEqual => one - expression.is_zero(a - b),
            Operator::Choose(select) => {
                let (select, expression) = (self.operand(&[select], false, Use::Whole)?, &mut self.function.expression);
                let condition = expression.condition(select).ok_or_else(|| Error::defect("a select is no bit"))?;
                expression.choose(condition, b, a)
            }
            _ => return Err(Error::defect("a gate is lifted")),
        };
        let value = self.function.expression.value(number);
        let bits = (0..).map(|place| self.function.expression.bit(value, place));
        self.results.extend(operation.y.iter().copied().zip(bits));
        Ok(())
    }

    fn source(&self, wire: Net) -> Source {
        match (self.results.get(&wire), self.logic.behind(wire)) {
            (Some(&bit), _) => Source::Inside(bit),
            (_, net) if net.is_constant() => Source::Inside(Bit::Constant(net == Net::ONE)),
            (_, net) => Source::Outside(net),
        }
    }

    /// Where only the low bits count, either reading is right, and one makes for a narrower number.
    fn is_best_signed(&self, sources: &[Source], declared: bool) -> bool {
        match *sources {
            [.., Source::Inside(Bit::Constant(top))] => top,
            [.., below, top] if below == top => true,
            [.., Source::Inside(Bit::Of(value, _))] => self.function.expression.type_of(value).signed,
            _ => declared,
        }
    }

    fn operand(&mut self, wires: &[Net], declared: bool, how: Use) -> Result<Linear> {
        let mut sources: Vec<Source> = wires.iter().map(|&wire| self.source(wire)).collect();
        let signed = if how == Use::Whole { declared } else { self.is_best_signed(&sources, declared) };
        while signed && matches!(sources[..], [.., below, top] if below == top) {
            sources.pop();
        }
        let (mut number, mut terms, mut bits) = (Linear::default(), Vec::<Term>::new(), Vec::new());
        while let Some(&first) = sources.get(bits.len()) {
            let (rest, weight) = (&sources[bits.len()..], power_of_two(bits.len()));
            let length = self.run(rest);
            let ty = Type { signed: signed && length == rest.len(), bits: length };
            let value = match first {
                Source::Inside(bit @ Bit::Constant(is_one)) => {
                    number.constant += weight * if ty.signed { -i8::from(is_one) } else { i8::from(is_one) };
                    bits.push(bit);
                    continue;
                }
                Source::Outside(_) => self.port(&rest[..length], ty),
                Source::Inside(Bit::Of(value, place)) => {
                    self.slice(value, place, ty, how == Use::Term && bits.len() + length == wires.len())
                }
            };
            let bit = |(place, source): (usize, &Source)| {
                if let Source::Inside(bit) = *source { bit } else { Bit::Of(value, place) }
            };
            let own = self.function.expression.type_of(value);
            let fits = self.function.expression.fits(value, ty);
            terms.push((value, if fits { ty } else { Type { bits: own.bits.max(length), ..own } }, bits.len()));
            bits.extend(rest[..length].iter().enumerate().map(bit));
        }
        // The copies of the sign, which were left out above.
        bits.resize(wires.len(), bits.last().copied().unwrap_or(Bit::Constant(false)));
        let (expression, kept) = (&self.function.expression, (how != Use::Whole).then_some(wires.len()));
        prove_operand(expression, Operand { bits: &bits, signed: declared, kept }, &terms, &number.constant)?;
        terms.iter().for_each(|&(value, _, shift)| number.add_multiple(&expression.read(value), &power_of_two(shift)));
        Ok(number)
    }

    /// How many of `sources` are one word.
    fn run(&self, sources: &[Source]) -> usize {
        let follows = |(offset, source): &(usize, &Source)| match (sources[0], **source) {
            (Source::Outside(_), Source::Outside(_)) => true,
            (Source::Inside(Bit::Of(value, place)), Source::Inside(bit @ Bit::Of(..))) => {
                self.function.expression.bit(value, place + offset) == bit
            }
            _ => *offset == 0,
        };
        sources.iter().enumerate().take_while(follows).count()
    }

    fn port(&mut self, sources: &[Source], ty: Type) -> Value {
        let wire = |source: &Source| if let Source::Outside(wire) = *source { Some(wire) } else { None };
        let wires: Vec<Net> = sources.iter().filter_map(wire).collect();
        *self.ports.entry((wires.clone(), ty.signed)).or_insert_with(|| {
            let shape = PortShape { ty, ..PortShape::vector(&format!("i{}", self.inputs.len()), ty.bits) };
            let number = self.function.add_input(shape);
            self.inputs.push(wires);
            self.function.expression.value(number)
        })
    }

    /// The bits of `value` from `place` on, as a `ty`; or with any above them, if those do not count.
    fn slice(&mut self, value: Value, place: usize, ty: Type, is_last: bool) -> Value {
        let expression = &mut self.function.expression;
        let shifted = if place > 0 { expression.push(Node::Floor(value, place)) } else { value };
        let own = expression.type_of(shifted);
        if own == ty || is_last && own.bits <= ty.bits + MAX_SPARE_BITS {
            shifted
        } else {
            expression.push(Node::Wrap(shifted, ty))
        }
    }

    fn add_outputs(&mut self, leaving: &BTreeSet<Net>) -> Vec<Net> {
        let (mut wanted, mut outputs) = (BTreeMap::<Value, Vec<(usize, Net)>>::new(), Vec::new());
        for (&wire, &bit) in self.results.iter().filter(|(wire, _)| leaving.contains(wire)) {
            match bit {
                Bit::Constant(value) => self.logic.drive(wire, Net(value.into())),
                Bit::Of(value, place) => match *self.function.expression.node(value) {
                    Node::Input(port, _) => self.logic.drive(wire, self.inputs[port][place]),
                    _ => wanted.entry(value).or_default().push((place, wire)),
                },
            }
        }
        for (value, mut places) in wanted {
            places.sort_unstable();
            let (lowest, highest, first) = (places[0].0, places[places.len() - 1].0, outputs.len());
            let number = self.function.expression.floor(Linear::of(value), lowest);
            self.function.add_output(PortShape::vector(&format!("o{first}"), highest + 1 - lowest), number);
            outputs.extend((lowest..=highest).map(|_| self.logic.builder.register()));
            places.into_iter().for_each(|(place, wire)| self.logic.drive(wire, outputs[first + place - lowest]));
        }
        outputs
    }
}
