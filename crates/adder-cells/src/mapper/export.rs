//! A network as the search keeps it for later, and as a plain netlist of cells.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use adder_base::{Id, IdVec};
use adder_check::{Literal, Meanings};
use adder_ir::{Builder, Clocking, Net, Netlist};

use super::catalog::{Catalog, CellId, Role};
use super::network::{GateId, Kind, Network, Stage, Wiring};
use super::registers::Operand;
use super::signals::Signals;
use super::start::Origin;
use crate::library::Cell;
use crate::timing::{Instantiator, TimingGraph};

/// Within the usual limits on fan-out.
const PINS_PER_TIE: usize = 8;

/// Each gate comes after its sources, which are numbered by their places here.
#[derive(Clone)]
pub(super) struct Snapshot {
    gates: IdVec<GateId, (Literal, Stage, Wiring)>,
    /// The slot of each bit.
    places: Vec<u32>,
    clocking: Clocking,
    /// The first outputs, which need nets of their own.
    own_outputs: usize,
    pub area: f64,
}

/// The result of a search, with what its proof and its diagram need.
pub struct Mapping<'a> {
    pub graph: TimingGraph<'a>,
    /// What each net is claimed to mean.
    pub literals: IdVec<Net, Option<Literal>>,
    pub meanings: Meanings,
    pub origin: Arc<Origin>,
    /// Each slot of the sketch that another bit now fills, with that bit.
    pub sources: BTreeMap<Net, Net>,
}

impl Network<'_> {
    pub fn snapshot(&self, order: &[GateId]) -> Snapshot {
        let mut order = order.to_vec();
        if self.latency > 0 {
            order.sort_by_key(|&gate| self.gates[gate].stage);
        }
        let mut numbers = self.gates.map(|_| GateId::new(0));
        order.iter().enumerate().for_each(|(number, &gate)| numbers[gate] = GateId::new(number));
        let frozen = |&gate: &GateId| {
            let gate = &self.gates[gate];
            let mut wiring = gate.wiring;
            wiring.sources[..wiring.pins.into()].iter_mut().for_each(|source| *source = numbers[*source]);
            (gate.literal, gate.stage, wiring)
        };
        let clocking = Clocking { latency: self.latency.into(), enable: self.enable.is_some() };
        Snapshot {
            gates: order.iter().map(frozen).collect(),
            places: self.signals.places.clone(),
            clocking,
            own_outputs: self.setting.own_outputs,
            area: self.area,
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
        Self {
            catalog,
            cells: Instantiator::new(Builder::beside(like).with_controls(clocking)),
            ties: Default::default(),
        }
    }

    fn finish(self, like: &Netlist, outputs: Vec<Net>) -> TimingGraph<'a> {
        self.cells.finish(|builder| builder.finish_like(like, outputs))
    }

    fn shared_constant(&mut self, value: bool) -> Net {
        self.ties[usize::from(value)].pop().unwrap_or_else(|| {
            let net = self.constant(value);
            self.ties[usize::from(value)] = vec![net; PINS_PER_TIE - 1];
            net
        })
    }

    fn gate(&mut self, cell: CellId, inputs: Vec<Net>) -> Net {
        let output = self.cells.builder.wire();
        self.cells.add(&[self.catalog.cells[cell]], inputs, vec![output]);
        output
    }

    fn register(&mut self, cell: CellId, inputs: &[Net], clock: Net) -> Net {
        let (catalog, own, mut inner) = (self.catalog, self.cells.builder.wire(), Vec::new());
        for (cell, operands) in &catalog.holder.0 {
            let net = |operand: &Operand| match *operand {
                Operand::Data => inputs[0],
                Operand::Enable => inputs[1],
                Operand::Own => own,
                Operand::Cell(earlier) => inner[earlier],
            };
            inner.push(self.gate(*cell, operands.iter().map(net).collect()));
        }
        let (cell, data) = (catalog.cells[cell], inner.last().copied().unwrap_or(inputs[0]));
        let pin = |pin: usize| if cell.register() == Some(pin) { data } else { clock };
        self.cells.add(&[cell], (0..cell.pins.len()).map(pin).collect(), vec![own]);
        own
    }

    /// From a tie cell; or where the library has none, from an inverter, whose pin a flow ties off.
    fn constant(&mut self, value: bool) -> Net {
        let catalog = self.catalog;
        let Some(views) = &catalog.ties[usize::from(value)] else {
            return self.gate(catalog.smallest[catalog.inverters], vec![Net((!value).into())]);
        };
        let outputs: Vec<Net> = views.iter().map(|_| self.cells.builder.wire()).collect();
        self.cells.add(views, Vec::new(), outputs.clone());
        outputs[views.iter().position(|view| (view.truth & 1 == 1) == value).unwrap_or(0)]
    }
}

