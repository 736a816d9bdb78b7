//! The library's registers, and the logic that holds one while `enable` is 0.

use adder_base::cheapest;
use adder_ir::PINS;

use super::catalog::{Catalog, Match};
use super::model::{FamilyId, Model, Role, Setup, short};
use crate::library::{Cell, DELAY, SLEW};

/// The first wires of the holder.
const DATA: usize = 0;
const ENABLE: usize = 1;
const OWN: usize = 2;
const FIRST_CELL: usize = 3;

impl<'a> Catalog<'a> {
    /// Those of the same polarity as the smallest.
    pub(super) fn add_registers(&mut self, cells: &[&'a Cell], has_enable: bool) -> Option<()> {
        let inverts = |cell: &Cell| cell.truth & 1 == 1;
        let smallest = cheapest(cells, |cell| (cell.area, inverts(cell)))?;
        (self.register_inverts, self.register_delay) = (inverts(smallest), smallest.worst(0.0, self.grid.load)[DELAY]);
        // A multiplexer, or what the library has for one.
        let ([x, y, z, _], inversion) = (PINS, if self.register_inverts { !0 } else { 0 });
        if has_enable && self.hold(x & y | !x & (z ^ inversion), &[ENABLE, DATA, OWN]).is_none() {
            let taken = self.hold(!(x & y), &[ENABLE, DATA])?;
            let kept = self.hold(!(!x & (y ^ inversion)), &[ENABLE, OWN])?;
            self.hold(!(x & y), &[taken, kept])?;
        }
        let alike = cells.iter().filter(|cell| inverts(cell) == inverts(smallest));
        let family = alike.map(|cell| self.register(cell).map(|model| self.add(cell, model))).collect::<Option<_>>()?;
        self.registers = Some(self.add_family(family));
        Some(())
    }

    /// Adds to the holder the smallest cell for a function of `leaves`, with any inverters before it or behind it.
    fn hold(&mut self, truth: u16, leaves: &[usize]) -> Option<usize> {
        let with = |truth: u16, behind: u32| self.matches(truth).iter().map(move |found| (found, behind));
        let area = |(found, behind): &(&Match, u32)| {
            found.area + self.unit_area * f64::from(found.inverted.count_ones() + behind)
        };
        let (found, behind) = cheapest(with(truth, 0).chain(with(!truth, 1)), area)?;
        let (family, inverted, order, inverters) = (found.family, found.inverted, found.orders[0], self.inverters());
        let mut push = |family: FamilyId, wires: Vec<usize>| {
            self.holder.push((self.smallest[family], wires));
            FIRST_CELL + self.holder.len() - 1
        };
        let pin =
            |&leaf: &usize| if inverted >> leaf & 1 == 1 { push(inverters, vec![leaves[leaf]]) } else { leaves[leaf] };
        let pins = order[..leaves.len()].iter().map(pin).collect();
        let output = push(family, pins);
        Some(if behind == 1 { push(inverters, vec![output]) } else { output })
    }

    /// The pF that the holder puts on one of its wires.
    fn holder_load(&self, wire: usize) -> f64 {
        let pins = self.holder.iter().flat_map(|(cell, wires)| self.cells[*cell].pins.iter().zip(wires));
        pins.filter(|(_, own)| **own == wire).map(|(pin, _)| pin.capacitance[0].max(pin.capacitance[1])).sum()
    }

    /// The delay and the slew at the register's data pin, of `pf`, for an edge on the wire `start` with `slew`.
    fn holder_time(&self, start: usize, slew: f64, pf: f64) -> [f64; 2] {
        let mut times = Vec::from_iter((0..FIRST_CELL).map(|wire| (wire == start).then_some([0.0, slew])));
        for (left, (cell, wires)) in (0..self.holder.len()).rev().zip(&self.holder) {
            let load = self.holder_load(times.len()) + if left == 0 { pf } else { 0.0 } + self.expected().wire(1).0;
            let input = wires.iter().filter_map(|&wire| times[wire]).max_by(|x, y| x[DELAY].total_cmp(&y[DELAY]));
            let own = self.cells[*cell].worst(input.unwrap_or_default()[SLEW], load);
            times.push(input.map(|input| [input[DELAY] + own[DELAY], own[SLEW]]));
        }
        times.pop().flatten().unwrap_or([0.0, slew])
    }

    /// A register with the holder before it, as one cell whose pins are the data and any `enable`.
    fn register(&self, cell: &Cell) -> Option<Model> {
        let (data, mut model) = (&cell.pins[cell.register()?], self.grid.model(cell, Role::Register));
        model.area += self.holder.iter().map(|(cell, _)| self.cells[*cell].area).sum::<f64>();
        model.own_load = model.own_load.map(|pf| pf + self.holder_load(OWN) as f32);
        let is_held = !self.holder.is_empty();
        for pin in DATA..=if is_held { ENABLE } else { DATA } {
            model.capacitances[pin] = short(if is_held { [self.holder_load(pin); 2] } else { data.capacitance });
            model.setups.push(Setup::new(self.unit_slew, |edge, slew| {
                let [delay, slew] = self.holder_time(pin, slew, data.capacitance[edge]);
                delay + data.setup_time(edge, slew)
            }));
        }
        Some(model)
    }
}
