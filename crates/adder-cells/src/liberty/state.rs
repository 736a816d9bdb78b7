//! Flip-flops, latches and tristate drivers, and what they ask of their pins.

use super::formula::{control, truth_table};
use super::reader::MAX_AXIS;
use super::reader::Reader;
use super::syntax::Statement;
use super::terminals::Terminal;
use crate::library::{Check, Control, Special, Storage};
use adder_base::Fault;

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

/// The truth table of a `timing` group's condition, unless it reads more than the first six inputs.
pub(super) fn when(timing: &Statement, inputs: &[&Terminal]) -> Option<u64> {
    let formula = timing.text("when")?;
    truth_table(formula, &inputs.iter().take(6).map(|pin| pin.name.as_str()).collect::<Vec<_>>())
}

impl Reader<'_> {
    pub(super) fn checks(&self, cell: &Statement, inputs: &[&Terminal], pin: &Terminal) -> Result<Vec<Check>, Fault> {
        let mut checks = Vec::new();
        for timing in pin.timings() {
            let inverted = match timing.text("timing_type") {
                Some("setup_rising" | "recovery_rising") => false,
                Some("setup_falling" | "recovery_falling") => true,
                _ => continue,
            };
            self.spend(timing, inputs.len())?;
            let Some(pin) = inputs.iter().position(|input| input.is_related(timing)) else { continue };
            let kinds = [("rise_constraint", "setup_rise"), ("fall_constraint", "setup_fall")];
            for (edge, (name, quantity)) in kinds.into_iter().enumerate() {
                let Some(table) = timing.child(name) else { continue };
                let table = self.table(table, self.factor(Some(cell), quantity)?)?;
                self.spend(timing, table.values.len() + MAX_AXIS / 8)?;
                checks.push(Check { clock: Control { pin, inverted }, edge, when: when(timing, inputs), table });
            }
        }
        Ok(checks)
    }

    /// As attributes, or else as tables, which are read for an ideal clock.
    pub(super) fn min_pulses(&self, pin: &Terminal) -> Result<[f64; 3], Fault> {
        let kinds = [
            ("min_pulse_width_high", "min_pulse_width", "rise_constraint"),
            ("min_pulse_width_low", "min_pulse_width", "fall_constraint"),
            ("min_period", "minimum_period", "rise_constraint"),
        ];
        let mut least = [0.0; 3];
        for (least, (attribute, kind, name)) in least.iter_mut().zip(kinds) {
            let timings = pin.timings().filter(|timing| timing.text("timing_type") == Some(kind));
            let mut tabled = 0f64;
            for table in timings.filter_map(|timing| timing.child(name)) {
                tabled = tabled.max(self.table(table, 1.0)?.at(0.0, 0.0));
            }
            *least = self.number(pin.holder(attribute), attribute)?.map_or(tabled, |own| own * self.units.ns);
        }
        Ok(least)
    }
}
