//! Checks the deadlines.

use adder_base::{Error, Result, counted};
use adder_gen::{Deadlines, MAX_DEADLINE};
use adder_ir::Function;

use super::table::{Key, Name, Options};
use super::times::{Unit, check_port_names, each_bit, in_range, wrong_length};
use super::value::Value;

impl Options {
    pub(super) fn deadlines(&self, function: &Function, unit: Unit) -> Result<Deadlines> {
        let check = |time: f64| match in_range(time, MAX_DEADLINE)? {
            time if unit == Unit::Gates && time.fract() != 0.0 => {
                let in_gates = |ns: f64| format!("for {time} ns write {}", (time / ns + 1e-9).floor());
                let advice = self.time(Key::GateDelay).map_or(format!("write {}", time.floor()), in_gates);
                Err(format!("is {time}, but deadlines count whole gates; {advice}").into())
            }
            time => Ok(time),
        };
        let max_delay = self.time(Key::MaxDelay).map(check).transpose();
        let max_delay = max_delay.map_err(|why| Error::about(Key::MaxDelay, why))?;
        let mut deadlines = Deadlines { max_delay, ..Deadlines::default() };
        let (ports, outputs) = (function.outputs(), function.output_bits());
        if let Some(Value::Times(times)) = self.get(Key::Required) {
            let name = Name::from(Key::Required);
            if times.len() != outputs && !(self.has(Key::Overflow) && times.len() + 1 == outputs) {
                let ports = Vec::from_iter(ports.iter().map(|port| format!("{} for {}", port.ty.bits, port.name)));
                return Err(wrong_length(&name, times, format!("needs {outputs}: {}", ports.join(", then "))));
            }
            let required = deadlines.required.insert(each_bit(&name, times, check)?);
            // `overflow` shares the deadline of `cout` unless it has its own.
            required.resize(outputs, required[required.len() - 1]);
        }
        check_port_names(self, Key::Required, &Vec::from_iter(ports.iter().map(|port| port.name.as_str())))?;
        let mut first = 0;
        for port in ports {
            let (name, bits) = (Name::of_port(Key::Required, &port.name), port.ty.bits);
            if let Some(Value::Times(times)) = self.values.get(&name) {
                if times.len() != bits {
                    let wanted = format!("{} has {}; give one time for each bit", port.name, counted(bits, "bit"));
                    return Err(wrong_length(&name, times, wanted));
                }
                let all = deadlines.required.get_or_insert_with(|| vec![f64::INFINITY; outputs]);
                all[first..][..bits].copy_from_slice(&each_bit(&name, times, check)?);
                deadlines.named.push(port.name.clone());
            }
            first += bits;
        }
        Ok(deadlines)
    }
}
