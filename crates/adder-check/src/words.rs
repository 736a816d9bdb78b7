//! The nets of the low bits of each value.

use adder_ir::{Bit, Expression, Net, Netlist, Node, Type, Value};

/// A net that counts `2^place`, or minus that.
#[derive(Clone, Copy)]
pub struct Weighted {
    pub place: usize,
    pub net: Net,
    pub negative: bool,
}

/// Where all bits of a value's type are known, so are those above, by its range.
pub struct Words(Vec<(Type, Vec<Net>)>);

impl Words {
    pub fn new(expression: &Expression) -> Self {
        Self(expression.values().map(|value| (expression.type_of(value), Vec::new())).collect())
    }

    pub fn set(&mut self, value: Value, mut bits: Vec<Net>) {
        bits.truncate(self.0[value.index()].0.bits);
        self.0[value.index()].1 = bits;
    }

    /// A bit of the two's complement of `value`.
    pub fn bit(&self, value: Value, place: usize) -> Option<Net> {
        let (ty, bits) = &self.0[value.index()];
        let above = || Some(if ty.signed { *bits.last()? } else { Net::ZERO }).filter(|_| bits.len() == ty.bits);
        bits.get(place).copied().or_else(above)
    }

    /// Bits that add up to `value`, modulo `2^columns`.
    pub fn weighted(&self, value: Value, columns: usize) -> Option<Vec<Weighted>> {
        let Type { signed, bits } = self.0[value.index()].0;
        let bit = |place| Some(Weighted { place, net: self.bit(value, place)?, negative: signed && place + 1 == bits });
        (0..bits.min(columns)).map(bit).collect()
    }

    /// The `count` low bits of a value that takes no gate.
    pub fn wiring(&self, netlist: &Netlist, node: &Node, count: usize) -> Option<Vec<Net>> {
        let bit = |place: usize| match *node {
            Node::Input(port, _) => netlist.inputs()[port].nets().get(place).copied(),
            Node::Floor(value, places) => self.bit(value, place + places),
            Node::Wrap(value, ty) => self.bit(value, place).filter(|_| place < ty.bits),
            Node::Wires(ref bits, _) => match *bits.get(place)? {
                Bit::Constant(level) => Some(Net(level.into())),
                Bit::Of(value, own) => self.bit(value, own),
            },
            _ => None,
        };
        (0..count).map(bit).collect()
    }
}
