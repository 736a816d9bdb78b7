//! Where Yosys would take an `x` or a `z` for any value, though the source gives it a meaning.

use std::collections::{BTreeMap, BTreeSet};

use crate::flat::Bit;

use super::nets::{CONNECTION, Nets};
use super::tristate::{Buses, Floating, passing};
use crate::Result;
use crate::json::{Cell, File, Netlist, Signal, refusal, source};

/// Refuses a design that has fewer `z`s from some place in the source `after` a pass than `before` it.
pub fn refuse_lost_z(before: &File, after: &File, complaint: &str) -> Result<()> {
    let [before, after] = [before, after].map(|file| {
        let mut counts = BTreeMap::<String, (usize, &Cell)>::new();
        for cell in file.modules.values().flat_map(|netlist| netlist.cells.values()) {
            let count = cell.connections.values().flatten().filter(|&&own| own == Signal::FLOATING).count();
            counts.entry(source(&cell.attributes)).or_insert((0, cell)).0 += count;
        }
        counts
    });
    let lost = before.iter().find(|(place, own)| after.get(*place).map_or(0, |own| own.0) < own.0);
    lost.map_or(Ok(()), |(_, own)| Err(refusal(&own.1.attributes, complaint)))
}

/// No wire of a chip equals an `x` or a `z`, so a guard against those never acts. Tells whether there is any.
pub fn decide_comparisons(netlist: &mut Netlist, floating: &Floating) -> Result<bool> {
    let (nets, mut decided) = (Nets::new(netlist), Vec::new());
    for (name, cell) in netlist.cells.iter().filter(|(_, cell)| ["$eq", "$eqx", "$nex"].contains(&cell.kind.as_str())) {
        let at = |pin: &str, place: usize| cell.pin(pin).get(place).map_or(Signal::ZERO, |&own| nets.root(own));
        let places = 0..cell.pin("A").len().max(cell.pin("B").len());
        let pairs = places.flat_map(|place| [[at("A", place), at("B", place)], [at("B", place), at("A", place)]]);
        let is_vague = |own: Signal| own == Signal::UNKNOWN || own == Signal::FLOATING;
        let guards: Vec<_> = pairs.filter(|&[own, other]| is_vague(own) && !is_vague(other)).collect();
        if guards.iter().any(|&[own, other]| own == Signal::FLOATING && floating.can_float(other)) {
            return Err(refusal(&cell.attributes, "no cell can tell whether a net floats; compare its enable"));
        }
        decided.extend((!guards.is_empty()).then(|| (name.clone(), cell.kind == "$nex", cell.pin("Y").to_vec())));
    }
    for (name, differs, outputs) in &decided {
        netlist.cells.remove(name);
        for (place, &output) in outputs.iter().enumerate() {
            netlist.connect(CONNECTION, (*differs && place == 0).into(), output);
        }
    }
    Ok(!decided.is_empty())
}

