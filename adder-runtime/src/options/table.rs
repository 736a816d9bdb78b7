//! The table of options, from which the keys and the methods follow.

use std::collections::BTreeMap;
use std::path::PathBuf;

use adder_base::{Effort, MAX_LIST};
use adder_constraints::Source;
use adder_gen::{Algorithm, Fpga, Model, Stages};
use adder_lang::{Op, Operation};

use super::value::{Form, Time, Value};

/// What to build. Each method is the macro key, and the command's flag, of the same name.
///
/// Nothing is checked until [`build`](Self::build). Bit 0 is the least significant, and comes
/// first in every list.
///
/// ```
/// # use adder_runtime::Options;
/// let adder = Options::new().arrivals([0, 0, 1, 2, 3, 3, 2, 1]).max_delay(11).build()?;
/// assert!(adder.delay() <= 11);
/// # Ok::<(), adder_runtime::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Options {
    pub(crate) values: BTreeMap<Key, Value>,
    /// The lists of `arrivals` and `required` for single ports.
    pub(super) named: BTreeMap<(Key, String), Vec<f64>>,
}

macro_rules! options {
    ($(#[doc = $help:literal] $key:ident: $form:expr, fn $name:ident($arg:ident: $type:ty) $value:block)*) => {
        /// One option.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Key { $(#[doc = $help] $key,)* }

        impl Key {
            /// Every option, in the order of the manual.
            pub const ALL: &'static [Key] = &[$(Key::$key),*];

            /// The macro key.
            pub fn name(self) -> &'static str {
                match self { $(Key::$key => stringify!($name),)* }
            }

            /// One line of help.
            pub fn help(self) -> &'static str {
                match self { $(Key::$key => $help.trim(),)* }
            }

            /// The form of its value.
            pub fn form(self) -> Form {
                match self { $(Key::$key => $form,)* }
            }
        }

        impl Options {$(
            #[doc = $help]
            pub fn $name(self, $arg: $type) -> Self {
                self.with(Key::$key, $value)
            }
        )*}
    };
}

