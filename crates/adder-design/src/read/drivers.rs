//! Leaves each net one driver: a bus of tristate drivers becomes logic, and a port that can float gets one of them.

use std::collections::{BTreeMap, BTreeSet};

use adder_base::Result;

use super::json::{Bit, CONNECTION, Cell, FLOATS, File, Module, STATE, Signal, TRISTATE, WIRE, is_set, refusal, wires};
use super::nets::Nets;
use super::tristate::{Buses, Floating, as_choices};
use super::unknowns::{decide_comparisons, refuse_blocked, unmask};
use crate::circuit::Direction::*;

fn refuse<T>(module: &Module, bit: Bit, complaint: &str) -> Result<T> {
    Err(match module.names().get(&bit).map(|names| names[0]) {
        Some(name) => refusal(&name.wire.attributes, format!("{:?} {complaint}", name.bit())),
        None => refusal(&Default::default(), format!("a net {complaint}")),
    })
}

/// Gives each driver of an inout, and of a net with several, a bit of its own. Those that never drive are left out.
fn part(module: &mut Module, pads: &BTreeSet<Bit>) -> Result<BTreeMap<Bit, Vec<Signal>>> {
    let (nets, mut buses) = (Nets::new(module), BTreeMap::new());
    let (inputs, live) = (BTreeSet::from_iter(module.port_wires(&[Input])), nets.live(module));
    for (bit, drivers) in nets.drivers.iter().enumerate() {
        if drivers.len() + usize::from(pads.contains(&bit) || inputs.contains(&bit)) < 2 {
            continue;
        }
        let (mut parts, mut roots) = (Vec::new(), BTreeSet::from([Signal::Wire(bit)]));
        for driver in drivers {
            let (own, cell) = (driver.detach(module), &module.cells[&driver.cell]);
            let is_new = |read: Signal| !nets.is_open(read) && roots.insert(nets.root(read));
            parts.extend((cell.kind == CONNECTION).then(|| cell.signal("A")).is_none_or(is_new).then_some(own));
        }
        if inputs.contains(&bit) && !parts.is_empty() {
            return refuse(module, bit, "is an input, and so has more than one driver");
        }
        // A loop's counter may be written by many blocks, and read by none.
        buses.extend(live.contains(&bit).then_some((bit, parts)));
    }
    Ok(buses)
}

/// The nets that a cell of the library may leave floating: it drives them itself, or shares them with a port.
fn of_cells(module: &Module, library: &BTreeMap<String, Module>) -> BTreeSet<Signal> {
    let floats = |cell: &Cell, pin: &String| {
        let wire = library.get(&cell.kind).and_then(|module| module.netnames.get(pin));
        wire.is_some_and(|wire| is_set(&wire.attributes, FLOATS))
    };
    let outputs = module.cells.values().flat_map(|cell| cell.facing(Output).filter(move |own| floats(cell, own.0)));
    outputs.chain(module.cells.values().flat_map(|cell| cell.facing(Inout))).map(|(.., signal)| signal).collect()
}

fn drive_port(module: &mut Module, value: Signal, floats: Signal, port: Signal) {
    let enable = module.gate("$_NOT_", &[floats]);
    module.insert(Cell::new(TRISTATE, &[("A", &[value]), ("E", &[enable])], &[port]));
}

/// Puts a place of an output on a new bit. A register of that name keeps it.
fn move_output(module: &mut Module, name: &str, place: usize) -> Signal {
    let fresh = module.fresh();
    if let Some(mut wire) = module.netnames.get(name).filter(|wire| wire.attributes.contains_key(STATE)).cloned() {
        wire.attributes.insert("hdlname".into(), name.into());
        module.netnames.entry(format!("{name}$value")).or_insert(wire);
    }
    for wire in module.ports.get_mut(name).into_iter().chain(module.netnames.get_mut(name)) {
        wire.bits[place] = fresh;
        wire.attributes.retain(|key, _| key != STATE && key != "init");
    }
    fresh
}

/// Gives for each output the places that nothing drives. `is_edited` is set if Yosys would not come to the same by itself.
pub fn resolve(file: &mut File, is_edited: &mut bool) -> Result<BTreeMap<String, BTreeSet<usize>>> {
    let (module, mut pads) = (&mut file.top, BTreeSet::new());
    if let Some(bit) = module.port_wires(&[Inout]).find(|&bit| !pads.insert(bit)) {
        return refuse(module, bit, "joins two inout ports, which no cell can do");
    }
    as_choices(module);
    unmask(module);
    // A variable that is never written has its initial value for good.
    let nets = Nets::new(module);
    for (bit, value) in module.initial_values() {
        if nets.drivers[bit].is_empty() && !nets.outer.contains(&bit) {
            module.connect(value.into(), Signal::Wire(bit));
        }
    }
    let mut parts = part(module, &pads)?;
    *is_edited |= !parts.is_empty();
    for (bit, parts) in parts.extract_if(.., |bit, parts| parts.is_empty() || parts.len() < 2 && !pads.contains(bit)) {
        if !nets.outer.contains(&bit) || !parts.is_empty() {
            module.connect(parts.first().copied().unwrap_or(Signal::FLOATING), Signal::Wire(bit));
        }
    }
    let (buses, mut nets, of_cells) = (Buses { parts, pads }, Nets::new(module), of_cells(module, &file.others));
    nets.outer.extend(buses.parts.keys());
    let floating = Floating::new(module, &buses);
    let clashes = |parts: &[Signal]| parts.len() > 1 && !parts.iter().all(|&own| floating.can_float(own));
    if let Some((&bit, _)) = buses.parts.iter().find(|(_, parts)| clashes(parts)) {
        return refuse(module, bit, "has more than one driver");
    }
    let passed = buses.passing(module, wires(&of_cells).filter(|bit| !buses.pads.contains(bit)));
    let outputs = module.port_wires(&[Output]).map(|bit| (bit, Signal::Wire(bit)));
    let parts = buses.parts.iter().flat_map(|(&bus, parts)| parts.iter().map(move |&own| (bus, own)));
    let is_hidden = |&(_, own): &(Bit, Signal)| passed.contains(&own.bit()) && !of_cells.contains(&nets.root(own));
    if let Some((bit, _)) = outputs.chain(parts).find(is_hidden) {
        return refuse(module, bit, "floats when a library cell behind other logic does; put that cell on the port");
    }

    refuse_blocked(module, &floating, &buses)?;
    *is_edited |= decide_comparisons(module, &floating)? | floating.add_shadows(module);
    for (bit, parts) in &buses.parts {
        let (bus, is_pad) = (Signal::Wire(*bit), buses.pads.contains(bit));
        let (value, floats) = floating.join(module, parts);
        match floats {
            Some(floats) if is_pad => drive_port(module, value, floats, bus),
            None if is_pad && !of_cells.contains(&nets.root(value)) => {
                module.insert(Cell::new(WIRE, &[("A", &[value])], &[bus]))
            }
            _ => module.connect(value, bus),
        }
        if let Some((floats, shadow)) = floats.zip(floating.shadow(bus)) {
            module.connect(floats, shadow);
        }
    }
    let mut open = BTreeMap::<String, BTreeSet<usize>>::new();
    for (name, port) in module.ports.clone().into_iter().filter(|(_, port)| port.direction == Output) {
        for (place, own) in port.bits.into_iter().enumerate() {
            if nets.is_open(own) {
                open.entry(name.clone()).or_default().insert(place);
            } else if let Some(floats) = floating.shadow(own) {
                let port = move_output(module, &name, place);
                drive_port(module, own, floats, port);
            }
        }
    }
    Ok(open)
}
