//! Leaves each net one driver: a bus of tristate drivers becomes logic, and a port that can float gets one of them.

use std::collections::{BTreeMap, BTreeSet};

use super::nets::{CONNECTION, Nets};
use super::tristate::{self, Floating};
use super::unknowns;
use crate::flat::Bit;
use crate::flow::FLOATS;
use crate::json::{Cell, File, Netlist, STATE, Signal, TRISTATE, WIRE, is_set, refusal};
use crate::{Result, names};

pub struct Resolved {
    /// For each output, the places that nothing drives.
    pub open: BTreeMap<String, BTreeSet<usize>>,
    /// Whether Yosys would not come to the same by itself.
    pub is_edited: bool,
}

fn refuse<T>(netlist: &Netlist, bit: Bit, complaint: &str) -> Result<T> {
    Err(match netlist.names().get(&bit).map(|names| names[0]) {
        Some(name) => refusal(&name.1.attributes, format!("{:?} {complaint}", names::of_bit(name))),
        None => refusal(&Default::default(), format!("a net {complaint}")),
    })
}

/// The bits of the ports of one direction, each with its port and its place.
fn port_bits(netlist: &Netlist, direction: &str) -> Vec<(String, usize, Signal)> {
    let ports = netlist.ports.iter().filter(|(_, port)| port.direction == direction);
    ports
        .flat_map(|(name, port)| port.bits.iter().enumerate().map(|(place, &own)| (name.clone(), place, own)))
        .collect()
}

/// Gives each driver of an inout, and of a net with several, a bit of its own. Those that never drive are left out.
fn part(netlist: &mut Netlist, pads: &BTreeSet<Bit>, is_edited: &mut bool) -> Result<BTreeMap<Bit, Vec<Signal>>> {
    let (nets, mut buses) = (Nets::new(netlist), BTreeMap::new());
    let inputs: BTreeSet<Bit> = port_bits(netlist, "input").into_iter().filter_map(|own| own.2.wire()).collect();
    for (bit, drivers) in nets.drivers.iter().enumerate() {
        if drivers.len() + usize::from(pads.contains(&bit) || inputs.contains(&bit)) < 2 {
            continue;
        }
        let (mut parts, mut roots) = (Vec::new(), BTreeSet::new());
        for driver in drivers {
            let (own, cell) = (netlist.detach(driver), &netlist.cells[&driver.cell]);
            let read = Some(cell.signal("A")).filter(|_| cell.kind == CONNECTION);
            if !read.is_some_and(|read| nets.is_open(read) || nets.root(read) == Signal::Wire(bit))
                && roots.insert(read.map_or(own, |read| nets.root(read)))
            {
                parts.push(own);
            }
        }
        if inputs.contains(&bit) && !parts.is_empty() {
            return refuse(netlist, bit, "is an input, and so has more than one driver");
        }
        // A loop's counter may be written by many blocks, and read by none.
        *is_edited |= nets.is_live[bit];
        buses.extend(nets.is_live[bit].then_some((bit, parts)));
    }
    Ok(buses)
}

/// The nets that a cell of the library may leave floating: it drives them itself, or shares them with a port.
fn of_cells(netlist: &Netlist, file: &File) -> BTreeSet<Signal> {
    let floats = |cell: &Cell, pin: &String| {
        let wire = file.modules.get(&cell.kind).and_then(|module| module.netnames.get(pin));
        wire.is_some_and(|wire| is_set(&wire.attributes, FLOATS))
    };
    let pins = netlist
        .cells
        .values()
        .flat_map(|cell| cell.facing("output").filter(move |(pin, _)| floats(cell, pin)).chain(cell.facing("inout")));
    pins.flat_map(|(_, bits)| bits.iter().copied()).collect()
}

fn drive_port(netlist: &mut Netlist, value: Signal, floats: Signal, port: Signal) {
    let enable = netlist.gate("$_NOT_", &[floats]);
    netlist.insert(Cell::new(TRISTATE, &[("A", &[value]), ("E", &[enable])], &[port]));
}

