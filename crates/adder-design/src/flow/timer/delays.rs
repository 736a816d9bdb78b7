//! The delay of every arc and every wire, before any derate.

use adder_base::IdVec;
use adder_cells::{Arc, Cause, DELAY, NEVER, NetTiming, Reader};
use adder_constraints::{EARLY, LATE};
use adder_ir::Net;

use super::{Graph, Timer};

/// An arc of the cell that drives a net, with the wire before it. Its times are for each corner.
#[derive(Clone, Copy)]
pub(super) struct Hop {
    pub from: Net,
    pub pin: usize,
    /// At that pin, and at the output.
    pub edges: [usize; 2],
    pub cause: Cause,
    pub wire: [f64; 2],
    pub cell: [f64; 2],
    /// What the slew of a clock adds to the late delay, which the search does not see.
    pub for_slew: f64,
}

pub(super) struct Delays {
    /// For each corner. The early one is reckoned for clocks alone.
    nets: [IdVec<Net, NetTiming>; 2],
    pub hops: IdVec<Net, Vec<Hop>>,
    /// What the driver outside a port takes for its load, for each corner and each edge.
    pub drives: IdVec<Net, [[f64; 2]; 2]>,
}

impl Delays {
    /// With no pass `before` it, every clock is taken to be ideal and sharp.
    pub fn new(graph: &Graph, before: Option<&Timer>) -> Self {
        let unknown = graph.netlist.nets.map(|_| NetTiming::ideal([NEVER; 2]));
        let mut this = Self {
            nets: before.map_or([unknown.clone(), unknown], |own| own.delays.nets.clone()),
            hops: graph.netlist.nets.map(|_| Vec::new()),
            drives: graph.netlist.nets.map(|_| Default::default()),
        };
        for &net in graph.order.iter().filter(|&&net| graph.values[net].is_none()) {
            let late = this.time(graph, before, net, LATE);
            this.nets[LATE][net] = late;
            this.nets[EARLY][net] = match before.is_some_and(|own| !own.clocks.on(net).is_empty()) {
                true => this.time(graph, before, net, EARLY),
                false => late,
            };
        }
        this
    }

    fn time(&mut self, graph: &Graph, before: Option<&Timer>, net: Net, corner: usize) -> NetTiming {
        let (netlist, model, surroundings) =
            (graph.netlist, graph.stage.catalog.net_model(), &graph.stage.surroundings);
        let readers = &netlist.nets[net].readers;
        let load = |reader: &Reader| match *reader {
            Reader::Pin(instance, pin) => netlist.cell_of(instance).pins[pin].capacitance,
            Reader::Output(bit) => surroundings.boundary.outputs[bit].load,
        };
        let from_port = graph.input_port(net).map(|port| {
            let mut input = surroundings.drivers[&port][corner];
            // The load outside an inout is among the readers.
            input.port.load = netlist.driver_of(net).map_or(input.port.load, |view| view.own_load);
            let timing = model.time_input(input, readers.iter().map(load));
            self.drives[net][corner..].fill(timing.arrival);
            timing
        });
        let (Some((instance, output)), Some(view)) = (graph.driver(net), netlist.driver_of(net)) else {
            return from_port.unwrap_or(NetTiming::ideal([NEVER; 2]));
        };
        let (inputs, arcs) = (&netlist.instances()[instance].inputs, graph.arcs(instance, output, view));
        let mut points = Vec::with_capacity(arcs.len());
        for &(pin, arc) in &arcs {
            let (arrival, slew) = self.nets[corner][inputs[pin]].at(arc.from, view.pins[pin].capacitance[arc.from]);
            points.push(match arc.cause {
                Cause::Clock => (arc, (0.0, before.map_or(0.0, |own| own.clock_slew(instance, pin, arc.from, corner)))),
                Cause::Latch => (arc, (NEVER, slew)),
                _ => (arc, (arrival, slew)),
            });
        }
        let (mut timing, delays) = model.time_arcs(view, &points, readers.iter().map(load));
        if corner == LATE {
            let load = timing.demands(0).load;
            let delay = |arc: &Arc, slew| view.at(arc, slew, load)[DELAY];
            let hop = |pin: usize, arc: &Arc, slew: f64| Hop {
                from: inputs[pin],
                pin,
                edges: [arc.from, arc.to],
                cause: arc.cause,
                wire: [0.0; 2],
                cell: [0.0; 2],
                for_slew: if arc.cause == Cause::Clock && slew > 0.0 {
                    delay(arc, slew) - delay(arc, 0.0)
                } else {
                    0.0
                },
            };
            self.hops[net] =
                arcs.iter().zip(&points).map(|(&(pin, arc), &(_, (_, slew)))| hop(pin, arc, slew)).collect();
        } else {
            // The least slew of any arc, where the late corner has the greatest.
            for point in &points {
                let alone = model.time_arcs(view, &[*point], readers.iter().map(load)).0;
                timing = timing.with_least_slew(alone, point.0.to);
            }
        }
        for (hop, delay) in self.hops[net].iter_mut().zip(delays) {
            let capacitance = view.pins[hop.pin].capacitance[hop.edges[0]];
            hop.wire[corner..].fill(self.nets[corner][hop.from].to_pin(hop.edges[0], capacitance).0);
            hop.cell[corner..].fill(delay);
        }
        // On an inout, the slew is that of the cell.
        timing
    }

    pub fn late(&self) -> &IdVec<Net, NetTiming> {
        &self.nets[LATE]
    }

    /// The delay of the wire to a pin of so many pF, and the slew there.
    pub fn to_pin(&self, net: Net, edge: usize, capacitance: f64, corner: usize) -> (f64, f64) {
        self.nets[corner][net].to_pin(edge, capacitance)
    }
}

impl Timer<'_> {
    pub fn has_latches(&self) -> bool {
        self.delays.hops.iter().flatten().any(|hop| hop.cause == Cause::Latch)
    }
}
