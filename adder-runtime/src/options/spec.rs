//! Checks options and settles what they leave out.

use super::clock::Clock;
use super::operands::{Operands, resolve_operands};
use super::{Algorithm, Effort, Key, Model, Op, Options, Spec};
use crate::arith::{Function, full_width};
use crate::base::error::{Error, Result};

/// What the times of a [`Spec`] count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Gates,
    Nanoseconds,
}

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
        let Operands { widths, arrivals } = resolve_operands(self, op, limit, &clock)?;
        let (signed, carry_in) = (self.has(Key::Signed), self.has(Key::CarryIn));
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
}
