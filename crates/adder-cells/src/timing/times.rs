//! The full timer for a netlist of cells.

use adder_base::{IdVec, counted};
use adder_ir::{Clocking, Net, NetNames};

use super::boundary::Boundary;
use super::graph::{CellNet, Reader, TimingGraph};
use super::net::{NEVER, NetModel, NetTiming};
use super::resolution::rounded;
use crate::library::{Limits, Pin};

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
        let of_port = |net: Net| match graph.input_bit(net) {
            Some(bit) => model.time_input(boundary.inputs[bit], graph.nets[net].readers.iter().map(load)),
            None => {
                NetTiming::ideal([if Some(net) == graph.netlist.control(Clocking::CLOCK) { 0.0 } else { NEVER }; 2])
            }
        };
        let mut nets: IdVec<Net, NetTiming> = graph.nets.ids().map(of_port).collect();
        for net in graph.order() {
            let CellNet { driver, readers, .. } = &graph.nets[net];
            if let Some((instance, view)) = driver.zip(graph.driver_of(net)) {
                let sources = graph.instances()[instance].inputs.iter().map(|&net| &nets[net]);
                nets[net] = model.time_cell(view, sources, readers.iter().map(load));
            }
        }
        Self { graph, nets }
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
            let over: Vec<_> = graph
                .nets
                .ids()
                .filter_map(figures)
                .map(|(net, has, most)| (net, of(has), of(most)))
                .filter(|(_, has, most)| has > most)
                .collect();
            let (net, has, most) = over.iter().copied().max_by(|x, y| (x.1 / x.2).total_cmp(&(y.1 / y.2)))?;
            let (nets, net) = (counted(over.len(), "net"), NetNames::in_verilog(&graph.netlist).of(net).to_string());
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
        self.graph.netlist.output_nets().map(|net| self.nets[net].at_port()).map(|[rise, fall]| rise.max(fall))
    }

    /// The data net of the register that is the last to be ready for the next edge, with its edge, and when that is.
    pub fn last_register(&self) -> Option<((Net, usize), f64)> {
        let ends = self.graph.instances().iter().zip(self.graph.cells()).filter_map(|(instance, cell)| {
            let (net, pin) = cell.register().map(|data| (instance.inputs[data], &cell.pins[data]))?;
            Some([0, 1].map(|edge| ((net, edge), self.at_end(net, Some(pin), edge))))
        });
        ends.flatten().max_by(|x, y| x.1.total_cmp(&y.1))
    }

    /// When an edge has reached a port, or has reached a pin and its setup time has passed.
    pub fn at_end(&self, net: Net, pin: Option<&Pin>, edge: usize) -> f64 {
        let (arrival, slew) = self.nets[net].at(edge, pin.map_or(0.0, |pin| pin.capacitance[edge]));
        arrival + pin.map_or(0.0, |pin| pin.setup_time(edge, slew))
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
        let driver = self.graph.nets[net].driver?;
        let inputs = &self.graph.instances()[driver].inputs;
        let (mut latest, mut cause) = (NEVER, (*inputs.first()?, edge));
        self.nets[net].each_arc(self.graph.driver_of(net)?, inputs.iter().map(|&net| &self.nets[net]), |point| {
            if point.arc.to == edge && point.end() > latest {
                (latest, cause) = (point.end(), (inputs[point.pin], point.arc.from));
            }
        });
        Some(cause)
    }
}