options! {
    /// Any arithmetic, in place of op and the widths: `a: u8, b: u8 => y = a * b + 1`.
    Datapath: Form::Text, fn datapath(text: impl Into<String>) { Value::Text(text.into()) }
    /// What the circuit computes.
    Op: Form::Word(Op::WORDS), fn op(op: Op) { Value::Word(op.word()) }
    /// Bits of each operand. May be left out where the arrival times give it.
    Width: Form::Count, fn width(bits: usize) { Value::Count(bits) }
    /// Bits of a multiplier's operand b, where they differ from a's.
    WidthB: Form::Count, fn width_b(bits: usize) { Value::Count(bits) }
    /// Bits of the addend c in a * b + c.
    WidthC: Form::Count, fn width_c(bits: usize) { Value::Count(bits) }
    /// Bits of each operand of a sum.
    Widths: Form::Counts, fn widths(bits: impl IntoIterator<Item = usize>) {
        Value::Counts(bits.into_iter().take(MAX_LIST + 1).collect())
    }
    /// Keep only this many low bits of a product or a sum, so that it wraps.
    WidthOut: Form::Count, fn width_out(bits: usize) { Value::Count(bits) }
    /// Read the operands of a product or a sum as two's complement.
    Signed: Form::Flag, fn signed(on: bool) { Value::Flag(on) }
    /// Make the operands and the result signed ports, in two's complement.
    SignedPorts: Form::Flag, fn signed_ports(on: bool) { Value::Flag(on) }
    /// Add the input cin. In a subtraction it takes the place of the 1 in a + !b + 1.
    CarryIn: Form::Flag, fn carry_in(on: bool) { Value::Flag(on) }
    /// Add the output overflow: two's-complement overflow.
    Overflow: Form::Flag, fn overflow(on: bool) { Value::Flag(on) }
    /// When each bit of the operands is ready, bit 0 first. All 0 where left out.
    Arrivals: Form::Times, fn arrivals(times: impl IntoIterator<Item: Into<Time>>) { Value::Times(self::times(times)) }
    /// The arrival times of a alone.
    ArrivalsA: Form::Times, fn arrivals_a(times: impl IntoIterator<Item: Into<Time>>) { Value::Times(self::times(times)) }
    /// The arrival times of b alone.
    ArrivalsB: Form::Times, fn arrivals_b(times: impl IntoIterator<Item: Into<Time>>) { Value::Times(self::times(times)) }
    /// The arrival times of c alone.
    ArrivalsC: Form::Times, fn arrivals_c(times: impl IntoIterator<Item: Into<Time>>) { Value::Times(self::times(times)) }
    /// A list of arrival times for each operand of a sum.
    OperandArrivals: Form::TimeLists,
    fn operand_arrivals(lists: impl IntoIterator<Item: IntoIterator<Item: Into<Time>>>) {
        Value::TimeLists(lists.into_iter().take(Operation::MAX_OPERANDS + 1).map(times).collect())
    }
    /// When cin is ready.
    CinArrival: Form::Time, fn cin_arrival(time: impl Into<Time>) { Value::Time(time.into().0) }
    /// When sub is ready.
    SubArrival: Form::Time, fn sub_arrival(time: impl Into<Time>) { Value::Time(time.into().0) }
    /// Read the arrival times from a list, a CSV or TSV table, SDC, a timer's report, or a JSON report of the block before.
    ArrivalsFile: Form::Path, fn arrivals_file(path: impl Into<PathBuf>) {
        Value::File(Source { path: path.into(), bytes: None })
    }
    /// The names that the operands have in that file.
    Ports: Form::Names, fn ports(names: impl IntoIterator<Item: Into<String>>) {
        Value::Names(names.into_iter().take(MAX_LIST + 1).map(Into::into).collect())
    }
    /// The ns of one gate. Arrival times are then in ns, and are divided exactly and rounded up; deadlines stay in gates.
    GateDelay: Form::Time, fn gate_delay(ns: f64) { Value::Time(ns) }
    /// How the carries are computed.
    Algorithm: Form::Word(Algorithm::WORDS), fn algorithm(algorithm: Algorithm) { Value::Word(algorithm.word()) }
    /// How delay and size are counted.
    Model: Form::Word(Model::WORDS), fn model(model: Model) { Value::Word(model.word()) }
    /// Build for the LUTs and carry chains of this family. Times are then in ns.
    Fpga: Form::Word(Fpga::WORDS), fn fpga(family: Fpga) { Value::Word(family.word()) }
    /// Build the smallest circuit found that meets this deadline.
    MaxDelay: Form::Time, fn max_delay(time: impl Into<Time>) { Value::Time(time.into().0) }
    /// The same with a deadline for each output bit, port after port.
    Required: Form::Times, fn required(times: impl IntoIterator<Item: Into<Time>>) { Value::Times(self::times(times)) }
    /// At most this many gate inputs on any net; 2 or more.
    MaxFanout: Form::Count, fn max_fanout(inputs: usize) { Value::Count(inputs) }
    /// How long to search. The result is the same on every machine.
    Effort: Form::Word(Effort::WORDS), fn effort(effort: Effort) { Value::Word(effort.word()) }
    /// Cut the circuit into this many pipeline stages, or with auto into the fewest that meet the deadline.
    Stages: Form::CountOrAuto, fn stages(stages: impl Into<Stages>) {
        match stages.into() {
            Stages::Count(count) => Value::Count(count),
            Stages::Auto => Value::Word(Form::AUTO),
        }
    }
    /// Add the input enable, which holds every register while it is 0.
    Enable: Form::Flag, fn enable(on: bool) { Value::Flag(on) }
}

/// Stops one past the limit, so that an endless iterator is refused and not collected.
pub fn times(times: impl IntoIterator<Item: Into<Time>>) -> Vec<f64> {
    times.into_iter().take(MAX_LIST + 1).map(time).collect()
}

/// A time of any type as a number.
pub fn time(time: impl Into<Time>) -> f64 {
    time.into().0
}

/// The inputs whose lists have keys of their own.
pub(super) const LETTERED: [(&str, Key); 3] = [("a", Key::ArrivalsA), ("b", Key::ArrivalsB), ("c", Key::ArrivalsC)];

