//! Checks times, and puts arrival times in the unit of the spec.

use std::cell::Cell;

use adder_base::{Error, MAX_LIST, Message, Remarks, Result, counted, message, nearest};
use adder_constraints::{Scale, Source, Wanted, decimal, read_arrivals};
use adder_gen::Model;
use adder_ir::Function;

use super::table::{Key, Name, Options};
use super::value::Form;
use crate::spread::Spread;

/// What the times of a spec count.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    Gates,
    /// With the ns that the numbers of SDC and of reports count, unless they say otherwise.
    Nanoseconds(f64),
}

/// A time, or what continues a sentence about it.
pub(super) type Checked = std::result::Result<f64, Message>;

pub(super) fn in_range(time: f64, most: f64) -> Checked {
    match time {
        _ if time.is_nan() => Err("is not a number".into()),
        ..0.0 => Err(format!("is {time}, but times start at 0; shift them all so that the earliest is 0").into()),
        _ if time > most => Err(format!("is more than {most}, the latest time").into()),
        // Adding 0 turns -0 into 0.
        _ => Ok(time + 0.0),
    }
}

pub(super) fn each_bit(name: &Name, times: &[f64], check: impl Fn(f64) -> Checked) -> Result<Vec<f64>> {
    let fault = |bit: usize, why: Message| match name.key.form() {
        Form::Time => name.error(why),
        _ => name.blame(message!("bit {bit} of {} {}", name, why)).at_bit(bit),
    };
    times.iter().enumerate().map(|(bit, &time)| check(time).map_err(|why| fault(bit, why))).collect()
}

/// For a list that is not as long as `wanted` says.
pub(super) fn wrong_length(name: &Name, times: &[f64], wanted: impl Into<Message>) -> Error {
    let has = if times.len() > MAX_LIST { "too many times".to_string() } else { counted(times.len(), "time") };
    name.error(message!("has {has}, but {}", wanted.into()))
}

/// Refuses `arrivals` or `required`, as `key` says, for a single port that is not among `ports`.
pub(super) fn check_port_names(options: &Options, key: Key, ports: &[&str]) -> Result<()> {
    let mut named = options.values.keys().filter_map(|name| Some((name, name.port_for(key)?)));
    let Some((name, port)) = named.find(|(_, port)| !ports.contains(port)) else { return Ok(()) };
    let advice =
        nearest(port, ports.iter().copied()).map(|port| message!("; did you mean {}?", &Name::of_port(key, port)));
    let kind = if key == Key::Arrivals { "input" } else { "output" };
    Err(name.error(message!("names no {kind}{}", advice.unwrap_or_default())))
}

/// Turns arrival times as the user gives them into the unit of the spec.
pub(super) struct Converter {
    unit: Unit,
    model: Model,
    gate_delay: Option<f64>,
    /// Of the times so far, before they were divided by `gate_delay`.
    spread: Cell<Spread>,
    remarks: Remarks,
}

impl Converter {
    pub fn new(gate_ns: Option<f64>, unit: Unit, model: Model) -> Result<Self> {
        let refusal = |ns| Error::about(Key::GateDelay, format!("is {ns}, but has to be from 0.000001 to 1000000 ns"));
        let exact = |ns: f64| Some(ns).filter(|ns| (1e-6..=1e6).contains(ns)).ok_or_else(|| refusal(ns));
        let gate_delay = gate_ns.map(exact).transpose()?;
        Ok(Self { unit, model, gate_delay, spread: Cell::default(), remarks: Remarks::default() })
    }

    pub fn read(&mut self, source: &Source, wanted: &[Wanted]) -> Result<Vec<Vec<f64>>> {
        let scale = match (self.unit, self.model) {
            (Unit::Nanoseconds(file_ns), _) => Scale::Nanoseconds(file_ns),
            _ if self.gate_delay.is_some() => Scale::Nanoseconds(1.0),
            (_, Model::Levels) => Scale::Levels,
            _ => Scale::Gates,
        };
        let read = read_arrivals(source, wanted, scale, &|time| self.exact_arrival(time));
        let (times, remarks) = read.map_err(|error| error.on(Key::ArrivalsFile))?;
        self.remarks.add(remarks);
        Ok(times)
    }

    pub fn finish(mut self, function: &Function) -> Remarks {
        let warning = self.gate_delay.and_then(|gate| self.spread.get().warning(gate, function));
        warning.into_iter().for_each(|warning| self.remarks.warn(warning));
        self.remarks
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
            None => {
                let advice =
                    message!("write {}, or give {} if they are in ns", time.ceil().to_string(), Key::GateDelay);
                Err(message!("is {shown}, but times count whole gates; {}", advice))
            }
        }
    }
}
