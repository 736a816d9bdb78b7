//! Finds the clock of each register, and so the points between which paths are timed.

use std::collections::{BTreeMap, BTreeSet};

use super::frame::{Fixture, Frame, Site};
use super::logic::{Driver, Logic};
use super::module::{Bit, Direction, Module};
use crate::library::{Cause, Control, Special};
use crate::netlist::Gate;
use crate::sdc::{Bus, Constraints, Edge, Point};

/// Each port of a design as a timer's bus, whose bits count from index 0.
pub(super) fn buses(module: &Module) -> Vec<Bus> {
    let bus = |port: &super::Port| Bus {
        name: port.name.clone(),
        width: Some(port.offset.max(0) as usize + port.bits.len()),
        is_input: port.direction != Direction::Output,
    };
    module.ports.iter().map(bus).collect()
}

pub(super) fn bus_bit(module: &Module, port: usize, place: usize) -> (usize, usize) {
    (port, (module.ports[port].index(place) - module.ports[port].offset.min(0)) as usize)
}

pub(super) struct Tracer<'a> {
    /// With gates alone.
    pub logic: &'a Logic<'a>,
    pub frame: &'a Frame<'a>,
    /// With none there is one clock, which every register is on.
    pub constraints: Option<&'a Constraints<'a>>,
    pub known: BTreeMap<Bit, Vec<Edge>>,
}

impl Tracer<'_> {
    /// The edges of clocks that make a bit rise.
    fn rises(&self, bit: Bit) -> Vec<Edge> {
        let (mut open, mut seen, mut edges) = (vec![(bit, false)], BTreeSet::new(), BTreeSet::new());
        while let Some((bit, falls)) = open.pop() {
            match (self.logic.drivers[bit], self.constraints) {
                _ if !seen.insert((bit, falls)) => {}
                (Driver::Gate(Gate::Not(x)), _) => open.push((x, !falls)),
                (Driver::Gate(Gate::Repeater(x)), _) => open.push((x, falls)),
                (_, None) => drop(edges.insert(Edge { clock: 0, falls })),
                (Driver::Gate(Gate::Xor(x, y)), _) => open.extend([(x, false), (x, true), (y, false), (y, true)]),
                (Driver::Gate(gate), _) => open.extend(gate.inputs().map(|input| (input, falls))),
                (_, Some(constraints)) => {
                    let Some(&start) = self.frame.start_of.get(&bit) else { continue };
                    let clocks = constraints.clocks_at(&self.start_name(start));
                    if let (Site::Pin(fixture, output), []) = (self.frame.starts[start].1, &clocks[..]) {
                        let fixture = &self.frame.fixtures[fixture];
                        for (pin, &bit) in fixture.sizes[0][output].pins.iter().zip(&fixture.bits) {
                            let arcs = pin.arcs.iter().filter(|arc| arc.cause == Cause::Logic);
                            open.extend(arcs.map(|arc| (bit, falls != (arc.from != arc.to))));
                        }
                    }
                    edges.extend(clocks.into_iter().map(|clock| Edge { clock, falls }));
                }
            }
        }
        edges.into_iter().collect()
    }

    fn start_name(&self, start: usize) -> String {
        match self.frame.starts[start].1 {
            Site::Port(port, place) => self.logic.module.ports[port].bit_of(&self.logic.module.ports[port].name, place),
            Site::Pin(fixture, output) => format!(
                "{}/{}",
                self.frame.fixtures[fixture].name, self.frame.fixtures[fixture].sizes[0][output].output
            ),
            Site::Clock => String::new(),
        }
    }

    /// `pins` are those that an exception may name it by.
    fn point(&mut self, fixture: &Fixture, clock: Option<Control>, pins: &[&str]) -> Point {
        let mut clocks = Vec::new();
        if let Some(Control { pin, inverted }) = clock {
            let bit = fixture.bits[pin];
            if !self.known.contains_key(&bit) {
                self.known.insert(bit, self.rises(bit));
            }
            clocks.extend(self.known[&bit].iter().map(|edge| Edge { falls: edge.falls != inverted, ..*edge }));
        }
        let names = pins.iter().map(|pin| format!("{}/{pin}", fixture.name)).chain([fixture.name.clone()]);
        Point::Pin { names: names.filter(|_| clock.is_some()).collect(), clocks }
    }

    /// The starts and the ends.
    pub fn points(mut self) -> [Vec<Point>; 2] {
        let (frame, module) = (self.frame, self.logic.module);
        [(&frame.starts, true), (&frame.ends, false)].map(|(terminals, is_start)| {
            let point = |&(_, site): &(Bit, Site)| match site {
                Site::Port(port, place) => {
                    let (bus, bit) = bus_bit(module, port, place);
                    Point::Port(bus, bit)
                }
                Site::Clock => Point::Pin { names: Vec::new(), clocks: Vec::new() },
                Site::Pin(fixture, output) if is_start => {
                    let (fixture, view) = (&frame.fixtures[fixture], frame.fixtures[fixture].sizes[0][output]);
                    let clock = view.launch();
                    self.point(fixture, clock, &[&view.output, clock.map_or("", |clock| &view.pins[clock.pin].name)])
                }
                Site::Pin(fixture, pin) => {
                    let (fixture, view) = (&frame.fixtures[fixture], frame.fixtures[fixture].sizes[0][0]);
                    let clock = view.pins[pin].setup.as_ref().map(|setup| match view.special {
                        // It borrows no time, so its data is due when it opens.
                        Some(Special::Storage(storage)) if storage.is_latch => storage.clock,
                        _ => setup.clock,
                    });
                    self.point(fixture, clock, &[&view.pins[pin].name])
                }
            };
            terminals.iter().map(point).collect()
        })
    }
}
