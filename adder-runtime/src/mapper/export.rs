//! A network as the search keeps it for later, and as a plain netlist of cells.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::catalog::{Catalog, CellId, Role};
use super::network::{GateId, Kind, Network, Stage, Wiring};
use super::registers::Operand;
use super::signals::Signals;
use super::start::Origin;
use crate::arith::Function;
use crate::base::error::{Error, Result};
use crate::base::index::{Id, IdVec};
use crate::check::{Literal, Meanings};
use crate::datapath::Sketch;
use crate::library::{Cell, CellNetlist, Instance, NetId, NetKind, Placement};
use crate::netlist::{Clocking, Net};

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
pub(crate) struct Mapping {
    pub netlist: CellNetlist,
    /// What each net is claimed to mean.
    pub literals: IdVec<NetId, Option<Literal>>,
    pub meanings: Meanings,
    pub origin: Arc<Origin>,
    /// Each slot of the sketch that another bit now fills, with that bit.
    pub sources: BTreeMap<Net, Net>,
}

impl Mapping {
    pub fn sketch(&self) -> Result<&Sketch> {
        self.origin.sketch.as_deref().ok_or_else(|| Error::defect("there is no sketch"))
    }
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
    netlist: CellNetlist,
    /// For a 0 and for a 1, its net once for each pin that it can still take.
    ties: [Vec<NetId>; 2],
}

impl<'a> Writer<'a> {
    fn new(catalog: &'a Catalog<'a>, netlist: CellNetlist) -> Self {
        Self { catalog, netlist, ties: Default::default() }
    }

    fn shared_constant(&mut self, value: bool) -> NetId {
        self.ties[usize::from(value)].pop().unwrap_or_else(|| {
            let net = self.constant(value);
            self.ties[usize::from(value)] = vec![net; PINS_PER_TIE - 1];
            net
        })
    }

    fn net(&mut self) -> NetId {
        self.netlist.add_net(NetKind::Inner(self.netlist.nets().len()))
    }

    fn place(&mut self, views: &[&Cell], inputs: Vec<NetId>, outputs: Vec<NetId>) {
        let cell = self.netlist.cell_type(views);
        self.netlist.add_instance(Instance { cell, inputs, outputs });
    }

    fn gate(&mut self, cell: CellId, inputs: Vec<NetId>) -> NetId {
        let output = self.net();
        self.place(&[self.catalog.cells[cell]], inputs, vec![output]);
        output
    }

    fn register(&mut self, cell: CellId, inputs: &[NetId], clock: NetId) -> NetId {
        let (catalog, own, mut inner) = (self.catalog, self.net(), Vec::new());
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
        self.place(&[cell], (0..cell.pins.len()).map(pin).collect(), vec![own]);
        own
    }

    /// From a tie cell; or where the library has none, from an inverter, whose pin a flow ties off.
    fn constant(&mut self, value: bool) -> NetId {
        let catalog = self.catalog;
        let Some(views) = &catalog.ties[usize::from(value)] else {
            let inverse = self.netlist.add_net(NetKind::Constant(!value));
            return self.gate(catalog.smallest[catalog.inverters], vec![inverse]);
        };
        let outputs: Vec<NetId> = views.iter().map(|_| self.net()).collect();
        self.place(views, Vec::new(), outputs.clone());
        outputs[views.iter().position(|view| (view.truth & 1 == 1) == value).unwrap_or(0)]
    }
}

