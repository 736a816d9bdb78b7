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

/// What a pipeline's registers add to its ports.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Clocking {
    /// The registers on every path from an input to an output.
    pub latency: usize,
    /// Whether an input holds them while it is 0.
    pub enable: bool,
}

impl Clocking {
    pub const CLOCK: &str = "clock";
    pub const ENABLE: &str = "enable";

    /// The names of its inputs, which come before all other ports.
    pub fn ports(self) -> &'static [&'static str] {
        &[Self::CLOCK, Self::ENABLE][..if self.latency == 0 { 0 } else { 1 + usize::from(self.enable) }]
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
