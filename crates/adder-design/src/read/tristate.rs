//! Follows a `z` through choices, shifts and registers. Each bit that can float gets a *shadow*, which is 1 while it does.

use std::collections::{BTreeMap, BTreeSet};

use super::json::{Bit, CONNECTION, Cell, Module, STATE, Signal, Wire, path, text, wires};
use crate::common::reached;

/// The value that an asynchronous reset gives.
const RESET_VALUE: &str = "ARST_VALUE";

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
fn outputs_of(cell: &Cell, output: &str, place: usize) -> Vec<Bit> {
    let outputs = cell.pin(output);
    let places = match cell.kind.as_str() {
        kind if kind.contains("sh") => 0..outputs.len(),
        "$pos" if place + 1 == cell.pin("A").len() && cell.is_signed() => place..outputs.len(),
        "$pos" => place..place + 1,
        _ => place % outputs.len().max(1)..place % outputs.len().max(1) + 1,
    };
    wires(outputs.iter().take(places.end).skip(places.start)).collect()
}

pub struct Buses {
    /// For each net with several drivers and each inout, the bits of those.
    pub parts: BTreeMap<Bit, Vec<Signal>>,
    /// The bits of the inouts.
    pub pads: BTreeSet<Bit>,
}

impl Buses {
    /// `seeds` and all that passes them on. A bus floats only if all its drivers do, and logic reads an inout as driven.
    pub fn passing(&self, module: &Module, seeds: impl Iterator<Item = Bit>) -> BTreeSet<Bit> {
        let (seeds, mut readers) = (Vec::from_iter(seeds), BTreeMap::<Signal, Vec<_>>::new());
        for cell in module.cells.values().filter(|_| !seeds.is_empty()) {
            let Some((pins, output)) = passes(cell) else { continue };
            let places = pins.iter().flat_map(|pin| cell.pin(pin).iter().enumerate());
            places.for_each(|(place, &own)| readers.entry(own).or_default().push((cell, output, place)));
        }
        let inner = self.parts.iter().filter(|(bus, _)| !self.pads.contains(bus));
        let mut bus_of = BTreeMap::from_iter(inner.flat_map(|(&bus, parts)| wires(parts).map(move |own| (own, bus))));
        reached(seeds, |bit| {
            let bus = bus_of.remove(&bit).filter(|bus| !wires(&self.parts[bus]).any(|own| bus_of.contains_key(&own)));
            let cells = readers.get(&Signal::Wire(bit)).into_iter().flatten();
            cells.flat_map(|&(cell, output, place)| outputs_of(cell, output, place)).chain(bus)
        })
    }
}

/// Turns the tristate cells of another front end into choices of `z`.
pub fn as_choices(module: &mut Module) {
    for cell in module.cells.values_mut().filter(|cell| ["$tribuf", "$_TBUF_"].contains(&cell.kind.as_str())) {
        let (data, enable) = (cell.pin("A"), [cell.pin("EN"), cell.pin("E")].concat());
        let pins = [("A", &vec![Signal::FLOATING; data.len()][..]), ("B", data), ("S", &enable)];
        let parameters = [("WIDTH".into(), data.len().into())].into();
        *cell = Cell { parameters, ..Cell::new("$mux", &pins, cell.pin("Y")) };
    }
}

/// The shadow of each bit that can float.
pub struct Floating(BTreeMap<Bit, Signal>);

impl Floating {
    pub fn new(module: &mut Module, buses: &Buses) -> Self {
        let mut seeds = Vec::new();
        for (cell, (pins, output)) in module.cells.values().filter_map(|cell| Some((cell, passes(cell)?))) {
            let reset = text(&cell.parameters, RESET_VALUE).unwrap_or_default().chars().rev().map(Signal::Constant);
            let places = pins.iter().flat_map(|pin| cell.pin(pin).iter().copied().enumerate()).chain(reset.enumerate());
            let floating = places.filter(|(_, own)| *own == Signal::FLOATING);
            seeds.extend(floating.flat_map(|(place, _)| outputs_of(cell, output, place)));
        }
        Self(buses.passing(module, seeds.into_iter()).into_iter().map(|bit| (bit, module.fresh())).collect())
    }

    pub fn any_can_float(&self, signals: &[Signal]) -> bool {
        signals.iter().any(|&own| self.can_float(own))
    }

    pub fn can_float(&self, signal: Signal) -> bool {
        self.shadow(signal).is_some()
    }

    pub fn shadow(&self, signal: Signal) -> Option<Signal> {
        signal.wire().map_or((signal == Signal::FLOATING).then_some(Signal::ONE), |bit| self.0.get(&bit).copied())
    }

    /// A cell's shadow is the same cell on the shadows of its data. Each `z` then becomes unknown. Tells whether there was any.
    pub fn add_shadows(&self, module: &mut Module) -> bool {
        let has_shadow = |cell: &&Cell| passes(cell).is_some_and(|(_, output)| self.any_can_float(cell.pin(output)));
        for mut cell in Vec::from_iter(module.cells.values().filter(has_shadow).cloned()) {
            let (pins, output) = passes(&cell).unwrap_or_default();
            for (pin, bits) in &mut cell.connections {
                for own in bits.iter_mut().filter(|_| pins.contains(&pin.as_str()) || pin == output) {
                    *own =
                        self.shadow(*own).unwrap_or_else(|| if pin == output { module.fresh() } else { Signal::ZERO });
                }
            }
            let reset = text(&cell.parameters, RESET_VALUE).map(|own| own.replace(['1', 'x'], "0").replace('z', "1"));
            cell.parameters.extend(reset.map(|digits| (RESET_VALUE.to_string(), digits.into())));
            module.insert(cell);
        }
        let shadow = |(name, wire): (&String, &Wire)| {
            let bits = wire.bits.iter().map(|&own| self.shadow(own).unwrap_or(Signal::ZERO)).collect();
            let path = format!("{}_floats", path(name, &wire.attributes));
            let attributes = [(STATE.into(), 1.into()), ("hdlname".into(), path.into())].into();
            (format!("{name}$floats"), Wire { bits, attributes, ..*wire })
        };
        let registers = module.netnames.iter().filter(|(_, wire)| wire.attributes.contains_key(STATE));
        let shadows = Vec::from_iter(registers.filter(|(_, wire)| self.any_can_float(&wire.bits)).map(shadow));
        module.netnames.extend(shadows);
        let signals = module.cells.values_mut().flat_map(|cell| cell.connections.values_mut().flatten());
        signals.filter(|own| **own == Signal::FLOATING).map(|own| *own = Signal::UNKNOWN).count() + self.0.len() > 0
    }

    /// The value of a bus, and its shadow if it can float. Where two drive at once it is unknown, and so may be their OR.
    pub fn join(&self, module: &mut Module, parts: &[Signal]) -> (Signal, Option<Signal>) {
        if let [only] = *parts {
            return (only, self.shadow(only));
        }
        let (mut value, mut floats) = (Signal::ZERO, Signal::ONE);
        for (&part, shadow) in parts.iter().filter_map(|part| Some((part, self.shadow(*part)?))) {
            let driven = module.gate("$_MUX_", &[part, Signal::ZERO, shadow]);
            (value, floats) = (module.gate("$_OR_", &[value, driven]), module.gate("$_AND_", &[floats, shadow]));
        }
        (value, Some(floats))
    }
}
