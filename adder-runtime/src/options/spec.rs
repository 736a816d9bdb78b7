//! Checks options and settles what they leave out.

use super::operands::{Operands, resolve_operands};
use super::{Algorithm, Effort, Key, Model, Op, Options};
use crate::arrivals::Ratio;
use crate::error::{Error, ErrorKind, Result, counted};
use crate::function::{Function, full_width, operand_name};

/// What the times of a [`Spec`] count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Gates,
    Nanoseconds,
}

/// A request that has been checked. Times in [`Unit::Gates`] are whole.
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

/// Far past any arrival time plus any delay, and exact in an `f64`.
const MAX_DEADLINE: f64 = (1u64 << 40) as f64;

impl Options {
    /// The ports that the options give, with a macro's own limit on the width.
    #[doc(hidden)]
    pub fn function(&self, max_width: usize) -> Result<Function> {
        Ok(self.resolve_within(Unit::Gates, Some((max_width, "the macro")))?.function)
    }

    pub(crate) fn resolve(&self, unit: Unit) -> Result<Spec> {
        self.resolve_within(unit, None)
    }

    /// `limit` is a width, and who sets it.
    pub(crate) fn resolve_within(&self, unit: Unit, limit: Option<(usize, &str)>) -> Result<Spec> {
        let op = self.word(Key::Op, Op::from_word);
        let algorithm = self.word(Key::Algorithm, Algorithm::from_word);
        let model = self.word(Key::Model, Model::from_word);
        self.check_combinations(op, model, unit)?;
        let max_fanout = self.count(Key::MaxFanout);
        if let Some(limit @ ..2) = max_fanout {
            return Err(Error::about(Key::MaxFanout, format!("is {limit}, but has to be 2 or more")));
        }

        let clock = Clock::new(self, unit)?;
        let named = format!("`algorithm = {algorithm}`");
        let limit = limit.filter(|limit| limit.0 <= algorithm.max_width()).unwrap_or((algorithm.max_width(), &named));
        let Operands { widths, mut arrivals } = resolve_operands(self, op, limit, &clock)?;
        let (signed, carry_in) = (self.has(Key::Signed), self.has(Key::CarryIn));
        for (key, exists) in [(Key::CinArrival, carry_in), (Key::SubArrival, op == Op::AddSub)] {
            if exists {
                let time = clock.arrival(self.time(key).unwrap_or(0.0));
                arrivals.push(vec![time.map_err(|why| Error::about(key, why))?]);
            }
        }
        let result_width = self.result_width(op, &widths, signed)?;
        let function = Function { op, widths, result_width, signed, carry_in, overflow: self.has(Key::Overflow) };
        let deadlines = self.deadlines(&function, unit)?;
        let effort = self.word(Key::Effort, Effort::from_word);
        Ok(Spec { function, arrivals, algorithm, model, effort, max_fanout, deadlines })
    }

    fn check_combinations(&self, op: Op, model: Model, unit: Unit) -> Result<()> {
        use Op::*;
        let suited: [(Key, &[Op]); 10] = [
            (Key::WidthB, &[Multiply, MultiplyAdd]),
            (Key::WidthC, &[MultiplyAdd]),
            (Key::Widths, &[Sum]),
            (Key::WidthOut, &[Multiply, MultiplyAdd, Sum]),
            (Key::Signed, &[Multiply, MultiplyAdd, Sum]),
            (Key::CarryIn, &[Add, Subtract, AddSub, Carry]),
            (Key::Overflow, &[Add, Subtract, AddSub]),
            (Key::ArrivalsC, &[MultiplyAdd, Sum]),
            (Key::OperandArrivals, &[Sum]),
            (Key::SubArrival, &[AddSub]),
        ];
        for (key, ops) in suited {
            if self.has(key) && !ops.contains(&op) {
                let ops: Vec<String> = ops.iter().map(|op| format!("`op = {op}`")).collect();
                return Err(Error::about(key, format!("does not go with `op = {op}`; it is for {}", ops.join(", "))));
            }
        }
        for (key, needed) in [(Key::CinArrival, Key::CarryIn), (Key::Ports, Key::ArrivalsFile)] {
            if self.has(key) && !self.has(needed) {
                return Err(Error::about(key, format!("needs `{}`", needed.name())));
            }
        }
        let exclusive = [
            (Key::Arrivals, Key::ArrivalsFile),
            (Key::OperandArrivals, Key::ArrivalsFile),
            (Key::Arrivals, Key::OperandArrivals),
            (Key::ArrivalsA, Key::OperandArrivals),
            (Key::ArrivalsB, Key::OperandArrivals),
            (Key::ArrivalsC, Key::OperandArrivals),
            (Key::Width, Key::Widths),
        ];
        if let Some((key, other)) = exclusive.into_iter().find(|&(key, other)| self.has(key) && self.has(other)) {
            return Err(Error::about(key, format!("does not go with `{}`; leave one out", other.name())));
        }
        if model == Model::Levels && op.compresses() {
            let why = "it counts prefix nodes, and a compressor tree has none";
            return Err(Error::usage(format!("`model = levels` does not go with `op = {op}`: {why}")).on(Key::Model));
        }
        let abstract_only = [Key::Model, Key::MaxFanout, Key::GateDelay].into_iter().find(|&key| self.has(key));
        match abstract_only {
            Some(key) if unit == Unit::Nanoseconds => {
                Err(Error::about(key, "does not go with a cell library, which gives real loads and times in ns"))
            }
            _ => Ok(()),
        }
    }

