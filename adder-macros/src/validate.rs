//! Hands the options to the runtime crate, and puts its errors on the tokens at fault.

use std::path::PathBuf;

use adder_runtime::__private::{Clocking, Function, Key, Subject, Value};
use adder_runtime::{Algorithm, Circuit, Op, Options};
use proc_macro2::Span;
use syn::{Error, Result};

use crate::parse::{Call, Setting};

const MAX_WIDTH: usize = 4096;
/// More than any profile needs with a little slack; a table much longer would stall the compiler.
const MAX_GATES: usize = 400_000;
/// A bit that a datapath adds takes about five gates, so a larger one is refused before it is built.
const MAX_DATAPATH_BITS: usize = MAX_GATES / 4;
/// The runtime crate has a block type for sums of up to this many operands.
const MAX_NAMED_OPERANDS: usize = 8;

pub struct Built {
    pub circuit: Circuit,
    pub subject: Subject,
    pub function: Function,
    /// The file that the circuit depends on.
    pub file: Option<PathBuf>,
}

fn find(call: &Call, key: Key) -> Option<&Setting> {
    call.settings.iter().find(|setting| setting.key == key && setting.port.is_none())
}

/// The operations that the called macro offers, the one that it takes by default first.
fn ops(call: &Call) -> &'static [Op] {
    match call.macro_name.to_string().as_str() {
        "timing_multiplier" if find(call, Key::WidthC).or(find(call, Key::ArrivalsC)).is_some() => {
            &[Op::MultiplyAdd, Op::Multiply]
        }
        "timing_multiplier" => &[Op::Multiply, Op::MultiplyAdd],
        "timing_sum" => &[Op::Sum],
        _ => &[Op::Add, Op::Subtract, Op::AddSub, Op::Carry],
    }
}

fn file(call: &Call) -> Option<PathBuf> {
    let Value::Path(path) = &find(call, Key::ArrivalsFile)?.value else { return None };
    Some(PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join(path))
}

/// What the called macro builds, before any key.
fn bare_options(call: &Call) -> Options {
    match &call.datapath {
        Some(datapath) => Options::new().datapath(&datapath.text),
        None => Options::new().op(ops(call)[0]),
    }
}

fn options(call: &Call) -> Options {
    let set = |options: Options, setting: &Setting| match (&setting.port, &setting.value) {
        (Some(port), Value::Times(times)) => options.with_port(setting.key, port.clone(), times.clone()),
        (_, value) => options.with(setting.key, value.clone()),
    };
    let options = call.settings.iter().fold(bare_options(call), set);
    file(call).into_iter().fold(options, Options::arrivals_file)
}

pub fn build(call: &Call) -> Result<Built> {
    if let Some(error) = &call.error {
        return Err(error.clone());
    }
    check_op(call)?;
    let options = options(call);
    let (subject, function) = options.subject(MAX_WIDTH).map_err(|error| located(call, &error))?;
    check_names(&function).map_err(|error| located(call, &error))?;
    if call.datapath.is_some() && function.size() > MAX_DATAPATH_BITS {
        let message = format!(
            "this reads, multiplies and adds {} bits, and a macro takes {MAX_DATAPATH_BITS}; split it, or use the command",
            function.size()
        );
        return Err(Error::new(Span::call_site(), message));
    }
    if call.item.is_none() && matches!(&subject, Subject::Operation(sum) if sum.widths.len() > MAX_NAMED_OPERANDS) {
        let message = format!(
            "a sum of more than {MAX_NAMED_OPERANDS} operands needs a type of its own: write `timing_sum!(struct Name, ...)`"
        );
        return Err(Error::new(Span::call_site(), message));
    }
    let circuit = options.build().map_err(|error| located(call, &error))?;
    if circuit.netlist().gates().len() > MAX_GATES {
        let (gates, delay) = (circuit.netlist().gates().len(), circuit.delay());
        let (parts, advice) = if circuit.latency() > 0 {
            ("gates and registers", "fewer `stages`")
        } else {
            ("gates", "a later `max_delay`")
        };
        let message =
            format!("delay {delay} takes {gates} {parts}, and a macro expands at most {MAX_GATES}; give {advice}");
        return Err(Error::new(Span::call_site(), message));
    }
    Ok(Built { circuit, subject, function, file: file(call) })
}

