//! Follows a `z` through choices, shifts and registers. Each bit that can float gets a *shadow*, which is 1 while it does.

use std::collections::{BTreeMap, BTreeSet};

use crate::flat::Bit;

use super::nets::CONNECTION;
use crate::json::{Cell, Netlist, STATE, Signal, text};
use crate::names::path;

/// The value that an asynchronous reset gives.
const RESET_VALUE: &str = "ARST_VALUE";

/// For each net with several drivers and each inout, the bits of those.
pub type Buses = BTreeMap<Bit, Vec<Signal>>;

/// The pins whose `z` a cell passes on, and its output. Any other cell reads `z` as unknown.
fn passes(cell: &Cell) -> Option<(&'static [&'static str], &'static str)> {
    match cell.kind.as_str() {
        CONNECTION | "$pos" | "$buf" | "$shl" | "$shr" | "$sshl" | "$sshr" | "$shift" | "$shiftx" => {
            Some((&["A"], "Y"))
        }
        "$mux" | "$pmux" | "$_MUX_" => Some((&["A", "B"], "Y")),
        _ => cell.is_register().then_some((&["D", "AD"], "Q")),
    }
}

/// The outputs that a place of such a pin can come out at.
fn reached(cell: &Cell, output: &str, place: usize) -> Vec<Bit> {
    let outputs = cell.pin(output);
    let places = match cell.kind.as_str() {
        kind if kind.contains("sh") => 0..outputs.len(),
        "$pos" if place + 1 == cell.pin("A").len() && cell.is_signed() => place..outputs.len(),
        "$pos" => place..place + 1,
        _ => place % outputs.len().max(1)..place % outputs.len().max(1) + 1,
    };
    outputs.iter().take(places.end).skip(places.start).filter_map(|own| own.wire()).collect()
}

/// `seeds` and all that passes them on. A bus floats only if all its drivers do, and logic reads an inout as driven.
pub fn passing(
    netlist: &Netlist,
    seeds: impl Iterator<Item = Bit>,
    buses: &Buses,
    pads: &BTreeSet<Bit>,
) -> BTreeSet<Bit> {
    let (mut open, mut found, mut readers) = (Vec::from_iter(seeds), BTreeSet::new(), BTreeMap::<Bit, Vec<_>>::new());
    for (cell, (pins, output)) in
        netlist.cells.values().filter(|_| !open.is_empty()).filter_map(|cell| Some((cell, passes(cell)?)))
    {
        for (place, own) in pins.iter().flat_map(|pin| cell.pin(pin).iter().enumerate()) {
            own.wire().into_iter().for_each(|bit| readers.entry(bit).or_default().push((cell, output, place)));
        }
    }
    let bus_of: BTreeMap<Bit, Bit> =
        buses.iter().flat_map(|(&bus, parts)| parts.iter().map(move |own| (own.bit(), bus))).collect();
    while let Some(bit) = open.pop() {
        if found.insert(bit) {
            open.extend(
                readers.get(&bit).into_iter().flatten().flat_map(|&(cell, output, place)| reached(cell, output, place)),
            );
            open.extend(
                bus_of
                    .get(&bit)
                    .filter(|bus| !pads.contains(bus) && buses[bus].iter().all(|own| found.contains(&own.bit()))),
            );
        }
    }
    found
}

/// Turns the tristate cells of another front end into choices of `z`. Tells whether there were any.
pub fn as_choices(netlist: &mut Netlist) -> bool {
    let mut has_any = false;
    for cell in netlist.cells.values_mut().filter(|cell| ["$tribuf", "$_TBUF_"].contains(&cell.kind.as_str())) {
        let (data, enable) = (cell.pin("A"), [cell.pin("EN"), cell.pin("E")].concat());
        let choice = Cell::new(
            "$mux",
            &[("A", &vec![Signal::FLOATING; data.len()]), ("B", data), ("S", &enable)],
            cell.pin("Y"),
        );
        (*cell, has_any) = (Cell { parameters: [("WIDTH".into(), data.len().into())].into(), ..choice }, true);
    }
    has_any
}

/// The shadow of each bit that can float.
pub struct Floating(BTreeMap<Bit, Signal>);

