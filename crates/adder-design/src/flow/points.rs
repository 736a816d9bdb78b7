//! What a design computes at its *points*: each output, and each pin of a register or of another fixed cell.
//!
//! Two designs with the same registers behave alike if they agree at every point, whatever the
//! inputs and the registers hold. Those are the variables, and go by their bits in the [`Module`].

use std::collections::BTreeMap;

use adder_base::{Id, IdVec, Result, escaped, stem};
use adder_cells::{Cell, Control, Special, TimingGraph};
use adder_ir::{InstanceId, Net};

use super::aig::{Aig, Lit};
use super::assembly::Assembly;
use super::frame::{Fixture, Frame, Site};
use super::logic::{Driver, Logic};
use crate::flat::{Bit, Direction, Element, Level, Module};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// Rises when a flip-flop takes its data; is 1 while a latch does, or while a tristate driver drives.
    Clock,
    Gate,
    Enable,
    Data,
    /// Makes a register 0 at once; makes it 1. Never both.
    Clear,
    Preset,
    /// Of an instance: its cell, a pin, and a bit of that.
    Named(String, String, usize),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Point {
    /// A port and a place in it.
    Port(usize, usize),
    /// Of the element with this index.
    Pin(usize, Role),
}

pub(super) type Points = BTreeMap<Point, Lit>;

/// Logic over the bits of a module.
#[derive(Clone, Debug, Default)]
pub struct Functions {
    pub aig: Aig,
    variables: BTreeMap<Bit, Lit>,
}

impl Functions {
    pub fn variable(&mut self, bit: Bit) -> Lit {
        *self.variables.entry(bit).or_insert_with(|| self.aig.variable())
    }

    fn state(&mut self, state: Level) -> Lit {
        self.variable(state.bit).inverted_if(state.inverted)
    }

    /// With each operation broken down in the plainest way.
    pub(super) fn of_module(&mut self, module: &Module) -> Result<Points> {
        let (mut logic, mut wanted) = (Logic::new(module)?, Vec::new());
        let plain = |bit: Bit| Level { bit, inverted: false };
        let mut starts: Vec<Bit> = Vec::new();
        for (index, (_, element)) in module.elements.iter().enumerate() {
            let mut want = |role: Role, level: Level| wanted.push((Point::Pin(index, role), level));
            match *element {
                Element::Storage { is_latch, clock, data, forces, output } => {
                    let [clear, preset] = forces.map(|own| own.map_or(0, |own| logic.not_if(own.inverted, own.bit)));
                    let is_free = logic.not_if(true, clear);
                    want(if is_latch { Role::Gate } else { Role::Clock }, clock);
                    want(Role::Data, plain(data));
                    want(Role::Clear, plain(clear));
                    want(Role::Preset, plain(logic.and(preset, is_free)));
                    starts.push(output);
                }
                Element::Tristate { data, enable, output } => {
                    want(Role::Enable, plain(enable));
                    want(Role::Data, plain(data));
                    starts.push(output);
                }
                Element::Buffer { data, output } => {
                    want(Role::Data, plain(data));
                    starts.push(output);
                }
                Element::Instance { ref cell, ref inputs, ref outputs } => {
                    starts.extend(outputs.values().flatten());
                    for (pin, bits) in inputs {
                        let role = |place: usize| Role::Named(cell.clone(), pin.clone(), place);
                        bits.iter().enumerate().for_each(|(place, &bit)| want(role(place), plain(bit)));
                    }
                }
            }
        }
        for (index, port) in module.ports.iter().enumerate() {
            let is_read = |bit: &&Bit| {
                port.direction != Direction::Output && **bit > 1 && logic.drivers[**bit] == Driver::Nothing
            };
            starts.extend(port.bits.iter().filter(is_read));
            let driven = port.bits.iter().enumerate().filter(|(place, _)| port.drives(*place));
            wanted.extend(driven.map(|(place, &bit)| (Point::Port(index, place), plain(bit))));
        }
        starts.sort_unstable();
        starts.dedup();
        starts.iter().try_for_each(|&bit| logic.drive(bit, Driver::Outside))?;
        let (gates, ends) = (logic.lowered(), Vec::from_iter(wanted.iter().map(|(_, level)| level.bit)));
        gates.refuse_loops(&ends)?;
        let inputs: Vec<Lit> = starts.iter().map(|&bit| self.variable(bit)).collect();
        let lits = self.aig.add(&gates.netlist(&starts, &ends), &inputs);
        Ok(wanted.into_iter().zip(lits).map(|((point, level), lit)| (point, lit.inverted_if(level.inverted))).collect())
    }

    /// The variable of each start of a frame.
    pub(super) fn starts(&mut self, frame: &Frame) -> Vec<Lit> {
        let state = |&(bit, site): &(Bit, Site)| match site {
            Site::Pin(fixture, output) => frame.fixtures[fixture].states[output],
            _ => Level { bit, inverted: false },
        };
        frame.starts.iter().map(|start| self.state(state(start))).collect()
    }

    /// Given what the logic has at the frame's ends.
    pub(super) fn of_frame(&mut self, module: &Module, frame: &Frame, ends: &[Lit]) -> Points {
        let (starts, mut points) = (self.starts(frame), Points::new());
        for (index, fixture) in frame.fixtures.iter().enumerate() {
            let pins: Vec<Lit> = fixture.feeds.iter().map(|feed| feed.among(&starts, ends)).collect();
            points.extend(roles(module, index, fixture, fixture.sizes[0][0], &pins));
        }
        for (terminals, lits) in [(&frame.starts, &starts[..]), (&frame.ends, ends)] {
            let ports = terminals.iter().zip(lits).filter_map(|(&(_, site), &lit)| match site {
                Site::Port(port, place) if module.ports[port].drives(place) => Some((Point::Port(port, place), lit)),
                _ => None,
            });
            points.extend(ports);
        }
        points
    }

