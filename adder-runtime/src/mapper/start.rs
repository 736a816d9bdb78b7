//! Puts a sketch, with a prefix graph for each of its chains, onto cells.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::catalog::Catalog;
use super::network::{Kind, Network, Wiring};
use super::signals::{Flavour, Signals};
use super::synthesis::{Strength, Synthesis};
use super::translation::{Translation, translate};
use crate::base::random::Random;
use crate::check::{Literal, Signal};
use crate::datapath::Sketch;
use crate::prefix::PrefixGraph;

/// A net with more sinks than the first figure starts with a repeater for each so many as the second.
const MAX_SINKS: usize = 12;
const SINKS_PER_REPEATER: usize = 8;

/// A circuit that the search may start from.
#[derive(Clone)]
pub(crate) struct Start {
    pub sketch: Arc<Sketch>,
    /// One for each chain of the sketch.
    pub graphs: Vec<PrefixGraph>,
}

/// What a network was made from.
#[derive(Default)]
pub(crate) struct Origin {
    pub sketch: Option<Arc<Sketch>>,
    /// What each of its nets is claimed to mean.
    pub literals: Vec<Option<Literal>>,
}

/// With `fixed`, the search keeps the structure of the graphs. An output that is constant reads no net.
pub(super) fn start<'a>(catalog: &'a Catalog<'a>, from: &Start, flavour: Flavour, fixed: bool) -> Option<Network<'a>> {
    let (mut network, random) = (Network::new(catalog), &mut Random::new(0));
    (network.signals.flavour, network.signals.fixed) = (Some(flavour), fixed);
    let Translation { literals, milestones } = translate(&mut network.signals, &from.sketch);
    for (bit, literal) in (0..).zip(&literals[2..from.sketch.netlist.first_gate()]) {
        network.add((*literal)?, 0, Wiring::of(Kind::Input(bit)));
    }
    let (mut splits, mut base) = (Vec::new(), 0);
    for graph in &from.graphs {
        let spans = graph.spans();
        let own = graph.nodes().iter().map(|node| [spans[node.high()].0, spans[node.high()].1, spans[node.low()].1]);
        splits.extend(own.map(|split| split.map(|column| base + column)));
        base += graph.width();
    }
    network.signals.set_guide(splits.into_iter());
    let outputs = from.sketch.netlist.output_nets().map(|net| literals[net.index()]).collect::<Option<_>>()?;
    let (outputs, compressors) = (own_nets(&mut network.signals, outputs), Arc::clone(&network.signals.compressors));
    network.signals.origin = Arc::new(Origin { sketch: Some(Arc::clone(&from.sketch)), literals });

    let mut synthesis = Synthesis::new(&mut network, random, 0);
    for literal in milestones.into_iter().filter(|literal| literal.signal() != 0) {
        let is_full = |counter: &&super::compressor::Counter| {
            matches!(synthesis.network.signals.meaning(counter.sum), Signal::Parity(_) | Signal::Own(..))
        };
        let counter = compressors
            .counter(literal)
            .filter(|counter| counter.bits.len() == 3 && counter.carry.is_some())
            .filter(is_full);
        // That form is the smallest, and a worse start for speed.
        if let Some(counter) =
            counter.filter(|_| flavour == Flavour::XorPropagate && !synthesis.network.signals.is_driven(literal))
        {
            synthesis.add_shared(counter);
        }
        synthesis.drive(literal)?;
    }
    for (bit, &literal) in (0..).zip(&outputs) {
        let wiring = match literal.signal() {
            0 => Wiring::of(Kind::Output(bit)),
            _ => Wiring::on(Kind::Output(bit), &[synthesis.net(literal)?]),
        };
        let output = synthesis.network.add(literal, 0, wiring);
        synthesis.network.outputs.push(output);
    }
    network.collect();
    network.commit();
    network.signals.flavour = None;
    spread_loads(&mut network);
    Some(network)
}

/// Each port needs a net of its own.
fn own_nets(signals: &mut Signals, mut outputs: Vec<Literal>) -> Vec<Literal> {
    let mut taken = BTreeSet::new();
    for (bit, literal) in outputs.iter_mut().enumerate().filter(|(_, literal)| literal.signal() != 0) {
        if matches!(signals.meaning(*literal), Signal::Input(_)) || !taken.insert(*literal) {
            *literal = signals.literal(Signal::Copy(*literal, bit as u32));
        }
    }
    outputs
}

/// Gives each net with many sinks a tree of repeaters, which edits would take long to find.
pub(super) fn spread_loads(network: &mut Network) {
    let (catalog, mut open, random) = (network.catalog, network.order(), &mut Random::new(0));
    while let Some(gate) = open.pop() {
        let (literal, stage, mut sinks) =
            (network.gates[gate].literal, network.gates[gate].stage, network.gates[gate].sinks.clone());
        if sinks.iter().filter(|sink| sink.is_pin).count() <= MAX_SINKS {
            continue;
        }
        // Both outputs of an adder cell stay on one net.
        sinks.sort_by_key(|sink| (network.gates[sink.gate].wiring.sources, sink.gate));
        let mut synthesis = Synthesis::new(network, random, stage);
        let strength = Strength::Like(catalog.repeater);
        let (mut pins, mut repeater) = (0, gate);
        for sink in sinks.into_iter().filter(|sink| sink.is_pin || sink.capacitance == [0.0; 2]) {
            let wiring = synthesis.network.gates[sink.gate].wiring;
            if sink.is_pin && !synthesis.network.role(&wiring).is_of_pair() || repeater == gate {
                if pins % SINKS_PER_REPEATER == 0 {
                    repeater = synthesis
                        .repeater(gate, strength)
                        .and_then(|wiring| synthesis.add(literal, wiring))
                        .unwrap_or(gate);
                }
                pins += 1;
            }
            synthesis.network.reconnect(sink, repeater);
        }
        open.extend((repeater != gate).then_some(gate));
    }
    network.collect();
    network.commit();
}
