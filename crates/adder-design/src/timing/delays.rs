//! The delay of every arc and every wire.

use adder_cells::{Cause, DELAY, NEVER, NetTiming, Reader};
use adder_constraints::{EARLY, LATE};
use adder_ir::Net;

use super::timer::{TimedArc, Timer};

impl Timer<'_> {
    /// Until the clocks have been found, each is taken to be ideal and sharp.
    pub fn find_delays(&mut self) {
        for net in self.order.clone() {
            if self.constants[net].is_none() {
                self.nets[LATE][net] = self.time(net, LATE);
                let is_clock = self.clocks.get(net.index()).is_some_and(|clocks| !clocks.is_empty());
                self.nets[EARLY][net] = if is_clock { self.time(net, EARLY) } else { self.nets[LATE][net] };
            }
        }
    }

    fn time(&mut self, net: Net, corner: usize) -> NetTiming {
        let (netlist, model, surroundings) = (self.netlist, self.stage.catalog.net_model(), &self.stage.surroundings);
        let loads = netlist.nets[net].readers.iter().map(|reader| match *reader {
            Reader::Pin(instance, pin) => netlist.cell_of(instance).pins[pin].capacitance,
            Reader::Output(bit) => surroundings.boundary.outputs[bit].load,
        });
        let mut from_port = NetTiming::ideal([NEVER; 2]);
        if let Some(port) = self.input_port(net) {
            let mut input = surroundings.drivers[&port][corner];
            // The load outside an inout is among the readers.
            input.port.load = netlist.driver_of(net).map_or(input.port.load, |view| view.own_load);
            from_port = model.time_input(input, loads.clone(), netlist.wire(net));
            self.drives[net][corner..].fill(from_port.arrival);
        }
        // On an inout, the slew is that of the cell.
        let (Some((instance, output)), Some(view)) = (self.driver(net), netlist.driver_of(net)) else {
            return from_port;
        };
        let (inputs, arcs) = (&netlist.instances()[instance].inputs, self.live_arcs(instance, output, view));
        let points = Vec::from_iter(arcs.iter().map(|&(pin, arc)| {
            let (arrival, slew) = self.nets[corner][inputs[pin]].at(arc.from, view.pins[pin].capacitance[arc.from]);
            match arc.cause {
                Cause::Clock if self.clocks.is_empty() => (arc, (0.0, 0.0)),
                Cause::Clock => (arc, (0.0, self.clock_slew(instance, pin, arc.from, corner))),
                Cause::Latch => (arc, (NEVER, slew)),
                _ => (arc, (arrival, slew)),
            }
        }));
        let (mut timing, delays) = model.time_arcs(view, &points, loads.clone(), netlist.wire(net));
        if corner == LATE {
            self.arcs[net].clear();
            for (&(pin, arc), &(_, (_, slew))) in arcs.iter().zip(&points) {
                let load = || timing.demands(0).load;
                let delay = |slew| view.at(arc, slew, load())[DELAY];
                let for_slew = if arc.cause == Cause::Clock && slew > 0.0 { delay(slew) - delay(0.0) } else { 0.0 };
                let (from, edges) = (inputs[pin], [arc.from, arc.to]);
                self.arcs[net].push(TimedArc { from, pin, edges, cause: arc.cause, delay: [0.0; 2], for_slew });
            }
        } else {
            // The least slew of any arc, where the late corner has the greatest.
            for point in &points {
                timing = timing
                    .with_least_slew(model.time_arcs(view, &[*point], loads.clone(), netlist.wire(net)).0, point.0.to);
            }
        }
        for (arc, delay) in self.arcs[net].iter_mut().zip(delays) {
            arc.delay[corner..].fill(delay);
        }
        timing
    }
}