/// A port is a field of the block.
fn check_names(function: &Function) -> std::result::Result<(), adder_runtime::Error> {
    let is_field = |name: &str| syn::parse_str::<syn::Ident>(name).is_ok() && !["gen", "__engine"].contains(&name);
    match function.inputs().iter().chain(function.outputs()).find(|port| !is_field(&port.name)) {
        Some(port) => Err(port.refusal("is reserved in Rust")),
        None => Ok(()),
    }
}

fn check_op(call: &Call) -> Result<()> {
    let Some(Setting { value: Value::Word(word), source, .. }) = find(call, Key::Op) else { return Ok(()) };
    if call.datapath.is_some() || ops(call).iter().any(|op| op.to_string() == *word) {
        return Ok(());
    }
    let other = match *word {
        "multiply" | "multiply_add" => "timing_multiplier",
        "sum" => "timing_sum",
        _ => "timing_adder",
    };
    Err(Error::new_spanned(&source.tokens, format!("for `op = {word}`, use `{other}!`")))
}

fn located(call: &Call, error: &adder_runtime::Error) -> Error {
    if let Some((datapath, (offset, message))) = call.datapath.as_ref().zip(error.token()) {
        return Error::new(datapath.span_at(offset), message);
    }
    let key = error.option().into_iter().chain(error.port()).collect::<Vec<_>>().join("_");
    let Some(setting) = call.settings.iter().find(|setting| setting.name == key) else {
        return Error::new(Span::call_site(), error);
    };
    let operand = error.operand().filter(|_| matches!(setting.value, Value::Counts(_) | Value::TimeLists(_)));
    let mut source = &setting.source;
    for index in operand.into_iter().chain(error.bit()) {
        source = source.elements.get(index).unwrap_or(source);
    }
    match setting.value {
        Value::Flag(_) => Error::new(setting.name.span(), error),
        _ => Error::new_spanned(&source.tokens, error),
    }
}

/// The ports that a faulty call most likely means, so that its uses raise no errors of their own.
pub fn nearest_ports(call: &Call) -> Option<(Function, Clocking)> {
    let function = match &call.datapath {
        Some(datapath) => Subject::Datapath(datapath.text.clone()).function().ok()?,
        None => nearest_operation(call)?,
    };
    let is_clocked = find(call, Key::Stages).is_some_and(|stages| stages.value != Value::Count(1));
    let enable = find(call, Key::Enable).is_some_and(|enable| enable.value == Value::Flag(true));
    let clocking = Clocking { latency: usize::from(is_clocked || enable), enable };
    let is_taken =
        function.inputs().iter().chain(function.outputs()).any(|port| clocking.ports().contains(&&*port.name));
    check_names(&function).ok().map(|()| (function, if is_taken { Clocking::default() } else { clocking }))
}

fn nearest_operation(call: &Call) -> Option<Function> {
    const SHAPING: [Key; 9] = [
        Key::Op,
        Key::Width,
        Key::WidthB,
        Key::WidthC,
        Key::Widths,
        Key::WidthOut,
        Key::Signed,
        Key::CarryIn,
        Key::Overflow,
    ];
    let mut options = bare_options(call).algorithm(Algorithm::Ripple);
    for setting in call.settings.iter().filter(|setting| setting.port.is_none()) {
        match &setting.value {
            value if SHAPING.contains(&setting.key) => options = options.with(setting.key, value.clone()),
            Value::Times(times) if setting.key != Key::Required && find(call, Key::Width).is_none() => {
                options = options.with(setting.key, Value::Times(vec![0.0; times.len()]));
            }
            _ => {}
        }
    }
    // Leave out what the runtime objects to, and make up what it misses.
    for _ in 0..SHAPING.len() {
        let fault = match options.subject(MAX_WIDTH) {
            Ok((_, function)) => return Some(function),
            Err(error) => Key::ALL.iter().copied().find(|key| Some(key.name()) == error.option())?,
        };
        options = match fault {
            Key::Width | Key::WidthC => options.with(fault, Value::Count(1)),
            Key::Widths => options.without(Key::Width).widths([1, 1]),
            _ => options.without(fault),
        };
    }
    None
}
