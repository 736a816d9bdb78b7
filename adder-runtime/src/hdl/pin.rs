//! RustHDL's signals as lists of bits.

use rust_hdl_core::atom::Atom;
use rust_hdl_core::direction::Direction;
use rust_hdl_core::prelude::{Bit, Bits, Block, Clock, In, Signal, Signed, signed_cast};

/// A port's signal, of any width.
pub trait Pin: Block {
    /// Its bits.
    fn width(&self) -> usize;
    /// Appends the value that it takes next, or has once it is updated.
    fn read(&self, bits: &mut Vec<bool>);
    /// Sets the value that it takes next.
    fn write(&mut self, bits: &[bool]);
    /// For a clock, whether its last update was a rising edge.
    fn has_risen(&self) -> bool {
        false
    }
}

impl<D: Direction> Pin for Signal<D, Bit> {
    fn width(&self) -> usize {
        1
    }

    fn read(&self, bits: &mut Vec<bool>) {
        bits.push(self.next);
    }

    fn write(&mut self, bits: &[bool]) {
        self.next = bits[0];
    }
}

impl<D: Direction, const N: usize> Pin for Signal<D, Bits<N>> {
    fn width(&self) -> usize {
        self.bits()
    }

    fn read(&self, bits: &mut Vec<bool>) {
        bits.extend((0..N).map(|bit| self.next.get_bit(bit)));
    }

    fn write(&mut self, bits: &[bool]) {
        self.next = replaced(self.next, bits);
    }
}

impl<D: Direction, const N: usize> Pin for Signal<D, Signed<N>> {
    fn width(&self) -> usize {
        N
    }

    fn read(&self, bits: &mut Vec<bool>) {
        bits.extend((0..N).map(|bit| self.next.get_bit(bit)));
    }

    fn write(&mut self, bits: &[bool]) {
        self.next = signed_cast(replaced(self.next.inner(), bits));
    }
}

impl Pin for Signal<In, Clock> {
    fn width(&self) -> usize {
        1
    }

    fn read(&self, bits: &mut Vec<bool>) {
        bits.push(self.next.clk);
    }

    fn write(&mut self, bits: &[bool]) {
        self.next = bits[0].into();
    }

    fn has_risen(&self) -> bool {
        self.pos_edge()
    }
}

/// Each `replace_bit` copies the whole value, so only the bits that change are replaced.
fn replaced<const N: usize>(mut value: Bits<N>, bits: &[bool]) -> Bits<N> {
    for (place, &bit) in bits.iter().enumerate() {
        if value.get_bit(place) != bit {
            value = value.replace_bit(place, bit);
        }
    }
    value
}
