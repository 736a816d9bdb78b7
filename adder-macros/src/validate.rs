//! Hands the options to the runtime crate, and puts its errors on the tokens at fault.

use std::path::PathBuf;

use adder_runtime::__private::{Function, Key, Value};
use adder_runtime::{Algorithm, Circuit, Op, Options};
use proc_macro2::Span;
use syn::{Error, Result};

use crate::parse::{Call, Setting};

const MAX_WIDTH: usize = 4096;
/// More than any profile needs with a little slack; a table much longer would stall the compiler.
const MAX_GATES: usize = 400_000;
/// The runtime crate has a block type for sums of up to this many operands.
const MAX_NAMED_OPERANDS: usize = 8;

pub struct Built {
    pub circuit: Circuit,
    pub function: Function,
    /// The file that the circuit depends on.
    pub file: Option<PathBuf>,
}

fn find(call: &Call, key: Key) -> Option<&Setting> {
    call.settings.iter().find(|setting| setting.key == key)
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

fn options(call: &Call) -> Options {
    let set = |options: Options, setting: &Setting| options.with(setting.key, setting.value.clone());
    let options = call.settings.iter().fold(Options::new().op(ops(call)[0]), set);
    file(call).into_iter().fold(options, Options::arrivals_file)
}

pub fn build(call: &Call) -> Result<Built> {
    if let Some(error) = &call.error {
        return Err(error.clone());
    }
    check_op(call)?;
    let options = options(call);
    let function = options.function(MAX_WIDTH).map_err(|error| located(call, &error))?;
    if call.item.is_none() && function.widths.len() > MAX_NAMED_OPERANDS {
        let message = format!(
            "a sum of more than {MAX_NAMED_OPERANDS} operands needs a type of its own: write `timing_sum!(struct Name, ...)`"
        );
        return Err(Error::new(Span::call_site(), message));
    }
    let circuit = options.build().map_err(|error| located(call, &error))?;
    if circuit.gates() > MAX_GATES {
        let (gates, delay) = (circuit.gates(), circuit.delay());
        let message = format!(
            "delay {delay} takes {gates} gates, and a macro expands at most {MAX_GATES}; give a later `max_delay`"
        );
        return Err(Error::new(Span::call_site(), message));
    }
    Ok(Built { circuit, function, file: file(call) })
}

fn check_op(call: &Call) -> Result<()> {
    let Some(Setting { value: Value::Word(word), source, .. }) = find(call, Key::Op) else { return Ok(()) };
    if ops(call).iter().any(|op| op.to_string() == *word) {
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
    let Some(setting) = call.settings.iter().find(|setting| Some(setting.key.name()) == error.option()) else {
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
pub fn nearest_ports(call: &Call) -> Option<Function> {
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
    let mut options = Options::new().op(ops(call)[0]).algorithm(Algorithm::Ripple);
    for setting in &call.settings {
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
        let fault = match options.function(MAX_WIDTH) {
            Ok(function) => return Some(function),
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
