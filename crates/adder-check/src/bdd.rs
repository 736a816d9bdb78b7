//! Proves a netlist from its gates alone, with binary decision diagrams.
//!
//! Sums of a few words have small diagrams. Products have none, and are not tried.

use adder_ir::{Bit, Function, Gate, Net, Netlist, Node, Port, Value, digits};
use num_bigint::BigInt;

use crate::diagrams::{Diagram, Diagrams};
use crate::vectors::{Vector, from_bits};

/// Two operands of 1024 bits and their controls. The time of a proof grows with the square of this.
const MAX_VARIABLES: usize = 2050;
/// Each row of a sum can double the size of its diagrams.
const MAX_ROWS: usize = 4;
/// The steps of a proof for each pair of variables: several times those of any adder.
const STEPS_FOR_A_PAIR: usize = 64;
/// The least serves small datapaths, and the most takes seconds and some hundred MB.
const STEPS: std::ops::RangeInclusive<usize> = 1 << 21..=1 << 25;

pub(super) enum Outcome {
    Equal,
    Differs(Vector),
    TooLarge,
}

pub(super) fn compare(netlist: &Netlist, function: &Function) -> Outcome {
    let is_hard = |node: &Node| match node {
        Node::Product(..) | Node::Derived(_) => true,
        Node::Sum(sum) => sum.terms.values().map(|multiple| digits(multiple).len()).sum::<usize>() > MAX_ROWS,
        _ => false,
    };
    if netlist.first_gate() - 2 > MAX_VARIABLES || function.expression.nodes().iter().any(is_hard) {
        return Outcome::TooLarge;
    }
    // The controls, then the columns from the top down: every carry is then linear in size.
    let rank = |port: &Port, bit: usize| (port.width() > 1, std::cmp::Reverse(bit));
    let bits = netlist
        .inputs()
        .iter()
        .flat_map(|port| port.nets().iter().enumerate().map(move |(bit, &net)| (rank(port, bit), net)));
    let mut order: Vec<_> = bits.collect();
    order.sort_unstable();
    let mut diagrams = Diagrams::new((STEPS_FOR_A_PAIR * order.len().pow(2)).clamp(*STEPS.start(), *STEPS.end()));
    let mut nets = vec![Diagram::FALSE; netlist.net_count()];
    nets[Net::ONE.index()] = Diagram::TRUE;
    for (variable, &(_, net)) in order.iter().enumerate() {
        nets[net.index()] = diagrams.variable(variable);
    }

    let wanted = diagrams.of_gates(netlist, &mut nets).and_then(|()| diagrams.of_function(netlist, function, &nets));
    let Some(wanted) = wanted else { return Outcome::TooLarge };
    let outputs = netlist.output_nets().map(|net| nets[net.index()]);
    let Some((got, wanted)) = outputs.zip(wanted).find(|(got, wanted)| got != wanted) else { return Outcome::Equal };
    let ones: Vec<Net> = diagrams.difference(got, wanted).into_iter().map(|variable| order[variable].1).collect();
    let value = |port: &Port| from_bits(port.nets().iter().map(|net| ones.contains(net)));
    Outcome::Differs(netlist.inputs().iter().map(value).collect())
}

impl Diagrams {
    fn of_gates(&mut self, netlist: &Netlist, nets: &mut [Diagram]) -> Option<()> {
        for (net, gate) in netlist.driven() {
            nets[net.index()] = self.gate(gate.map(|input| nets[input.index()]))?;
        }
        Some(())
    }

