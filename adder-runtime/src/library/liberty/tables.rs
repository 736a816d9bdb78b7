//! Delay tables, as a library has them.

use super::Reader;
use super::syntax::{Fault, Statement};
use crate::base::error::quoted;
use crate::library::place;

/// Real tables have about seven points a side.
pub(super) const MAX_AXIS: usize = 256;

/// In ns, by input transition and then load. A setup time has the clock's transition for a load.
#[derive(Clone)]
pub(super) struct Table {
    pub slews: Vec<f64>,
    pub loads: Vec<f64>,
    values: Vec<f64>,
}

impl Table {
    pub fn at(&self, slew: f64, load: f64) -> f64 {
        let along = |axis: &[f64], x: f64, value: &dyn Fn(usize) -> f64| match axis.len() {
            1 => value(0),
            _ => {
                let (index, fraction) = place(axis, x);
                value(index) + fraction * (value(index + 1) - value(index))
            }
        };
        along(&self.slews, slew, &|row| {
            along(&self.loads, load, &|column| self.values[row * self.loads.len() + column])
        })
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }
}

impl Reader<'_> {
    /// Its values are multiplied by `factor`.
    pub(super) fn table(&self, table: &Statement, factor: f64) -> Result<Table, Fault> {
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