impl Snapshot {
    pub fn netlist(&self, catalog: &Catalog, function: &Function) -> (CellNetlist, IdVec<GateId, NetId>) {
        let netlist = CellNetlist::new(function.inputs().to_vec(), function.outputs().to_vec(), self.clocking);
        let mut writer = Writer::new(catalog, netlist);
        let (clock, input_bits) =
            (writer.netlist.add_net(NetKind::Clock), function.inputs().iter().map(|port| port.ty.bits).sum());
        let (mut nets, mut outputs) = (IdVec::<GateId, NetId>::default(), vec![clock; function.output_bits()]);
        // The outputs of adder cells that no gate has taken yet: by cell, nets and output.
        let mut spare: BTreeMap<_, Vec<NetId>> = BTreeMap::new();
        for &(literal, _, wiring) in self.gates.iter() {
            let inputs: Vec<NetId> = wiring.sources().iter().map(|&source| nets[source]).collect();
            nets.push(match wiring.kind {
                Kind::Input(bit, _) if bit as usize == input_bits => writer.netlist.add_net(NetKind::Enable),
                Kind::Input(bit, _) => writer.netlist.add_net(NetKind::Input(bit as usize)),
                Kind::Output(bit) if bit as usize >= outputs.len() => writer.netlist.add_net(NetKind::Clock),
                Kind::Output(bit) => {
                    let (value, is_own) = (literal == Literal::ONE, (bit as usize) < self.own_outputs);
                    let constant = || if is_own { writer.constant(value) } else { writer.shared_constant(value) };
                    outputs[bit as usize] = inputs.first().copied().unwrap_or_else(constant);
                    outputs[bit as usize]
                }
                Kind::Cell(cell) if let Some(pair) = catalog.pair_of[cell] => {
                    let own = usize::from(catalog.roles[cell] != Role::Leader);
                    spare.get_mut(&(pair, wiring.sources, own)).and_then(Vec::pop).unwrap_or_else(|| {
                        let (both, cells) = ([writer.net(), writer.net()], &catalog.pairs[pair]);
                        writer.place(&[catalog.cells[cells.leader], catalog.cells[cells.alone]], inputs, both.to_vec());
                        spare.entry((pair, wiring.sources, 1 - own)).or_default().push(both[1 - own]);
                        both[own]
                    })
                }
                Kind::Cell(cell) if catalog.roles[cell] == Role::Register => writer.register(cell, &inputs, clock),
                Kind::Cell(cell) => writer.gate(cell, inputs),
                Kind::Free => clock,
            });
        }
        outputs.into_iter().for_each(|net| writer.netlist.add_output(net));
        (writer.netlist, nets)
    }

    /// For each input bit, which of its sizes drives it.
    pub fn sizes(&self) -> Vec<usize> {
        let input = |gate: &(_, _, Wiring)| {
            if let Kind::Input(bit, size) = gate.2.kind { Some((bit, size.into())) } else { None }
        };
        BTreeMap::from_iter(self.gates.iter().filter_map(input)).into_values().collect()
    }

    /// `signals` are those of the network that it was taken of, at any later time.
    pub fn mapping(&self, catalog: &Catalog, function: &Function, signals: &Signals) -> Mapping {
        let (netlist, nets) = self.netlist(catalog, function);
        let mut literals = netlist.nets().map(|_| None);
        let drivers = self
            .gates
            .iter()
            .zip(nets.iter())
            .filter(|(gate, _)| !matches!(gate.2.kind, Kind::Output(_)) || gate.2.pins == 0);
        drivers.for_each(|(&(literal, ..), &net)| literals[net] = Some(literal));
        let (mut meanings, bits, mut sources) = (signals.meanings.clone(), &signals.compressors.bits, BTreeMap::new());
        for (bit, (&then, &now)) in self.places.iter().zip(&signals.places).enumerate() {
            meanings.slots[then as usize] = signals.meanings.slots[now as usize];
            sources.extend((then as usize != bit).then_some((bits[then as usize].slot, bits[bit].net)));
        }
        Mapping { netlist, literals, meanings, origin: Arc::clone(&signals.origin), sources }
    }
}

impl Catalog<'_> {
    /// The netlist of another mapper. The first `own_outputs` get nets of their own.
    pub fn netlist_of(
        &self,
        function: &Function,
        mapped: &Placement<&Cell>,
        ports: usize,
        own_outputs: usize,
    ) -> CellNetlist {
        let netlist = CellNetlist::new(function.inputs().to_vec(), function.outputs().to_vec(), Clocking::default());
        let (mut writer, mut nets) = (Writer::new(self, netlist), vec![None; 2]);
        nets.extend((0..mapped.inputs).map(|bit| Some(writer.netlist.add_net(NetKind::Input(bit)))));
        let mut taken: BTreeSet<NetId> = nets[2..2 + ports].iter().flatten().copied().collect();
        for (cell, wires) in &mapped.cells {
            let inputs =
                wires.iter().map(|&wire| nets[wire].unwrap_or_else(|| writer.shared_constant(wire == 1))).collect();
            let output = writer.net();
            writer.place(&[cell], inputs, vec![output]);
            nets.push(Some(output));
        }
        for (bit, &wire) in mapped.outputs.iter().enumerate() {
            let net = match nets[wire] {
                None if bit < own_outputs => writer.constant(wire == 1),
                None => writer.shared_constant(wire == 1),
                Some(net) if bit >= own_outputs || taken.insert(net) => net,
                Some(net) if self.cells[self.repeater].is_buffer() => writer.gate(self.repeater, vec![net]),
                Some(net) => (0..2).fold(net, |net, _| writer.gate(self.repeater, vec![net])),
            };
            writer.netlist.add_output(net);
        }
        writer.netlist
    }
}
