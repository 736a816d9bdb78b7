//! A finished circuit, and the figures measured on it.

use crate::carry::Algorithm;
use crate::flow::Spec;
use crate::netlist::{Gate, Net, Netlist};
use crate::prefix::{Diagram, Pair, Point, PrefixGraph};
use crate::timing::{Costs, Model, Ticks};

/// A proved netlist with its timing, from [`Options::build`](crate::Options::build).
///
/// Every figure is measured on the finished gates, in the model that was asked for.
#[derive(Clone, Debug)]
pub struct Circuit {
    spec: Spec,
    netlist: Netlist,
    /// Of every net.
    times: Vec<Ticks>,
    carries: Carries,
}

/// Where the prefix graph is in the netlist. Its nets are those of the draft, before any pass.
#[derive(Clone, Debug)]
pub(crate) struct Carries {
    pub graph: PrefixGraph,
    pub inputs: Vec<Pair>,
    pub node_nets: Vec<Net>,
    /// The draft's net for each gate, unless the draft is the netlist.
    pub origins: Option<Vec<Net>>,
    pub first_column: isize,
}

impl Circuit {
    pub(crate) fn new(spec: Spec, netlist: Netlist, arrivals: &[Ticks], carries: Carries) -> Self {
        let times = netlist.times(&Costs::of(spec.model), arrivals);
        Self { spec, netlist, times, carries }
    }

    fn costs(&self) -> Costs {
        Costs::of(self.spec.model)
    }

    /// The gates.
    pub fn netlist(&self) -> &Netlist {
        &self.netlist
    }

    /// The model of its delay and size.
    pub fn model(&self) -> Model {
        self.spec.model
    }

    /// The algorithm that built its carries.
    pub fn algorithm(&self) -> Algorithm {
        self.spec.algorithm
    }

    /// When the last output is ready, on the clock of the arrival times.
    pub fn delay(&self) -> u64 {
        self.costs().whole(self.output_ticks().max().unwrap_or(0))
    }

    /// The number of gates, repeaters included.
    pub fn gates(&self) -> usize {
        self.netlist.gates().len()
    }

    /// The size in the model: prefix nodes under [`Model::Levels`], and otherwise gates.
    pub fn size(&self) -> usize {
        self.costs().size(&self.netlist)
    }

    /// The arrival times of each input port, after any file is read and any rounding done.
    pub fn arrivals(&self) -> Vec<Vec<u32>> {
        self.spec.arrivals.iter().map(|times| times.iter().map(|&time| time as u32).collect()).collect()
    }

    /// When each output bit is ready, in the order of `required`.
    pub fn output_times(&self) -> Vec<u64> {
        self.output_ticks().map(|time| self.costs().whole(time)).collect()
    }

    /// The deadline of each output bit; the delay where none was set.
    pub fn output_deadlines(&self) -> Vec<u64> {
        let outputs = self.spec.function.output_bits();
        match self.spec.deadlines.each(outputs) {
            Some(deadlines) => deadlines.into_iter().map(|time| time as u64).collect(),
            None => vec![self.delay(); outputs],
        }
    }

    pub(crate) fn output_ticks(&self) -> impl Iterator<Item = Ticks> {
        self.netlist.output_nets().map(|net| self.times[net.index()])
    }

    /// The nets from an input to the last output, each with its time.
    pub fn critical_path(&self) -> Vec<(Net, f64)> {
        self.netlist.critical_path(&self.times).into_iter().map(|net| (net, self.time(net))).collect()
    }

    fn time(&self, net: Net) -> f64 {
        self.times[net.index()] as f64 / self.costs().unit as f64
    }

    /// The carry network. Its inputs are the carry-in, if there is one, and the columns that carry.
    pub fn prefix_graph(&self) -> &PrefixGraph {
        &self.carries.graph
    }

    /// The carry network with its times and its critical path.
    pub fn diagram(&self) -> Diagram {
        let Carries { graph, inputs, node_nets, origins, first_column } = &self.carries;
        let drafted = node_nets.last().map_or(0, |net| net.index());
        let (mut times, mut critical) = (vec![0.0f64; drafted], vec![false; drafted]);
        let path = self.netlist.critical_path(&self.times);
        for net in (0..self.netlist.net_count() as u32).map(Net) {
            let gate = net.index().checked_sub(self.netlist.first_gate());
            let origin = gate.zip(origins.as_ref()).map_or(net, |(gate, origins)| origins[gate]).index();
            if origin < drafted && !matches!(self.netlist.driver(net), Some(Gate::Repeater(_))) {
                times[origin] = times[origin].max(self.time(net));
                critical[origin] |= path.binary_search(&net).is_ok();
            }
        }
        let mut points: Vec<Point> = Vec::new();
        for (signal, (top, bottom)) in graph.spans().into_iter().enumerate() {
            let (nets, sources): (Vec<usize>, Vec<usize>) = match signal.checked_sub(graph.width()) {
                None => (vec![inputs[signal].generate.index(), inputs[signal].propagate.index()], Vec::new()),
                Some(node) => {
                    let operands = graph.nodes()[node];
                    (
                        (node_nets[node].index()..node_nets[node + 1].index()).collect(),
                        vec![operands.high(), operands.low()],
                    )
                }
            };
            let time = nets
                .iter()
                .map(|&net| times[net])
                .chain(sources.iter().map(|&source| points[source].time))
                .fold(0.0, f64::max);
            points.push(Point { top, bottom, time, sources, critical: nets.iter().any(|&net| critical[net]) });
        }
        Diagram { first_bit: *first_column, columns: graph.width(), points }
    }

    /// [`Netlist::verify`], together with the structural proof that every circuit has passed.
    #[cfg(feature = "verify")]
    pub fn verify(&self) -> crate::check::verdict::Verdict {
        crate::check::verdict::verify_proved(&self.netlist, &self.spec.function)
    }

    pub(crate) fn spec(&self) -> &Spec {
        &self.spec
    }
}
