//! Checks the deadlines.

use adder_base::{Error, Result, counted};
use adder_gen::{Deadlines, MAX_DEADLINE};
use adder_ir::{Function, PortShape};

use super::clock::{Checked, Unit, each_bit, in_range};
use super::table::{Key, Options};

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
        let mut required =
            self.times(Key::Required).map(|times| self.for_all_outputs(function, times, check)).transpose()?;
        let (mut named, mut first) = (Vec::new(), 0);
        for (port, times) in function.outputs().iter().zip(self.by_name(Key::Required, function.outputs(), check)?) {
            if let Some(times) = times {
                let all = required.get_or_insert_with(|| vec![f64::INFINITY; function.output_bits()]);
                all[first..][..times.len()].copy_from_slice(&times);
                named.push(port.name.clone());
            }
            first += port.ty.bits;
        }
        Ok(Deadlines { max_delay, required, named, from_file: None })
    }

    fn for_all_outputs(&self, function: &Function, times: &[f64], check: impl Fn(f64) -> Checked) -> Result<Vec<f64>> {
        let outputs = function.output_bits();
        if times.len() != outputs && !(self.has(Key::Overflow) && times.len() + 1 == outputs) {
            let port = |port: &PortShape| format!("{} for {}", port.ty.bits, port.name);
            let ports: Vec<String> = function.outputs().iter().map(port).collect();
            let complaint =
                format!("has {}, but needs {outputs}: {}", counted(times.len(), "time"), ports.join(", then "));
            return Err(Error::about(Key::Required, complaint));
        }
        let mut required = each_bit(Key::Required, times, check)?;
        // `overflow` shares the deadline of `cout` unless it has its own.
        required.resize(outputs, required[required.len() - 1]);
        Ok(required)
    }
}
