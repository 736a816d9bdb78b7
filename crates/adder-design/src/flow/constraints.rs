//! Lays an SDC file, or else one ideal clock, on a design's ports and fixed cells.

use std::collections::BTreeMap;
use std::path::Path;

use adder_base::{Fault, Remarks, Result, counted, quoted, stem};
use adder_cells::{Boundary, Catalog, Cell, Drive, InputBit, Pin, PortLoad, Scope, SdcFile, Special, Target, located};
use adder_constraints::{Bus, DesignConstraints, EARLY, Edge, InnerCell, Inside, LATE, Node, PinRole};
use adder_ir::Gate;

use super::frame::{Feed, Frame, Site};
use super::logic::{Driver, Logic};
use crate::flat::{Bit, Direction, Element, Module, Port};

/// All that lies around a design.
pub(super) struct Surroundings<'a> {
    pub boundary: Boundary<'a>,
    /// What drives each input and each inout from outside, in each corner.
    pub drivers: BTreeMap<Node, [InputBit<'a>; 2]>,
    pub constraints: DesignConstraints,
}

/// A timer's bits count from the least index.
fn bus_bit(module: &Module, port: usize, place: usize) -> (usize, usize) {
    (port, (module.ports[port].index(place) - module.ports[port].offset) as usize)
}

/// What a constraint calls a start of the logic, or an end that is a port.
pub(super) fn node(module: &Module, frame: &Frame, site: Site) -> Node {
    match site {
        Site::Port(port, place) => Node::Port(port, bus_bit(module, port, place).1),
        Site::Pin(fixture, output) => Node::Pin(fixture, frame.fixtures[fixture].pins().len() + output),
        Site::Clock => Node::Logic,
    }
}

/// Each bit of the ports that are not of this direction.
fn ports_but(module: &Module, direction: Direction) -> impl Iterator<Item = (usize, usize)> {
    let ports = module.ports.iter().enumerate().filter(move |(_, port)| port.direction != direction);
    ports.flat_map(|(index, port)| (0..port.bits.len()).map(move |place| (index, place)))
}

fn role(cell: &Cell, place: usize, pin: &Pin) -> PinRole {
    let forces = if let Some(Special::Storage(storage)) = cell.special { storage.forces } else { [None; 2] };
    match () {
        () if pin.is_clock => PinRole::Clock,
        () if forces.iter().flatten().any(|force| force.pin == place) => PinRole::Async,
        () if !pin.checks.is_empty() => PinRole::Data,
        () => PinRole::Input,
    }
}

/// For each clock pin, and each pin that leads to one, the nearest ports and pins before it. `gates` has no words.
fn clock_ways(gates: &Logic, frame: &Frame) -> BTreeMap<Node, Vec<Node>> {
    let pins =
        frame.fixtures.iter().enumerate().flat_map(|(index, own)| (0..own.bits.len()).map(move |pin| (index, pin)));
    let mut open: Vec<_> = pins.filter(|&(fixture, pin)| frame.fixtures[fixture].pins()[pin].is_clock).collect();
    let (mut before, mut starts_of) = (BTreeMap::new(), BTreeMap::<Bit, Vec<usize>>::new());
    while let Some((fixture, pin)) = open.pop() {
        let bit = frame.fixtures[fixture].bits[pin];
        let starts = starts_of.entry(bit).or_insert_with(|| {
            let (mut open, mut seen) = (vec![bit], std::collections::BTreeSet::from([bit]));
            while let Some(bit) = open.pop() {
                let inputs =
                    if let Driver::Gate(gate) = gates.drivers[bit] { gate.inputs().collect() } else { Vec::new() };
                open.extend(inputs.into_iter().filter(|&input| seen.insert(input)));
            }
            seen.iter().filter_map(|bit| frame.start_of.get(bit).copied()).collect()
        });
        let sites: Vec<Site> = starts.iter().map(|&start| frame.starts[start].1).collect();
        before.insert(Node::Pin(fixture, pin), sites.iter().map(|&site| node(gates.module, frame, site)).collect());
        for site in sites {
            let (Site::Pin(fixture, output), own) = (site, node(gates.module, frame, site)) else { continue };
            let pins = frame.fixtures[fixture].sizes[0][output].pins.iter().enumerate().filter(|(_, pin)| pin.passes());
            if let std::collections::btree_map::Entry::Vacant(entry) = before.entry(own) {
                entry.insert(pins.clone().map(|(pin, _)| Node::Pin(fixture, pin)).collect());
                open.extend(pins.map(|(pin, _)| (fixture, pin)));
            }
        }
    }
    before
}

