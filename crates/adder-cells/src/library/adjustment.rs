//! Works what constraints say of all cells into a copy of their tables.

use super::Library;
use super::cell::{Cause, Cell, Check, DELAY, place};
use super::table::Table;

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
    let ((row, down), columns) = (place(&cell.slews, launching), cell.loads.len());
    for pin in &mut cell.pins {
        for arc in pin.arcs.iter_mut().filter(|arc| arc.cause == Cause::Clock) {
            let mix = |(near, far): (&[f64; 2], &[f64; 2])| [0, 1].map(|own| near[own] + down * (far[own] - near[own]));
            let values: Vec<_> =
                arc.table[row * columns..][..columns].iter().zip(&arc.table[(row + 1) * columns..]).map(mix).collect();
            arc.table = values.repeat(cell.slews.len());
        }
        let shifted = |check: &Check| {
            let loads = check.table.loads.iter().map(|slew| slew - capturing).collect();
            Check { table: Table { loads, ..check.table.clone() }, ..*check }
        };
        pin.checks = pin.checks.iter().map(shifted).collect();
    }
}

impl Library {
    /// `None` where nothing changes.
    pub fn adjusted(&self, adjustment: Adjustment) -> Option<Self> {
        let Adjustment { wire_load, derate, clock_slews } = adjustment;
        let mut library = (adjustment != Adjustment::NONE).then(|| self.clone())?;
        library.wire_load = wire_load.and_then(|name| self.wire_loads.get(name)).unwrap_or(&self.wire_load).clone();
        library.wire_load.resistance *= derate;
        if clock_slews != [0.0; 2] {
            library
                .cells
                .iter_mut()
                .filter(|cell| cell.register().is_some())
                .for_each(|cell| slow_clock(cell, clock_slews));
        }
        let arcs = library.cells.iter_mut().flat_map(|cell| &mut cell.pins).flat_map(|pin| &mut pin.arcs);
        arcs.flat_map(|arc| &mut arc.table).for_each(|values| values[DELAY] *= derate);
        Some(library)
    }
}
