//! Hands the options to the runtime crate, and puts its errors on the tokens at fault.

use adder_ir::Port;
use adder_ir::{Clocking, Function};
use adder_lang::Subject;
use adder_runtime::front::Key;
use adder_runtime::{Circuit, Loaded, Op, Options, Value, Verdict, check_keys, front};
use proc_macro2::Span;
use syn::{Error, Result};

use crate::given::{Given, Kind};
use crate::parse::{Call, Setting};
use crate::shape::{self, Shape};

pub const MAX_WIDTH: usize = 4096;
/// More than any profile needs with a little slack; a table much longer would stall the compiler.
const MAX_GATES: usize = 400_000;
/// A bit that a datapath adds takes about five gates, so a larger one is refused before it is built.
const MAX_DATAPATH_BITS: usize = MAX_GATES / 4;

/// What is inside a block.
pub enum Content {
    Gates(Box<Circuit>, Subject),
    Cells(Box<Loaded>, Verdict),
    /// Not known until the program runs.
    Deferred,
}

impl Content {
    pub fn outputs(&self) -> &[Port] {
        match self {
            Content::Gates(circuit, _) => circuit.netlist().outputs(),
            Content::Cells(loaded, _) => loaded.schematic.netlist.outputs(),
            Content::Deferred => &[],
        }
    }
}

/// The operations that the called macro offers, the one that it takes by default first.
pub fn ops(call: &Call) -> &'static [Op] {
    match call.macro_name.to_string().as_str() {
        "timing_multiplier" if call.find(Key::WidthC).or(call.find(Key::ArrivalsC)).is_some() => {
            &[Op::MultiplyAdd, Op::Multiply]
        }
        "timing_multiplier" => &[Op::Multiply, Op::MultiplyAdd],
        "timing_sum" => &[Op::Sum],
        _ => &[Op::Add, Op::Subtract, Op::AddSub, Op::Carry],
    }
}

/// What the called macro builds, before any key.
pub fn bare_options(call: &Call) -> Options {
    match &call.datapath {
        Some(datapath) => Options::new().datapath(&datapath.text),
        None => Options::new().op(ops(call)[0]),
    }
}

/// With stand-ins for constants.
fn options(call: &Call) -> Options {
    let set = |options: Options, setting: &Setting| match (&setting.port, setting.given.value(setting.key.form())) {
        (Some(port), Value::Times(times)) => options.with_port(setting.key, port.clone(), times),
        (_, value) => options.with(setting.key, value),
    };
    call.settings.iter().fold(bare_options(call), set)
}

pub fn validate(call: &Call) -> Result<(Shape, Content)> {
    if let Some(error) = &call.error {
        return Err(error.clone());
    }
    check_op(call)?;
    let (options, located) = (options(call), |error| located(call, &error));
    check_keys(&options, call.netlist.is_some()).map_err(located)?;
    if !call.is_literal() {
        let shape = shape::deferred(call)?;
        return shape.check_form(call).map(|()| (shape, Content::Deferred));
    }
    if let Some(netlist) = &call.netlist {
        let loaded = Loaded::new(&options, netlist.file()).map_err(located)?;
        let shape = checked_shape(call, &loaded.subject, &loaded.function)?;
        let verdict = loaded.check().map_err(located)?;
        return Ok((
            Shape { clocking: loaded.schematic.netlist.clocking(), ..shape },
            Content::Cells(loaded.into(), verdict),
        ));
    }
    let (subject, function) = front::subject(&options, MAX_WIDTH).map_err(located)?;
    let shape = checked_shape(call, &subject, &function)?;
    let circuit = options.build().map_err(located)?;
    check_size(&circuit)?;
    Ok((Shape { clocking: circuit.netlist().as_ref().clocking(), ..shape }, Content::Gates(circuit.into(), subject)))
}

fn checked_shape(call: &Call, subject: &Subject, function: &Function) -> Result<Shape> {
    check_names(function).map_err(|error| located(call, &error))?;
    if call.datapath.is_some() && function.size() > MAX_DATAPATH_BITS {
        let message = format!(
            "this reads, multiplies and adds {} bits, and a macro takes {MAX_DATAPATH_BITS}; split it, or use the command",
            function.size()
        );
        return Err(Error::new(Span::call_site(), message));
    }
    let shape = Shape::of(subject, function, Clocking::default());
    shape.check_form(call).map(|()| shape)
}

fn check_size(circuit: &Circuit) -> Result<()> {
    let (gates, delay) = (circuit.netlist().gates().len(), circuit.delay());
    let (parts, advice) = match circuit.latency() {
        _ if gates <= MAX_GATES => return Ok(()),
        0 => ("gates", "a later `max_delay`"),
        _ => ("gates and registers", "fewer `stages`"),
    };
    let message =
        format!("delay {delay} takes {gates} {parts}, and a macro expands at most {MAX_GATES}; give {advice}");
    Err(Error::new(Span::call_site(), message))
}

/// A port is a field of the block.
pub fn check_names(function: &Function) -> std::result::Result<(), adder_runtime::Error> {
    let is_field = |name: &str| syn::parse_str::<syn::Ident>(name).is_ok() && !["gen", "__engine"].contains(&name);
    match function.inputs().iter().chain(function.outputs()).find(|port| !is_field(&port.name)) {
        Some(port) => Err(port.refusal("is reserved in Rust")),
        None => Ok(()),
    }
}

fn check_op(call: &Call) -> Result<()> {
    let Some(Given { kind: Kind::Word(word), tokens }) = call.find(Key::Op) else { return Ok(()) };
    if call.datapath.is_some() || ops(call).iter().any(|op| op.to_string() == *word) {
        return Ok(());
    }
    let other = match *word {
        "multiply" | "multiply_add" => "timing_multiplier",
        "sum" => "timing_sum",
        _ => "timing_adder",
    };
    Err(Error::new_spanned(tokens, format!("for `op = {word}`, use `{other}!`")))
}

pub fn located(call: &Call, error: &adder_runtime::Error) -> Error {
    if let Some((datapath, (offset, message))) = call.datapath.as_ref().zip(error.token()) {
        let is_beside_constant = datapath.holes.iter().any(|hole| (1..=2).contains(&offset.abs_diff(hole.place.start)));
        let advice = if is_beside_constant { ". Any constant of Rust's may stand in `const { ... }`" } else { "" };
        return Error::new(datapath.span_at(offset), format!("{message}{advice}"));
    }
    let key = error.option().into_iter().chain(error.port()).collect::<Vec<_>>().join("_");
    let Some(setting) = call.settings.iter().find(|setting| setting.name == key) else {
        return match call.netlist.as_ref().filter(|_| key == "netlist") {
            Some(netlist) => Error::new_spanned(&netlist.tokens, error),
            None => Error::new(Span::call_site(), error),
        };
    };
    let operand = error.operand().filter(|_| [Key::Widths, Key::OperandArrivals].contains(&setting.key));
    let mut given = &setting.given;
    for index in operand.into_iter().chain(error.bit()) {
        given = given.elements().and_then(|elements| elements.get(index).copied()).unwrap_or(given);
    }
    match given.kind {
        Kind::Flag(_) => Error::new(setting.name.span(), error),
        _ => Error::new_spanned(&given.tokens, error),
    }
}
