//! Proves a netlist from its gates alone, with binary decision diagrams.
//!
//! Sums of a few words have small diagrams. Products have none, and are not tried.

use biodivine_lib_bdd::{Bdd, BddVariable, BddVariableSet, op_function};
use num_bigint::BigInt;

use super::vectors::{Vector, from_bits};
use crate::arith::{Function, Node, Value, digits};
use crate::netlist::{Gate, Net, Netlist, Port};

/// Two operands of 1024 bits and their controls. The time of a proof grows with the square of this.
const MAX_VARIABLES: usize = 2050;
/// Each row of a sum can double the size of its diagrams.
const MAX_ROWS: usize = 4;
/// Far above any net of an adder.
const MAX_NODES_FOR_A_VARIABLE: usize = 128;
/// The nodes of all diagrams together: several times those of the widest adder, and a few seconds.
const MAX_WORK: usize = 1 << 26;

pub(super) enum Outcome {
    Equal,
    Differs(Vector),
    TooLarge,
}

/// Every operation gives `None` once the diagrams are too large.
struct Diagrams {
    set: BddVariableSet,
    most_nodes: usize,
    work: usize,
}

pub(super) fn compare(netlist: &Netlist, function: &Function) -> Outcome {
    let is_hard = |node: &Node| match node {
        Node::Product(..) => true,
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
    let set = BddVariableSet::new_anonymous(order.len() as u16);
    let mut variables = vec![BddVariable::from_index(0); netlist.first_gate()];
    let mut nets: Vec<Bdd> = vec![set.mk_false(); netlist.net_count()];
    nets[Net::ONE.index()] = set.mk_true();
    for (&(_, net), variable) in order.iter().zip(set.variables()) {
        (variables[net.index()], nets[net.index()]) = (variable, set.mk_var(variable));
    }

    let mut diagrams = Diagrams { set, most_nodes: MAX_NODES_FOR_A_VARIABLE * (order.len() + 32), work: 0 };
    let wanted = diagrams.of_gates(netlist, &mut nets).and_then(|()| diagrams.of_function(netlist, function, &nets));
    let Some(wanted) = wanted else { return Outcome::TooLarge };
    // Equal functions have equal diagrams, so only a wrong output takes work.
    let wrong = netlist.output_nets().zip(wanted).filter(|(net, wanted)| nets[net.index()] != *wanted);
    match wrong.filter_map(|(net, wanted)| nets[net.index()].xor(&wanted).sat_witness()).next() {
        None => Outcome::Equal,
        Some(witness) => {
            let value = |port: &Port| from_bits(port.nets().iter().map(|net| witness[variables[net.index()]]));
            Outcome::Differs(netlist.inputs().iter().map(value).collect())
        }
    }
}

impl Diagrams {
    fn apply(&mut self, gate: Gate<&Bdd>) -> Option<Bdd> {
        let result = match gate {
            Gate::And(x, y) => Bdd::binary_op_with_limit(self.most_nodes, x, y, op_function::and)?,
            Gate::Or(x, y) => Bdd::binary_op_with_limit(self.most_nodes, x, y, op_function::or)?,
            Gate::Xor(x, y) => Bdd::binary_op_with_limit(self.most_nodes, x, y, op_function::xor)?,
            Gate::Not(x) => x.not(),
            Gate::Repeater(x) | Gate::Register(x) => x.clone(),
        };
        self.work += result.size();
        (self.work <= MAX_WORK).then_some(result)
    }

    /// Keeps only the diagrams of the ports.
    fn of_gates(&mut self, netlist: &Netlist, nets: &mut [Bdd]) -> Option<()> {
        let mut readers = netlist.loads();
        netlist.output_nets().for_each(|net| readers[net.index()] += 1);
        for (net, gate) in netlist.driven() {
            nets[net.index()] = self.apply(gate.map(|input| &nets[input.index()]))?;
            for input in gate.inputs().filter(|input| input.index() >= netlist.first_gate()) {
                readers[input.index()] -= 1;
                if readers[input.index()] == 0 {
                    nets[input.index()] = self.set.mk_false();
                }
            }
        }
        Some(())
    }

    /// Each output bit, by ripple adders.
    fn of_function(&mut self, netlist: &Netlist, function: &Function, nets: &[Bdd]) -> Option<Vec<Bdd>> {
        let (expression, zero) = (&function.expression, self.set.mk_false());
        let mut words: Vec<Vec<Bdd>> = Vec::new();
        let bit_of = |words: &[Vec<Bdd>], value: Value, place: usize| {
            let word = &words[value.index()];
            word.get(place).or(word.last().filter(|_| expression.type_of(value).signed)).unwrap_or(&zero).clone()
        };
        for value in expression.values() {
            let (places, bit) = (0..expression.type_of(value).bits, |value, place| bit_of(&words, value, place));
            let word = match *expression.node(value) {
                Node::Input(port, _) => {
                    netlist.inputs()[port].nets().iter().map(|net| nets[net.index()].clone()).collect()
                }
                Node::Sum(ref sum) => {
                    let mut total = self.constant(&sum.constant, places.len());
                    for (&term, digit) in
                        sum.terms.iter().flat_map(|(term, by)| digits(by).into_iter().map(move |d| (term, d)))
                    {
                        let row = (0..).map(|place| bit(term, place));
                        self.add(total.iter_mut().skip(digit.place).zip(row), digit.negative)?;
                    }
                    total
                }
                Node::Product(..) => return None,
                Node::Floor(x, by) => places.map(|place| bit(x, place + by)).collect(),
                Node::Wrap(x, _) => places.map(|place| bit(x, place)).collect(),
                Node::IsZero(x) => {
                    let any =
                        words[x.index()].iter().try_fold(zero.clone(), |any, bit| self.apply(Gate::Or(&any, bit)));
                    vec![any?.not()]
                }
                Node::Choice { condition, yes, no } => {
                    let (if_so, if_not) = (bit(condition, 0), bit(condition, 0).not());
                    let choose = |place| {
                        let yes = self.apply(Gate::And(&if_so, &bit(yes, place)))?;
                        let no = self.apply(Gate::And(&if_not, &bit(no, place)))?;
                        self.apply(Gate::Or(&yes, &no))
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

    fn constant(&self, number: &BigInt, bits: usize) -> Vec<Bdd> {
        (0..bits as u64).map(|place| if number.bit(place) { self.set.mk_true() } else { self.set.mk_false() }).collect()
    }

    /// Adds a row to a total, or subtracts it.
    fn add<'a>(&mut self, columns: impl Iterator<Item = (&'a mut Bdd, Bdd)>, subtracts: bool) -> Option<()> {
        let mut carry = self.set.mk_false();
        for (total, bit) in columns {
            // A borrow is the carry of `!total + row`.
            let own = if subtracts { total.not() } else { total.clone() };
            let (both, either) = (self.apply(Gate::And(&own, &bit))?, self.apply(Gate::Or(&own, &bit))?);
            let (half, passed) = (self.apply(Gate::Xor(total, &bit))?, self.apply(Gate::And(&either, &carry))?);
            *total = self.apply(Gate::Xor(&half, &carry))?;
            carry = self.apply(Gate::Or(&both, &passed))?;
        }
        Some(())
    }
}