impl Floating {
    pub fn new(netlist: &mut Netlist, buses: &Buses, pads: &BTreeSet<Bit>) -> Self {
        let mut seeds = Vec::new();
        for (cell, (pins, output)) in netlist.cells.values().filter_map(|cell| Some((cell, passes(cell)?))) {
            let reset =
                text(&cell.parameters, RESET_VALUE).unwrap_or_default().chars().rev().map(Signal::Constant).enumerate();
            let places = pins.iter().flat_map(|pin| cell.pin(pin).iter().copied().enumerate()).chain(reset);
            seeds.extend(
                places.filter(|(_, own)| *own == Signal::FLOATING).flat_map(|(place, _)| reached(cell, output, place)),
            );
        }
        let bits = passing(netlist, seeds.into_iter(), buses, pads);
        Self(bits.into_iter().map(|bit| (bit, netlist.fresh())).collect())
    }

    pub fn can_float(&self, signal: Signal) -> bool {
        self.shadow(signal).is_some()
    }

    pub fn shadow(&self, signal: Signal) -> Option<Signal> {
        signal.wire().map_or((signal == Signal::FLOATING).then_some(Signal::ONE), |bit| self.0.get(&bit).copied())
    }

    /// A cell's shadow is the same cell on the shadows of its data. Each `z` then becomes unknown. Tells whether there was any.
    pub fn add_shadows(&self, netlist: &mut Netlist) -> bool {
        let shadowed = netlist.cells.values().filter_map(|cell| Some((cell, passes(cell)?)));
        let shadowed = shadowed.filter(|(cell, (_, output))| cell.pin(output).iter().any(|&own| self.can_float(own)));
        for (mut cell, (pins, output)) in shadowed.map(|(cell, pins)| (cell.clone(), pins)).collect::<Vec<_>>() {
            for (pin, bits) in
                cell.connections.iter_mut().filter(|(pin, _)| pins.contains(&pin.as_str()) || *pin == output)
            {
                bits.iter_mut().for_each(|own| {
                    *own =
                        self.shadow(*own).unwrap_or_else(|| if pin == output { netlist.fresh() } else { Signal::ZERO })
                });
            }
            let reset =
                text(&cell.parameters, RESET_VALUE).map(|digits| digits.replace(['1', 'x'], "0").replace('z', "1"));
            cell.parameters.extend(reset.map(|digits| (RESET_VALUE.to_string(), digits.into())));
            netlist.insert(cell);
        }
        let registers = netlist.netnames.iter().filter(|(_, wire)| {
            wire.attributes.contains_key(STATE) && wire.bits.iter().any(|&own| self.can_float(own))
        });
        for (name, mut wire) in registers.map(|(name, wire)| (name.clone(), wire.clone())).collect::<Vec<_>>() {
            wire.bits = wire.bits.iter().map(|&own| self.shadow(own).unwrap_or(Signal::ZERO)).collect();
            wire.attributes = [
                (STATE.into(), 1.into()),
                ("hdlname".into(), format!("{}_floats", path(&name, &wire.attributes)).into()),
            ]
            .into();
            netlist.netnames.insert(format!("{name}$floats"), wire);
        }
        let signals = netlist.cells.values_mut().flat_map(|cell| cell.connections.values_mut().flatten());
        signals.filter(|own| **own == Signal::FLOATING).map(|own| *own = Signal::UNKNOWN).count() + self.0.len() > 0
    }

    /// The value of a bus, and its shadow if it can float. Where two drive at once it is unknown, and so may be their OR.
    pub fn join(&self, netlist: &mut Netlist, parts: &[Signal]) -> (Signal, Option<Signal>) {
        if let [only] = *parts {
            return (only, self.shadow(only));
        }
        let (mut value, mut floats) = (Signal::ZERO, Signal::ONE);
        for (&part, shadow) in parts.iter().filter_map(|part| Some((part, self.shadow(*part)?))) {
            let driven = netlist.gate("$_MUX_", &[part, Signal::ZERO, shadow]);
            (value, floats) = (netlist.gate("$_OR_", &[value, driven]), netlist.gate("$_AND_", &[floats, shadow]));
        }
        (value, Some(floats))
    }
}