/// Puts a place of an output on a new bit. A register of that name keeps it.
fn move_output(netlist: &mut Netlist, name: &str, place: usize) -> Signal {
    let fresh = netlist.fresh();
    if let Some(mut wire) = netlist.netnames.get(name).filter(|wire| wire.attributes.contains_key(STATE)).cloned() {
        wire.attributes.insert("hdlname".into(), name.into());
        netlist.netnames.entry(format!("{name}$value")).or_insert(wire);
    }
    for wire in netlist.ports.get_mut(name).into_iter().chain(netlist.netnames.get_mut(name)) {
        wire.bits[place] = fresh;
        wire.attributes.retain(|key, _| key != STATE && key != "init");
    }
    fresh
}

pub fn resolve(netlist: &mut Netlist, file: &File) -> Result<Resolved> {
    let (mut is_edited, mut pads) = (tristate::as_choices(netlist), BTreeSet::new());
    for bit in port_bits(netlist, "inout").into_iter().filter_map(|own| own.2.wire()) {
        if !pads.insert(bit) {
            return refuse(netlist, bit, "joins two inout ports, which no cell can do");
        }
    }
    unknowns::unmask(netlist);
    // A variable that is never written has its initial value for good.
    let nets = Nets::new(netlist);
    for (bit, value) in netlist
        .initial_values()
        .into_iter()
        .filter(|(bit, _)| nets.drivers[*bit].is_empty() && !nets.outer.contains(bit))
    {
        netlist.connect(CONNECTION, value.into(), Signal::Wire(bit));
    }
    let mut buses = part(netlist, &pads, &mut is_edited)?;
    for (bit, parts) in buses.extract_if(.., |bit, parts| parts.len() < 2 && !pads.contains(bit)) {
        if !nets.outer.contains(&bit) || !parts.is_empty() {
            netlist.connect(CONNECTION, parts.first().copied().unwrap_or(Signal::FLOATING), Signal::Wire(bit));
        }
    }
    buses.retain(|_, parts| !parts.is_empty());
    let (mut nets, of_cells) = (Nets::new(netlist), of_cells(netlist, file));
    nets.outer.extend(buses.keys());
    let floating = Floating::new(netlist, &buses, &pads);
    if let Some((&bit, _)) =
        buses.iter().find(|(_, parts)| parts.len() > 1 && !parts.iter().all(|&own| floating.can_float(own)))
    {
        return refuse(netlist, bit, "has more than one driver");
    }
    let passed = tristate::passing(
        netlist,
        of_cells.iter().filter_map(|own| own.wire()).filter(|bit| !pads.contains(bit)),
        &buses,
        &pads,
    );
    let outputs = port_bits(netlist, "output");
    let sources = outputs.iter().map(|own| own.2).chain(buses.values().flatten().copied());
    if let Some(own) =
        sources.into_iter().find(|&own| passed.contains(&own.bit()) && !of_cells.contains(&nets.root(own)))
    {
        let bit = buses.iter().find(|bus| bus.1.contains(&own)).map_or(own.bit(), |bus| *bus.0);
        return refuse(netlist, bit, "floats when a library cell behind other logic does; put that cell on the port");
    }

    unknowns::refuse_blocked(netlist, &floating, &buses, &pads)?;
    is_edited |= unknowns::decide_comparisons(netlist, &floating)?;
    is_edited |= floating.add_shadows(netlist);
    for (&bit, parts) in &buses {
        let (value, floats) = floating.join(netlist, parts);
        match floats {
            Some(floats) if pads.contains(&bit) => drive_port(netlist, value, floats, Signal::Wire(bit)),
            None if pads.contains(&bit) && !of_cells.contains(&nets.root(value)) => {
                netlist.connect(WIRE, value, Signal::Wire(bit))
            }
            _ => netlist.connect(CONNECTION, value, Signal::Wire(bit)),
        }
        if let Some((floats, shadow)) = floats.zip(floating.shadow(Signal::Wire(bit))) {
            netlist.connect(CONNECTION, floats, shadow);
        }
    }
    let mut open = BTreeMap::<String, BTreeSet<usize>>::new();
    for (name, place, own) in outputs {
        if nets.is_open(own) {
            open.entry(name).or_default().insert(place);
        } else if let Some(floats) = floating.shadow(own) {
            let port = move_output(netlist, &name, place);
            drive_port(netlist, own, floats, port);
        }
    }
    Ok(Resolved { open, is_edited })
}
