//! A timing-driven tree of full adders that leaves two bits in each column.
//!
//! This is the three-dimensional method of Oklobdzija, Villeger and Liu: in each column the
//! earliest bits go first, and the latest of three takes the full adder's fast input.

use adder_check::Step;
use adder_ir::{Gate, Net};

use super::heap::BitHeap;
use super::queue::Queue;
use super::sketch::{Counter, Slot};
use crate::timing::{RELAXED, Ticks};

/// The time of a 1, which so goes first.
const CONSTANT: Ticks = -RELAXED;

/// The choices that greed leaves open. None is best for every shape, so each is tried.
#[derive(Clone, Copy)]
pub(super) struct Style {
    /// Give the fast input the latest bit that delays nothing, and save the earlier one.
    patient: bool,
    half_adder: HalfAdder,
}

/// When to use the half adder that a column with an odd number of bits to lose needs.
#[derive(Clone, Copy)]
enum HalfAdder {
    First,
    /// Where a full adder would have to wait for its third bit.
    InAGap,
    Last,
}

impl Style {
    pub const ALL: [Style; 6] = [
        Style { patient: false, half_adder: HalfAdder::First },
        Style { patient: true, half_adder: HalfAdder::First },
        Style { patient: false, half_adder: HalfAdder::InAGap },
        Style { patient: true, half_adder: HalfAdder::InAGap },
        Style { patient: false, half_adder: HalfAdder::Last },
        Style { patient: true, half_adder: HalfAdder::Last },
    ];
}

/// What is left of a column.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub bits: [Net; 2],
    /// A third bit, only where no carry can come from below.
    pub carry_in: Net,
}

/// Whether an adder follows, which has room for a carry-in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CarryIn {
    Allowed,
    Never,
}

impl BitHeap<'_> {
    /// `style` is called only if the choice matters.
    pub fn compress(&mut self, mut carry_in: CarryIn, mut style: impl FnMut() -> Style) -> Vec<Column> {
        self.settle_constant();
        let (mut rows, mut chosen) = (Vec::with_capacity(self.width()), None);
        for column in 0..self.width() {
            let mut bits = std::mem::take(&mut self.columns[column]);
            bits.extend((self.constant[column] == 1).then_some(Net::ONE));
            let room = if carry_in == CarryIn::Allowed && !self.is_plain && column + 1 < self.width() { 3 } else { 2 };
            let group = self.gates.slots.as_ref().map(Vec::len).filter(|_| bits.len() > room);
            if bits.len() > room {
                let style = if bits.len() > room + 1 { *chosen.get_or_insert_with(&mut style) } else { Style::ALL[0] };
                bits = self.reduce(column, &bits, room, style, group);
            }
            if bits.len() > 1 {
                carry_in = CarryIn::Never;
            }
            let Column { bits, carry_in } = self.column_of(bits);
            rows.push(Column {
                bits: bits.map(|bit| self.slot(column, bit, group)),
                carry_in: self.slot(column, carry_in, group),
            });
        }
        rows
    }

    /// `bit` as it is, unless its column has a `group` of slots.
    fn slot(&mut self, column: usize, bit: Net, group: Option<usize>) -> Net {
        let Some((slots, group)) = self.gates.slots.as_mut().zip(group).filter(|_| !bit.is_constant()) else {
            return bit;
        };
        let net = self.gates.builder.push(Gate::Repeater(bit));
        slots.push(Slot { net, group });
        self.steps.push(Step::Add { column, bits: [bit, Net::ZERO, Net::ZERO], sum: net, carry: Some(Net::ZERO) });
        net
    }

    fn column_of(&mut self, mut bits: Vec<Net>) -> Column {
        let mut carry_in = Net::ZERO;
        if bits.len() == 3 {
            let mut rank = |bit: Net| (bit == Net::ONE, self.lone_bits.contains(&bit), self.gates.time(bit));
            carry_in = bits.remove((0..3).max_by_key(|&index| rank(bits[index])).unwrap_or(0));
        }
        bits.resize(2, Net::ZERO);
        Column { bits: [bits[0].min(bits[1]), bits[0].max(bits[1])], carry_in }
    }

    fn enqueue(&mut self, queue: &mut Queue, bit: Net) {
        queue.push(if bit.is_constant() { CONSTANT } else { self.gates.time(bit) }, bit);
    }

    fn reduce(&mut self, column: usize, bits: &[Net], room: usize, style: Style, group: Option<usize>) -> Vec<Net> {
        let mut queue = Queue::default();
        bits.iter().for_each(|&bit| self.enqueue(&mut queue, bit));
        while queue.len() > room {
            let (excess, free_until) = (queue.len() - room, queue.time(1) + self.gates.costs.xor);
            let is_half = excess % 2 == 1
                && match style.half_adder {
                    _ if excess == 1 || queue.time(0) == CONSTANT && !self.is_plain => true,
                    HalfAdder::First => true,
                    HalfAdder::InAGap => queue.time(2) > free_until,
                    HalfAdder::Last => false,
                };
            let x = queue.take(0);
            // x + 1 = !x + 2x, which takes an inverter away from a bit that has one.
            let is_inverted =
                |(time, bit): (Ticks, Net)| time <= free_until && self.gates.netlist().inverse(bit).is_some();
            let second = if is_half && x == Net::ONE && !self.is_plain {
                queue.iter().position(is_inverted).unwrap_or(0)
            } else {
                0
            };
            let y = queue.take(second);
            let third = if style.patient { queue.ready_by(free_until).max(1) - 1 } else { 0 };
            let z = if is_half { Net::ZERO } else { queue.take(third) };
            let bits = [x, y, z].map(|bit| self.slot(column, bit, group));
            let sum = self.count(column, bits);
            if sum != Net::ZERO {
                self.enqueue(&mut queue, sum);
            }
        }
        queue.iter().map(|(_, bit)| bit).collect()
    }

    /// A full adder, or what is left of one where `x` is 1 or `z` is 0. Returns its sum.
    fn count(&mut self, column: usize, bits: [Net; 3]) -> Net {
        let ([x, y, z], is_top, gates) = (bits, column + 1 == self.columns.len(), &mut *self.gates);
        let (sum, carry) = if x == Net::ONE {
            (gates.xnor(y, z), (!is_top).then(|| gates.or(y, z)))
        } else {
            let half = gates.xor(x, y);
            let (sum, halves) = (gates.xor(half, z), (!is_top).then(|| (gates.and(x, y), gates.and(half, z))));
            (sum, halves.map(|(both, passed)| gates.or(both, passed)))
        };
        gates.counters.push(Counter { bits, sum, carry });
        self.steps.push(Step::Add { column, bits, sum, carry });
        if let Some(carry) = carry.filter(|&carry| carry != Net::ZERO) {
            self.columns[column + 1].push(carry);
        }
        sum
    }
}
