//! Runs of gates that are written as one `+` or `*`, so that an FPGA's tools give them a carry chain or a multiplier.

use std::ops::Range;

use super::gate::{Gate, Net};

/// What an [`Operator`] computes, modulo 2 to the number of its results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// `x + y` plus this net. Both operands have a bit for each result.
    Sum(Net),
    /// `x * y`, with whether each is in two's complement.
    Product([bool; 2]),
}

/// Only `Builder::operator` makes one, so its gates always are what it says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Operator {
    pub kind: Kind,
    pub x: Vec<Net>,
    pub y: Vec<Net>,
    pub results: Vec<Net>,
    /// The nets of its gates. No other gate reads them but for the results.
    pub gates: Range<u32>,
}

/// What a netlist consists of.
#[derive(Clone, Copy)]
pub enum Part<'a> {
    Gate(Net, Gate),
    Operator(&'a Operator),
}

impl Part<'_> {
    /// Whether it drives one of the nets that are marked.
    pub fn is_among(self, nets: &[bool]) -> bool {
        match self {
            Part::Gate(net, _) => nets[net.index()],
            Part::Operator(operator) => operator.driven().any(|(_, net)| nets[net.index()]),
        }
    }
}

/// The bits of a sum, and the carry into each column.
#[derive(Clone)]
pub struct Added {
    pub sums: Vec<Net>,
    pub carries: Vec<Net>,
}

impl Operator {
    pub fn carry_in(&self) -> Net {
        if let Kind::Sum(carry) = self.kind { carry } else { Net::ZERO }
    }

    /// The carry-in, then the operands.
    pub fn inputs(&self) -> impl Iterator<Item = Net> {
        [self.carry_in()].into_iter().chain(self.x.iter().copied()).chain(self.y.iter().copied())
    }

    /// The results that its own gates drive, each with its place. Any other is a constant or an operand.
    pub fn driven(&self) -> impl Iterator<Item = (usize, Net)> {
        self.results.iter().copied().enumerate().filter(|(_, net)| self.gates.contains(&net.0))
    }

    /// The inputs of a sum that are no constants, column by column: those of a netlist that stands in for it.
    pub fn variables(&self) -> impl Iterator<Item = Net> {
        let columns = self.x.iter().zip(&self.y).flat_map(|(&x, &y)| [x, y]);
        [self.carry_in()].into_iter().chain(columns).filter(|net| !net.is_constant())
    }
}
