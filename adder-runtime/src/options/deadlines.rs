//! Deadlines: reading them, and holding a circuit to them.

use super::clock::{each_bit, in_range};
use super::{Key, Options, Unit};
use crate::error::{Error, ErrorKind, Result, counted};
use crate::function::Function;

#[derive(Clone, Debug, Default)]
pub(crate) struct Deadlines {
    pub max_delay: Option<f64>,
    /// One for each output bit.
    pub required: Option<Vec<f64>>,
}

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

impl Deadlines {
    pub fn is_empty(&self) -> bool {
        self.max_delay.is_none() && self.required.is_none()
    }

    /// The deadline of each of `outputs` bits, if there is any.
    pub fn each(&self, outputs: usize) -> Option<Vec<f64>> {
        let overall = self.max_delay.unwrap_or(f64::INFINITY);
        let of = |index: usize| self.required.as_ref().map_or(overall, |required| required[index].min(overall));
        (!self.is_empty()).then(|| (0..outputs).map(of).collect())
    }

    /// Refuses output `times` that miss a deadline. `best` says what kind of figure they are.
    pub fn hold(&self, function: &Function, times: &[f64], best: &str) -> Result<()> {
        let refuse = |key: Key, message: String| Error::new(ErrorKind::Deadline, message).on(key);
        let delay = times.iter().copied().fold(0.0, f64::max);
        if let Some(limit) = self.max_delay.filter(|&limit| delay > limit) {
            return Err(refuse(Key::MaxDelay, format!("`max_delay` is {limit}, but {best} is {delay}")));
        }
        let required = self.required.as_deref().unwrap_or_default();
        match required.iter().zip(times).position(|(limit, time)| time > limit) {
            Some(bit) => {
                let (name, limit, time) = (function.output_name(bit), required[bit], times[bit]);
                Err(refuse(Key::Required, format!("`required` asks for {name} at {limit}, but {best} is {time}"))
                    .at_bit(bit))
            }
            None => Ok(()),
        }
    }
}
