//! The library's registers, and the logic that holds one while `enable` is 0.

use adder_ir::PINS;

use super::catalog::{Catalog, CellId};
use super::model::{Model, linear_in_slew};
use crate::library::{Cell, DELAY, SLEW};

/// What a cell of a [`Holder`] reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operand {
    Data,
    Enable,
    /// The register's output.
    Own,
    /// An earlier cell of the holder.
    Cell(usize),
}

/// The cells before a register's data pin; the last drives it. With no `enable` there are none.
#[derive(Clone, Default)]
pub(super) struct Holder(pub Vec<(CellId, Vec<Operand>)>);

impl Holder {
    /// A multiplexer, or what the library has for one. With `inverts` the register's output is the inverse of its data.
    pub fn new(catalog: &Catalog, inverts: bool) -> Option<Self> {
        let ([x, y, z, _], mut holder) = (PINS, Self::default());
        let own = if inverts { !z } else { z };
        if holder.add(catalog, x & y | !x & own, &[Operand::Enable, Operand::Data, Operand::Own]).is_none() {
            let taken = holder.add(catalog, !(x & y), &[Operand::Enable, Operand::Data])?;
            let kept = holder.add(catalog, !(!x & if inverts { !y } else { y }), &[Operand::Enable, Operand::Own])?;
            holder.add(catalog, !(x & y), &[taken, kept])?;
        }
        Some(holder)
    }

    /// The smallest cell for a function of `leaves`, with any inverters before it or behind it.
    fn add(&mut self, catalog: &Catalog, truth: u16, leaves: &[Operand]) -> Option<Operand> {
        let all = [(truth, 0), (!truth, 1)]
            .into_iter()
            .flat_map(|(truth, behind)| catalog.matches(truth).iter().map(move |found| (found, behind)));
        let area = |(found, behind): &(&super::catalog::Match, u32)| {
            catalog.family_area[found.family] + catalog.unit_area * f64::from(found.inverted.count_ones() + behind)
        };
        let (found, behind) = all.min_by(|x, y| area(x).total_cmp(&area(y)))?;
        let mut push = |family, operands: Vec<Operand>| {
            self.0.push((catalog.smallest[family], operands));
            Operand::Cell(self.0.len() - 1)
        };
        let pins = found.orders[0][..leaves.len()].iter().map(|&leaf| match found.inverted >> leaf & 1 {
            1 => push(catalog.inverters, vec![leaves[leaf]]),
            _ => leaves[leaf],
        });
        let pins = pins.collect();
        let output = push(found.family, pins);
        Some(if behind == 1 { push(catalog.inverters, vec![output]) } else { output })
    }

    /// The pF that an operand drives.
    fn load(&self, catalog: &Catalog, operand: Operand) -> f64 {
        let pins = self.0.iter().flat_map(|(cell, operands)| catalog.cells[*cell].pins.iter().zip(operands));
        pins.filter(|(_, own)| **own == operand).map(|(pin, _)| pin.capacitance[0].max(pin.capacitance[1])).sum()
    }

    /// The delay and the slew at the register's data pin, of `pf`, for an edge on `start` with `slew`.
    fn time(&self, catalog: &Catalog, start: Operand, slew: f64, pf: f64) -> [f64; 2] {
        let mut times: Vec<Option<[f64; 2]>> = Vec::new();
        for (index, (cell, operands)) in self.0.iter().enumerate() {
            let of = |operand: &Operand| {
                if let Operand::Cell(earlier) = *operand {
                    times[earlier]
                } else {
                    (*operand == start).then_some([0.0, slew])
                }
            };
            let load = self.load(catalog, Operand::Cell(index)) + if index + 1 == self.0.len() { pf } else { 0.0 };
            let input = operands.iter().filter_map(of).max_by(|x, y| x[DELAY].total_cmp(&y[DELAY]));
            let load = load + catalog.grid.net_model.wire(1).0;
            times.push(
                input
                    .map(|input| catalog.cells[*cell].worst(input[SLEW], load))
                    .zip(input)
                    .map(|(own, input)| [input[DELAY] + own[DELAY], own[SLEW]]),
            );
        }
        times.last().copied().flatten().unwrap_or([0.0, slew])
    }

    /// A register with this before it, as one cell whose pins are the data and any `enable`.
    pub fn model(&self, catalog: &Catalog, cell: &Cell) -> Option<Model> {
        let (register, mut model) = (&cell.pins[cell.register()?], catalog.grid.model(cell));
        let data = register.capacitance;
        model.area += self.0.iter().map(|(cell, _)| catalog.cells[*cell].area).sum::<f64>();
        model.own_load = model.own_load.map(|pf| pf + self.load(catalog, Operand::Own) as f32);
        model.pins = if self.0.is_empty() { 1 } else { 2 };
        for (pin, operand) in [Operand::Data, Operand::Enable].into_iter().enumerate() {
            model.capacitances[pin] =
                data.map(|pf| if self.0.is_empty() { pf } else { self.load(catalog, operand) } as f32);
            for (edge, pf) in data.into_iter().enumerate() {
                let setup = |slew: f64| {
                    let [delay, slew] = self.time(catalog, operand, slew, pf);
                    delay + register.setup_time(edge, slew)
                };
                model.setups[pin][edge] = linear_in_slew(catalog.unit_slew, setup);
            }
        }
        Some(model)
    }
}
