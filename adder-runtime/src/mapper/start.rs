//! Puts a sketch, with a prefix graph for each of its chains, onto cells.

use std::collections::{BTreeMap, BTreeSet};

use super::network::{Kind, Network, Wiring};
use super::signals::{Column, Flavour, Literal, Signal, Signals};
use super::synthesis::Synthesis;
use crate::base::random::Random;
use crate::datapath::{Chain, Piece, Sketch};
use crate::mapper::catalog::Catalog;
use crate::netlist::{Gate, Net};
use crate::prefix::PrefixGraph;

/// Cells are found by recursion, which is kept to about this many gates.
const MAX_UNDRIVEN_DEPTH: u32 = 64;

/// With `fixed`, the search keeps the structure of `graphs`. An output that is constant reads no net.
pub(super) fn start<'a>(
    catalog: &'a Catalog<'a>,
    sketch: &Sketch,
    graphs: &[PrefixGraph],
    flavour: Flavour,
    fixed: bool,
) -> Option<Network<'a>> {
    let mut network = Network::new(catalog);
    (network.signals.flavour, network.signals.fixed) = (Some(flavour), fixed);
    let (nets, milestones) = literals(&mut network, sketch);
    let (mut splits, mut base) = (Vec::new(), 0);
    for graph in graphs {
        let spans = graph.spans();
        let own = graph.nodes().iter().map(|node| [spans[node.high()].0, spans[node.high()].1, spans[node.low()].1]);
        splits.extend(own.map(|split| split.map(|column| base + column)));
        base += graph.width();
    }
    network.signals.set_guide(splits.into_iter());
    let outputs = outputs(&mut network.signals, sketch.netlist.output_nets().map(|net| nets[net.index()]).collect());

    let mut synthesis =
        Synthesis { network: &mut network, random: &mut Random::new(0), budget: usize::MAX, shunned: None };
    for literal in milestones.into_iter().filter(|literal| literal.signal() != 0) {
        synthesis.drive(literal)?;
    }
    for (bit, &literal) in outputs.iter().enumerate() {
        let wiring = match literal.signal() {
            0 => Wiring::of(Kind::Output(bit)),
            _ => Wiring::unary(Kind::Output(bit), synthesis.net(literal)?),
        };
        let output = synthesis.network.add(literal, wiring);
        synthesis.network.outputs.push(output);
    }
    network.collect();
    network.commit();
    network.signals.flavour = None;
    Some(network)
}

/// What the sketch knows of a net beyond its gate.
#[derive(Clone, Copy)]
enum Role {
    Parity([Net; 3]),
    Majority([Net; 3]),
    /// The XOR of a half sum and the carry out of a column.
    Sum(Net, usize),
    HalfAdder,
}

fn roles(sketch: &Sketch) -> BTreeMap<Net, Role> {
    let (mut roles, mut base) = (BTreeMap::new(), 0);
    for chain in &sketch.chains {
        let sums = chain.adder.sums.iter().filter(|sum| sum.2 < chain.inputs.len());
        roles.extend(sums.map(|&(net, half, input)| (net, Role::Sum(half, base + input))));
        base += chain.inputs.len();
    }
    for counter in &sketch.counters {
        // One whose gates have folded is no longer what its bits say.
        let [x, y, z] = counter.bits.map(|bit| sketch.netlist.uninverted(bit).0);
        let is_whole = x != y && y != z && x != z && ![x, y, z].iter().any(|bit| bit.is_constant());
        for (net, role) in
            [(Some(counter.sum), Role::Parity(counter.bits)), (counter.carry, Role::Majority(counter.bits))]
        {
            let net = net.filter(|&net| counter.bits.iter().all(|&bit| bit < net));
            roles.extend(net.map(|net| (net, if is_whole { role } else { Role::HalfAdder })));
        }
    }
    roles
}

