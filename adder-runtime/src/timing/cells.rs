//! The full timer for a netlist of cells.

use super::boundary::Boundary;
use super::net::{NEVER, NetModel, NetTiming};
use super::resolution::rounded;
use crate::base::error::counted;
use crate::base::index::IdVec;
use crate::library::{CellNet, CellNetlist, Limits, NetId, NetKind, Reader};

/// The timing of every net, in ns and not rounded. A constant is ready at [`NEVER`].
pub(crate) struct CellTimes<'a> {
    netlist: &'a CellNetlist,
    nets: IdVec<NetId, NetTiming>,
}

impl<'a> CellTimes<'a> {
    pub fn new(netlist: &'a CellNetlist, model: &NetModel, boundary: &Boundary) -> Self {
        let load = |reader: &Reader| match *reader {
            Reader::Pin(instance, pin) => netlist.cell_of(instance).pins[pin].capacitance,
            Reader::Output(bit) => boundary.outputs[bit].load,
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

    /// A sentence for each kind of limit that some net passes.
    pub fn violations(&self, boundary: &Boundary) -> Vec<String> {
        /// Its name, its unit and its field.
        type Kind = (&'static str, &'static str, fn(Limits) -> f64);
        let netlist = self.netlist;
        let figures = |net: NetId| {
            let CellNet { kind, driver, readers } = &netlist.nets()[net];
            let port = match *kind {
                NetKind::Constant(_) => return None,
                NetKind::Input(bit) => boundary.inputs[bit].limits(),
                NetKind::Output(bit) => boundary.outputs[bit].limits,
                NetKind::Inner(_) => Limits::default(),
            };
            let limits =
                driver.map_or(port, |instance| port.and(netlist.cell_of(instance).limits)).and(boundary.limits);
            Some((
                net,
                self.nets[net].demands(readers.iter().filter(|reader| matches!(reader, Reader::Pin(..))).count()),
                limits,
            ))
        };
        let kinds: [Kind; 3] = [
            ("max_fanout", "", |own| own.fanout),
            ("max_transition", " ns", |own| own.slew),
            ("max_capacitance", " pF", |own| own.load),
        ];
        let sentence = |(name, unit, of): Kind| {
            let over: Vec<_> = netlist
                .nets()
                .ids()
                .filter_map(figures)
                .map(|(net, has, most)| (net, of(has), of(most)))
                .filter(|(_, has, most)| has > most)
                .collect();
            let (net, has, most) = over.iter().copied().max_by(|x, y| (x.1 / x.2).total_cmp(&(y.1 / y.2)))?;
            let (nets, net) = (counted(over.len(), "net"), netlist.net_name(net));
            Some(format!(
                "{name} is not met on {nets}: {net} has {}{unit} against {}",
                rounded(has),
                rounded(most - 1e-9)
            ))
        };
        kinds.into_iter().filter_map(sentence).collect()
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
