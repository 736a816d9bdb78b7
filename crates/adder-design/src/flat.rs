//! A flat design as a front end hands it over.

use std::collections::{BTreeMap, BTreeSet};

/// A wire. 0 and 1 are the constants.
pub type Bit = usize;

/// Lists of bits start with the lowest.
#[derive(Clone, Debug, Default)]
pub struct Module {
    pub name: String,
    pub ports: Vec<Port>,
    pub operations: Vec<Operation>,
    pub elements: Vec<(String, Element)>,
    /// What the source calls some bits.
    pub names: BTreeMap<Bit, String>,
    /// More than any bit.
    pub bits: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
    Inout,
}

#[derive(Clone, Debug)]
pub struct Port {
    pub name: String,
    pub direction: Direction,
    /// The least index, and whether that is the highest bit's, as in `[0:7]`.
    pub offset: i64,
    pub is_ascending: bool,
    /// Whether it is declared with a range, be that `[0:0]`.
    pub is_vector: bool,
    pub bits: Vec<Bit>,
    /// The places of an output that nothing drives.
    pub open: BTreeSet<usize>,
}

impl Port {
    pub(super) fn index(&self, place: usize) -> i64 {
        self.offset + if self.is_ascending { self.bits.len() - 1 - place } else { place } as i64
    }

    /// Whether the design may have a say in a bit's value.
    pub fn drives(&self, place: usize) -> bool {
        self.direction != Direction::Input && !self.open.contains(&place)
    }

    /// `name` with any index of a bit.
    pub(super) fn bit_of(&self, name: &str, place: usize) -> String {
        if self.is_vector { format!("{name}[{}]", self.index(place)) } else { name.to_string() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
    /// `b` where this bit is 1, and otherwise `a`.
    Choose(Bit),
    Not,
    And,
    Or,
    Xor,
    Xnor,
}

/// `y` has the low bits of the exact result.
#[derive(Clone, Debug)]
pub struct Operation {
    pub operator: Operator,
    pub a: Vec<Bit>,
    pub b: Vec<Bit>,
    pub y: Vec<Bit>,
    /// Of both operands.
    pub signed: bool,
    /// A file and a line.
    pub source: String,
}

impl Operation {
    pub(super) fn data(&self) -> impl Iterator<Item = Bit> {
        self.a.iter().chain(&self.b).copied()
    }

    pub(super) fn inputs(&self) -> impl Iterator<Item = Bit> {
        self.data().chain(if let Operator::Choose(select) = self.operator { Some(select) } else { None })
    }

    /// An operand, cut or extended to so many bits.
    pub(super) fn sized(&self, operand: &[Bit], bits: usize) -> Vec<Bit> {
        let beyond = operand.last().copied().filter(|_| self.signed).unwrap_or(0);
        (0..bits).map(|place| operand.get(place).copied().unwrap_or(beyond)).collect()
    }
}

/// A bit, or its inverse.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    pub bit: Bit,
    pub inverted: bool,
}

/// What is not logic.
#[derive(Clone, Debug)]
pub enum Element {
    /// `forces` make the output 0 at once, and else 1.
    Storage {
        is_latch: bool,
        clock: Level,
        data: Bit,
        forces: [Option<Level>; 2],
        output: Bit,
    },
    Tristate {
        data: Bit,
        enable: Bit,
        output: Bit,
    },
    /// No logic is shared or moved across it.
    Buffer {
        data: Bit,
        output: Bit,
    },
    /// Of a cell of the library. Its inouts are among its inputs.
    Instance {
        cell: String,
        inputs: BTreeMap<String, Vec<Bit>>,
        outputs: BTreeMap<String, Vec<Bit>>,
    },
}
