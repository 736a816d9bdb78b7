//! A spec as the flags that give it again.

use super::{Algorithm, Deadlines, Effort, Key, Model, Op, Spec};
use crate::arith::{Function, full_width, operand_name};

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
