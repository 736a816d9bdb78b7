//! Puts the carry networks into a netlist, and finds them there again to draw them.

use adder_check::{Join, Knot, Network};
use adder_ir::{Builder, Gate, Net, Netlist, Pair};

use crate::carry::PathGraph;
use crate::prefix::{Diagram, Point, PrefixGraph, lower};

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
    /// In place of the graph; each of their gates is then a node.
    pub paths: Option<PathGraph>,
    pub inputs: Vec<Pair>,
    /// The first net of each node, and the first after them all.
    pub node_nets: Vec<Net>,
    pub first_column: isize,
}

impl Placed {
    /// Adds its gates. Gives them for the checker, and the net of each carry.
    pub fn lower(&mut self, builder: &mut Builder) -> (Network, Vec<Option<Net>>) {
        let (width, made) = (self.graph.width(), |net| self.node_nets.push(net));
        let mut network = Network { width, ..Network::default() };
        let carries = if let Some(paths) = &self.paths {
            let nets = paths.lower(builder, &self.inputs, made);
            let gates = paths.gates.iter().zip(&nets[paths.leaves()..]);
            network.knots =
                gates.map(|(gate, &net)| Knot { high: gate.high as u32, low: gate.low as u32, net }).collect();
            paths.outputs.iter().map(|&signal| Some(nets[signal?])).collect()
        } else {
            let pairs = lower(&self.graph, builder, self.inputs.clone(), made);
            let nodes = self.graph.nodes().iter().zip(&pairs[width..]);
            network.joins =
                nodes.map(|(node, &pair)| Join { high: node.high() as u32, low: node.low() as u32, pair }).collect();
            (0..width).map(|top| Some(pairs[self.graph.output(top)?].generate)).collect()
        };
        self.node_nets.push(builder.next_net());
        (network, carries)
    }

    /// The span of each node, and the points that it reads: the inputs come first, then the nodes.
    fn nodes(&self) -> Vec<((usize, usize), [usize; 2])> {
        let (graph, width) = (&self.graph, self.graph.width());
        let Some(paths) = &self.paths else {
            let operands = graph.nodes().iter().map(|node| [node.high(), node.low()]);
            return graph.spans().into_iter().skip(width).zip(operands).collect();
        };
        let point = |signal: usize| signal.checked_sub(paths.leaves()).map_or(signal.div_ceil(2), |gate| width + gate);
        paths.gates.iter().map(|gate| (gate.span(), [gate.high, gate.low].map(point))).collect()
    }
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
        let placed @ Placed { graph, inputs, node_nets, first_column, .. } = self.chief(netlist, path);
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
        let of_input = |(input, pair): (usize, &Pair)| {
            ((input, input), vec![pair.generate.index(), pair.propagate.index()], Vec::new())
        };
        let of_node = |((span, sources), nets): ((_, [usize; 2]), &[Net])| {
            (span, (nets[0].index()..nets[1].index()).collect(), sources.into())
        };
        let nodes = placed.nodes().into_iter().zip(node_nets.windows(2)).map(of_node);
        for ((top, bottom), nets, sources) in inputs.iter().enumerate().map(of_input).chain(nodes) {
            let own = nets.iter().map(|&net| times[net]);
            let time = own.chain(sources.iter().map(|&source| points[source].time)).fold(0.0, f64::max);
            points.push(Point { top, bottom, time, sources, critical: nets.iter().any(|&net| critical[net]) });
        }
        Diagram { first_bit: *first_column, columns: graph.width(), points }
    }
}
