//! Options as the command's flags, for the header of a file.

use adder_base::shell;
use adder_ir::Function;
use adder_lang::{Op, one_line};

use super::table::{Key, Name, Options};
use super::value::Value;

fn joined<T: ToString>(items: &[T]) -> String {
    items.iter().map(T::to_string).collect::<Vec<_>>().join(",")
}

impl Options {
    /// The same circuit with no file of times, and no default: the widths and the `arrivals` are written out.
    pub(super) fn written_out(&self, function: &Function, arrivals: &[Vec<f64>]) -> Options {
        let is_default = |key: Key, value: &Value| match *value {
            Value::Word(word) => key.default_word() == Some(word),
            _ => (key, value) == (Key::Stages, &Value::Count(1)),
        };
        let is_settled =
            |key| [Key::Width, Key::WidthB, Key::Ports, Key::GateDelay].contains(&key) || key.gives_arrivals();
        let mut options = self.clone();
        options.values.retain(|name, value| !is_settled(name.key) && !is_default(name.key, value));
        let (op, widths) = (self.chosen_op(), Vec::from_iter(arrivals.iter().map(Vec::len)));
        options = match op {
            None => options,
            Some(Op::Sum) => options.widths(widths),
            Some(Op::MultiplyAdd) => options.width(widths[0]).width_b(widths[1]).width_c(widths[2]),
            Some(_) if widths[1] != widths[0] => options.width(widths[0]).width_b(widths[1]),
            Some(_) => options.width(widths[0]),
        };
        let shared = if op.is_some_and(|op| op != Op::Sum) && arrivals[0] == arrivals[1] { 2 } else { 0 };
        for (index, (port, times)) in function.inputs().iter().zip(arrivals).enumerate() {
            if times.iter().any(|&time| time != 0.0) {
                options = if index < shared { options.arrivals(times) } else { options.arrivals_of(&port.name, times) };
            }
        }
        options
    }

    /// Of options that are [written out](Self::written_out).
    pub(crate) fn flags(&self) -> Vec<String> {
        let flag = |(name, value): (&Name, &Value)| {
            let text = match value {
                Value::Flag(_) => return Some(format!("--{}", name.flag())),
                Value::Count(count) => count.to_string(),
                Value::Counts(counts) => joined(counts),
                Value::Time(time) => time.to_string(),
                Value::Times(times) => joined(times),
                Value::Word(word) => word.replace('_', "-"),
                Value::Names(names) => joined(names),
                Value::Text(text) => one_line(text),
                Value::TimeLists(_) | Value::File(_) => return None,
            };
            Some(shell::flag(&name.flag(), text.as_ref()))
        };
        self.values.iter().filter_map(flag).collect()
    }
}
