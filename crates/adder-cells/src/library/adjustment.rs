//! Works what constraints say of all cells into a copy of their tables.

use super::cell::{Cause, Cell, Check, DELAY};
use super::collection::Library;

#[derive(Clone, Copy, PartialEq)]
pub struct Adjustment<'a> {
    /// The name of another of the library's wire loads.
    pub wire_load: Option<&'a str>,
    /// On the delays of cells and wires.
    pub derate: f64,
    /// The slew of the clock as it launches, and as it captures.
    pub clock_slews: [f64; 2],
}

impl Adjustment<'_> {
    pub const NONE: Self = Self { wire_load: None, derate: 1.0, clock_slews: [0.0; 2] };
}

/// The tables are read for a clock with no slew, so that place gets the values of the true one.
fn slow_clock(cell: &mut Cell, [launching, capturing]: [f64; 2]) {
    let old = cell.clone();
    for pin in &mut cell.pins {
        for arc in pin.arcs.iter_mut().filter(|arc| arc.cause == Cause::Clock) {
            let row: Vec<_> = old.loads.iter().map(|&load| old.at(arc, launching, load)).collect();
            arc.table = row.repeat(old.slews.len());
        }
        let checks: &mut [Check] = std::sync::Arc::make_mut(&mut pin.checks);
        checks.iter_mut().flat_map(|check| &mut check.table.loads).for_each(|slew| *slew -= capturing);
    }
}

impl Library {
    /// For the other parts of timing-adder: a copy as constraints change it, or `None` where they do not.
    pub fn adjusted(&self, adjustment: Adjustment) -> Option<Self> {
        let Adjustment { wire_load, derate, clock_slews } = adjustment;
        let mut library = (adjustment != Adjustment::NONE).then(|| self.clone())?;
        library.wire_load = wire_load.and_then(|name| self.wire_loads.get(name)).unwrap_or(&self.wire_load).clone();
        library.wire_load.resistance *= derate;
        for cell in library.cells.iter_mut().filter(|cell| cell.register().is_some() && clock_slews != [0.0; 2]) {
            slow_clock(cell, clock_slews);
        }
        let arcs = library.cells.iter_mut().flat_map(|cell| &mut cell.pins).flat_map(|pin| &mut pin.arcs);
        arcs.flat_map(|arc| &mut arc.table).for_each(|values| values[DELAY] *= derate);
        Some(library)
    }
}
