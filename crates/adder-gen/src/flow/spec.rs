//! What the flow is asked for.

use std::sync::Arc;

use adder_base::{Effort, Error, ErrorKind, Result};
use adder_ir::Function;

use crate::carry::Algorithm;
use crate::timing::{Costs, Fpga, Model, Ticks};

/// Far past any arrival time plus any delay, and exact in an `f64`.
pub const MAX_DEADLINE: f64 = (1u64 << 40) as f64;

/// A request that has been checked. Times are whole gates, or ns on cells and on an FPGA.
#[derive(Clone, Debug)]
pub struct Spec {
    pub function: Arc<Function>,
    /// One of the operations that are a prefix adder and no more, for which there is a lower bound.
    pub is_adder: bool,
    /// For each input port, the time of each bit.
    pub arrivals: Vec<Vec<f64>>,
    /// Of the prefix graphs, so `auto` where `and_or` was asked for, and then `restructures` is set.
    pub algorithm: Algorithm,
    pub restructures: bool,
    pub model: Model,
    pub fpga: Option<Fpga>,
    pub effort: Effort,
    pub max_fanout: Option<usize>,
    pub deadlines: Deadlines,
    pub stages: Stages,
    pub enable: bool,
    /// Whether the mapper is to rewire the compressors.
    pub has_slots: bool,
}

/// Into how many pipeline stages a circuit is cut. A `usize` converts into it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stages {
    /// This many. One stage has no registers.
    Count(usize),
    /// The fewest that meet `max_delay`.
    Auto,
}

impl From<usize> for Stages {
    fn from(count: usize) -> Self {
        Stages::Count(count)
    }
}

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

impl Spec {
    /// With every option at its default.
    pub fn new(function: Arc<Function>, arrivals: Vec<Vec<f64>>) -> Self {
        let (is_adder, algorithm, restructures, model, fpga, effort, max_fanout, deadlines, enable, has_slots) =
            Default::default();
        let stages = Stages::Count(1);
        Self {
            function,
            is_adder,
            arrivals,
            algorithm,
            restructures,
            model,
            fpga,
            effort,
            max_fanout,
            deadlines,
            stages,
            enable,
            has_slots,
        }
    }

    pub fn costs(&self) -> Costs {
        let costs = if self.fpga.is_some() { Costs::FABRIC } else { Costs::of(self.model) };
        // A slot is no gate.
        if self.has_slots { Costs { repeater: 0, ..costs } } else { costs }
    }

    pub fn asked_algorithm(&self) -> Algorithm {
        if self.restructures { Algorithm::AndOr } else { self.algorithm }
    }

    /// Paths have no prefix nodes for `levels` to count.
    pub fn tries_paths(&self) -> bool {
        self.restructures && self.model != Model::Levels
    }

    /// Of each input bit.
    pub fn arrival_ticks(&self) -> Vec<Ticks> {
        let costs = self.costs();
        self.arrivals.iter().flatten().map(|&time| costs.ticks(time)).collect()
    }

    /// Of each output bit, if any has one.
    pub fn deadline_ticks(&self) -> Option<Vec<Ticks>> {
        let (costs, each) = (self.costs(), self.deadlines.each(self.function.output_bits())?);
        Some(each.into_iter().map(|time| costs.ticks(time.min(MAX_DEADLINE))).collect())
    }

    /// Whether the times that the search counts on are those of the finished gates.
    pub fn ignores_load(&self) -> bool {
        self.model != Model::Loaded && self.max_fanout.is_none()
    }

    /// Starts for a search on cells come from the library-free model, with times in gates of `unit` ns.
    /// Its deadlines cannot be met, and only say which outputs are needed first.
    pub fn rough(&self, unit: f64, leads: &[f64]) -> Spec {
        let first = self.arrivals.iter().flatten().copied().fold(f64::INFINITY, f64::min);
        let in_gates = |ns: f64| (ns / unit).round().min(f64::from(u32::MAX));
        let earliest = leads.iter().copied().fold(0.0, f64::max);
        let required = leads.iter().take(self.function.output_bits()).map(|lead| in_gates(earliest - lead)).collect();
        Spec {
            arrivals: self
                .arrivals
                .iter()
                .map(|times| times.iter().map(|time| in_gates(time - first)).collect())
                .collect(),
            model: Model::Loaded,
            effort: if self.effort == Effort::Low { Effort::Low } else { Effort::Normal },
            deadlines: Deadlines {
                required: Some(required).filter(|_| leads.iter().any(|&lead| lead != 0.0)),
                ..Deadlines::default()
            },
            stages: Stages::Count(1),
            has_slots: true,
            ..self.clone()
        }
    }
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
        let refuse = |key: &'static str, message: String| Error::new(ErrorKind::Deadline, message).on(key);
        if let Some(limit) = self.max_delay.filter(|&limit| delay > limit) {
            return Err(refuse("max_delay", format!("`max_delay` is {limit}, but {best} is {delay}")));
        }
        let mut from_file =
            self.from_file.iter().flatten().zip(times).enumerate().filter(|(_, (limit, time))| time > limit);
        if let Some((index, (limit, time))) = from_file.next() {
            let name = function.output_bit(index).map(|(port, bit)| port.bit_name(bit)).unwrap_or_default();
            return Err(refuse("sdc", format!("`sdc` asks for {name} at {limit}, but {best} is {time}")).at_bit(index));
        }
        let required = self.required.as_deref().unwrap_or_default();
        let late = required.iter().zip(times).position(|(limit, time)| time > limit);
        let Some((index, (port, bit))) = late.zip(late.and_then(|index| function.output_bit(index))) else {
            return Ok(());
        };
        let complaint =
            format!("asks for {} at {}, but {best} is {}", port.bit_name(bit), required[index], times[index]);
        Err(match self.named.contains(&port.name) {
            true => refuse("required", format!("`required_{}` {complaint}", port.name)).of_port(&port.name).at_bit(bit),
            false => refuse("required", format!("`required` {complaint}")).at_bit(index),
        })
    }
}
