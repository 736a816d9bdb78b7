//! Says what Verilog's operators compute, as an exact expression. How each operand is read is proved.

use std::collections::{BTreeMap, BTreeSet};

use adder_base::{Error, Result};
use adder_check::{Operand, Term, prove_operand};
use adder_ir::{Bit, Function, Gate, Linear, Node, PortShape, Type, Value, power_of_two};

use super::logic::{Driver, Logic};
use crate::flat::{Bit as Wire, Operation, Operator};

/// A value may be wider than what is kept of it, since then sums merge; but not without bound.
const MAX_SPARE_BITS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Inside(Bit),
    Outside(Wire),
}

/// How much of an operand counts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Whole,
    /// The low bits, of a term or of a factor.
    Term(usize),
    Factor(usize),
}

pub(super) struct Lifter {
    function: Function,
    /// The wires of each input port.
    inputs: Vec<Vec<Wire>>,
    ports: BTreeMap<(Vec<Wire>, bool), Value>,
    results: BTreeMap<Wire, Bit>,
}

impl Lifter {
    pub fn new() -> Self {
        Self {
            function: Function::new("datapath", String::new()),
            inputs: Vec::new(),
            ports: BTreeMap::new(),
            results: BTreeMap::new(),
        }
    }

    pub fn add(&mut self, logic: &Logic, operation: &Operation) -> Result<()> {
        let how = match operation.operator {
            Operator::Less | Operator::LessOrEqual | Operator::Equal | Operator::NotEqual => Use::Whole,
            Operator::Multiply => Use::Factor(operation.y.len()),
            _ => Use::Term(operation.y.len()),
        };
        let [a, b] = [&operation.a, &operation.b].map(|wires| match how {
            Use::Whole => self.operand(logic, wires, operation.signed, how),
            Use::Term(bits) | Use::Factor(bits) => {
                self.operand(logic, &operation.sized(wires, bits), operation.signed, how)
            }
        });
        let (a, b, one) = (a?, b?, Linear::constant(1));
        let number = match operation.operator {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Not => a.complement(),
            Operator::Multiply => self.function.expression.multiply(a, b),
            Operator::Less => self.function.expression.is_not_negative(b - a - one),
            Operator::LessOrEqual => self.function.expression.is_not_negative(b - a),
            Operator::Equal => self.function.expression.is_zero(a - b),
            Operator::NotEqual => one - self.function.expression.is_zero(a - b),
            Operator::Choose(select) => {
                let (select, expression) =
                    (self.operand(logic, &[select], false, Use::Whole)?, &mut self.function.expression);
                let condition = expression.condition(select).ok_or_else(|| Error::defect("a select is no bit"))?;
                expression.choose(condition, b, a)
            }
            Operator::And | Operator::Or | Operator::Xor | Operator::Xnor => {
                return Err(Error::defect("a gate is lifted"));
            }
        };
        let value = self.function.expression.value(number);
        self.results.extend(
            operation.y.iter().enumerate().map(|(place, &wire)| (wire, self.function.expression.bit(value, place))),
        );
        Ok(())
    }

    fn source(&self, logic: &Logic, wire: Wire) -> Source {
        match (self.results.get(&wire), logic.behind(wire)) {
            (Some(&bit), _) => Source::Inside(bit),
            (_, constant @ (0 | 1)) => Source::Inside(Bit::Constant(constant == 1)),
            (_, wire) => Source::Outside(wire),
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

    fn operand(&mut self, logic: &Logic, wires: &[Wire], declared: bool, how: Use) -> Result<Linear> {
        let mut sources: Vec<Source> = wires.iter().map(|&wire| self.source(logic, wire)).collect();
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
                    self.slice(value, place, ty, how == Use::Term(bits.len() + length))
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
        let wires: Vec<Wire> = sources
            .iter()
            .filter_map(|source| if let Source::Outside(wire) = *source { Some(wire) } else { None })
            .collect();
        *self.ports.entry((wires.clone(), ty.signed)).or_insert_with(|| {
            let number = self
                .function
                .add_input(PortShape { ty, ..PortShape::vector(&format!("i{}", self.inputs.len()), ty.bits) });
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

    /// The function, with the wires of its inputs and of its outputs. Those of its results that are
    /// `leaving` become other names for these.
    pub fn finish(mut self, logic: &mut Logic, leaving: &BTreeSet<Wire>) -> (Function, Vec<Wire>, Vec<Wire>) {
        let (mut wanted, mut outputs) = (BTreeMap::<Value, Vec<(usize, Wire)>>::new(), Vec::new());
        for (&wire, &bit) in self.results.iter().filter(|(wire, _)| leaving.contains(wire)) {
            let same = match bit {
                Bit::Constant(value) => value.into(),
                Bit::Of(value, place) if let Node::Input(port, _) = *self.function.expression.node(value) => {
                    self.inputs[port][place]
                }
                Bit::Of(value, place) => {
                    wanted.entry(value).or_default().push((place, wire));
                    continue;
                }
            };
            logic.drivers[wire] = Driver::Gate(Gate::Repeater(same));
        }
        for (value, mut places) in wanted {
            places.sort_unstable();
            let (lowest, first) = (places[0].0, outputs.len());
            let (bits, number) =
                (places[places.len() - 1].0 + 1 - lowest, self.function.expression.floor(Linear::of(value), lowest));
            self.function.add_output(PortShape::vector(&format!("o{first}"), bits), number);
            outputs.extend((0..bits).map(|_| logic.add(Driver::Outside)));
            for (place, wire) in places {
                logic.drivers[wire] = Driver::Gate(Gate::Repeater(outputs[first + place - lowest]));
            }
        }
        (self.function, self.inputs.concat(), outputs)
    }
}
