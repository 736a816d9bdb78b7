//! One cell of a library.

use super::syntax::{Fault, Statement};
use super::tables::{MAX_AXIS, Table};
use super::{Reader, formula};
use crate::base::identifiers::is_verilog_identifier;
use crate::library::{Arc, Cell, CellKind, Limits, MAX_PINS, Pin, Register, VARIABLES};

/// A cell with more is a block, and neither a gate nor a driver.
const MAX_CELL_PINS: usize = 64;
const STATEFUL: [&str; 7] = ["ff", "latch", "ff_bank", "latch_bank", "statetable", "bus", "bundle"];
const SPECIAL: [&str; 5] = ["dont_use", "pad_cell", "is_level_shifter", "is_isolation_cell", "always_on"];
/// How the names of supply pins start, where a library writes them as plain inputs.
const SUPPLIES: [&str; 11] = ["VDD", "VSS", "VCC", "GND", "VPWR", "VGND", "VNB", "VPB", "VNW", "VPW", "VBB"];

type NamedPin<'s, 'a> = (&'a str, &'s Statement<'a>);

/// An arc before its tables are put on the cell's own axes.
struct RawArc {
    pin: usize,
    from: usize,
    to: usize,
    tables: [Table; 2],
}

pub(super) fn is_usable(cell: &Statement) -> bool {
    let has_second_supply = cell.all("pg_pin").any(|pin| pin.text("pg_type") == Some("backup_power"));
    !has_second_supply && !SPECIAL.iter().any(|flag| cell.is_true(flag))
}

fn is_supply((name, pin): &NamedPin) -> bool {
    match pin.text("direction") {
        Some("inout") => pin.child("function").is_none() && pin.child("timing").is_none(),
        _ => SUPPLIES.iter().any(|start| name.to_ascii_uppercase().starts_with(start)) && pin.child("timing").is_none(),
    }
}

impl Reader<'_> {
    /// A [`Cell`] for each output.
    pub(super) fn cell(&self, cell: &Statement) -> Result<Vec<Cell>, Fault> {
        // One group may declare several pins.
        let pins = cell.all("pin").flat_map(|pin| pin.values.iter().map(move |&name| (name, pin)));
        let pins: Vec<NamedPin> = pins.take(MAX_CELL_PINS + 1).collect();
        let facing = |way: &str| {
            pins.iter()
                .copied()
                .filter(|pin| pin.1.text("direction") == Some(way) && !is_supply(pin))
                .collect::<Vec<_>>()
        };
        let (inputs, outputs) = (facing("input"), facing("output"));
        let names: Vec<&str> = inputs.iter().map(|(name, _)| *name).collect();
        let is_plain = names.len() <= MAX_PINS
            && facing("inout").is_empty()
            && outputs.iter().all(|(_, output)| output.child("three_state").is_none())
            && inputs.iter().chain(&outputs).map(|pin| pin.0).chain([cell.value()]).all(is_verilog_identifier);
        let is_logic = is_plain && !STATEFUL.iter().any(|group| cell.child(group).is_some());
        let mut views = Vec::new();
        for output in outputs.iter().filter(|_| pins.len() <= MAX_CELL_PINS) {
            let truth = output
                .1
                .text("function")
                .filter(|_| is_logic)
                .and_then(|function| formula::truth_table(function, &names));
            let mut view = self.view(cell, &inputs, output, truth)?;
            let is_timed = view.pins.iter().all(|pin| (0..2).all(|to| pin.arcs.iter().any(|arc| arc.to == to)));
            view.kind = match (truth, outputs.len()) {
                (Some(_), _) if names.is_empty() => CellKind::Tie,
                (Some(_), 1) if is_timed => CellKind::Gate,
                (Some(_), 2) if is_timed => CellKind::Half,
                _ => CellKind::Other,
            };
            if let Some((truth, register)) =
                is_plain.then(|| self.register(cell, &inputs, output.1, &view)).transpose()?.flatten()
            {
                (view.kind, view.truth, view.register) = (CellKind::Register, truth, Some(register));
            }
            views.push(view);
        }
        Ok(views)
    }

    /// For an output of a plain flip-flop: what it will be after the edge, and the setup times.
    fn register(
        &self,
        cell: &Statement,
        inputs: &[NamedPin],
        output: &Statement,
        view: &Cell,
    ) -> Result<Option<(u16, Register)>, Fault> {
        let is_plain =
            |state: &&Statement| inputs.len() == 2 && state.child("clear").or(state.child("preset")).is_none();
        let Some(state) = cell.child("ff").filter(is_plain) else { return Ok(None) };
        let (names, states) =
            ([inputs[0].0, inputs[1].0], state.values.iter().map(|name| name.trim()).collect::<Vec<_>>());
        let of = |group: &Statement, name: &str, names: &[&str]| formula::truth_table(group.text(name)?, names);
        let Some(data) = [0, 1].into_iter().find(|&data| of(state, "clocked_on", &names) == Some(VARIABLES[1 - data]))
        else {
            return Ok(None);
        };
        let next = of(state, "next_state", &names).filter(|&next| next == VARIABLES[data] || next == !VARIABLES[data]);
        let truth = match of(output, "function", &states) {
            Some(table) if table == VARIABLES[0] || table == !VARIABLES[1] => next,
            Some(table) if table == VARIABLES[1] || table == !VARIABLES[0] => next.map(|next| !next),
            _ => None,
        };
        let mut tables = [Vec::new(), Vec::new()];
        for timing in inputs[data].1.all("timing").filter(|timing| timing.text("timing_type") == Some("setup_rising")) {
            for (own, (name, quantity)) in
                tables.iter_mut().zip([("rise_constraint", "setup_rise"), ("fall_constraint", "setup_fall")])
            {
                own.extend(
                    timing
                        .child(name)
                        .map(|table| self.table(table, self.factor(Some(cell), quantity)?))
                        .transpose()?,
                );
                self.spend(timing, own.len() * MAX_AXIS)?;
            }
        }
        let mut slews: Vec<f64> = tables.iter().flatten().flat_map(|table| table.slews.clone()).chain([0.0]).collect();
        slews.sort_by(f64::total_cmp);
        slews.dedup();
        slews.extend((slews.len() == 1).then_some(1.0));
        let setup = |slew: f64, tables: &Vec<Table>| {
            tables.iter().map(|table| table.at(slew, 0.0)).reduce(f64::max).unwrap_or(0.0)
        };
        let setups = slews.iter().map(|&slew| tables.each_ref().map(|tables| setup(slew, tables))).collect();
        let is_timed =
            (0..2).all(|to| view.pins[1 - data].arcs.iter().any(|arc| arc.to == to)) && view.pins[data].arcs.is_empty();
        Ok(truth.filter(|_| is_timed).map(|truth| (truth, Register { data, slews, setups })))
    }

    fn capacitance(&self, cell: &Statement, pin: &Statement, default: &str) -> Result<[f64; 2], Fault> {
        let either = self.variables.number(pin, "capacitance")?.or(self.default(default)?).unwrap_or(0.0);
        let mut capacitance = [either; 2];
        for (value, edge) in capacitance.iter_mut().zip(["rise_capacitance", "fall_capacitance"]) {
            // For a latest arrival, OpenSTA takes the top of a range.
            let range = pin.child(&format!("{edge}_range")).map(|range| self.variables.numbers(range)).transpose()?;
            let stated = range.and_then(|range| range.last().copied()).or(self.variables.number(pin, edge)?);
            *value = stated.unwrap_or(either).max(0.0) * self.units.pf * self.factor(Some(cell), "pin_cap")?;
        }
        Ok(capacitance)
    }

    fn limit(&self, pin: &Statement, name: &str, unit: f64) -> Result<f64, Fault> {
        let limit = self.variables.number(pin, name)?.or(self.default(&format!("default_{name}"))?);
        Ok(limit.filter(|&limit| limit > 0.0).map_or(f64::INFINITY, |limit| limit * unit))
    }

    fn view(
        &self,
        cell: &Statement,
        inputs: &[NamedPin],
        &(name, output): &NamedPin,
        truth: Option<u16>,
    ) -> Result<Cell, Fault> {
        let mut arcs = Vec::new();
        for timing in output.all("timing") {
            let related = timing.text("related_pin").unwrap_or_default();
            for pin in (0..inputs.len()).filter(|&pin| related.split_whitespace().any(|own| own == inputs[pin].0)) {
                self.arcs(cell, timing, pin, truth, &mut arcs)?;
            }
        }
        let axis = |points: fn(&Table) -> &[f64]| {
            let mut axis: Vec<f64> = arcs.iter().flat_map(|arc| &arc.tables).flat_map(points).copied().collect();
            axis.sort_by(f64::total_cmp);
            axis.dedup();
            while axis.len() < 2 {
                axis.push(axis.last().map_or(0.0, |last| last + 1.0));
            }
            axis
        };
        let (slews, loads) = (axis(|table| &table.slews), axis(|table| &table.loads));
        if slews.len().max(loads.len()) > MAX_AXIS {
            return Err(output.fault(format!("has tables on more than {MAX_AXIS} different points")));
        }
        self.spend(output, (arcs.len() * slews.len() * loads.len()).max(MAX_CELL_PINS * inputs.len()))?;

        let mut pins = Vec::new();
        for (index, (name, pin)) in inputs.iter().enumerate() {
            // Every corner of every table is on the common axes, so nothing is lost by moving to them.
            let resampled = |arc: &RawArc| {
                let corners = slews.iter().flat_map(|&slew| loads.iter().map(move |&load| (slew, load)));
                let table =
                    corners.map(|(slew, load)| arc.tables.each_ref().map(|table| table.at(slew, load))).collect();
                Arc { from: arc.from, to: arc.to, table }
            };
            pins.push(Pin {
                name: name.to_string(),
                capacitance: self.capacitance(cell, pin, "default_input_pin_cap")?,
                arcs: arcs.iter().filter(|arc| arc.pin == index).map(resampled).collect(),
            });
        }
        Ok(Cell {
            name: cell.value().to_string(),
            kind: CellKind::Other,
            area: self.variables.number(cell, "area")?.unwrap_or(0.0).max(0.0),
            usable: is_usable(cell),
            is_for_clocks: cell.is_true("is_clock_cell"),
            truth: truth.unwrap_or(0),
            pins,
            output: name.to_string(),
            own_load: self.capacitance(cell, output, "default_output_pin_cap")?,
            limits: Limits {
                fanout: self.limit(output, "max_fanout", 1.0)?,
                slew: self.limit(output, "max_transition", self.units.ns)?,
                load: self.limit(output, "max_capacitance", self.units.pf)?,
            },
            register: None,
            slews,
            loads,
        })
    }

    fn arcs(
        &self,
        cell: &Statement,
        timing: &Statement,
        pin: usize,
        truth: Option<u16>,
        arcs: &mut Vec<RawArc>,
    ) -> Result<(), Fault> {
        let sensed = |truth: u16| {
            let (high, low) = ((truth & VARIABLES[pin]) >> (1 << pin), truth & !VARIABLES[pin]);
            (high & !low != 0, low & !high != 0)
        };
        let (follows, inverts) = match timing.text("timing_sense") {
            Some("positive_unate") => (true, false),
            Some("negative_unate") => (false, true),
            Some(_) => (true, true),
            None => truth.map_or((true, true), sensed),
        };
        for (to, names) in [["cell_rise", "rise_transition"], ["cell_fall", "fall_transition"]].into_iter().enumerate()
        {
            let [Some(delay), Some(slew)] = names.map(|name| timing.child(name)) else { continue };
            let edges = match timing.text("timing_type").unwrap_or("combinational") {
                "rising_edge" => [Some(0), None],
                "falling_edge" => [Some(1), None],
                kind if kind.starts_with("combinational") || truth.is_none() => {
                    [follows.then_some(to), inverts.then_some(1 - to)]
                }
                _ => continue,
            };
            let table = |table: &Statement| self.table(table, self.factor(Some(cell), table.name)?);
            let tables = [table(delay)?, table(slew)?];
            self.spend(timing, tables[0].len() + tables[1].len() + MAX_AXIS / 8)?;
            arcs.extend(edges.into_iter().flatten().map(|from| RawArc { pin, from, to, tables: tables.clone() }));
        }
        Ok(())
    }
}
