//! Puts a sketch, with a prefix graph for each of its chains, onto cells.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use adder_base::Random;
use adder_check::{Literal, Signal};
use adder_gen::{PrefixGraph, Sketch};
use adder_ir::Net;

use super::catalog::{Catalog, CellId};
use super::network::{GateId, Kind, Network, Wiring};
use super::setting::Setting;
use super::signals::{Flavour, Signals};
use super::synthesis::{Strength, Synthesis};
use super::translation::{Translation, translate};

/// A net with more sinks than the first figure starts with a repeater for each so many as the second.
const MAX_SINKS: usize = 12;
const SINKS_PER_REPEATER: usize = 8;

/// A circuit that the search may start from.
#[derive(Clone)]
pub struct Start {
    pub sketch: Arc<Sketch>,
    /// One for each chain of the sketch.
    pub graphs: Vec<PrefixGraph>,
    /// Whether it keeps their structure for as long as it races.
    pub is_pinned: bool,
    /// The nets that another mapper has found a cell for, with the nets on its pins.
    pub cells: BTreeMap<Net, (CellId, Vec<Net>)>,
    /// From each of these nets on, the carries have a flavour of their own.
    pub flavours: BTreeMap<Net, Flavour>,
    /// The nets outside arithmetic.
    pub glue: Vec<Net>,
}

impl Start {
    pub fn new(sketch: Arc<Sketch>, graphs: Vec<PrefixGraph>) -> Self {
        Self { sketch, graphs, is_pinned: false, cells: BTreeMap::new(), flavours: BTreeMap::new(), glue: Vec::new() }
    }
}

/// What a network was made from.
#[derive(Default)]
pub struct Origin {
    pub sketch: Arc<Sketch>,
    /// What each of its nets is claimed to mean.
    pub literals: Vec<Option<Literal>>,
}

/// With `fixed`, the search keeps the structure of the graphs. An output that is constant reads no net.
pub(super) fn start<'a>(
    catalog: &'a Catalog<'a>,
    setting: &'a Setting,
    from: &Start,
    flavour: Flavour,
    fixed: bool,
) -> Option<Network<'a>> {
    let (mut network, random) = (Network::new(catalog, setting), &mut Random::new(0));
    (network.signals.flavour, network.signals.fixed) = (Some(flavour), fixed);
    let Translation { literals, milestones } = translate(&mut network.signals, &from.sketch);
    let mut inputs = Vec::new();
    for (bit, literal) in (0..).zip(&literals[2..from.sketch.netlist.first_gate()]) {
        inputs.push(network.add((*literal)?, 0, Wiring::of(Kind::Input(bit, 0))));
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
    let (outputs, compressors) =
        (own_nets(&mut network.signals, setting, outputs), Arc::clone(&network.signals.compressors));
    let origin = Arc::new(Origin { sketch: Arc::clone(&from.sketch), literals });
    network.signals.origin = Arc::clone(&origin);
    let literal_of = |net: Net| origin.literals[net.index()].filter(|literal| literal.signal() != 0);
    for literal in from.glue.iter().filter_map(|&net| literal_of(net)) {
        network.signals.mark_glue(literal);
    }

    let mut synthesis = Synthesis::new(&mut network, random, 0);
    for net in BTreeSet::from_iter(milestones.into_iter().chain(from.cells.keys().copied())) {
        let Some(literal) = literal_of(net) else { continue };
        let flavour = from.flavours.range(..=net).next_back().map_or(flavour, |(_, &own)| own);
        synthesis.network.signals.flavour = Some(flavour);
        if let Some((cell, pins)) = from.cells.get(&net).filter(|_| !synthesis.network.signals.is_driven(literal))
            && let Some(pins) = pins.iter().map(|&pin| literal_of(pin)).collect::<Option<Vec<_>>>()
            && pins.iter().all(|pin| pin.signal() != literal.signal())
        {
            let sources: Vec<GateId> = pins.into_iter().map(|pin| synthesis.net(pin)).collect::<Option<_>>()?;
            synthesis.add(literal, Wiring::on(Kind::Cell(*cell), &sources))?;
        }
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
    link(&mut network, &inputs);
    network.collect();
    network.commit();
    network.signals.flavour = None;
    spread_loads(&mut network);
    Some(network)
}

/// Leads the paths on through the cells that stand between an output and an input.
fn link(network: &mut Network, inputs: &[GateId]) {
    let (setting, mut outputs) = (network.setting, network.outputs.clone());
    for (bit, output) in (0..).zip(&setting.outputs).skip(outputs.len()) {
        let sources: Vec<GateId> = output.joins.iter().map(|&joined| outputs[joined]).collect();
        outputs.push(network.add(Literal::ZERO, 0, Wiring::on(Kind::Output(bit), &sources)));
    }
    for (&gate, output) in inputs.iter().zip(&setting.inputs).filter_map(|(gate, input)| Some((gate, input.waits_for?)))
    {
        network.rewire(gate, Wiring::on(network.gates[gate].wiring.kind, &[outputs[output]]));
    }
}

/// Each port needs a net of its own.
fn own_nets(signals: &mut Signals, setting: &Setting, mut outputs: Vec<Literal>) -> Vec<Literal> {
    let mut taken = BTreeSet::new();
    for (bit, literal) in
        outputs.iter_mut().enumerate().take(setting.own_outputs).filter(|(_, literal)| literal.signal() != 0)
    {
        let is_port = matches!(signals.meaning(*literal), Signal::Input(input) if (input as usize) < setting.ports);
        if is_port || !taken.insert(*literal) {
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
