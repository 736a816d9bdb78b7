//! Checks times, and puts arrival times in the unit of the spec.

use std::cell::{Cell, RefCell};

use adder_base::{Error, Remarks, Result};
use adder_constraints::{Scale, Source, Wanted, decimal, read_arrivals};
use adder_gen::Model;
use adder_ir::Function;

use super::table::{Key, Options};
use crate::spread::Spread;

/// What the times of a spec count.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    Gates,
    /// With the ns that the numbers of SDC and of reports count, unless they say otherwise.
    Nanoseconds(f64),
}

pub(super) type Checked = std::result::Result<f64, String>;

pub(super) fn in_range(time: f64, most: f64) -> Checked {
    match time {
        _ if time.is_nan() => Err("is not a number".to_string()),
        ..0.0 => Err(format!("is {time}, but times start at 0; shift them all so that the earliest is 0")),
        _ if time > most => Err(format!("is more than {most}, the latest time")),
        // Adding 0 turns -0 into 0.
        _ => Ok(time + 0.0),
    }
}

pub(super) fn each_bit(key: Key, times: &[f64], check: impl Fn(f64) -> Checked) -> Result<Vec<f64>> {
    let fault =
        |bit: usize, why: String| Error::usage(format!("bit {bit} of `{}` {why}", key.name())).on(key).at_bit(bit);
    times.iter().enumerate().map(|(bit, &time)| check(time).map_err(|why| fault(bit, why))).collect()
}

/// Turns arrival times as the user gives them into the unit of the spec.
pub(super) struct Clock {
    unit: Unit,
    model: Model,
    gate_delay: Option<f64>,
    /// Of the times so far, before they were divided by `gate_delay`.
    spread: Cell<Spread>,
    remarks: RefCell<Remarks>,
}

impl Clock {
    pub(super) fn new(options: &Options, unit: Unit) -> Result<Self> {
        let exact = |ns: f64| {
            Some(ns).filter(|ns| (1e-6..=1e6).contains(ns)).ok_or_else(|| {
                Error::about(Key::GateDelay, format!("is {ns}, but has to be from 0.000001 to 1000000 ns"))
            })
        };
        Ok(Self {
            unit,
            model: options.word(Key::Model, Model::from_word),
            gate_delay: options.time(Key::GateDelay).map(exact).transpose()?,
            spread: Cell::default(),
            remarks: RefCell::default(),
        })
    }

    pub fn read(&self, source: &Source, wanted: &[Wanted]) -> Result<Vec<Vec<f64>>> {
        let scale = match (self.unit, self.model) {
            (Unit::Nanoseconds(file_ns), _) => Scale::Nanoseconds(file_ns),
            _ if self.gate_delay.is_some() => Scale::Nanoseconds(1.0),
            (_, Model::Levels) => Scale::Levels,
            _ => Scale::Gates,
        };
        let read = read_arrivals(source, wanted, scale, &|time| self.exact_arrival(time));
        let (times, remarks) = read.map_err(|error| error.on(Key::ArrivalsFile))?;
        self.remarks.borrow_mut().add(remarks);
        Ok(times)
    }

    pub fn finish(self, function: &Function) -> Remarks {
        let mut remarks = self.remarks.into_inner();
        let warning = self.gate_delay.and_then(|gate| self.spread.get().warning(gate, function));
        warning.into_iter().for_each(|warning| remarks.warn(warning));
        remarks
    }

    pub fn arrival(&self, time: f64) -> Checked {
        let time = in_range(time, f64::from(u32::MAX))?;
        if self.unit != Unit::Gates || (self.gate_delay.is_none() && time.fract() == 0.0) {
            return Ok(time);
        }
        self.exact_arrival(time)
    }

    fn exact_arrival(&self, time: f64) -> Checked {
        let shown = in_range(time, f64::from(u32::MAX))?;
        self.spread.set(self.spread.get().with(shown));
        match self.gate_delay {
            Some(gate) => in_range(decimal(time / gate).ceil(), f64::from(u32::MAX)),
            None if self.unit != Unit::Gates || time.fract() == 0.0 => Ok(shown),
            None => Err(format!(
                "is {shown}, but times count whole gates; write {}, or give `gate_delay` if they are in ns",
                time.ceil()
            )),
        }
    }
}
