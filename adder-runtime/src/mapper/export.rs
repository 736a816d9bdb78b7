//! The search's network as a plain netlist of cells.

use std::collections::BTreeMap;

use super::catalog::CellId;
use super::network::{GateId, Kind, Network};
use super::signals::Literal;
use crate::arith::PortShape;
use crate::base::index::IdVec;
use crate::library::{CellNetlist, Instance, InstanceId, NetId, NetKind, Reader};

/// The result of a search. All but the netlist is only for the diagram.
pub(crate) struct Mapping<'a> {
    pub netlist: CellNetlist,
    pub(super) network: Network<'a>,
    /// Each input and cell of the network with its net, each after its sources.
    pub(super) nets: Vec<(GateId, NetId)>,
}

impl<'a> Network<'a> {
    /// An inner net's number is its gate's place in [`order`](Self::order).
    pub(super) fn export(self, inputs: Vec<PortShape>, outputs: Vec<PortShape>) -> Mapping<'a> {
        let (catalog, order) = (self.catalog, self.order());
        let mut netlist = CellNetlist::new(inputs, outputs);
        let (mut cell_types, mut gate_of) = (BTreeMap::new(), IdVec::<InstanceId, GateId>::default());
        let mut place = |netlist: &mut CellNetlist, gate: GateId, cell: CellId, inputs: Vec<NetId>, number: usize| {
            let cell = *cell_types.entry(cell).or_insert_with(|| netlist.add_cell(catalog.cells[cell].clone()));
            let output = netlist.add_net(NetKind::Inner(number));
            netlist.add_instance(Instance { cell, inputs, outputs: vec![output] });
            gate_of.push(gate);
            output
        };

        let mut net_of: BTreeMap<GateId, NetId> = BTreeMap::new();
        for (number, &gate) in order.iter().enumerate() {
            let wiring = &self.gates[gate].wiring;
            let sources = wiring.sources().iter().map(|source| net_of[source]).collect();
            match wiring.kind {
                Kind::Input(bit) => net_of.insert(gate, netlist.add_net(NetKind::Input(bit))),
                Kind::Cell(cell) => net_of.insert(gate, place(&mut netlist, gate, cell, sources, number)),
                Kind::Output(_) | Kind::Free => continue,
            };
        }
        for (bit, &output) in self.outputs.iter().enumerate() {
            let net = match self.gates[output].wiring.sources().first() {
                Some(source) => net_of[source],
                None => {
                    // Not every library has tie cells, and a flow adds its own for constants on pins.
                    let inverse = netlist.add_net(NetKind::Constant(self.gates[output].literal == Literal::ZERO));
                    let weakest = catalog.families[catalog.inverters][0];
                    place(&mut netlist, output, weakest, vec![inverse], order.len() + bit)
                }
            };
            netlist.add_output(net);
        }
        // As in the sink lists of a restored network, so that both timers add up a load alike.
        netlist.sort_readers(|reader| match *reader {
            Reader::Pin(instance, pin) => (gate_of[instance], pin),
            Reader::Output(bit) => (self.outputs[bit], 0),
        });
        let nets = order.iter().filter_map(|gate| Some((*gate, *net_of.get(gate)?))).collect();
        Mapping { netlist, network: self, nets }
    }
}
