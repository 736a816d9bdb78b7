//! Honours `keep`, `dont_touch` and `keep_hierarchy`, by cells that neither Yosys nor ABC can see through.

use std::collections::{BTreeMap, BTreeSet};

use crate::flat::Bit;

use super::nets::{CONNECTION, Nets, is_kept};
use crate::json::{BUFFER, Cell, File, Netlist, Signal, WIRE, is_set};

/// The attribute of a buffer at the border of a kept instance.
const BORDER: &str = "timing_adder_border";

/// Instances that read the same net each get a buffer, or their logic would be shared.
fn add_borders(netlist: &mut Netlist, kept: &BTreeSet<String>) {
    let (nets, mut readers) = (Nets::new(netlist), BTreeMap::<Bit, Vec<_>>::new());
    for (name, cell) in netlist.cells.iter().filter(|(_, cell)| kept.contains(&cell.kind)) {
        for (pin, place, own) in
            cell.facing("input").flat_map(|(pin, bits)| bits.iter().enumerate().map(move |own| (pin, own.0, *own.1)))
        {
            nets.root(own)
                .wire()
                .into_iter()
                .for_each(|bit| readers.entry(bit).or_default().push((name.clone(), pin.clone(), place, own)));
        }
    }
    for (name, pin, place, own) in readers.into_values().filter(|all| all.iter().any(|own| own.0 != all[0].0)).flatten()
    {
        let fresh = netlist.fresh();
        netlist.insert(Cell {
            attributes: [(BORDER.into(), 1.into())].into(),
            ..Cell::new(BUFFER, &[("A", &[own])], &[fresh])
        });
        netlist.rewire(&name, &pin, place, fresh);
    }
}

/// Any module that is left beside the `top` is kept, and so are its registers. Tells whether there is any.
pub fn mark_hierarchy(file: &mut File, top: &mut Netlist) -> bool {
    let modules = file.modules.iter().filter(|(_, own)| !is_set(&own.attributes, "blackbox"));
    let kept: BTreeSet<String> = modules.map(|(name, _)| name.clone()).collect();
    if !top.cells.values().any(|cell| kept.contains(&cell.kind)) {
        return false;
    }
    for netlist in file.modules.values_mut() {
        let registers = netlist.cells.values_mut().filter(|cell| cell.is_register());
        registers.for_each(|cell| drop(cell.attributes.insert("keep".into(), 1.into())));
        add_borders(netlist, &kept);
    }
    add_borders(top, &kept);
    true
}

/// A border is needed only before logic, and would only delay a clock.
fn drop_needless_borders(netlist: &mut Netlist, nets: &Nets) {
    let (mut before_logic, mut clocks) = (BTreeSet::new(), Vec::new());
    for cell in netlist
        .cells
        .values()
        .filter(|cell| cell.kind != CONNECTION && cell.wires("output").any(|bit| nets.is_live[bit]))
    {
        match cell.is_register() {
            true => clocks.extend(["CLK", "C"].iter().flat_map(|pin| cell.pin(pin)).filter_map(|own| own.wire())),
            false => before_logic.extend(cell.wires("input").map(|bit| nets.root(Signal::Wire(bit)))),
        }
    }
    let mut on_clocks = BTreeSet::new();
    while let Some(bit) = clocks.pop() {
        let cells = nets.drivers[bit].iter().map(|driver| &netlist.cells[&driver.cell]);
        let is_passing = |cell: &&Cell| cell.wires("input").count() == 1 && !cell.is_register();
        clocks.extend(cells.filter(is_passing).filter(|_| on_clocks.insert(bit)).flat_map(|cell| cell.wires("input")));
    }
    for cell in netlist.cells.values_mut().filter(|cell| cell.attributes.contains_key(BORDER)) {
        if !before_logic.contains(&cell.signal("Y")) || on_clocks.contains(&cell.signal("Y").bit()) {
            *cell = Cell::new(CONNECTION, &[("A", cell.pin("A"))], cell.pin("Y"));
        }
    }
}

/// A kept register is neither merged nor dropped, and a kept net of the logic gets a buffer. Tells whether there is any.
pub fn fence(netlist: &mut Netlist) -> bool {
    let (nets, cells) = (Nets::new(netlist), netlist.cells.len());
    drop_needless_borders(netlist, &nets);
    let opaque = |kind: &str, from: Signal, to: Signal| Cell {
        attributes: [("keep".into(), 1.into())].into(),
        ..Cell::new(kind, &[("A", &[from])], &[to])
    };
    let registers = netlist.cells.values().filter(|cell| cell.is_register() && is_kept(&cell.attributes));
    let mut states: BTreeSet<Bit> = registers.flat_map(|cell| cell.wires("output")).collect();
    let wires = netlist.netnames.values().filter(|wire| wire.hide_name == 0 && is_kept(&wire.attributes));
    for bit in BTreeSet::from_iter(wires.flat_map(|wire| &wire.bits).filter_map(|own| own.wire())) {
        let Some(root) = nets.root(Signal::Wire(bit)).wire().filter(|root| !nets.outer.contains(root)) else {
            continue;
        };
        match nets.drivers[root].first().map(|driver| &netlist.cells[&driver.cell]) {
            Some(cell) if cell.is_register() => drop(states.insert(root)),
            Some(cell) if cell.kind.starts_with('$') => {
                let inner = netlist.detach(&nets.drivers[bit][0]);
                netlist.insert(opaque(BUFFER, inner, Signal::Wire(bit)));
            }
            _ => {}
        }
    }
    for (bit, driver) in states.into_iter().map(|bit| (bit, &nets.drivers[bit][0])) {
        let [data, unread] = [(); 2].map(|()| netlist.fresh());
        if let Some(before) = netlist.rewire(&driver.cell, "D", driver.place, data) {
            netlist.insert(opaque(WIRE, before, data));
        }
        netlist.insert(opaque(WIRE, Signal::Wire(bit), unread));
    }
    netlist.cells.len() > cells
}