/// The literal of each live net, and those to drive first, in order, so that no recursion runs long.
fn literals(network: &mut Network, sketch: &Sketch) -> (Vec<Literal>, Vec<Literal>) {
    let mut nets = vec![Literal::ZERO, Literal::ONE];
    for bit in 0..sketch.netlist.first_gate() - 2 {
        nets.push(network.signals.literal(Signal::Input(bit as u32)));
        network.add(nets[bit + 2], Wiring::of(Kind::Input(bit)));
    }
    // Dead nets stay 0.
    let mut is_known = vec![true; nets.len()];
    nets.resize(sketch.netlist.net_count(), Literal::ZERO);
    is_known.resize(nets.len(), false);
    let (signals, roles, mut depths) = (&mut network.signals, roles(sketch), vec![0; nets.len()]);
    let (mut milestones, last_chain) = (Vec::new(), sketch.chains.len() - 1);
    let mut is_behind_all_chains = false;
    for &piece in &sketch.pieces {
        let (net, gate) = match piece {
            Piece::Gate(net, gate) => (net, gate),
            Piece::Chain(number) => {
                add_columns(signals, &sketch.chains[number], &mut nets, &mut is_known);
                is_behind_all_chains = number == last_chain;
                continue;
            }
        };
        let role = roles.get(&net).copied();
        let of = |net: Net| Some(nets[net.index()]).filter(|literal| is_known[net.index()] && literal.signal() != 0);
        let whole = |bits: [Net; 3]| {
            let bits = [of(bits[0])?, of(bits[1])?, of(bits[2])?];
            (BTreeSet::from(bits.map(Literal::signal)).len() == 3).then_some(bits)
        };
        let signal = match role {
            Some(Role::Parity(bits)) => whole(bits).map(Signal::Parity),
            Some(Role::Majority(bits)) => whole(bits).map(Signal::Majority),
            Some(Role::Sum(half, column)) if gate.inputs().all(|input| of(input).is_some()) => {
                of(half).map(|half| Signal::Sum(half, column as u16))
            }
            _ => None,
        };
        nets[net.index()] = match (signal, gate.map(|input| nets[input.index()])) {
            (Some(signal), _) => signals.literal(signal),
            (None, Gate::And(x, y)) => signals.and(x, y),
            (None, Gate::Or(x, y)) => signals.or(x, y),
            (None, Gate::Xor(x, y)) => signals.xor(x, y),
            (None, Gate::Not(x)) => !x,
            (None, Gate::Repeater(x) | Gate::Register(x)) => x,
        };
        is_known[net.index()] = true;
        depths[net.index()] = 1 + gate.inputs().map(|input| depths[input.index()]).max().unwrap_or(0);
        // The outputs drive the last sums, in order too.
        let is_last_sum = is_behind_all_chains && matches!(role, Some(Role::Sum(..)));
        if role.is_some() && !is_last_sum || depths[net.index()] > MAX_UNDRIVEN_DEPTH {
            depths[net.index()] = 0;
            milestones.push(nets[net.index()]);
        }
    }
    (nets, milestones)
}

fn add_columns(signals: &mut Signals, chain: &Chain, nets: &mut [Literal], is_known: &mut [bool]) {
    let bottom = signals.columns.len();
    for (input, pair) in chain.inputs.iter().enumerate() {
        let generate = nets[pair.generate.index()];
        let column = match input.checked_sub(1).map(|operands| chain.adder.operands[operands]) {
            // Nothing is below input 0, so it need not propagate.
            None => Column { bottom, generate, half: Literal::ZERO, either: generate },
            Some([x, y]) if is_known[x.index()] && is_known[y.index()] => {
                let (x, y) = (nets[x.index()], nets[y.index()]);
                Column { bottom, generate, half: signals.xor(x, y), either: signals.or(x, y) }
            }
            Some(_) => {
                let either = signals.or(generate, nets[pair.propagate.index()]);
                Column { bottom, generate, half: signals.and(either, !generate), either }
            }
        };
        signals.columns.push(column);
    }
    for (input, carry) in chain.carries.iter().enumerate().skip(1) {
        if let Some(carry) = carry {
            (nets[carry.index()], is_known[carry.index()]) = (signals.generate(bottom + input, bottom), true);
        }
    }
}

/// Each port needs a net of its own.
fn outputs(signals: &mut Signals, mut outputs: Vec<Literal>) -> Vec<Literal> {
    let mut taken = BTreeSet::new();
    for (bit, literal) in outputs.iter_mut().enumerate().filter(|(_, literal)| literal.signal() != 0) {
        if matches!(signals.meaning(*literal), Signal::Input(_)) || !taken.insert(*literal) {
            *literal = signals.literal(Signal::Copy(*literal, bit as u32));
        }
    }
    outputs
}
