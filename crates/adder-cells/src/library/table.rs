//! A table of times, as a library has it.

use super::cell::place;

/// In ns, by input transition and then load. A setup time has the clock's transition for a load.
#[derive(Clone, Debug)]
pub struct Table {
    pub slews: Vec<f64>,
    pub loads: Vec<f64>,
    pub values: Vec<f64>,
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
