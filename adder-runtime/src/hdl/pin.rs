//! RustHDL's signals as lists of bits.

use rust_hdl_core::direction::Direction;
use rust_hdl_core::prelude::{Bit, Bits, Block, Clock, In, Signal, Signed, Synth, signed_cast};

/// Up to this width RustHDL keeps a value as one number, and beyond it as an array of bits.
const WORD: usize = 32;

/// A port's signal, of any width.
pub trait Pin: Block {
    /// Its bits.
    fn width(&self) -> usize;
    /// Gives the value that it takes next, or has once it is updated.
    fn read(&self, bits: &mut [bool]);
    /// Sets the value that it takes next.
    fn write(&mut self, bits: &[bool]);
    /// For a clock, whether its last update was a rising edge.
    fn has_risen(&self) -> bool {
        false
    }
}

/// Whether an input is about to change, or just has.
#[inline(always)]
pub fn is_moving<T: Synth>(input: &Signal<In, T>) -> bool {
    input.changed || input.next != input.val()
}

impl<D: Direction> Pin for Signal<D, Bit> {
    fn width(&self) -> usize {
        1
    }

    fn read(&self, bits: &mut [bool]) {
        bits[0] = self.next;
    }

    fn write(&mut self, bits: &[bool]) {
        self.next = bits[0];
    }
}

impl<D: Direction, const N: usize> Pin for Signal<D, Bits<N>> {
    fn width(&self) -> usize {
        N
    }

    fn read(&self, bits: &mut [bool]) {
        unpack(self.next, bits);
    }

    fn write(&mut self, bits: &[bool]) {
        self.next = replaced(self.next, bits);
    }
}

impl<D: Direction, const N: usize> Pin for Signal<D, Signed<N>> {
    fn width(&self) -> usize {
        N
    }

    fn read(&self, bits: &mut [bool]) {
        unpack(self.next.inner(), bits);
    }

    fn write(&mut self, bits: &[bool]) {
        self.next = signed_cast(replaced(self.next.inner(), bits));
    }
}

impl Pin for Signal<In, Clock> {
    fn width(&self) -> usize {
        1
    }

    fn read(&self, bits: &mut [bool]) {
        bits[0] = self.next.clk;
    }

    fn write(&mut self, bits: &[bool]) {
        self.next = bits[0].into();
    }

    fn has_risen(&self) -> bool {
        self.pos_edge()
    }
}

// These loops have no iterators, for the sake of debug builds.

fn unpack<const N: usize>(value: Bits<N>, bits: &mut [bool]) {
    let (word, mut place) = (if N <= WORD { value.to_u64() } else { 0 }, 0);
    while place < N {
        bits[place] = if N <= WORD { word >> place & 1 == 1 } else { value.get_bit(place) };
        place += 1;
    }
}

fn replaced<const N: usize>(mut value: Bits<N>, bits: &[bool]) -> Bits<N> {
    let (mut word, mut place) = (0, 0);
    while place < N {
        if N <= WORD {
            word |= (bits[place] as u64) << place;
        } else if value.get_bit(place) != bits[place] {
            // Each of these copies the whole value.
            value = value.replace_bit(place, bits[place]);
        }
        place += 1;
    }
    if N <= WORD { word.into() } else { value }
}