    /// Every net, by the truth tables of the first `gates` instances. `nets` has those that they do not drive.
    fn through_cells(&mut self, netlist: &TimingGraph, gates: usize, nets: &mut IdVec<Net, Option<Lit>>) {
        (nets[Net::ZERO], nets[Net::ONE]) = (Some(Lit::FALSE), Some(Lit::TRUE));
        for id in netlist.instances().ids().take(gates) {
            let instance = &netlist.instances()[id];
            let inputs: Vec<Lit> = instance.inputs.iter().map(|&net| self.or_free(nets[net])).collect();
            for (view, &output) in netlist.views_of(id).iter().zip(&instance.outputs) {
                nets[output] = Some(self.aig.table(&view.rows(), &inputs));
            }
        }
    }

    /// A net that nothing drives may be anything.
    fn or_free(&mut self, lit: Option<Lit>) -> Lit {
        lit.unwrap_or_else(|| self.aig.variable())
    }

    /// What logic on cells has at the frame's ends.
    pub(super) fn of_logic(&mut self, frame: &Frame, logic: &TimingGraph) -> Vec<Lit> {
        let starts = self.starts(frame);
        let mut nets = logic.nets.ids().map(|net| Some(starts[logic.input_bit(net)?])).collect();
        self.through_cells(logic, logic.instances().len(), &mut nets);
        logic.netlist.output_nets().map(|net| self.or_free(nets[net])).collect()
    }

    /// It finds the ports by the names that are written.
    pub(super) fn of_assembly(&mut self, module: &Module, frame: &Frame, assembly: &Assembly) -> Points {
        let (netlist, mut points) = (&assembly.graph, Points::new());
        let named: BTreeMap<&String, Net> = netlist.netlist.net_names.iter().map(|(&net, name)| (name, net)).collect();
        let net_of = |port: usize, place: usize| {
            named.get(&module.ports[port].bit_of(&escaped(&module.ports[port].name), place)).copied()
        };
        let (mut nets, gates) = (netlist.nets.map(|_| None), assembly.first_fixture.index());
        let driven: Vec<Bit> =
            frame.wired.values().filter_map(|&start| frame.state(start)).map(|own| own.bit).collect();
        for &(bit, site) in frame.starts.iter().filter(|(bit, _)| !driven.contains(bit)) {
            if let Site::Port(port, place) = site
                && let Some(net) = net_of(port, place)
            {
                nets[net] = Some(self.variable(bit));
            }
        }
        let instance = |fixture: usize| InstanceId::new(gates + fixture);
        for (index, fixture) in frame.fixtures.iter().enumerate() {
            for (&net, &state) in netlist.instances()[instance(index)].outputs.iter().zip(&fixture.states) {
                nets[net] = Some(self.state(state));
            }
        }
        self.through_cells(netlist, gates, &mut nets);
        for (index, fixture) in frame.fixtures.iter().enumerate() {
            let pins: Vec<Lit> =
                netlist.instances()[instance(index)].inputs.iter().map(|&net| self.or_free(nets[net])).collect();
            points.extend(roles(module, index, fixture, netlist.cell_of(instance(index)), &pins));
        }
        for (index, port) in module.ports.iter().enumerate() {
            for place in (0..port.bits.len()).filter(|&place| port.drives(place)) {
                points.insert(Point::Port(index, place), self.or_free(net_of(index, place).and_then(|net| nets[net])));
            }
        }
        points
    }
}

/// What the library says that `cell` makes of its `pins`.
fn roles(module: &Module, index: usize, fixture: &Fixture, cell: &Cell, pins: &[Lit]) -> Vec<(Point, Lit)> {
    let (on, inverts) =
        (|control: Control| pins[control.pin].inverted_if(control.inverted), fixture.states[0].inverted);
    let roles = match (&module.elements[index].1, cell.special) {
        (Element::Instance { .. }, _) => {
            let mut places = BTreeMap::<&str, usize>::new();
            let mut named = Vec::new();
            for (pin, &lit) in cell.pins.iter().zip(pins) {
                let place = places.entry(stem(&pin.name)).or_default();
                named.push((Role::Named(cell.name.clone(), stem(&pin.name).to_string(), *place), lit));
                *place += 1;
            }
            named
        }
        (_, Some(Special::Storage(storage))) => {
            let mut forces = storage.forces.map(|force| force.map_or(Lit::FALSE, on));
            forces.rotate_left(inverts.into());
            let clock = (if storage.is_latch { Role::Gate } else { Role::Clock }, on(storage.clock));
            vec![
                clock,
                (Role::Data, on(storage.data).inverted_if(inverts)),
                (Role::Clear, forces[0]),
                (Role::Preset, forces[1]),
            ]
        }
        (_, Some(Special::Tristate { data, enable })) => vec![(Role::Enable, on(enable)), (Role::Data, on(data))],
        _ => Vec::from_iter(cell.is_buffer().then(|| (Role::Data, pins[0]))),
    };
    roles.into_iter().map(|(role, lit)| (Point::Pin(index, role), lit)).collect()
}
