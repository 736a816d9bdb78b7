//! The ports of a netlist.

use super::gate::Net;
use crate::words::PortShape;

/// An input or an output of a [`Netlist`](super::Netlist).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Port {
    pub(super) shape: PortShape,
    pub(super) nets: Vec<Net>,
}

impl Port {
    /// The same in RustHDL, Verilog and VHDL.
    pub fn name(&self) -> &str {
        &self.shape.name
    }

    /// Its nets, bit 0 first.
    pub fn nets(&self) -> &[Net] {
        &self.nets
    }

    /// Its number of bits.
    pub fn width(&self) -> usize {
        self.nets.len()
    }

    /// `a[3]`, or `cin` for a single wire.
    pub fn bit_name(&self, bit: usize) -> String {
        self.shape.bit_name(bit)
    }

    pub fn bit_names(&self) -> impl Iterator<Item = String> {
        (0..self.width()).map(|bit| self.bit_name(bit))
    }

    pub fn shape(&self) -> &PortShape {
        &self.shape
    }

    pub(super) fn split(shapes: &[PortShape], mut nets: impl Iterator<Item = Net>) -> Vec<Port> {
        let port = |shape: &PortShape| Port { shape: shape.clone(), nets: nets.by_ref().take(shape.ty.bits).collect() };
        shapes.iter().map(port).collect()
    }
}

/// The number of a pipeline's stage: 0 at the inputs, and the latency at the outputs. Logic that is retimed across
/// the user's registers may lie before the one and behind the other.
pub type Stage = i64;

/// What a netlist's registers add to its ports.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Clocking {
    /// The cycles by which its outputs are later than those of its function.
    pub latency: usize,
    /// Whether an input holds the registers while it is 0.
    pub enable: bool,
    /// Whether an input gives them their start values while it is 1.
    pub reset: bool,
    /// Whether it is right from the first cycle on, so that start values count. Its registers may then close loops.
    pub has_state: bool,
}

impl Clocking {
    pub const CLOCK: &str = "clock";
    pub const ENABLE: &str = "enable";
    pub const RESET: &str = "reset";

    /// Of a pipeline with no state.
    pub fn pipeline(stages: usize, enable: bool) -> Self {
        Self { latency: stages - 1, enable: enable && stages > 1, ..Self::default() }
    }

    pub fn has_clock(self) -> bool {
        self.latency > 0 || self.has_state
    }

    /// The names of its inputs, which come before all other ports.
    pub fn ports(self) -> &'static [&'static str] {
        match (self.has_clock(), self.enable, self.reset) {
            (false, ..) => &[],
            (_, false, false) => &[Self::CLOCK],
            (_, true, false) => &[Self::CLOCK, Self::ENABLE],
            (_, false, true) => &[Self::CLOCK, Self::RESET],
            (_, true, true) => &[Self::CLOCK, Self::ENABLE, Self::RESET],
        }
    }

    /// Those after the clock.
    pub fn controls(self) -> &'static [&'static str] {
        self.ports().get(1..).unwrap_or_default()
    }

    /// All but the latency, as a note in a text has it: ` enable reset state`.
    pub(crate) fn words(self) -> String {
        let words = self.controls().iter().copied().chain(self.has_state.then_some("state"));
        words.map(|word| format!(" {word}")).collect()
    }

    pub(crate) fn of_words(stages: usize, words: &[&str]) -> Option<Self> {
        let [enable, reset, has_state] = [Self::ENABLE, Self::RESET, "state"].map(|word| words.contains(&word));
        Some(Self { latency: stages.checked_sub(1)?, enable, reset, has_state }).filter(|_| has_state || !reset)
    }
}

/// `letter`, repeated as often as it takes for no port to be named so and then a number.
pub fn free_prefix<'a>(letter: char, ports: impl Iterator<Item = &'a str> + Clone) -> String {
    let mut prefix = letter.to_string();
    while ports.clone().any(|port| is_numbered(&port.to_ascii_lowercase(), &prefix)) {
        prefix.push(letter);
    }
    prefix
}

/// Whether `name` starts with `prefix` and a digit, as the names of nets and their instances do.
fn is_numbered(name: &str, prefix: &str) -> bool {
    name.strip_prefix(prefix).is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
}
