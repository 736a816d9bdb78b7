//! Reads a table of times.

use adder_base::quoted;

use super::Reader;
use super::syntax::{Mistake, Statement};
use crate::library::table::Table;

/// Real tables have about seven points a side.
pub(super) const MAX_AXIS: usize = 256;

impl Reader<'_> {
    /// Its values are multiplied by `factor`.
    pub(super) fn table(&self, table: &Statement, factor: f64) -> Result<Table, Mistake> {
        let template = self.templates.get(table.value());
        if template.is_none() && table.value() != "scalar" {
            return Err(table.fault(format!("uses the template {}, which is not defined", quoted(table.value()))));
        }
        let (mut slews, mut loads, mut load_first) = (vec![0.0], vec![0.0], false);
        for number in 1..=3 {
            let Some(variable) = template.and_then(|template| template.text(&format!("variable_{number}"))) else {
                break;
            };
            let index = format!("index_{number}");
            let points = table.child(&index).or(template.and_then(|template| template.child(&index)));
            let points = self.variables.numbers(points.ok_or_else(|| table.fault(format!("has no {index}")))?)?;
            if !(1..=MAX_AXIS).contains(&points.len()) || !points.is_sorted_by(|x, y| x < y) {
                return Err(table.fault(format!("needs 1 to {MAX_AXIS} rising numbers in its {index}")));
            }
            let scaled = |unit: f64| points.iter().map(|point| point * unit).collect();
            match variable {
                "input_net_transition" | "input_transition_time" | "constrained_pin_transition" => {
                    slews = scaled(self.units.ns)
                }
                "total_output_net_capacitance" => (loads, load_first) = (scaled(self.units.pf), number == 1),
                "related_pin_transition" => (loads, load_first) = (scaled(self.units.ns), number == 1),
                _ => return Err(table.fault(format!("depends on {}, which is not supported", quoted(variable)))),
            }
        }
        let values = self.variables.numbers(table.child("values").ok_or_else(|| table.fault("has no values"))?)?;
        if values.len() != slews.len() * loads.len() {
            return Err(table.fault(format!(
                "has {} values, but its indices need {}",
                values.len(),
                slews.len() * loads.len()
            )));
        }
        let value = |index: usize| {
            values[if load_first { index % loads.len() * slews.len() + index / loads.len() } else { index }]
        };
        let values = (0..values.len()).map(|index| value(index) * self.units.ns * factor).collect();
        Ok(Table { slews, loads, values })
    }
}
