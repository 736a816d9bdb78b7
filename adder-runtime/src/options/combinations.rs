//! Refuses options that do not go together.

use adder_base::{Error, Result};
use adder_gen::{Algorithm, Model};
use adder_lang::Op;

use super::clock::Unit;
use super::table::{Key, Options};

impl Options {
    fn check_suited(&self, model: Model) -> Result<()> {
        use Op::*;
        let op = (!self.has(Key::Datapath)).then(|| self.word(Key::Op, Op::from_word));
        let subject = op.map_or("`datapath`".to_string(), |op| format!("`op = {op}`"));
        let suited: [(Key, &[Op]); 14] = [
            (Key::Op, Op::ALL),
            (Key::Width, Op::ALL),
            (Key::WidthB, &[Multiply, MultiplyAdd]),
            (Key::WidthC, &[MultiplyAdd]),
            (Key::Widths, &[Sum]),
            (Key::WidthOut, &[Multiply, MultiplyAdd, Sum]),
            (Key::Signed, &[Multiply, MultiplyAdd, Sum]),
            (Key::SignedPorts, Op::ALL),
            (Key::CarryIn, &[Add, Subtract, AddSub, Carry]),
            (Key::Overflow, &[Add, Subtract, AddSub]),
            (Key::ArrivalsC, &[MultiplyAdd, Sum]),
            (Key::OperandArrivals, &[Sum]),
            (Key::CinArrival, Op::ALL),
            (Key::SubArrival, &[AddSub]),
        ];
        for (key, ops) in suited.into_iter().filter(|(key, _)| self.has(*key)) {
            let advice = match (op, key) {
                (Some(op), _) if ops.contains(&op) => continue,
                (Some(_), Key::Signed) => "its sum is the same, and `signed_ports` gives signed ports".into(),
                (Some(_), _) => {
                    format!("it is for {}", ops.iter().map(|op| format!("`op = {op}`")).collect::<Vec<_>>().join(", "))
                }
                (None, Key::ArrivalsC) => continue,
                (None, Key::OperandArrivals | Key::CinArrival | Key::SubArrival) => {
                    "an input x takes its times as `arrivals_x`".into()
                }
                (None, _) => "its text gives the ports and what they compute".into(),
            };
            return Err(Error::about(key, format!("does not go with {subject}; {advice}")));
        }
        if model == Model::Levels && op.is_none_or(Op::compresses) {
            let why = "it counts prefix nodes, and a compressor tree has none";
            return Err(Error::usage(format!("`model = levels` does not go with {subject}: {why}")).on(Key::Model));
        }
        Ok(())
    }

    pub(super) fn check_combinations(&self, unit: Unit) -> Result<()> {
        self.check_suited(self.word(Key::Model, Model::from_word))?;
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
        let abstract_only = [Key::Model, Key::MaxFanout, Key::GateDelay].into_iter().find(|&key| self.has(key));
        let has_no_chains =
            ![Algorithm::Auto, Algorithm::Ripple].contains(&self.word(Key::Algorithm, Algorithm::from_word));
        let (key, why) = match (abstract_only, unit == Unit::Gates, self.has(Key::Fpga)) {
            (_, false, true) => (Key::Fpga, "does not go with a cell library; leave one out"),
            (Some(key), false, _) => (key, "does not go with a cell library, which gives real loads and times in ns"),
            (Some(key), _, true) => (key, "does not go with `fpga`, which has its own model, with times in ns"),
            (None, _, true) if has_no_chains => (
                Key::Algorithm,
                "has to be auto, or ripple for plain chains, with `fpga`; the others use no carry chain",
            ),
            _ => return Ok(()),
        };
        Err(Error::about(key, why))
    }
}

/// Refuses what no number could mend. With `has_netlist`, that is each option that only a search reads too.
///
/// # Errors
/// For keys that do not go together.
pub fn check_keys(options: &Options, has_netlist: bool) -> Result<()> {
    let searching = [Key::Algorithm, Key::Model, Key::Fpga, Key::MaxFanout, Key::Effort, Key::GateDelay];
    match searching.into_iter().find(|&key| has_netlist && options.has(key)) {
        Some(key) => Err(Error::about(key, "does not go with `netlist`, whose cells are chosen and timed in ns")),
        None => options.check_combinations(Unit::Gates),
    }
}
