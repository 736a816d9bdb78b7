//! Checks options and settles what they leave out.

use std::sync::Arc;

use adder_base::{Effort, Error, MAX_SEARCHED_WIDTH, MAX_STAGES, Result};
use adder_gen::{Algorithm, Model, Spec, Stages};
use adder_ir::{Clocking, Function};
use adder_lang::{Numbers, Op, Operation, Subject, full_width, parse};

use super::clock::{Clock, Unit};
use super::flags::{Resolved, spelling};
use super::operands::{Operands, resolve_operands};
use super::table::{Key, Options};
use super::value::Value;

/// On cells a search takes minutes at this size, as the limits of a datapath count it.
const MAX_MAPPED_BITS: usize = 1 << 16;

/// Checks the options, with a macro's own limit on an adder's width.
///
/// # Errors
/// As for [`Options::build`], before any search.
pub fn subject(options: &Options, max_width: usize) -> Result<(Subject, Function)> {
    let Resolved { subject, spec, .. } = options.resolve(Unit::Gates, Some((max_width, "the macro")))?;
    Ok((subject, Arc::unwrap_or_clone(spec.function)))
}

impl Options {
    /// `limit` is an adder's width, and who sets it.
    pub(crate) fn resolve(&self, unit: Unit, limit: Option<(usize, &str)>) -> Result<Resolved> {
        let algorithm = self.word(Key::Algorithm, Algorithm::from_word);
        let model = self.word(Key::Model, Model::from_word);
        self.check_combinations(unit)?;
        let (is_mapped, unit) = (unit != Unit::Gates, if self.has(Key::Fpga) { Unit::Nanoseconds(1.0) } else { unit });
        let max_fanout = self.count(Key::MaxFanout);
        if let Some(limit @ ..2) = max_fanout {
            return Err(Error::about(Key::MaxFanout, format!("is {limit}, but has to be 2 or more")));
        }

        let clock = Clock::new(self, unit)?;
        let named = format!("`algorithm = {algorithm}`");
        let limit = if self.has(Key::Fpga) { Some((MAX_SEARCHED_WIDTH, "`fpga`")) } else { limit };
        let limit = limit.filter(|limit| limit.0 <= algorithm.max_width()).unwrap_or((algorithm.max_width(), &named));
        let (subject, function, arrivals) = match self.values.get(&Key::Datapath) {
            Some(Value::Text(text)) => self.resolve_datapath(text, is_mapped, &clock)?,
            _ => self.resolve_operation(limit, &clock)?,
        };
        let (spelling, remarks) = (spelling(&subject, &function, &arrivals), clock.finish(&function));
        let spec = Spec {
            is_adder: matches!(&subject, Subject::Operation(operation) if !operation.op.compresses()),
            deadlines: self.deadlines(&function, unit)?,
            stages: self.resolve_stages(&function)?,
            enable: self.has(Key::Enable),
            effort: self.word(Key::Effort, Effort::from_word),
            has_slots: false,
            function: function.into(),
            arrivals,
            algorithm: if algorithm == Algorithm::AndOr { Algorithm::Auto } else { algorithm },
            restructures: algorithm == Algorithm::AndOr,
            model,
            fpga: self.family(),
            max_fanout,
        };
        Ok(Resolved { subject, spec, spelling, remarks })
    }

    fn resolve_datapath(
        &self,
        text: &str,
        is_mapped: bool,
        clock: &Clock,
    ) -> Result<(Subject, Function, Vec<Vec<f64>>)> {
        let function = parse(text, Numbers::Real)?;
        if is_mapped && function.size() > MAX_MAPPED_BITS {
            let complaint = format!(
                "reads, multiplies and adds {} bits, but mapping onto cells takes {MAX_MAPPED_BITS}",
                function.size()
            );
            return Err(Error::about(Key::Datapath, complaint));
        }
        let arrivals = self.datapath_arrivals(&function, clock)?;
        Ok((Subject::Datapath(text.to_string()), function, arrivals))
    }

    fn resolve_operation(&self, limit: (usize, &str), clock: &Clock) -> Result<(Subject, Function, Vec<Vec<f64>>)> {
        let op = self.word(Key::Op, Op::from_word);
        let Operands { widths, mut arrivals } = resolve_operands(self, op, limit, clock)?;
        let (signed_ports, carry_in, overflow) =
            (self.has(Key::SignedPorts), self.has(Key::CarryIn), self.has(Key::Overflow));
        let signed = self.has(Key::Signed) || signed_ports && op.compresses();
        let result_width = self.result_width(op, &widths, signed)?;
        let operation = Operation { op, widths, result_width, signed, signed_ports, carry_in, overflow };
        let function = operation.function();
        let named = self.by_name(Key::Arrivals, function.inputs(), |time| clock.arrival(time))?;
        for (times, own) in arrivals.iter_mut().zip(named) {
            *times = own.unwrap_or(std::mem::take(times));
        }
        Ok((Subject::Operation(operation), function, arrivals))
    }

    fn resolve_stages(&self, function: &Function) -> Result<Stages> {
        let stages = match self.values.get(&Key::Stages) {
            None | Some(Value::Count(1)) if self.has(Key::Enable) => {
                return Err(Error::about(Key::Enable, "needs registers to hold; give `stages = 2` or more"));
            }
            None | Some(Value::Count(1)) => return Ok(Stages::Count(1)),
            Some(&Value::Count(count @ 2..=MAX_STAGES)) => Stages::Count(count),
            Some(Value::Count(_)) => {
                return Err(Error::about(Key::Stages, format!("has to be from 1 to {MAX_STAGES}")));
            }
            _ if self.has(Key::MaxDelay) => Stages::Auto,
            _ => return Err(Error::usage("`stages = auto` needs `max_delay`, the delay of one stage").on(Key::Stages)),
        };
        let added = Clocking { latency: 1, enable: self.has(Key::Enable) }.ports();
        match function.ports().find(|port| added.contains(&port.name.as_str())) {
            Some(port) => Err(port.refusal("is an input of this pipeline")),
            None => Ok(stages),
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
}
