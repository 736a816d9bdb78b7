//! Puts a prefix graph, and all before and after it, onto cells.

use super::network::{Kind, Network, Wiring};
use super::signals::{Column, Flavour, Literal, Signal, Signals};
use super::synthesis::Synthesis;
use crate::arith::Function;
use crate::base::random::Random;
use crate::check::Step;
use crate::datapath::FinalAdder;
use crate::mapper::catalog::Catalog;
use crate::netlist::Gate;
use crate::prefix::PrefixGraph;

/// With `fixed`, the search keeps the structure of `graph`. An output that is constant reads no net.
pub(super) fn start<'a>(
    catalog: &'a Catalog<'a>,
    function: &Function,
    adder: &FinalAdder,
    graph: &PrefixGraph,
    flavour: Flavour,
    fixed: bool,
) -> Option<Network<'a>> {
    let mut network = Network::new(catalog);
    (network.signals.flavour, network.signals.fixed) = (Some(flavour), fixed);
    let nets = front(&mut network, adder);
    let spans = graph.spans();
    let splits = graph.nodes().iter().map(|node| [spans[node.high()].0, spans[node.high()].1, spans[node.low()].1]);
    let columns = columns(&mut network.signals, adder, &nets);
    network.signals.set_columns(columns, splits);
    let outputs = outputs(&mut network.signals, function, adder, &nets);

    let mut synthesis =
        Synthesis { network: &mut network, random: &mut Random::new(0), budget: usize::MAX, shunned: None };
    // In order, so that no recursion runs the length of a carry chain.
    let cells = adder.witness().steps.iter().flat_map(|step| match *step {
        Step::Add { sum, carry, .. } => [Some(sum), carry],
        Step::Negate { .. } => [None, None],
    });
    for literal in cells.flatten().map(|net| nets[net.index()]).filter(|literal| literal.signal() != 0) {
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

/// The literal of each net before the prefix graph.
fn front(network: &mut Network, adder: &FinalAdder) -> Vec<Literal> {
    let netlist = adder.so_far();
    let mut nets = vec![Literal::ZERO, Literal::ONE];
    for bit in 0..netlist.first_gate() - 2 {
        nets.push(network.signals.literal(Signal::Input(bit as u32)));
        network.add(nets[bit + 2], Wiring::of(Kind::Input(bit)));
    }
    let mut full_adders = vec![None; netlist.net_count()];
    for step in &adder.witness().steps {
        if let Step::Add { bits, sum, carry, .. } = *step
            && !bits.iter().any(|bit| bit.is_constant())
        {
            full_adders[sum.index()] = Some((bits, false));
            carry.into_iter().for_each(|carry| full_adders[carry.index()] = Some((bits, true)));
        }
    }
    let signals = &mut network.signals;
    for (net, gate) in netlist.driven() {
        let literal = match (full_adders[net.index()], gate.map(|input| nets[input.index()])) {
            (Some((bits, true)), _) => signals.literal(Signal::Majority(bits.map(|bit| nets[bit.index()]))),
            (Some((bits, false)), _) => signals.literal(Signal::Parity(bits.map(|bit| nets[bit.index()]))),
            (None, Gate::And(x, y)) => signals.and(x, y),
            (None, Gate::Or(x, y)) => signals.or(x, y),
            (None, Gate::Xor(x, y)) => signals.xor(x, y),
            (None, Gate::Not(x)) => !x,
            (None, Gate::Repeater(x)) => x,
        };
        nets.push(literal);
    }
    nets
}

fn columns(signals: &mut Signals, adder: &FinalAdder, nets: &[Literal]) -> Vec<Column> {
    let inputs = adder.input_nets();
    let column = |input: usize| {
        let generate = nets[inputs[input].generate.index()];
        // Nothing is below input 0, so it need not propagate.
        let Some(bits) = input.checked_add_signed(adder.first_column()).filter(|_| input > 0) else {
            return Column { generate, half: Literal::ZERO, either: generate };
        };
        let [x, y] = adder.witness().columns[bits].map(|net| nets[net.index()]);
        Column { generate, half: signals.xor(x, y), either: signals.or(x, y) }
    };
    (0..inputs.len()).map(column).collect()
}

fn outputs(signals: &mut Signals, function: &Function, adder: &FinalAdder, nets: &[Literal]) -> Vec<Literal> {
    let mut outputs = Vec::new();
    for (half, input) in adder.sum_bits() {
        let (half, carry) = (nets[half.index()], input.map_or(Literal::ZERO, |input| signals.generate(input, 0)));
        outputs.push(match input {
            Some(input) if half.signal() != 0 && carry.signal() != 0 => {
                signals.literal(Signal::Sum(half, input as u16))
            }
            _ => signals.xor(half, carry),
        });
    }
    if !function.op.compresses() {
        let top = function.result_width;
        let [cout, before] = [top, top - 1].map(|column| match adder.carry_input(column) {
            Some(input) => signals.generate(input, 0),
            None => nets[adder.witness().carry.index()],
        });
        outputs.push(cout);
        outputs.extend(function.overflow.then(|| signals.xor(cout, before)));
    }
    // Each port needs a net of its own.
    for bit in 0..outputs.len() {
        let literal = outputs[bit];
        if literal.signal() != 0
            && (matches!(signals.meaning(literal), Signal::Input(_)) || outputs[..bit].contains(&literal))
        {
            outputs[bit] = signals.literal(Signal::Copy(literal, bit as u32));
        }
    }
    outputs
}