impl Snapshot {
    /// With the ports of `like`, and the net of each gate.
    pub fn netlist<'a>(&self, catalog: &'a Catalog<'a>, like: &Netlist) -> (TimingGraph<'a>, IdVec<GateId, Net>) {
        let mut writer = Writer::new(catalog, like, self.clocking);
        let [clock, enable] = [Clocking::CLOCK, Clocking::ENABLE]
            .map(|port| writer.cells.builder.so_far().control(port).unwrap_or(Net::ZERO));
        let (mut nets, mut outputs) = (IdVec::<GateId, Net>::default(), Vec::from_iter(like.output_nets()));
        // The outputs of adder cells that no gate has taken yet: by cell, nets and output.
        let mut spare: BTreeMap<_, Vec<Net>> = BTreeMap::new();
        for &(literal, _, wiring) in self.gates.iter() {
            let inputs: Vec<Net> = wiring.sources().iter().map(|&source| nets[source]).collect();
            nets.push(match wiring.kind {
                Kind::Input(bit, _) if bit as usize == like.input_bits() => enable,
                Kind::Input(bit, _) => Net(2 + bit),
                Kind::Output(bit) if bit as usize >= outputs.len() => Net::ZERO,
                Kind::Output(bit) => {
                    let (value, is_own) = (literal == Literal::ONE, (bit as usize) < self.own_outputs);
                    let constant = || if is_own { writer.constant(value) } else { writer.shared_constant(value) };
                    outputs[bit as usize] = inputs.first().copied().unwrap_or_else(constant);
                    outputs[bit as usize]
                }
                Kind::Cell(cell) if let Some(pair) = catalog.pair_of[cell] => {
                    let own = usize::from(catalog.roles[cell] != Role::Leader);
                    spare.get_mut(&(pair, wiring.sources, own)).and_then(Vec::pop).unwrap_or_else(|| {
                        let (both, cells) =
                            ([writer.cells.builder.wire(), writer.cells.builder.wire()], &catalog.pairs[pair]);
                        writer.cells.add(
                            &[catalog.cells[cells.leader], catalog.cells[cells.alone]],
                            inputs,
                            both.to_vec(),
                        );
                        spare.entry((pair, wiring.sources, 1 - own)).or_default().push(both[1 - own]);
                        both[own]
                    })
                }
                Kind::Cell(cell) if catalog.roles[cell] == Role::Register => writer.register(cell, &inputs, clock),
                Kind::Cell(cell) => writer.gate(cell, inputs),
                Kind::Free => clock,
            });
        }
        (writer.finish(like, outputs), nets)
    }

    /// For each input bit, which of its sizes drives it.
    pub fn sizes(&self) -> Vec<usize> {
        let input = |gate: &(_, _, Wiring)| {
            if let Kind::Input(bit, size) = gate.2.kind { Some((bit, size.into())) } else { None }
        };
        BTreeMap::from_iter(self.gates.iter().filter_map(input)).into_values().collect()
    }

    /// `signals` are those of the network that it was taken of, at any later time.
    pub fn mapping<'a>(&self, catalog: &'a Catalog<'a>, signals: &Signals) -> Mapping<'a> {
        let (graph, nets) = self.netlist(catalog, &signals.origin.sketch.netlist);
        let mut literals = graph.nets.map(|_| None);
        let drivers = self
            .gates
            .iter()
            .zip(nets.iter())
            .filter(|(gate, _)| !matches!(gate.2.kind, Kind::Output(_)) || gate.2.pins == 0)
            .filter(|(_, net)| !net.is_constant());
        drivers.for_each(|(&(literal, ..), &net)| literals[net] = Some(literal));
        let (mut meanings, bits, mut sources) = (signals.meanings.clone(), &signals.compressors.bits, BTreeMap::new());
        for (bit, (&then, &now)) in self.places.iter().zip(&signals.places).enumerate() {
            meanings.slots[then as usize] = signals.meanings.slots[now as usize];
            sources.extend((then as usize != bit).then_some((bits[then as usize].slot, bits[bit].net)));
        }
        Mapping { graph, literals, meanings, origin: Arc::clone(&signals.origin), sources }
    }
}

impl<'a> Catalog<'a> {
    /// The netlist of another mapper, whose types of cell are `cells`. The first `own_outputs` get nets of their own.
    pub fn netlist_of(
        &'a self,
        like: &Netlist,
        cells: &[&'a Cell],
        ports: usize,
        own_outputs: usize,
    ) -> TimingGraph<'a> {
        let (mut writer, mut nets) = (Writer::new(self, like, Clocking::default()), like.leaves_as_they_are());
        let mut taken: BTreeSet<Net> = nets[2..2 + ports].iter().copied().collect();
        for instance in like.instances().iter() {
            let net = |&net: &Net| {
                if net.is_constant() { writer.shared_constant(net == Net::ONE) } else { nets[net.index()] }
            };
            let (inputs, output) = (instance.inputs.iter().map(net).collect(), writer.cells.builder.wire());
            writer.cells.add(&[cells[instance.cell]], inputs, vec![output]);
            nets[instance.outputs[0].index()] = output;
        }
        let output = |(bit, net): (usize, Net)| match nets[net.index()] {
            net if net.is_constant() && bit < own_outputs => writer.constant(net == Net::ONE),
            net if net.is_constant() => writer.shared_constant(net == Net::ONE),
            net if bit >= own_outputs || taken.insert(net) => net,
            net if self.cells[self.repeater].is_buffer() => writer.gate(self.repeater, vec![net]),
            net => (0..2).fold(net, |net, _| writer.gate(self.repeater, vec![net])),
        };
        let outputs = like.output_nets().enumerate().map(output).collect();
        writer.finish(like, outputs)
    }
}
