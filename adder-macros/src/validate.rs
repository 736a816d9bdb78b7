//! Checks a call, and has the runtime crate build it where all its values are literals.

use adder_runtime::Op;
use adder_runtime::front::{Content, Key, Report, check_keys, checked_function};
use proc_macro2::Span;
use syn::{Error, Result};

use crate::call::{Call, Setting};
use crate::shape::{self, Shape, check_names};

const MAX_WIDTH: usize = 4096;
/// More than any profile needs with a little slack; a netlist much longer would stall the compiler.
const MAX_GATES: usize = 400_000;
/// A bit that a datapath adds takes about five gates, so a larger one is refused before it is built.
const MAX_DATAPATH_BITS: usize = MAX_GATES / 4;
/// The runtime crate has a block type for sums of up to this many operands.
const MAX_NAMED_OPERANDS: usize = 8;

/// There is no content where it is not known until the program runs.
pub fn validate(call: &Call) -> Result<(Shape, Option<Content>)> {
    call.error.clone().map_or(Ok(()), Err)?;
    call.settings.iter().try_for_each(|setting| check_setting(call, setting))?;
    let (options, located) = (call.options(), |error| call.located(error));
    check_keys(&options).map_err(located)?;
    let (shape, content) = if call.is_literal() {
        let function = checked_function(&options, MAX_WIDTH).map_err(located)?;
        check_names(function.ports()).map_err(located)?;
        let bits = function.size();
        if call.datapath.is_some() && bits > MAX_DATAPATH_BITS {
            let limit = format!("a macro takes {MAX_DATAPATH_BITS}; split it, or use the command");
            return refuse(format!("this reads, multiplies and adds {bits} bits, and {limit}"));
        }
        let content = Content::new(&options).and_then(Content::checked).map_err(located)?;
        check_gates(&content.report)?;
        (Shape::of(&function, content.report.netlist.clocking()), Some(content))
    } else {
        (shape::outline(call)?, None)
    };
    shape.fault.clone().map_or(Ok(()), Err)?;
    if call.item.is_none() && call.op() == Some(Op::Sum) && shape.inputs.len() > MAX_NAMED_OPERANDS {
        let advice = "needs a type of its own: write `timing_sum!(struct Name, ...)`";
        return refuse(format!("a sum of more than {MAX_NAMED_OPERANDS} operands {advice}"));
    }
    Ok((shape, content))
}

fn refuse<T>(message: String) -> Result<T> {
    Err(Error::new(Span::call_site(), message))
}

fn check_setting(call: &Call, Setting { name, ident, given }: &Setting) -> Result<()> {
    let shapes_ports =
        [Key::Op, Key::CarryIn, Key::Overflow, Key::Enable, Key::Reset, Key::SignedPorts].contains(&name.key);
    let message = match call.op().filter(|op| name.key == Key::Op && call.macro_name != op.macro_name()) {
        _ if shapes_ports && !given.is_literal() => {
            format!("`{ident}` decides which ports the type has, so it takes a literal")
        }
        Some(op) => format!("for `op = {op}`, use `{}!`", op.macro_name()),
        None => return Ok(()),
    };
    Err(Error::new_spanned(&given.tokens, message))
}

fn check_gates(Report { netlist, delay, latency, .. }: &Report) -> Result<()> {
    let gates = netlist.gates().len();
    let (parts, advice) = match latency {
        _ if gates <= MAX_GATES => return Ok(()),
        0 => ("gates", "a later `max_delay`"),
        _ => ("gates and registers", "fewer `stages`"),
    };
    refuse(format!("delay {delay} takes {gates} {parts}, and a macro expands at most {MAX_GATES}; give {advice}"))
}
