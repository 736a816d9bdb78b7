//! What the flow is asked for.

use crate::arith::Function;
use crate::base::error::{Error, ErrorKind, Result};
use crate::carry::{Algorithm, Effort};
use crate::timing::Model;

/// A request that has been checked. Times are whole gates, or ns on cells.
#[derive(Clone, Debug)]
pub(crate) struct Spec {
    pub function: Function,
    /// For each input port, the time of each bit.
    pub arrivals: Vec<Vec<f64>>,
    pub algorithm: Algorithm,
    pub model: Model,
    pub effort: Effort,
    pub max_fanout: Option<usize>,
    pub deadlines: Deadlines,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Deadlines {
    pub max_delay: Option<f64>,
    /// One for each output bit.
    pub required: Option<Vec<f64>>,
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
        let refuse = |key: &'static str, message: String| Error::new(ErrorKind::Deadline, message).on(key);
        let delay = times.iter().copied().fold(0.0, f64::max);
        if let Some(limit) = self.max_delay.filter(|&limit| delay > limit) {
            return Err(refuse("max_delay", format!("`max_delay` is {limit}, but {best} is {delay}")));
        }
        let required = self.required.as_deref().unwrap_or_default();
        match required.iter().zip(times).position(|(limit, time)| time > limit) {
            Some(bit) => {
                let (name, limit, time) = (function.output_name(bit), required[bit], times[bit]);
                Err(refuse("required", format!("`required` asks for {name} at {limit}, but {best} is {time}"))
                    .at_bit(bit))
            }
            None => Ok(()),
        }
    }
}
