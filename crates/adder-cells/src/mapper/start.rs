//! Puts a sketch, with a prefix graph for each of its chains, onto cells.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use adder_base::Random;
use adder_check::{Literal, Signal};
use adder_gen::{PrefixGraph, Sketch};
use adder_ir::Net;

use super::boundary::TimedBoundary;
use super::gate::{Gate, GateId, Kind, Wiring};
use super::model::CellId;
use super::network::Network;
use super::signals::{Flavour, Signals};
use super::synthesis::{Strength, Synthesis};
use super::translation::translate;

/// A net with more sinks than the first figure starts with a repeater for each so many as the second.
const MAX_SINKS: usize = 12;
const SINKS_PER_REPEATER: usize = 8;

/// A circuit that the search may start from.
#[derive(Clone, Default)]
pub struct Start {
    pub sketch: Arc<Sketch>,
    /// One for each chain of the sketch.
    pub graphs: Vec<PrefixGraph>,
    /// Whether it keeps their structure: for good, or among starts that are not pinned, until it has beaten those.
    pub is_pinned: bool,
    /// The nets that another mapper has found a cell for, with the nets on its pins.
    pub cells: BTreeMap<Net, (CellId, Vec<Net>)>,
    /// From each of these nets on, the carries have this flavour. Before them all they have ORs as propagates.
    pub flavours: BTreeMap<Net, Flavour>,
    /// The nets outside arithmetic.
    pub glue: Vec<Net>,
}

impl Start {
    fn flavour(&self, net: Net) -> Option<Flavour> {
        Some(self.flavours.range(..=net).next_back().map_or(Flavour::OrPropagate, |(_, &flavour)| flavour))
    }

    /// An output that is constant reads no net.
    pub(super) fn network<'a>(&self, boundary: &'a TimedBoundary<'a>) -> Option<Network<'a>> {
        let mut signals = Signals::new(self.flavour(Net::ZERO), self.is_pinned);
        let (origin, milestones) = translate(&mut signals, &self.sketch);
        signals.set_guide(&self.graphs);
        let literal_of = |net: Net| origin.literals[net.index()].filter(|literal| literal.signal() != 0);
        for literal in self.glue.iter().filter_map(|&net| literal_of(net)) {
            signals.mark_glue(literal);
        }
        let outputs = self.sketch.netlist.output_nets().map(|net| origin.literals[net.index()]);
        let outputs = own_nets(&mut signals, boundary, outputs.collect::<Option<_>>()?);

        let (mut network, random) = (Network::new(boundary, Arc::clone(&origin), signals), &mut Random::new(0));
        let inputs = (0..).zip(origin.literals[2..self.sketch.netlist.first_gate()].iter().flatten());
        let inputs = Vec::from_iter(inputs.map(|(bit, &own)| network.add(own, 0, Wiring::of(Kind::Input(bit, 0)))));
        let mut synthesis = Synthesis::new(&mut network, random, 0);
        for net in BTreeSet::from_iter(milestones.into_iter().chain(self.cells.keys().copied())) {
            let Some(literal) = literal_of(net) else { continue };
            synthesis.network.signals.flavour = self.flavour(net);
            if let Some((cell, pins)) = self.cells.get(&net).filter(|_| !synthesis.network.signals.is_driven(literal))
                && let Some(pins) = pins.iter().map(|&pin| literal_of(pin)).collect::<Option<Vec<_>>>()
                && pins.iter().all(|pin| pin.signal() != literal.signal())
            {
                let sources: Vec<GateId> = pins.into_iter().map(|pin| synthesis.net(pin)).collect::<Option<_>>()?;
                synthesis.add(literal, Wiring::on(Kind::Cell(*cell), &sources))?;
            }
            // That form of a full adder is the smallest, and a worse start for speed.
            if self.flavour(net) == Some(Flavour::XorPropagate)
                && !synthesis.network.signals.is_driven(literal)
                && let Some(counter) = origin.counter(literal)
                && let Signal::Parity(_) | Signal::Own(..) = synthesis.network.signals.meaning(counter.sum)
            {
                synthesis.add_shared(counter);
            }
            synthesis.drive(literal)?;
        }
        let mut ends = Vec::new();
        for (bit, &literal) in (0..).zip(&outputs) {
            let source = if literal.signal() == 0 { None } else { Some(synthesis.net(literal)?) };
            ends.push(synthesis.add(literal, Wiring::on(Kind::Output(bit), source.as_slice()))?);
        }

        // The paths go on through the cells that stand between an output and an input.
        for (bit, output) in (0..).zip(&boundary.outputs).skip(ends.len()) {
            let sources: Vec<GateId> = output.joins.iter().map(|&joined| ends[joined]).collect();
            ends.push(network.add(Literal::ZERO, 0, Wiring::on(Kind::Output(bit), &sources)));
        }
        for (&gate, end) in inputs.iter().zip(&boundary.inputs).filter_map(|(gate, own)| Some((gate, own.waits_for?))) {
            network.rewire(gate, Wiring::on(network.gates[gate].wiring.kind, &[ends[end]]));
        }
        network.collect();
        network.commit();
        network.signals.flavour = None;
        spread_loads(&mut network);
        Some(network)
    }
}

/// Each port needs a net of its own.
fn own_nets(signals: &mut Signals, boundary: &TimedBoundary, mut outputs: Vec<Literal>) -> Vec<Literal> {
    let (mut taken, ports) = (BTreeSet::new(), &boundary.ports);
    for (bit, literal) in (0..).zip(&mut outputs).take(ports.outputs.len()).filter(|own| own.1.signal() != 0) {
        let is_port = matches!(signals.meaning(*literal), Signal::Input(own) if (own as usize) < ports.inputs.len());
        if is_port || !taken.insert(*literal) {
            *literal = signals.literal(Signal::Copy(*literal, bit));
        }
    }
    outputs
}

/// Gives each net with many sinks a tree of repeaters, which edits would take long to find.
pub(super) fn spread_loads(network: &mut Network) {
    network.floor = None;
    network.place();
    let (strength, mut open, random) = (Strength::Like(network.catalog.repeater), network.order(), &mut Random::new(0));
    while let Some(gate) = open.pop() {
        let Gate { literal, stage, mut sinks, .. } = network.gates[gate].clone();
        if sinks.iter().filter(|sink| sink.is_pin).count() <= MAX_SINKS {
            continue;
        }
        // Both outputs of an adder cell stay on one net.
        let rank = |gate: GateId| network.floor.as_ref().map(|floor| floor.rank(gate));
        sinks.sort_by_cached_key(|sink| (rank(sink.gate), network.gates[sink.gate].wiring.sources, sink.gate));
        let (mut synthesis, mut pins, mut repeater) = (Synthesis::new(network, random, stage), 0, gate);
        for sink in sinks {
            if sink.is_pin && !synthesis.network.is_paired(sink.gate) || repeater == gate {
                if pins % SINKS_PER_REPEATER == 0 {
                    let wiring = synthesis.repeater(gate, strength);
                    repeater = wiring.and_then(|wiring| synthesis.add(literal, wiring)).unwrap_or(gate);
                }
                pins += 1;
            }
            synthesis.network.reconnect(sink, repeater);
        }
        open.extend((repeater != gate).then_some(gate));
        // The repeaters need their spots, should they be too many in turn.
        if network.floor.is_some() {
            network.collect();
            network.commit();
        }
    }
    network.collect();
    network.commit();
}
