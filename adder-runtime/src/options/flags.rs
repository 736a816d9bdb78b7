//! Checked options, and the flags that give them again, with every time written out.

use adder_base::{Effort, Remarks};
use adder_gen::{Algorithm, Deadlines, Model, Spec, Stages};
use adder_ir::Function;
use adder_lang::{Op, Operation, Subject, full_width, one_line};

use super::table::Key;
use super::value::Form;

/// Options that have been checked.
#[derive(Clone, Debug)]
pub(crate) struct Resolved {
    pub subject: Subject,
    pub spec: Spec,
    /// The command's flags for the function and the arrival times.
    pub spelling: Vec<String>,
    pub remarks: Remarks,
}

#[derive(Default)]
struct Flags(Vec<String>);

fn joined<T: ToString>(items: &[T]) -> String {
    items.iter().map(T::to_string).collect::<Vec<_>>().join(",")
}

fn is_late(times: &[f64]) -> bool {
    times.iter().any(|&time| time != 0.0)
}

impl Flags {
    fn add(&mut self, key: Key, wanted: bool, value: impl FnOnce() -> String) {
        self.0.extend(wanted.then(|| format!("--{} {}", key.flag(), value()).trim_end().to_string()));
    }

    fn add_word(&mut self, key: Key, wanted: bool, word: &str) {
        self.add(key, wanted, || word.replace('_', "-"));
    }

    fn add_for_port(&mut self, key: Key, port: &str, times: &[f64]) {
        // With a dash, an input called `file` would be another flag.
        let mark = if port == "file" { '_' } else { '-' };
        self.0.push(format!("--{}{mark}{port} {}", key.flag(), joined(times)));
    }

    fn add_operation(&mut self, operation: &Operation, function: &Function, arrivals: &[Vec<f64>]) {
        let Operation { op, ref widths, result_width, signed, signed_ports, carry_in, overflow } = *operation;
        self.add_word(Key::Op, op != Op::Add, op.word());
        self.add(Key::Width, op != Op::Sum, || widths[0].to_string());
        self.add(Key::WidthB, op != Op::Sum && widths[1] != widths[0], || widths[1].to_string());
        self.add(Key::WidthC, op == Op::MultiplyAdd, || widths[2].to_string());
        self.add(Key::Widths, op == Op::Sum, || joined(widths));
        self.add(Key::WidthOut, result_width != full_width(op, widths, signed), || result_width.to_string());
        for (key, on) in [
            (Key::Signed, signed && !signed_ports),
            (Key::SignedPorts, signed_ports),
            (Key::CarryIn, carry_in),
            (Key::Overflow, overflow),
        ] {
            self.add(key, on, String::new);
        }
        let alike = arrivals[0] == arrivals[1];
        for (index, (port, times)) in function.inputs().iter().zip(arrivals).enumerate() {
            let (key, wanted) = match port.name.as_str() {
                _ if op == Op::Sum => (Key::OperandArrivals, arrivals.iter().any(|times| is_late(times))),
                "a" | "b" if alike => (Key::Arrivals, is_late(times) && index == 0),
                "cin" => (Key::CinArrival, is_late(times)),
                "sub" => (Key::SubArrival, is_late(times)),
                _ => ([Key::ArrivalsA, Key::ArrivalsB, Key::ArrivalsC][index], is_late(times)),
            };
            self.add(key, wanted, || joined(times));
        }
    }
}

/// The flags for what is computed, and for the arrival times.
pub(super) fn spelling(subject: &Subject, function: &Function, arrivals: &[Vec<f64>]) -> Vec<String> {
    let mut flags = Flags::default();
    match subject {
        Subject::Operation(operation) => flags.add_operation(operation, function, arrivals),
        Subject::Datapath(text) => {
            // A text that has been parsed holds no quote.
            flags.add(Key::Datapath, true, || format!("'{}'", one_line(text)));
            for (port, times) in function.inputs().iter().zip(arrivals).filter(|(_, times)| is_late(times)) {
                flags.add_for_port(Key::Arrivals, &port.name, times);
            }
        }
    }
    flags.0
}

impl Resolved {
    pub fn flags(&self) -> Vec<String> {
        let (spec, mut flags) = (&self.spec, Flags(self.spelling.clone()));
        flags.add_word(Key::Algorithm, spec.asked_algorithm() != Algorithm::Auto, spec.asked_algorithm().word());
        flags.add_word(Key::Model, spec.model != Model::Gates, spec.model.word());
        flags.add(Key::Fpga, spec.fpga.is_some(), || joined(spec.fpga.as_slice()));
        let Deadlines { max_delay, required, .. } = &spec.deadlines;
        flags.add(Key::MaxDelay, max_delay.is_some(), || joined(max_delay.as_slice()));
        let mut rest = required.as_deref().unwrap_or_default();
        if rest.iter().all(|time| time.is_finite()) {
            flags.add(Key::Required, !rest.is_empty(), || joined(rest));
        } else {
            for port in spec.function.outputs() {
                if let Some(times) = rest.split_off(..port.ty.bits).filter(|times| times[0].is_finite()) {
                    flags.add_for_port(Key::Required, &port.name, times);
                }
            }
        }
        flags.add(Key::MaxFanout, spec.max_fanout.is_some(), || joined(spec.max_fanout.as_slice()));
        flags.add_word(Key::Effort, spec.effort != Effort::Normal, spec.effort.word());
        flags.add(Key::Stages, spec.stages != Stages::Count(1), || match spec.stages {
            Stages::Count(count) => count.to_string(),
            Stages::Auto => Form::AUTO.to_string(),
        });
        flags.add(Key::Enable, spec.enable, String::new);
        flags.0
    }
}