/// Yosys reads `y[i] = d` as `y & ~mask | d`, with both shifted. That becomes choices, through which a `z` passes.
pub fn unmask(netlist: &mut Netlist) {
    if !netlist.cells.values().flat_map(|cell| cell.connections.values().flatten()).any(|&own| own == Signal::FLOATING)
    {
        return;
    }
    let (nets, mut writes, mut trims) = (Nets::new(netlist), Vec::new(), Vec::new());
    let behind = |cell: &Cell, pin: &str, kinds: &[&str]| {
        let name = &nets.drivers[nets.root(cell.signal(pin)).wire()?].first()?.cell;
        let (own, roots) = (&netlist.cells[name], cell.pin(pin).iter().map(|&own| nets.root(own)));
        (kinds.contains(&own.kind.as_str()) && roots.eq(own.pin("Y").iter().copied())).then_some((name, own))
    };
    for (name, or) in netlist.cells.iter().filter(|(_, cell)| cell.kind == "$or") {
        let Some((_, and)) = behind(or, "A", &["$and"]) else { continue };
        let Some((_, not)) = behind(and, "B", &["$not"]) else { continue };
        let Some((_, data)) = behind(not, "A", &["$shift", "$shl"]).and(behind(or, "B", &["$shift", "$shl"])) else {
            continue;
        };
        let words = [and.pin("A"), not.pin("A"), or.pin("B"), or.pin("Y")];
        if words.iter().all(|own| own.len() == words[0].len()) {
            writes.push((name.clone(), words.map(<[Signal]>::to_vec)));
            // An older one trims the data with a mask of ones.
            let is_trim = |own: &Cell| own.pin("A").iter().all(|&own| own == Signal::ONE) && !own.is_signed();
            trims.extend(behind(data, "A", &["$and"]).filter(|own| is_trim(own.1)).map(|own| own.0.clone()));
        }
    }
    for cell in Vec::from_iter(trims.iter().filter_map(|name| netlist.cells.remove(name))) {
        for (place, &output) in cell.pin("Y").iter().enumerate() {
            let data = cell.pin("B").get(place).filter(|_| place < cell.pin("A").len());
            netlist.connect(CONNECTION, data.copied().unwrap_or(Signal::ZERO), output);
        }
    }
    for (name, [old, mask, data, outputs]) in writes {
        netlist.cells.remove(&name);
        for (place, output) in outputs.into_iter().enumerate() {
            let unmasked = netlist.gate("$_MUX_", &[old[place], Signal::ONE, data[place]]);
            let chosen = netlist.gate("$_MUX_", &[unmasked, data[place], mask[place]]);
            netlist.connect(CONNECTION, chosen, output);
        }
    }
}

/// Refuses a `z` that would have to pass through a memory to a port, or through a `wand` or a `wor`.
pub fn refuse_blocked(netlist: &Netlist, floating: &Floating, buses: &Buses, pads: &BTreeSet<Bit>) -> Result<()> {
    let is_wired = |name: &str| name.contains("$hierarchy.cc:");
    let floats = |cell: &Cell, pin: &str| cell.pin(pin).iter().any(|&own| floating.can_float(own));
    if let Some((_, cell)) =
        netlist.cells.iter().find(|(name, cell)| is_wired(name) && (floats(cell, "A") || floats(cell, "B")))
    {
        let (nets, inputs) =
            (Nets::new(netlist), cell.wires("input").filter(|&bit| floating.can_float(Signal::Wire(bit))));
        let driver = inputs.filter_map(|bit| nets.drivers[nets.root(Signal::Wire(bit)).wire()?].first()).next();
        let place = driver.map_or(cell, |driver| &netlist.cells[&driver.cell]);
        return Err(refusal(&place.attributes, "Yosys loses a z on a wand or a wor; make that a wire"));
    }
    // What a bus with several drivers writes is taken to be driven.
    let shared = buses.iter().filter(|(_, parts)| parts.len() > 1).map(|(&bit, _)| bit);
    let from_buses = passing(netlist, shared, buses, pads);
    let has_z = |own: &Signal| floating.can_float(*own) && !from_buses.contains(&own.bit());
    for write in
        netlist.cells.values().filter(|cell| cell.kind.starts_with("$memwr") && cell.pin("DATA").iter().any(has_z))
    {
        let is_read = |cell: &&Cell| {
            cell.kind.starts_with("$memrd") && cell.parameters.get("MEMID") == write.parameters.get("MEMID")
        };
        let read =
            passing(netlist, netlist.cells.values().filter(is_read).flat_map(|cell| cell.wires("output")), buses, pads);
        let ports = netlist.ports.values().flat_map(|port| &port.bits);
        if ports.chain(buses.values().flatten()).any(|own| read.contains(&own.bit())) {
            return Err(refusal(
                &write.attributes,
                "a memory cannot hold a z; store the enable, and choose z behind it",
            ));
        }
    }
    Ok(())
}
