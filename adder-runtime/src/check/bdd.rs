//! Proves an adder equal to a ripple adder, with binary decision diagrams.

use biodivine_lib_bdd::{Bdd, BddVariable, BddVariableSet, op_function};

use super::vectors::{Vector, from_bits};
use crate::arith::{Function, Op};
use crate::netlist::{Gate, Netlist};

/// The time of a proof grows with the square of the width.
pub(super) const MAX_WIDTH: usize = 1024;
/// Far above any net of an adder. Only a netlist that is no adder can blow up.
const MAX_NODES_FOR_A_BIT: usize = 256;

pub(super) enum Outcome {
    Equal,
    Differs(Vector),
    TooLarge,
}

pub(super) fn compare(netlist: &Netlist, function: &Function) -> Outcome {
    let (ports, width) = (netlist.inputs(), function.widths[0]);
    // The controls, then the columns from the top down: every carry is then linear in size.
    let controls = ports[2..].iter().rev().map(|port| port.nets()[0]);
    let order: Vec<_> =
        controls.chain((0..width).rev().flat_map(|bit| [ports[0].nets()[bit], ports[1].nets()[bit]])).collect();
    let set = BddVariableSet::new_anonymous(order.len() as u16);
    let mut variables = vec![BddVariable::from_index(0); netlist.first_gate()];
    let mut known: Vec<Bdd> = vec![set.mk_false(); netlist.net_count()];
    known[1] = set.mk_true();
    for (net, variable) in order.into_iter().zip(set.variables()) {
        (variables[net.index()], known[net.index()]) = (variable, set.mk_var(variable));
    }

    let mut readers = netlist.loads();
    netlist.output_nets().for_each(|net| readers[net.index()] += 1);
    let limit = MAX_NODES_FOR_A_BIT * (width + 16);
    for (net, gate) in netlist.driven() {
        let value = match gate.map(|input| &known[input.index()]) {
            Gate::And(x, y) => Bdd::binary_op_with_limit(limit, x, y, op_function::and),
            Gate::Or(x, y) => Bdd::binary_op_with_limit(limit, x, y, op_function::or),
            Gate::Xor(x, y) => Bdd::binary_op_with_limit(limit, x, y, op_function::xor),
            Gate::Not(x) => Some(x.not()),
            Gate::Repeater(x) => Some(x.clone()),
        };
        let Some(value) = value else { return Outcome::TooLarge };
        known[net.index()] = value;
        for input in gate.inputs().filter(|input| input.index() >= netlist.first_gate()) {
            readers[input.index()] -= 1;
            if readers[input.index()] == 0 {
                known[input.index()] = set.mk_false();
            }
        }
    }

    let input = |port: usize, bit: usize| &known[ports[port].nets()[bit].index()];
    let invert = if function.op == Op::AddSub {
        input(ports.len() - 1, 0)
    } else {
        &known[usize::from(function.op == Op::Subtract)]
    };
    let mut carry = if function.carry_in { input(2, 0) } else { invert }.clone();
    let (mut before, mut wanted) = (carry.clone(), Vec::new());
    for bit in 0..width {
        let (x, y) = (input(0, bit), input(1, bit).xor(invert));
        wanted.extend((function.op != Op::Carry).then(|| x.xor(&y).xor(&carry)));
        let next = x.and(&y).or(&x.or(&y).and(&carry));
        before = std::mem::replace(&mut carry, next);
    }
    wanted.extend([carry.clone(), carry.xor(&before)]);

    match netlist.output_nets().zip(wanted).find_map(|(net, wanted)| known[net.index()].xor(&wanted).sat_witness()) {
        None => Outcome::Equal,
        Some(witness) => {
            let value =
                |port: &crate::netlist::Port| from_bits(port.nets().iter().map(|net| witness[variables[net.index()]]));
            Outcome::Differs(ports.iter().map(value).collect())
        }
    }
}