/// The nets that keep their names, each with the buffer that drives it.
pub(super) fn kept_nets(module: &Module) -> Vec<(&str, usize)> {
    let is_taken = |name: &str| {
        module.ports.iter().any(|port| port.name == stem(name) || port.name == name)
            || module.elements.iter().any(|own| own.0 == name)
    };
    let named = module.elements.iter().enumerate().filter_map(|(index, (_, element))| match element {
        Element::Buffer { output, .. } => Some((module.names.get(output)?.as_str(), index)),
        _ => None,
    });
    named.filter(|(name, _)| !is_taken(name)).collect()
}

pub(super) fn scope(gates: &Logic, frame: &Frame, target: &Target) -> Scope {
    let module = gates.module;
    let bus = |port: &Port| Bus {
        name: port.name.clone(),
        width: Some(port.bits.len()),
        is_input: port.direction != Direction::Output,
        is_output: port.direction != Direction::Input,
        first: port.is_vector.then_some(port.offset),
    };
    let cells = frame.fixtures.iter().zip(&module.elements).map(|(fixture, (_, element))| {
        let (views, cell) = (&fixture.sizes[0], fixture.sizes[0][0]);
        let inputs = cell.pins.iter().enumerate().map(|(place, pin)| (pin.name.clone(), role(cell, place, pin)));
        InnerCell {
            name: fixture.name.clone(),
            kind: matches!(element, Element::Instance { .. }).then(|| cell.name.clone()),
            is_latch: cell.pins.iter().any(Pin::is_latch_data),
            pins: inputs.chain(views.iter().map(|view| (view.output.clone(), PinRole::Output))).collect(),
        }
    });
    let logic = target.library.cells.iter().filter(|cell| cell.function().is_some());
    let nets =
        kept_nets(module).into_iter().map(|(name, own)| (name.to_string(), node(module, frame, Site::Pin(own, 0))));
    let inside = Inside {
        cells: cells.collect(),
        nets: nets.collect(),
        logic_pins: logic
            .flat_map(|cell| cell.pins.iter().map(|pin| &pin.name).chain([&cell.output]))
            .cloned()
            .collect(),
        before: clock_ways(gates, frame),
    };
    Scope::new(target.library, module.ports.iter().map(bus).collect(), Some(inside), false)
}

impl<'a> Surroundings<'a> {
    /// A port that clocks a register with no more than inverters between is the clock. A register that it
    /// does not reach, as one behind a divider, is on it too.
    pub fn of_one_clock(gates: &Logic, frame: &Frame, target: &Target<'a>, catalog: &Catalog) -> Result<Self> {
        let (module, (_, drive, load)) = (gates.module, catalog.completed(target)?);
        let (mut sources, mut assumed) = (Vec::new(), BTreeMap::new());
        for (index, fixture) in frame.fixtures.iter().enumerate() {
            for (pin, (_, &bit)) in
                fixture.pins().iter().zip(&fixture.bits).enumerate().filter(|(_, own)| own.0.is_clock)
            {
                let (mut bit, mut falls) = (bit, false);
                while let Driver::Gate(gate @ (Gate::Not(source) | Gate::Repeater(source))) = gates.drivers[bit] {
                    (bit, falls) = (source, falls != matches!(gate, Gate::Not(_)));
                }
                let port = frame.start_of.get(&bit).filter(|&&start| start < frame.input_ports);
                sources.extend(port.map(|&start| node(module, frame, frame.starts[start].1)));
                assumed.insert(Node::Pin(index, pin), Edge { clock: 0, falls });
            }
        }
        sources.sort_unstable();
        sources.dedup();
        let [inputs, outputs] = [Direction::Output, Direction::Input].map(|other| {
            Vec::from_iter(ports_but(module, other).map(|(port, place)| node(module, frame, Site::Port(port, place))))
        });
        let driver = |port: &Node| {
            let drive = if sources.contains(port) { Drive::Ideal { slew: 0.0, resistance: None } } else { drive };
            (*port, [InputBit { arrival: [0.0; 2], drive: [drive; 2], port: PortLoad::default() }; 2])
        };
        let mut constraints = DesignConstraints::of_one_clock(&sources, &inputs, &outputs);
        constraints.assumed = assumed;
        Ok(Self {
            boundary: Boundary::uniform(&vec![0.0; frame.input_ports], drive, frame.output_ports, load),
            drivers: inputs.iter().map(driver).collect(),
            constraints,
        })
    }

