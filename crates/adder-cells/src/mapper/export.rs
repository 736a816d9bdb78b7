//! A network as the search keeps it for later, and as a plain netlist of cells.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use adder_base::{Id, IdVec};
use adder_check::{Literal, Meanings};
use adder_ir::{Builder, Clocking, Net, Netlist};

use super::catalog::Catalog;
use super::gate::{GateId, Kind, Wiring};
use super::mapping::Mapping;
use super::model::{CellId, Role};
use super::network::Network;
use super::translation::Origin;
use crate::library::Cell;
use crate::timing::{Instantiator, Layout, TimingGraph};

/// Within the usual limits on fan-out.
const PINS_PER_TIE: usize = 8;

/// A circuit that the search has passed.
pub struct Snapshot {
    /// Each comes after its sources.
    pub(super) gates: Vec<(GateId, Literal, Wiring)>,
    /// The slot of each bit.
    pub(super) places: Vec<u32>,
    pub(super) clocking: Clocking,
    /// The first outputs, which need nets of their own.
    pub(super) own_outputs: usize,
    pub(super) area: f64,
    pub(super) origin: Arc<Origin>,
    /// Those of the network, then or at any later time.
    pub(super) meanings: Arc<Meanings>,
    /// That by which it was judged: of its netlist, or if it is a frame, of the closed one.
    pub layout: Option<Arc<Layout>>,
}

impl Network<'_> {
    pub fn snapshot(&self, meanings: Arc<Meanings>) -> Snapshot {
        let mut order = self.order();
        order.sort_by_key(|&gate| self.gates[gate].stage);
        Snapshot {
            gates: order.into_iter().map(|gate| (gate, self.gates[gate].literal, self.gates[gate].wiring)).collect(),
            places: self.signals.places.clone(),
            clocking: Clocking::pipeline(usize::from(self.latency) + 1, self.enable.is_some()),
            own_outputs: self.boundary.ports.outputs.len(),
            area: self.area,
            origin: Arc::clone(&self.origin),
            meanings,
            layout: None,
        }
    }
}

struct Writer<'a> {
    catalog: &'a Catalog<'a>,
    cells: Instantiator<'a>,
    /// For a 0 and for a 1, its net once for each pin that it can still take.
    ties: [Vec<Net>; 2],
}

impl<'a> Writer<'a> {
    /// With the ports of `like`.
    fn new(catalog: &'a Catalog<'a>, like: &Netlist, clocking: Clocking) -> Self {
        let cells = Instantiator::new(Builder::beside(like).with_controls(clocking));
        Self { catalog, cells, ties: Default::default() }
    }

    /// One cell, as each of its outputs sees it. Gives their nets.
    fn instance(&mut self, views: &[&'a Cell], inputs: Vec<Net>) -> Vec<Net> {
        let outputs: Vec<Net> = views.iter().map(|_| self.cells.builder.wire()).collect();
        self.cells.add(views, inputs, outputs.clone());
        outputs
    }

    fn gate(&mut self, cell: CellId, inputs: Vec<Net>) -> Net {
        self.instance(&[self.catalog.cells[cell]], inputs)[0]
    }

    fn register(&mut self, cell: &'a Cell, inputs: &[Net], clock: Net) -> Net {
        let (own, mut data) = (self.cells.builder.wire(), inputs[0]);
        let mut wires = vec![data, inputs[inputs.len() - 1], own];
        for (cell, pins) in &self.catalog.holder {
            data = self.gate(*cell, pins.iter().map(|&wire| wires[wire]).collect());
            wires.push(data);
        }
        let pin = |pin: usize| if cell.register() == Some(pin) { data } else { clock };
        self.cells.add(&[cell], (0..cell.pins.len()).map(pin).collect(), vec![own]);
        own
    }

    /// From a tie cell; or where the library has none, from an inverter, whose pin a flow ties off.
    fn constant(&mut self, value: bool, is_shared: bool) -> Net {
        let (catalog, index) = (self.catalog, usize::from(value));
        if let Some(net) = self.ties[index].pop_if(|_| is_shared) {
            return net;
        }
        let net = match &catalog.ties[index] {
            Some(views) => {
                let output = views.iter().position(|view| (view.truth & 1 == 1) == value);
                self.instance(views, Vec::new())[output.unwrap_or(0)]
            }
            None => self.gate(catalog.smallest[catalog.inverters()], vec![Net((!value).into())]),
        };
        self.ties[index].extend((1..PINS_PER_TIE).filter(|_| is_shared).map(|_| net));
        net
    }
}

impl Snapshot {
    pub fn netlist<'a>(&self, catalog: &'a Catalog<'a>) -> TimingGraph<'a> {
        self.written(catalog).0
    }

