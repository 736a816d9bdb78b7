//! RustHDL's signals as lists of bits.

use adder_ir::PortShape;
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
    /// Marks an output as driven.
    fn drive(&mut self) {
        self.connect();
    }
}

/// A block's field: a signal, or an array of such.
pub trait Field {
    /// `Default`, which Rust has only for short arrays.
    fn fresh() -> Self;
}

impl<D: Direction, T: Synth> Field for Signal<D, T> {
    fn fresh() -> Self {
        Self::default()
    }
}

impl<F: Field, const N: usize> Field for [F; N] {
    fn fresh() -> Self {
        std::array::from_fn(|_| F::fresh())
    }
}

/// A field that the block reads.
pub trait Input {
    /// Whether it is about to change, or just has.
    fn is_moving(&self) -> bool;
}

impl<T: Synth> Input for Signal<In, T> {
    #[inline(always)]
    fn is_moving(&self) -> bool {
        self.changed || self.next != self.val()
    }
}

impl<I: Input, const N: usize> Input for [I; N] {
    fn is_moving(&self) -> bool {
        self.iter().any(I::is_moving)
    }
}

impl<P: Pin, const N: usize> Pin for [P; N] {
    fn width(&self) -> usize {
        self.first().map_or(0, |element| N * element.width())
    }

    fn read(&self, bits: &mut [bool]) {
        self.iter().zip(bits.chunks_mut(self.width() / N)).for_each(|(element, bits)| element.read(bits));
    }

    fn write(&mut self, bits: &[bool]) {
        self.iter_mut().zip(bits.chunks(bits.len() / N)).for_each(|(element, bits)| element.write(bits));
    }

    fn drive(&mut self) {
        self.iter_mut().for_each(P::drive);
    }
}

/// What RustHDL calls each signal of a port: `a`, or for an array `a$0`, `a$1` and so on.
pub(super) fn signal_name(port: &PortShape, mut element: usize) -> String {
    let mut indices = String::new();
    for length in port.array.iter().flat_map(|array| array.1.iter().rev()) {
        (indices, element) = (format!("${}{indices}", element % length), element / length);
    }
    format!("{}{indices}", port.name)
}

/// The signal of a port's bit, and its place there unless that has a single bit.
pub(super) fn signal_bit(port: &PortShape, bit: usize) -> (String, Option<usize>) {
    let width = port.element().bits;
    (signal_name(port, bit / width), (width > 1).then_some(bit % width))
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
