//! Checks the deadlines.

use super::clock::{each_bit, in_range};
use super::{Deadlines, Key, Options, Unit};
use crate::arith::Function;
use crate::base::error::{Error, Result, counted};

/// Far past any arrival time plus any delay, and exact in an `f64`.
const MAX_DEADLINE: f64 = (1u64 << 40) as f64;

impl Options {
    pub(super) fn deadlines(&self, function: &Function, unit: Unit) -> Result<Deadlines> {
        let check = |time: f64| match in_range(time, MAX_DEADLINE)? {
            time if unit == Unit::Gates && time.fract() != 0.0 => Err(match self.time(Key::GateDelay) {
                Some(ns) => format!(
                    "is {time}, but deadlines count whole gates; for {time} ns write {}",
                    (time / ns + 1e-9).floor()
                ),
                None => format!("is {time}, but deadlines count whole gates; write {}", time.floor()),
            }),
            time => Ok(time),
        };
        let max_delay = self.time(Key::MaxDelay).map(check).transpose();
        let max_delay = max_delay.map_err(|why| Error::about(Key::MaxDelay, why))?;
        let Some(times) = self.times(Key::Required) else { return Ok(Deadlines { max_delay, required: None }) };

        let outputs = function.output_bits();
        if times.len() != outputs && !(function.overflow && times.len() + 1 == outputs) {
            let port = |(name, width): (String, Option<usize>)| match width {
                Some(width) => format!("{width} for {name}"),
                None => format!("1 for {name}"),
            };
            let ports: Vec<String> = function.outputs().into_iter().map(port).collect();
            let complaint =
                format!("has {}, but needs {outputs}: {}", counted(times.len(), "time"), ports.join(", then "));
            return Err(Error::about(Key::Required, complaint));
        }
        let mut required = each_bit(Key::Required, times, check)?;
        // `overflow` shares the deadline of `cout` unless it has its own.
        required.resize(outputs, required[required.len() - 1]);
        Ok(Deadlines { max_delay, required: Some(required) })
    }
}