impl Key {
    /// The command's flag, without its dashes.
    pub fn flag(self) -> String {
        self.name().replace('_', "-")
    }

    /// The option with this macro key.
    pub fn named(name: &str) -> Option<Key> {
        Key::ALL.iter().copied().find(|key| key.name() == name)
    }

    /// Splits `arrivals_x` or `required_y` into its key and its port.
    pub fn with_port(name: &str) -> Option<(Key, &str)> {
        let port = |key: Key| Some((key, name.strip_prefix(key.name())?.strip_prefix('_')?));
        [Key::Arrivals, Key::Required].into_iter().find_map(port).filter(|(_, port)| !port.is_empty())
    }
}

impl From<Key> for &'static str {
    fn from(key: Key) -> Self {
        key.name()
    }
}

impl Options {
    /// No option set.
    pub fn new() -> Self {
        Self::default()
    }

    /// The arrival times of the input `port`: the macro key `arrivals_PORT`.
    ///
    /// ```
    /// # use adder_runtime::Options;
    /// let options = Options::new().datapath("x: u8, bias: u8 => y = 3 * x + bias");
    /// let circuit = options.arrivals_of("bias", [4; 8]).required_of("y", [20; 10]).build()?;
    /// assert!(circuit.delay() <= 20);
    /// # Ok::<(), adder_runtime::Error>(())
    /// ```
    pub fn arrivals_of(self, port: impl Into<String>, times: impl IntoIterator<Item: Into<Time>>) -> Self {
        self.with_port(Key::Arrivals, port.into(), self::times(times))
    }

    /// The deadlines of the output `port`: the macro key `required_PORT`.
    pub fn required_of(self, port: impl Into<String>, times: impl IntoIterator<Item: Into<Time>>) -> Self {
        self.with_port(Key::Required, port.into(), self::times(times))
    }

    /// Sets `arrivals` or `required` for one port.
    pub fn with_port(mut self, key: Key, port: String, times: Vec<f64>) -> Self {
        match LETTERED.into_iter().find(|(letter, _)| key == Key::Arrivals && *letter == port) {
            Some((_, own)) => return self.with(own, Value::Times(times)),
            None => self.named.insert((key, port), times),
        };
        self
    }

    /// Sets an option by its key.
    pub fn with(mut self, key: Key, value: Value) -> Self {
        self.values.insert(key, value);
        self
    }

    /// Unsets an option, for single ports too.
    pub fn without(mut self, key: Key) -> Self {
        self.values.remove(&key);
        self.named.retain(|(own, _), _| *own != key);
        self
    }

    pub(crate) fn gives_arrivals(&self) -> bool {
        use Key::*;
        let keys = [Arrivals, ArrivalsA, ArrivalsB, ArrivalsC, OperandArrivals, CinArrival, SubArrival, ArrivalsFile];
        keys.into_iter().any(|key| self.has(key)) || self.named.keys().any(|(key, _)| *key == Arrivals)
    }

    pub(crate) fn has(&self, key: Key) -> bool {
        self.values.get(&key).is_some_and(|value| *value != Value::Flag(false))
    }

    pub(crate) fn count(&self, key: Key) -> Option<usize> {
        if let Some(Value::Count(count)) = self.values.get(&key) { Some(*count) } else { None }
    }

    pub(crate) fn time(&self, key: Key) -> Option<f64> {
        if let Some(Value::Time(time)) = self.values.get(&key) { Some(*time) } else { None }
    }

    pub(crate) fn times(&self, key: Key) -> Option<&[f64]> {
        if let Some(Value::Times(times)) = self.values.get(&key) { Some(times) } else { None }
    }

    pub(crate) fn family(&self) -> Option<Fpga> {
        self.has(Key::Fpga).then(|| self.word(Key::Fpga, Fpga::from_word))
    }

    pub(crate) fn word<T: Default>(&self, key: Key, read: fn(&str) -> Option<T>) -> T {
        if let Some(Value::Word(word)) = self.values.get(&key) { read(word) } else { None }.unwrap_or_default()
    }
}