    /// Each output bit, by ripple adders.
    fn of_function(&mut self, netlist: &Netlist, function: &Function, nets: &[Diagram]) -> Option<Vec<Diagram>> {
        let (expression, zero) = (&function.expression, Diagram::FALSE);
        let mut words: Vec<Vec<Diagram>> = Vec::new();
        let bit_of = |words: &[Vec<Diagram>], value: Value, place: usize| {
            let word = &words[value.index()];
            word.get(place).or(word.last().filter(|_| expression.type_of(value).signed)).copied().unwrap_or(zero)
        };
        for value in expression.values() {
            let (places, bit) = (0..expression.type_of(value).bits, |value, place| bit_of(&words, value, place));
            let word = match *expression.node(value) {
                Node::Input(port, _) => netlist.inputs()[port].nets().iter().map(|net| nets[net.index()]).collect(),
                Node::Sum(ref sum) => {
                    let mut total = Self::constant(&sum.constant, places.len());
                    for (&term, digit) in
                        sum.terms.iter().flat_map(|(term, by)| digits(by).into_iter().map(move |d| (term, d)))
                    {
                        let row = (0..).map(|place| bit(term, place));
                        self.add(total.iter_mut().skip(digit.place).zip(row), digit.negative)?;
                    }
                    total
                }
                Node::Product(..) | Node::Derived(_) => return None,
                Node::Wires(ref bits, _) => {
                    let wire = |place: usize| match bits[place] {
                        Bit::Constant(level) => [zero, Diagram::TRUE][usize::from(level)],
                        Bit::Of(source, own) => bit(source, own),
                    };
                    places.map(wire).collect()
                }
                Node::Bitwise(logic, ref operands) => {
                    let gate = [Gate::And, Gate::Or, Gate::Xor][logic as usize];
                    let joined = |place| {
                        operands[1..]
                            .iter()
                            .try_fold(bit(operands[0], place), |all, &own| self.gate(gate(all, bit(own, place))))
                    };
                    places.map(joined).collect::<Option<_>>()?
                }
                Node::Floor(x, by) => places.map(|place| bit(x, place + by)).collect(),
                Node::Wrap(x, _) => places.map(|place| bit(x, place)).collect(),
                Node::IsZero(x) => {
                    let any = words[x.index()].iter().try_fold(zero, |any, bit| self.gate(Gate::Or(any, *bit)));
                    vec![self.gate(Gate::Not(any?))?]
                }
                Node::Choice { condition, yes, no } => {
                    let (if_so, if_not) = (bit(condition, 0), self.gate(Gate::Not(bit(condition, 0)))?);
                    let choose = |place| {
                        let yes = self.gate(Gate::And(if_so, bit(yes, place)))?;
                        let no = self.gate(Gate::And(if_not, bit(no, place)))?;
                        self.gate(Gate::Or(yes, no))
                    };
                    places.map(choose).collect::<Option<_>>()?
                }
            };
            words.push(word);
        }
        let ports = function.outputs.iter().zip(&function.results);
        let bits = ports.flat_map(|(port, &value)| (0..port.ty.bits).map(move |place| (value, place)));
        Some(bits.map(|(value, place)| bit_of(&words, value, place)).collect())
    }

    fn constant(number: &BigInt, bits: usize) -> Vec<Diagram> {
        (0..bits as u64).map(|place| if number.bit(place) { Diagram::TRUE } else { Diagram::FALSE }).collect()
    }

    /// Adds a row to a total, or subtracts it.
    fn add<'a>(&mut self, columns: impl Iterator<Item = (&'a mut Diagram, Diagram)>, subtracts: bool) -> Option<()> {
        let mut carry = Diagram::FALSE;
        for (total, bit) in columns {
            // A borrow is the carry of `!total + row`.
            let own = if subtracts { self.gate(Gate::Not(*total))? } else { *total };
            let (both, either) = (self.gate(Gate::And(own, bit))?, self.gate(Gate::Or(own, bit))?);
            let (half, passed) = (self.gate(Gate::Xor(*total, bit))?, self.gate(Gate::And(either, carry))?);
            *total = self.gate(Gate::Xor(half, carry))?;
            carry = self.gate(Gate::Or(both, passed))?;
        }
        Some(())
    }
}