    /// With the net of each gate.
    fn written<'a>(&self, catalog: &'a Catalog<'a>) -> (TimingGraph<'a>, IdVec<GateId, Net>) {
        let like = &self.origin.sketch.netlist;
        let (mut writer, mut outputs) = (Writer::new(catalog, like, self.clocking), Vec::from_iter(like.output_nets()));
        let control = |port| writer.cells.builder.so_far().control(port).unwrap_or(Net::ZERO);
        let (clock, enable, mut nets) = (control(Clocking::CLOCK), control(Clocking::ENABLE), IdVec::default());
        // The outputs of adder cells that no gate has taken yet: by cell, nets and output.
        let mut spare: BTreeMap<_, Vec<Net>> = BTreeMap::new();
        for &(gate, literal, wiring) in &self.gates {
            let inputs: Vec<Net> = wiring.sources().iter().map(|&source| nets[source]).collect();
            nets.resize(nets.len().max(gate.index() + 1), Net::ZERO);
            nets[gate] = match wiring.kind {
                Kind::Input(bit, _) if bit as usize == like.input_bits() => enable,
                Kind::Input(bit, _) => Net(2 + bit),
                Kind::Output(bit) if let Some(output) = outputs.get_mut(bit as usize) => {
                    let constant = || writer.constant(literal == Literal::ONE, bit as usize >= self.own_outputs);
                    *output = inputs.first().copied().unwrap_or_else(constant);
                    *output
                }
                Kind::Output(_) | Kind::Free => Net::ZERO,
                Kind::Cell(cell) if let Some(pair) = catalog.models[cell].pair => {
                    let own = usize::from(catalog.models[cell].role != Role::Leader);
                    spare.get_mut(&(pair, wiring.sources, own)).and_then(Vec::pop).unwrap_or_else(|| {
                        let views =
                            [catalog.pairs[pair].leader, catalog.pairs[pair].alone].map(|own| catalog.cells[own]);
                        let both = writer.instance(&views, inputs);
                        spare.entry((pair, wiring.sources, 1 - own)).or_default().push(both[1 - own]);
                        both[own]
                    })
                }
                Kind::Cell(cell) if catalog.models[cell].role == Role::Gate => writer.gate(cell, inputs),
                Kind::Cell(cell) => writer.register(catalog.cells[cell], &inputs, clock),
            };
        }
        (writer.cells.finish(|builder| builder.finish_like(like, outputs)), nets)
    }

    /// For each input bit, which of its sizes drives it.
    pub fn sizes(&self) -> Vec<usize> {
        let size = |kind: Kind| if let Kind::Input(bit, size) = kind { Some((bit, size.into())) } else { None };
        BTreeMap::from_iter(self.gates.iter().filter_map(|gate| size(gate.2.kind))).into_values().collect()
    }

    pub fn mapping<'a>(&self, catalog: &'a Catalog<'a>) -> Mapping<'a> {
        let ((graph, nets), bits) = (self.written(catalog), &self.origin.bits);
        let (mut literals, mut meanings, mut sources) =
            (graph.nets.map(|_| None), (*self.meanings).clone(), BTreeMap::new());
        for &(gate, literal, wiring) in self.gates.iter().filter(|gate| !nets[gate.0].is_constant()) {
            if !matches!(wiring.kind, Kind::Output(_)) || wiring.pins == 0 {
                literals[nets[gate]] = Some(literal);
            }
        }
        for (bit, slot) in self.places.iter().map(|&slot| slot as usize).enumerate() {
            meanings.slots[slot] = bits[bit].literal;
            sources.extend((slot != bit).then_some((bits[slot].slot, bits[bit].net)));
        }
        Mapping { graph, literals, meanings, origin: Arc::clone(&self.origin), sources }
    }
}

impl<'a> Catalog<'a> {
    /// The netlist of another mapper, whose types of cell are `cells`. The first `own` get nets of their own.
    pub fn netlist_of(&'a self, like: &Netlist, cells: &[&'a Cell], ports: usize, own: usize) -> TimingGraph<'a> {
        let (mut writer, mut nets) = (Writer::new(self, like, Clocking::default()), like.leaves_as_they_are());
        let mut taken: BTreeSet<Net> = nets[2..2 + ports].iter().copied().collect();
        for instance in like.instances().iter() {
            let net =
                |&net: &Net| if net.is_constant() { writer.constant(net == Net::ONE, true) } else { nets[net.index()] };
            let inputs = instance.inputs.iter().map(net).collect();
            nets[instance.outputs[0].index()] = writer.instance(&[cells[instance.cell]], inputs)[0];
        }
        let output = |(bit, net): (usize, Net)| match nets[net.index()] {
            net if net.is_constant() => writer.constant(net == Net::ONE, bit >= own),
            net if bit >= own || taken.insert(net) => net,
            net if self.cells[self.repeater].is_buffer() => writer.gate(self.repeater, vec![net]),
            net => (0..2).fold(net, |net, _| writer.gate(self.repeater, vec![net])),
        };
        let outputs = like.output_nets().enumerate().map(output).collect();
        writer.cells.finish(|builder| builder.finish_like(like, outputs))
    }
}