    pub fn of_file(
        gates: &Logic,
        frame: &Frame,
        target: &Target<'a>,
        path: &Path,
        remarks: &mut Remarks,
    ) -> Result<Self> {
        let (module, scope) = (gates.module, scope(gates, frame, target));
        let mut reading = SdcFile::new(path, target, &scope)?;
        let own = Self::read(module, frame, &mut reading).map_err(|fault| located(fault, path))?;
        let DesignConstraints { input_delays, output_delays, sources, .. } = &own.constraints;
        let lacking = |other: Direction, delays: &BTreeMap<Node, _>| {
            let lacks = |&(port, place): &(usize, usize)| {
                let node = node(module, frame, Site::Port(port, place));
                !delays.contains_key(&node) && !sources.contains_key(&node)
            };
            let name = |(port, place): (usize, usize)| module.ports[port].bit_of(&module.ports[port].name, place);
            ports_but(module, other).filter(lacks).map(name).collect::<Vec<_>>()
        };
        let unclocked = scope.inside.iter().flat_map(|inside| {
            let is_clocked = move |cell: usize, pin| {
                !inside.nearest(Node::Pin(cell, pin), |own| sources.contains_key(&own)).is_empty()
            };
            let registers = inside.cells.iter().enumerate().filter(|(_, cell)| cell.is_register());
            registers.filter(move |(index, cell)| {
                !(0..cell.pins.len()).any(|pin| cell.pins[pin].1 == PinRole::Clock && is_clocked(*index, pin))
            })
        });
        remarks.add(reading.constraints.context.remarks);
        for (lack, noun, names) in [
            ("input delay", "bit", lacking(Direction::Output, input_delays)),
            ("output delay", "bit", lacking(Direction::Input, output_delays)),
            ("clock", "register", unclocked.map(|(_, cell)| cell.name.clone()).collect()),
        ] {
            if let Some(first) = names.first() {
                remarks.warn(format!(
                    "{}: it has no {lack} for {}, such as {}",
                    path.display(),
                    counted(names.len(), noun),
                    quoted(first)
                ));
            }
        }
        Ok(own)
    }

    fn read(module: &Module, frame: &Frame, reading: &mut SdcFile<'a, '_>) -> std::result::Result<Self, Fault> {
        let constraints = reading.constraints.of_design()?;
        if constraints.period().is_none() && constraints.exceptions.is_empty() {
            return Err(Fault::new("constrains no path of the design; it needs a clock, or a set_max_delay"));
        }
        for fixture in &frame.fixtures {
            let is_due = |feed: &Feed| matches!(*feed, Feed::Start(start) if constraints.output_delays.contains_key(&node(module, frame, frame.starts[start].1)));
            if fixture.pins().iter().zip(&fixture.feeds).any(|(pin, feed)| pin.is_inout && is_due(feed)) {
                return Err(Fault::new(format!(
                    "set_output_delay is not supported behind an inout pin, as of {}",
                    quoted(&fixture.name)
                )));
            }
        }
        let mut drivers = BTreeMap::new();
        for (port, place) in ports_but(module, Direction::Output) {
            let mut of = |corner: usize| {
                reading.corner = corner;
                reading.input(Some(bus_bit(module, port, place)), [0.0; 2])
            };
            let (early, late) = (of(EARLY)?, of(LATE)?);
            drivers.insert(node(module, frame, Site::Port(port, place)), [late, early]);
        }
        let inputs = frame.starts[..frame.input_ports].iter().map(|start| drivers[&node(module, frame, start.1)][LATE]);
        let site = |&(_, site): &(Bit, Site)| {
            if let Site::Port(port, place) = site { Some(bus_bit(module, port, place)) } else { None }
        };
        let boundary = reading.boundary(inputs.collect(), frame.ends[..frame.output_ports].iter().map(site))?;
        Ok(Self { boundary, drivers, constraints })
    }
}
