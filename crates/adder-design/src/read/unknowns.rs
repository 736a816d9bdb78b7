//! Where Yosys would take an `x` or a `z` for any value, though the source gives it a meaning.

use std::collections::BTreeMap;

use adder_base::Result;

use super::json::{Cell, File, Module, Signal, refusal, source};
use super::nets::Nets;
use super::tristate::{Buses, Floating};
use crate::circuit::Direction::*;

/// Refuses a design that has fewer `z`s from some place in the source `after` a pass than `before` it.
pub fn refuse_lost_z(before: &File, after: &File, complaint: &str) -> Result<()> {
    let [before, after] = [before, after].map(|file| {
        let mut counts = BTreeMap::<String, (usize, &Cell)>::new();
        for cell in file.cells() {
            let count = cell.signals().filter(|&&own| own == Signal::FLOATING).count();
            counts.entry(source(&cell.attributes)).or_insert((0, cell)).0 += count;
        }
        counts
    });
    let lost = before.iter().find(|(place, own)| after.get(*place).map_or(0, |own| own.0) < own.0);
    lost.map_or(Ok(()), |(_, own)| Err(refusal(&own.1.attributes, complaint)))
}

/// No wire of a chip equals an `x` or a `z`, so a guard against those never acts. Tells whether there is any.
pub fn decide_comparisons(module: &mut Module, floating: &Floating) -> Result<bool> {
    let (nets, mut decided) = (Nets::new(module), Vec::new());
    for (name, cell) in module.cells.iter().filter(|(_, cell)| ["$eq", "$eqx", "$nex"].contains(&cell.kind.as_str())) {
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
        module.cells.remove(name);
        for (place, &output) in outputs.iter().enumerate() {
            module.connect((*differs && place == 0).into(), output);
        }
    }
    Ok(!decided.is_empty())
}

/// Yosys reads `y[i] = d` as `y & ~mask | d`, with both shifted. That becomes choices, through which a `z` passes.
pub fn unmask(module: &mut Module) {
    if !module.cells.values().flat_map(Cell::signals).any(|&own| own == Signal::FLOATING) {
        return;
    }
    let (nets, mut writes, mut trims) = (Nets::new(module), Vec::new(), Vec::new());
    let behind = |cell: &Cell, pin: &str, kinds: &[&str]| {
        let name = nets.origin(cell.signal(pin))?;
        let (own, roots) = (&module.cells[name], cell.pin(pin).iter().map(|&own| nets.root(own)));
        (kinds.contains(&own.kind.as_str()) && roots.eq(own.pin("Y").iter().copied())).then_some((name, own))
    };
    for (name, or) in module.cells.iter().filter(|(_, cell)| cell.kind == "$or") {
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
    for cell in Vec::from_iter(trims.iter().filter_map(|name| module.cells.remove(name))) {
        for (place, &output) in cell.pin("Y").iter().enumerate() {
            let data = cell.pin("B").get(place).filter(|_| place < cell.pin("A").len());
            module.connect(data.copied().unwrap_or(Signal::ZERO), output);
        }
    }
    for (name, [old, mask, data, outputs]) in writes {
        module.cells.remove(&name);
        for (place, output) in outputs.into_iter().enumerate() {
            let unmasked = module.gate("$_MUX_", &[old[place], Signal::ONE, data[place]]);
            let chosen = module.gate("$_MUX_", &[unmasked, data[place], mask[place]]);
            module.connect(chosen, output);
        }
    }
}

/// Refuses a `z` that would have to pass through a memory to a port, or through a `wand` or a `wor`.
pub fn refuse_blocked(module: &Module, floating: &Floating, buses: &Buses) -> Result<()> {
    for (_, cell) in module.cells.iter().filter(|(name, _)| name.contains("$hierarchy.cc:")) {
        if let Some((.., input)) = cell.facing(Input).find(|&(.., own)| floating.can_float(own)) {
            let place = Nets::new(module).origin(input).map_or(cell, |name| &module.cells[name]);
            return Err(refusal(&place.attributes, "Yosys loses a z on a wand or a wor; make that a wire"));
        }
    }
    // What a bus with several drivers writes is taken to be driven.
    let shared = buses.passing(module, buses.parts.iter().filter(|(_, parts)| parts.len() > 1).map(|(&bit, _)| bit));
    let has_z = |own: &Signal| floating.can_float(*own) && !shared.contains(&own.bit());
    let of_kind = |kind: &'static str| module.cells.values().filter(move |cell| cell.kind.starts_with(kind));
    for write in of_kind("$memwr").filter(|cell| cell.pin("DATA").iter().any(has_z)) {
        let reads = of_kind("$memrd").filter(|cell| cell.parameters.get("MEMID") == write.parameters.get("MEMID"));
        let read = buses.passing(module, reads.flat_map(|cell| cell.wires(Output)));
        let parts = buses.parts.values().flatten().map(|own| own.bit());
        if module.port_wires(&[Output, Inout]).chain(parts).any(|bit| read.contains(&bit)) {
            let complaint = "a memory cannot hold a z; store the enable, and choose z behind it";
            return Err(refusal(&write.attributes, complaint));
        }
    }
    Ok(())
}
