//! Flip-flops, latches and tristate drivers, and setup times.

use super::Reader;
use super::formula::control;
use super::syntax::{Fault, Statement};
use super::tables::{MAX_AXIS, Table};
use super::terminals::Terminal;
use crate::library::{Control, Setup, Special, Storage};

/// What an output does, if each of its inputs has one plain job.
pub(super) fn special(cell: &Statement, inputs: &[&str], output: &Terminal) -> Option<Special> {
    let function = output.text("function")?;
    let Some(state) = cell.child("ff").or(cell.child("latch")) else {
        let (data, floats) = (control(function, inputs)?, control(output.text("three_state")?, inputs)?);
        let enable = Control { inverted: !floats.inverted, ..floats };
        return (inputs.len() == 2 && data.pin != enable.pin).then_some(Special::Tristate { data, enable });
    };
    let is_latch = state.name == "latch";
    let [clock, data] = if is_latch { ["enable", "data_in"] } else { ["clocked_on", "next_state"] }
        .map(|name| control(state.text(name)?, inputs));
    let force = |name: &str| state.text(name).map_or(Some(None), |formula| control(formula, inputs).map(Some));
    let (clock, mut data, mut forces) = (clock?, data?, [force("clear")?, force("preset")?]);
    // The second variable is the inverse of the first.
    let shown = control(function, &state.values.iter().map(|name| name.trim()).collect::<Vec<_>>())?;
    if shown.inverted != (shown.pin == 1) {
        data.inverted ^= true;
        forces.reverse();
    }
    let mut used: Vec<usize> = forces.into_iter().flatten().chain([clock, data]).map(|own| own.pin).collect();
    used.sort_unstable();
    (used.into_iter().eq(0..inputs.len()) && output.text("three_state").is_none())
        .then_some(Special::Storage(Storage { is_latch, clock, data, forces }))
}

impl Reader<'_> {
    /// The worst of a pin's setup and recovery checks against the first clock that it has any for.
    pub(super) fn setup(&self, cell: &Statement, inputs: &[&Terminal], pin: &Terminal) -> Result<Option<Setup>, Fault> {
        let (mut tables, mut first) = ([Vec::new(), Vec::new()], None);
        for timing in pin.timings() {
            let inverted = match timing.text("timing_type") {
                Some("setup_rising" | "recovery_rising") => false,
                Some("setup_falling" | "recovery_falling") => true,
                _ => continue,
            };
            self.spend(timing, inputs.len())?;
            let clock = inputs.iter().position(|input| input.is_related(timing)).map(|pin| Control { pin, inverted });
            first = first.or(clock);
            let kinds = [("rise_constraint", "setup_rise"), ("fall_constraint", "setup_fall")];
            for (own, (name, quantity)) in tables.iter_mut().zip(kinds).filter(|_| clock == first) {
                let table = timing.child(name).map(|table| self.table(table, self.factor(Some(cell), quantity)?));
                own.extend(table.transpose()?);
                self.spend(timing, own.len() * MAX_AXIS)?;
            }
        }
        let mut slews: Vec<f64> = tables.iter().flatten().flat_map(|table| table.slews.clone()).chain([0.0]).collect();
        slews.sort_by(f64::total_cmp);
        slews.dedup();
        slews.extend((slews.len() == 1).then_some(1.0));
        let worst = |slew: f64, tables: &Vec<Table>| tables.iter().map(|table| table.at(slew, 0.0)).reduce(f64::max);
        let times =
            slews.iter().map(|&slew| tables.each_ref().map(|tables| worst(slew, tables).unwrap_or(0.0))).collect();
        Ok(first.map(|clock| Setup { clock, slews, times }))
    }
}
