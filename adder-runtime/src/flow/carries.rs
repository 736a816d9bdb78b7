//! Where the prefix graphs are in a finished netlist, to draw them.

use crate::netlist::{Gate, Net, Netlist, Pair};
use crate::prefix::{Diagram, Point, PrefixGraph};

#[derive(Clone, Debug)]
pub(super) struct Carries {
    /// One or more.
    pub placed: Vec<Placed>,
    /// The draft's net for each gate.
    pub origins: Vec<Net>,
}

/// A prefix graph with its nets in the draft, which is the netlist before any pass.
#[derive(Clone, Debug)]
pub(super) struct Placed {
    pub graph: PrefixGraph,
    pub inputs: Vec<Pair>,
    /// The first net of each node, and the first after them all.
    pub node_nets: Vec<Net>,
    pub first_column: isize,
}

impl Carries {
    fn origin(&self, netlist: &Netlist, net: Net) -> Net {
        net.index().checked_sub(netlist.first_gate()).map_or(net, |gate| self.origins[gate])
    }

    /// The widest graph on the critical `path`, or else the widest.
    pub fn chief(&self, netlist: &Netlist, path: &[Net]) -> &Placed {
        let mut origins: Vec<Net> = path.iter().map(|&net| self.origin(netlist, net)).collect();
        origins.sort_unstable();
        let rank = |placed: &&Placed| {
            let before = |end: Option<&Net>| origins.partition_point(|net| Some(net) < end);
            (before(placed.node_nets.first()) < before(placed.node_nets.last()), placed.graph.width())
        };
        self.placed.iter().max_by_key(rank).unwrap_or(&self.placed[0])
    }

    pub fn diagram(&self, netlist: &Netlist, path: &[Net], time: impl Fn(Net) -> f64) -> Diagram {
        let Placed { graph, inputs, node_nets, first_column } = self.chief(netlist, path);
        let drafted = node_nets.last().map_or(0, |net| net.index());
        let (mut times, mut critical) = (vec![0.0f64; drafted], vec![false; drafted]);
        for net in (0..netlist.net_count() as u32).map(Net) {
            let origin = self.origin(netlist, net).index();
            if origin < drafted && !matches!(netlist.driver(net), Some(Gate::Repeater(_))) {
                times[origin] = times[origin].max(time(net));
                critical[origin] |= path.binary_search(&net).is_ok();
            }
        }
        let mut points: Vec<Point> = Vec::new();
        for (signal, (top, bottom)) in graph.spans().into_iter().enumerate() {
            let (nets, sources): (Vec<usize>, Vec<usize>) = match signal.checked_sub(graph.width()) {
                None => (vec![inputs[signal].generate.index(), inputs[signal].propagate.index()], Vec::new()),
                Some(node) => {
                    let (operands, nets) = (graph.nodes()[node], node_nets[node].index()..node_nets[node + 1].index());
                    (nets.collect(), vec![operands.high(), operands.low()])
                }
            };
            let own = nets.iter().map(|&net| times[net]);
            let time = own.chain(sources.iter().map(|&source| points[source].time)).fold(0.0, f64::max);
            points.push(Point { top, bottom, time, sources, critical: nets.iter().any(|&net| critical[net]) });
        }
        Diagram { first_bit: *first_column, columns: graph.width(), points }
    }
}
