//! The full timer for a netlist of cells.

use super::boundary::Boundary;
use super::net::{NEVER, NetModel, NetTiming};
use crate::base::index::IdVec;
use crate::library::{CellNet, CellNetlist, NetId, NetKind, Reader};

/// The timing of every net, in ns and not rounded. A constant is ready at [`NEVER`].
pub(crate) struct CellTimes<'a> {
    netlist: &'a CellNetlist,
    nets: IdVec<NetId, NetTiming>,
}

impl<'a> CellTimes<'a> {
    pub fn new(netlist: &'a CellNetlist, model: &NetModel, boundary: &Boundary) -> Self {
        let load = |reader: &Reader| match *reader {
            Reader::Pin(instance, pin) => netlist.cell_of(instance).pins[pin].capacitance,
            Reader::Output(bit) => [boundary.loads[bit]; 2],
        };
        let mut nets = netlist.nets().map(|CellNet { kind, readers, .. }| match *kind {
            NetKind::Input(bit) => model.time_input(boundary.inputs[bit], readers.iter().map(load), f64::max),
            _ => NetTiming::ideal([NEVER; 2]),
        });
        for (instance, cell) in netlist.instances().iter().zip(netlist.cells()) {
            for &output in &instance.outputs {
                let sources = instance.inputs.iter().map(|&net| &nets[net]);
                nets[output] =
                    model.time_cell(cell, sources, netlist.nets()[output].readers.iter().map(load), f64::max);
            }
        }
        Self { netlist, nets }
    }

    pub fn net(&self, net: NetId) -> &NetTiming {
        &self.nets[net]
    }

    /// When each output bit is ready at its port.
    pub fn outputs(&self) -> impl Iterator<Item = f64> {
        self.netlist.output_nets().iter().map(|&net| self.nets[net].at_port()).map(|[rise, fall]| rise.max(fall))
    }

    /// The nets from an input to an output bit along which no time is to spare, each with its time at its driver.
    pub fn path_to(&self, bit: usize) -> Vec<(NetId, f64)> {
        let end = self.netlist.output_nets()[bit];
        let [rise, fall] = self.nets[end].at_port();
        let steps = std::iter::successors(Some((end, usize::from(fall > rise))), |&(net, edge)| self.cause(net, edge));
        let mut path: Vec<_> = steps.map(|(net, edge)| (net, self.nets[net].arrival[edge])).collect();
        path.reverse();
        path
    }

    /// The net and the edge that an edge of `net` waits for.
    fn cause(&self, net: NetId, edge: usize) -> Option<(NetId, usize)> {
        let driver = self.netlist.nets()[net].driver?;
        let inputs = &self.netlist.instances()[driver].inputs;
        let (mut latest, mut cause) = (NEVER, (inputs[0], edge));
        self.nets[net].each_arc(self.netlist.cell_of(driver), inputs.iter().map(|&net| &self.nets[net]), |point| {
            if point.arc.to == edge && point.end() > latest {
                (latest, cause) = (point.end(), (inputs[point.pin], point.arc.from));
            }
        });
        Some(cause)
    }
}
