//! The full timer: static timing of a netlist of cells.

use adder_base::{IdVec, cheapest, counted};
use adder_ir::{Clocking, Net, NetNames};

use super::boundary::Boundary;
use super::graph::{Reader, TimingGraph};
use super::net::{ArcInput, NEVER, NetModel, NetTiming};
use crate::library::{Cause, Limits};

/// Times are rounded up to this many ns.
const RESOLUTION: f64 = 1e-4;

pub fn rounded(ns: f64) -> f64 {
    (ns.max(0.0) / RESOLUTION).ceil() / (1.0 / RESOLUTION).round()
}

/// The timing of every net, in ns and not rounded. A constant is ready at [`NEVER`].
pub struct CellTimes<'a> {
    graph: &'a TimingGraph<'a>,
    nets: IdVec<Net, NetTiming>,
}

impl<'a> CellTimes<'a> {
    pub fn new(graph: &'a TimingGraph, model: &NetModel, boundary: &Boundary) -> Self {
        let load = |reader: &Reader| match *reader {
            Reader::Pin(instance, pin) => graph.cell_of(instance).pins[pin].capacitance,
            Reader::Output(bit) => boundary.outputs[bit].load,
        };
        let mut times = Self { graph, nets: graph.nets.map(|_| NetTiming::ideal([NEVER; 2])) };
        for net in graph.order() {
            let (loads, wire) = (graph.nets[net].readers.iter().map(load), graph.wire(net));
            if let Some(cell) = graph.driver_of(net) {
                times.nets[net] =
                    model.time_arcs(cell, &Vec::from_iter(times.arcs(net).map(|own| own.1)), loads, wire).0;
            } else if let Some(bit) = graph.input_bit(net) {
                times.nets[net] = model.time_input(boundary.inputs[bit], loads, wire);
            } else if Some(net) == graph.netlist.control(Clocking::CLOCK) {
                times.nets[net].arrival = [0.0; 2];
            }
        }
        times
    }

    /// The timed arcs of a net's driver, each with the net that it comes from.
    fn arcs(&self, net: Net) -> impl Iterator<Item = (Net, ArcInput<'a>)> {
        self.graph.pins_behind(net).flat_map(move |(pin, source)| {
            pin.arcs.iter().filter_map(move |arc| match arc.cause {
                Cause::Logic => Some((source, (arc, self.nets[source].at(arc.from, pin.capacitance[arc.from])))),
                Cause::Clock => Some((source, (arc, (0.0, 0.0)))),
                Cause::Latch | Cause::Untimed => None,
            })
        })
    }

    pub fn net(&self, net: Net) -> &NetTiming {
        &self.nets[net]
    }

    /// With the timing that another timer has found.
    pub fn of(graph: &'a TimingGraph, nets: IdVec<Net, NetTiming>) -> Self {
        Self { graph, nets }
    }

    /// A sentence for each kind of limit that some net passes.
    pub fn violations(&self, boundary: &Boundary) -> Vec<String> {
        /// Its name, its unit and its field.
        type Kind = (&'static str, &'static str, fn(Limits) -> f64);
        let graph = self.graph;
        let figures = |net: Net| {
            // A clock gets its tree in layout.
            let own = Some(&graph.nets[net]).filter(|own| !own.readers.is_empty() && !graph.clocks_a_cell(net))?;
            let output = own.readers.iter().find_map(|reader| {
                if let Reader::Output(bit) = reader { Some(boundary.outputs[*bit].limits) } else { None }
            });
            let port = graph.input_bit(net).map(|bit| boundary.inputs[bit].limits()).or(output).unwrap_or_default();
            let limits = graph.driver_of(net).map_or(port, |cell| port.and(cell.limits)).and(boundary.limits);
            Some((net, self.nets[net].demands(own.fanout()), limits))
        };
        let kinds: [Kind; 3] = [
            ("max_fanout", "", |own| own.fanout),
            ("max_transition", " ns", |own| own.slew),
            ("max_capacitance", " pF", |own| own.load),
        ];
        let sentence = |(name, unit, of): Kind| {
            let over: Vec<_> = graph.nets.ids().filter_map(figures).filter(|own| of(own.1) > of(own.2)).collect();
            let &(net, has, most) = over.iter().max_by(|x, y| (of(x.1) / of(x.2)).total_cmp(&(of(y.1) / of(y.2))))?;
            let (nets, net) = (counted(over.len(), "net"), NetNames::in_verilog(&graph.netlist).of(net).to_string());
            let (has, most) = (rounded(of(has)), rounded(of(most) - 1e-9));
            Some(format!("{name} is not met on {nets}: {net} has {has}{unit} against {most}"))
        };
        kinds.into_iter().filter_map(sentence).collect()
    }

    /// When each output bit is ready at its port.
    pub fn outputs(&self) -> impl Iterator<Item = f64> {
        self.graph.netlist.output_nets().map(|net| self.nets[net].at_port()).map(|[rise, fall]| rise.max(fall))
    }

    /// The data net of the register that is the last to be ready for the next edge, with its edge, and when that is.
    pub fn last_register(&self) -> Option<((Net, usize), f64)> {
        let ends = self.graph.instances().iter().zip(self.graph.cells()).filter_map(|(instance, cell)| {
            let (net, pin) = cell.register().map(|data| (instance.inputs[data], &cell.pins[data]))?;
            Some([0, 1].map(|edge| {
                let (arrival, slew) = self.nets[net].at(edge, pin.capacitance[edge]);
                ((net, edge), arrival + pin.setup_time(edge, slew))
            }))
        });
        ends.flatten().max_by(|x, y| x.1.total_cmp(&y.1))
    }

    /// An output's net with its later edge.
    pub fn output_end(&self, net: Net) -> (Net, usize) {
        let [rise, fall] = self.nets[net].at_port();
        (net, usize::from(fall > rise))
    }

    /// The nets from an input or the clock to an edge of a net along which no time is to spare, each with its time at its driver.
    pub fn path_to(&self, end: (Net, usize)) -> Vec<(Net, f64)> {
        let steps = std::iter::successors(Some(end), |&(net, edge)| self.cause(net, edge));
        let mut path: Vec<_> = steps.map(|(net, edge)| (net, self.nets[net].arrival[edge])).collect();
        path.reverse();
        path
    }

    /// The net and the edge that an edge of `net` waits for.
    fn cause(&self, net: Net, edge: usize) -> Option<(Net, usize)> {
        let (cell, arcs) = (self.graph.driver_of(net)?, self.arcs(net).filter(|(_, (arc, _))| arc.to == edge));
        cheapest(arcs, |own| -self.nets[net].arrival_by(cell, own.1)).map(|(source, (arc, _))| (source, arc.from))
    }
}
