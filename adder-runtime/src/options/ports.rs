//! Settles the times that are given for ports by their names.

use adder_base::{Error, MAX_LIST, Result, counted, is_word, nearest, quoted};
use adder_constraints::{Role, Wanted};
use adder_ir::{Function, PortShape};

use super::clock::{Checked, Clock, each_bit};
use super::operands::file_names;
use super::table::{Key, LETTERED, Options};
use super::value::Value;

/// A list of times for each port, where there is one.
type Lists = Vec<Option<Vec<f64>>>;

impl Options {
    /// The lists that `key`, which is `arrivals` or `required`, has for `ports` by their names.
    pub(super) fn by_name(&self, key: Key, ports: &[PortShape], check: impl Fn(f64) -> Checked) -> Result<Lists> {
        let mut lists = vec![None; ports.len()];
        let named =
            self.named.iter().filter(|((own, _), _)| *own == key).map(|((_, name), times)| (name.as_str(), &times[..]));
        let is_lettered = key == Key::Arrivals && self.has(Key::Datapath);
        let lettered =
            LETTERED.into_iter().filter(|_| is_lettered).filter_map(|(name, key)| Some((name, self.times(key)?)));
        for (name, times) in named.chain(lettered) {
            let option = if is_word(name) { format!("`{}_{name}`", key.name()) } else { quoted(name) };
            let fault = |complaint: String| Error::usage(format!("{option} {complaint}")).on(key).of_port(name);
            let Some(index) = ports.iter().position(|port| port.name == name) else {
                let kind = if key == Key::Arrivals { "input" } else { "output" };
                let advice = nearest(name, ports.iter().map(|port| port.name.as_str()));
                let advice = advice.map(|name| format!("; did you mean `{}_{name}`?", key.name()));
                return Err(fault(format!("names no {kind}{}", advice.unwrap_or_default())));
            };
            if times.len() != ports[index].ty.bits {
                return Err(fault(format!("{}; give one time for each bit", mismatch(times, &ports[index]))));
            }
            let time = |(bit, &time): (usize, &f64)| {
                check(time).map_err(|why| {
                    Error::usage(format!("bit {bit} of {option} {why}")).on(key).of_port(name).at_bit(bit)
                })
            };
            lists[index] = Some(times.iter().enumerate().map(time).collect::<Result<_>>()?);
        }
        Ok(lists)
    }

    /// For each input of a datapath: its own list, or else the common one or the file's, or else 0.
    pub(super) fn datapath_arrivals(&self, function: &Function, clock: &Clock) -> Result<Vec<Vec<f64>>> {
        let inputs = function.inputs();
        let mut lists = self.by_name(Key::Arrivals, inputs, |time| clock.arrival(time))?;
        if let Some(times) = self.times(Key::Arrivals) {
            // Like an adder's `cin`, a single wire is no operand.
            let mut open = inputs
                .iter()
                .zip(&mut lists)
                .filter(|(port, list)| list.is_none() && (port.is_vector || times.len() == 1))
                .peekable();
            if open.peek().is_none() {
                return Err(Error::about(
                    Key::Arrivals,
                    "is not used, since no input of its width is left without a list",
                ));
            }
            for (port, list) in open {
                if times.len() != port.ty.bits {
                    let advice = format!("give this input its own times, as `arrivals_{}`", port.name);
                    return Err(Error::about(Key::Arrivals, format!("{}; {advice}", mismatch(times, port))));
                }
                *list = Some(each_bit(Key::Arrivals, times, |time| clock.arrival(time))?);
            }
        }
        self.read_datapath_file(inputs, clock, &mut lists)?;
        Ok(inputs.iter().zip(lists).map(|(port, list)| list.unwrap_or_else(|| vec![0.0; port.ty.bits])).collect())
    }

    fn read_datapath_file(&self, inputs: &[PortShape], clock: &Clock, lists: &mut Lists) -> Result<()> {
        let Some(Value::File(source)) = self.values.get(&Key::ArrivalsFile) else { return Ok(()) };
        let names = file_names(self, inputs.len())?;
        let open: Vec<usize> = (0..inputs.len()).filter(|&input| lists[input].is_none()).collect();
        if open.is_empty() {
            return Err(Error::about(Key::ArrivalsFile, "is not used, since every input has a list of its own"));
        }
        let widest = open.iter().map(|&input| inputs[input].ty.bits).max();
        let narrowest = open.iter().map(|&input| inputs[input].ty.bits).filter(|&bits| bits > 1).min().or(widest);
        let wanted = |&input: &usize| Wanted {
            name: names.map_or(inputs[input].name.as_str(), |names| names[input].trim()).to_string(),
            port: inputs[input].name.clone(),
            width: Some(inputs[input].ty.bits),
            // Times that name no port serve only inputs that are alike.
            role: if narrowest == widest && Some(inputs[input].ty.bits) == widest {
                Role::Operand
            } else {
                Role::Addend
            },
            is_named: names.is_some(),
        };
        let wanted: Vec<Wanted> = open.iter().map(wanted).collect();
        for (input, times) in open.into_iter().zip(clock.read(source, &wanted)?) {
            lists[input] = Some(times);
        }
        Ok(())
    }
}

fn mismatch(times: &[f64], port: &PortShape) -> String {
    let has = if times.len() > MAX_LIST { "too many times".to_string() } else { counted(times.len(), "time") };
    format!("has {has}, but {} has {}", port.name, counted(port.ty.bits, "bit"))
}
