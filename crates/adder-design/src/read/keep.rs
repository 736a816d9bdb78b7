//! Honours `keep`, `dont_touch` and `keep_hierarchy`, by cells that neither Yosys nor ABC can see through.

use std::collections::{BTreeMap, BTreeSet};

use super::json::{BUFFER, Bit, CONNECTION, Cell, File, Module, Signal, WIRE, is_set, wires};
use super::nets::{Nets, is_kept};
use crate::circuit::Direction::*;
use crate::common::reached;

/// The attribute of a buffer at the border of a kept instance.
const BORDER: &str = "timing_adder_border";

/// A cell of our own with an attribute.
fn marked(attribute: &str, kind: &str, from: Signal, to: Signal) -> Cell {
    Cell { attributes: [(attribute.into(), 1.into())].into(), ..Cell::new(kind, &[("A", &[from])], &[to]) }
}

/// Instances that read the same net each get a buffer, or their logic would be shared.
fn add_borders(module: &mut Module, kept: &BTreeSet<String>) {
    let (nets, mut readers) = (Nets::new(module), BTreeMap::<Bit, Vec<_>>::new());
    for (name, cell) in module.cells.iter().filter(|(_, cell)| kept.contains(&cell.kind)) {
        for (pin, place, own) in cell.facing(Input) {
            if let Signal::Wire(bit) = nets.root(own) {
                readers.entry(bit).or_default().push((name.clone(), pin.clone(), place, own));
            }
        }
    }
    let shared = readers.into_values().filter(|all| all.iter().any(|own| own.0 != all[0].0));
    for (name, pin, place, own) in shared.flatten() {
        let fresh = module.fresh();
        module.insert(marked(BORDER, BUFFER, own, fresh));
        module.rewire(&name, &pin, place, fresh);
    }
}

/// Any module that is left beside the top is kept, and so are its registers. Tells whether there is any.
pub fn mark_hierarchy(file: &mut File) -> bool {
    let modules = file.others.iter().filter(|(_, own)| !is_set(&own.attributes, "blackbox"));
    let kept: BTreeSet<String> = modules.map(|(name, _)| name.clone()).collect();
    if !file.top.cells.values().any(|cell| kept.contains(&cell.kind)) {
        return false;
    }
    for module in file.others.values_mut() {
        let registers = module.cells.values_mut().filter(|cell| cell.is_register());
        registers.for_each(|cell| drop(cell.attributes.insert("keep".into(), 1.into())));
        add_borders(module, &kept);
    }
    add_borders(&mut file.top, &kept);
    true
}

/// A border is needed only before logic, and would only delay a clock.
fn drop_needless_borders(module: &mut Module, nets: &Nets) {
    let live = nets.live(module);
    let is_live = |cell: &&Cell| cell.kind != CONNECTION && cell.wires(Output).any(|bit| live.contains(&bit));
    let (registers, logic): (Vec<_>, Vec<_>) = module.cells.values().filter(is_live).partition(|own| own.is_register());
    let before_logic = BTreeSet::from_iter(logic.iter().flat_map(|own| own.facing(Input)).map(|own| nets.root(own.2)));
    let clocks = registers.iter().flat_map(|cell| [cell.pin("CLK"), cell.pin("C")]).flat_map(wires);
    let on_clocks = reached(clocks, |bit| {
        let cells = nets.drivers[bit].iter().map(|driver| &module.cells[&driver.cell]);
        cells.filter(|cell| cell.wires(Input).count() == 1 && !cell.is_register()).flat_map(|cell| cell.wires(Input))
    });
    for cell in module.cells.values_mut().filter(|cell| cell.attributes.contains_key(BORDER)) {
        if !before_logic.contains(&cell.signal("Y")) || on_clocks.contains(&cell.signal("Y").bit()) {
            *cell = Cell::new(CONNECTION, &[("A", cell.pin("A"))], cell.pin("Y"));
        }
    }
}

/// A kept register is neither merged nor dropped, and a kept net of the logic gets a buffer. Tells whether there is any.
pub fn fence(module: &mut Module) -> bool {
    let (nets, cells) = (Nets::new(module), module.cells.len());
    drop_needless_borders(module, &nets);
    let registers = module.cells.values().filter(|cell| cell.is_register() && is_kept(&cell.attributes));
    let mut states: BTreeSet<Bit> = registers.flat_map(|cell| cell.wires(Output)).collect();
    let kept = module.netnames.values().filter(|wire| wire.hide_name == 0 && is_kept(&wire.attributes));
    for bit in BTreeSet::from_iter(kept.flat_map(|wire| wires(&wire.bits))) {
        let root = nets.root(Signal::Wire(bit));
        match nets.origin(root).filter(|_| !nets.outer.contains(&root.bit())).map(|name| &module.cells[name]) {
            Some(cell) if cell.is_register() => drop(states.insert(root.bit())),
            Some(cell) if cell.kind.starts_with('$') => {
                let inner = nets.drivers[bit][0].detach(module);
                module.insert(marked("keep", BUFFER, inner, Signal::Wire(bit)));
            }
            _ => {}
        }
    }
    for (bit, driver) in states.into_iter().map(|bit| (bit, &nets.drivers[bit][0])) {
        let [data, unread] = [(); 2].map(|()| module.fresh());
        if let Some(before) = module.rewire(&driver.cell, "D", driver.place, data) {
            module.insert(marked("keep", WIRE, before, data));
        }
        module.insert(marked("keep", WIRE, Signal::Wire(bit), unread));
    }
    module.cells.len() > cells
}
