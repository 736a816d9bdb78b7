//! The required times of the outputs, and the error for one that is missed.

use adder_base::{Error, ErrorKind, Message, Result, message, option, port_option};
use adder_ir::Function;

/// Far past any arrival time plus any delay, and exact in an `f64`.
pub const MAX_DEADLINE: f64 = (1u64 << 40) as f64;

#[derive(Clone, Debug, Default)]
pub struct Deadlines {
    pub max_delay: Option<f64>,
    /// One for each output bit; infinite where it has none.
    pub required: Option<Vec<f64>>,
    /// The ports whose deadlines were given by name.
    pub named: Vec<String>,
    /// Those of an SDC file, likewise.
    pub from_file: Option<Vec<f64>>,
}

impl Deadlines {
    pub fn is_empty(&self) -> bool {
        self.max_delay.is_none() && self.required.is_none() && self.from_file.is_none()
    }

    /// The deadline of each of `outputs` bits, if there is any.
    pub fn each(&self, outputs: usize) -> Option<Vec<f64>> {
        let overall = self.max_delay.unwrap_or(f64::INFINITY);
        let of = |index: usize| {
            [&self.required, &self.from_file].into_iter().flatten().map(|times| times[index]).fold(overall, f64::min)
        };
        (!self.is_empty()).then(|| (0..outputs).map(of).collect())
    }

    /// The same to report, with `delay` for a bit that has none.
    pub fn each_or(&self, outputs: usize, delay: f64) -> Vec<f64> {
        let each = self.each(outputs).unwrap_or_else(|| vec![delay; outputs]);
        each.into_iter().map(|time| if time.is_finite() { time } else { delay }).collect()
    }

    /// Refuses a `delay` or output `times` that miss a deadline. `best` says what kind of figure they are.
    pub fn hold(&self, function: &Function, delay: f64, times: &[f64], best: &str) -> Result<()> {
        self.refusal(function, delay, times, format!("but {best}").into()).map_or(Ok(()), Err)
    }

    /// `but` leads from what is asked for to the figure that misses it.
    pub(super) fn refusal(&self, function: &Function, delay: f64, times: &[f64], but: Message) -> Option<Error> {
        let refuse = |key: &'static str, message: Message| Error::new(ErrorKind::Deadline, message).on(key);
        if let Some(limit) = self.max_delay.filter(|&limit| delay > limit) {
            return Some(refuse("max_delay", message!("{} is {limit}, {} is {delay}", option("max_delay"), but)));
        }
        let late = |(key, limits): (&'static str, &Option<Vec<f64>>)| {
            let (index, (limit, time)) =
                limits.iter().flatten().zip(times).enumerate().find(|(_, (limit, time))| time > limit)?;
            let (port, bit) = function.output_bit(index)?;
            let complaint = message!("asks for {} at {limit}, {} is {time}", port.bit_name(bit), but.clone());
            Some(match key == "required" && self.named.contains(&port.name) {
                true => refuse(key, message!("{} {}", port_option(key, &port.name), complaint))
                    .of_port(&port.name)
                    .at_bit(bit),
                false => refuse(key, message!("{} {}", option(key), complaint)).at_bit(index),
            })
        };
        [("sdc", &self.from_file), ("required", &self.required)].into_iter().find_map(late)
    }
}