    fn result_width(&self, op: Op, widths: &[usize], signed: bool) -> Result<usize> {
        let (least, full) = (widths.iter().copied().max().unwrap_or(1), full_width(op, widths, signed));
        match self.count(Key::WidthOut) {
            Some(width) if !(least..=full).contains(&width) => Err(Error::about(
                Key::WidthOut,
                format!("is {width}, but has to be from {least}, the widest operand, to {full}, the whole result"),
            )),
            width => Ok(width.unwrap_or(full)),
        }
    }

    fn deadlines(&self, function: &Function, unit: Unit) -> Result<Deadlines> {
        let check = |time: f64| match in_range(time, MAX_DEADLINE)? {
            time if unit == Unit::Gates && time.fract() != 0.0 => {
                Err(format!("is {time}, but deadlines count whole gates; write {}", time.floor()))
            }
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

type Checked = std::result::Result<f64, String>;

fn in_range(time: f64, most: f64) -> Checked {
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
    gate_delay: Option<Ratio>,
}

impl Clock {
    fn new(options: &Options, unit: Unit) -> Result<Self> {
        let exact = |ns: f64| {
            let ratio = Ratio::from_f64(ns).filter(|_| (1e-6..=1e6).contains(&ns));
            ratio.ok_or_else(|| {
                Error::about(Key::GateDelay, format!("is {ns}, but has to be from 0.000001 to 1000000 ns"))
            })
        };
        Ok(Self { unit, gate_delay: options.time(Key::GateDelay).map(exact).transpose()? })
    }

    /// Whether times are taken as ns.
    pub fn takes_ns(&self) -> bool {
        self.unit == Unit::Nanoseconds || self.gate_delay.is_some()
    }

    pub fn arrival(&self, time: f64) -> Checked {
        let time = in_range(time, f64::from(u32::MAX))?;
        if self.unit == Unit::Nanoseconds || (self.gate_delay.is_none() && time.fract() == 0.0) {
            return Ok(time);
        }
        self.exact_arrival(Ratio::from_f64(time).ok_or("has too many digits")?)
    }

    pub fn exact_arrival(&self, time: Ratio) -> Checked {
        let shown = in_range(time.to_f64(), f64::from(u32::MAX))?;
        match self.gate_delay {
            Some(gate) => {
                in_range(time.divided_by(gate).ok_or("has too many digits")?.ceil() as f64, f64::from(u32::MAX))
            }
            None if self.unit == Unit::Nanoseconds || time.is_whole() => Ok(shown),
            None => Err(format!(
                "is {shown}, but times count whole gates; write {}, or give `gate_delay` if they are in ns",
                time.ceil()
            )),
        }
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

impl Spec {
    /// The flags that make the command build this again, with every time written out.
    pub fn flags(&self) -> Vec<String> {
        fn joined<T: ToString>(items: &[T]) -> String {
            items.iter().map(T::to_string).collect::<Vec<_>>().join(",")
        }
        let Function { op, widths, result_width, signed, carry_in, overflow } = &self.function;
        let mut flags = Vec::new();
        let mut add = |key: Key, wanted: bool, value: &dyn Fn() -> String| {
            if wanted {
                flags.push(format!("--{} {}", key.flag(), value()).trim_end().to_string());
            }
        };
        let word = |word: &str| word.replace('_', "-");
        add(Key::Op, *op != Op::Add, &|| word(op.word()));
        add(Key::Width, *op != Op::Sum, &|| widths[0].to_string());
        add(Key::WidthB, *op != Op::Sum && widths[1] != widths[0], &|| widths[1].to_string());
        add(Key::WidthC, *op == Op::MultiplyAdd, &|| widths[2].to_string());
        add(Key::Widths, *op == Op::Sum, &|| joined(widths));
        add(Key::WidthOut, *result_width != full_width(*op, widths, *signed), &|| result_width.to_string());
        for (key, on) in [(Key::Signed, signed), (Key::CarryIn, carry_in), (Key::Overflow, overflow)] {
            add(key, *on, &String::new);
        }
        let late = |times: &Vec<f64>| times.iter().any(|&time| time != 0.0);
        let alike = self.arrivals[0] == self.arrivals[1];
        for (index, ((name, _), times)) in self.function.inputs().iter().zip(&self.arrivals).enumerate() {
            let (key, wanted) = match name.as_str() {
                _ if *op == Op::Sum => (Key::OperandArrivals, self.arrivals.iter().any(late)),
                "a" | "b" if alike => (Key::Arrivals, late(times) && *name == operand_name(0)),
                "cin" => (Key::CinArrival, late(times)),
                "sub" => (Key::SubArrival, late(times)),
                _ => ([Key::ArrivalsA, Key::ArrivalsB, Key::ArrivalsC][index], late(times)),
            };
            add(key, wanted, &|| joined(times));
        }
        add(Key::Algorithm, self.algorithm != Algorithm::Auto, &|| word(self.algorithm.word()));
        add(Key::Model, self.model != Model::Gates, &|| word(self.model.word()));
        let Deadlines { max_delay, required } = &self.deadlines;
        add(Key::MaxDelay, max_delay.is_some(), &|| joined(max_delay.as_slice()));
        add(Key::Required, required.is_some(), &|| joined(required.as_deref().unwrap_or_default()));
        add(Key::MaxFanout, self.max_fanout.is_some(), &|| joined(self.max_fanout.as_slice()));
        add(Key::Effort, self.effort != Effort::Normal, &|| word(self.effort.word()));
        flags
    }
}
