//! Puts the partial products of two factors on a heap.

use adder_check::{TruthTable, VARIABLES, Weighted};
use adder_ir::{Digit, Net};

use super::heap::BitHeap;

#[derive(Clone, Copy)]
pub(super) enum Encoding {
    /// A row for each bit.
    Plain,
    /// A row for each two bits of the narrower factor, or of the other.
    BoothOnNarrower,
    BoothOnWider,
}

impl Encoding {
    pub const ALL: [Encoding; 3] = [Encoding::Plain, Encoding::BoothOnNarrower, Encoding::BoothOnWider];
    /// Below this width of either factor, Booth's encoders cost more than the rows that they save.
    pub const MIN_BOOTH_BITS: usize = 4;
}

const BOTH: TruthTable = VARIABLES[0] & VARIABLES[1];

/// The leaves of a Booth row's bit: the three bits of its digit, `-2 HIGH + MIDDLE + LOW`, then
/// the multiplicand's bit in this column and the one below.
const HIGH: TruthTable = VARIABLES[0];
const MIDDLE: TruthTable = VARIABLES[1];
const LOW: TruthTable = VARIABLES[2];
const HERE: TruthTable = VARIABLES[3];
const BELOW: TruthTable = VARIABLES[4];
const ONCE: TruthTable = MIDDLE ^ LOW;
const TWICE: TruthTable = (HIGH ^ MIDDLE) & (HIGH ^ LOW);

impl BitHeap<'_> {
    pub fn add_product(&mut self, weight: Digit, x: &[Weighted], y: &[Weighted], encoding: Encoding) {
        let (wider, narrower) = if x.len() < y.len() { (y, x) } else { (x, y) };
        match encoding {
            Encoding::BoothOnNarrower => self.add_booth_rows(weight, wider, narrower),
            Encoding::BoothOnWider => self.add_booth_rows(weight, narrower, wider),
            Encoding::Plain => {
                for (x, y) in x.iter().flat_map(|x| y.iter().map(move |y| (x, y))) {
                    self.add_and(weight.place + x.place + y.place, x, y, weight.negative);
                }
            }
        }
    }

    /// Each product of two different bits comes twice, which is once in the next column.
    pub fn add_square(&mut self, weight: Digit, bits: &[Weighted]) {
        for (place, high) in bits.iter().enumerate() {
            let column = weight.place + 2 * place;
            let neighbour =
                place.checked_sub(1).filter(|_| !high.negative && !weight.negative && column < self.width());
            for low in &bits[..neighbour.unwrap_or(place)] {
                self.add_and(weight.place + place + low.place + 1, high, low, weight.negative);
            }
            let Some(low) = neighbour.map(|below| &bits[below]) else {
                self.add(column, high.net, weight.negative);
                continue;
            };
            // The bit itself shares a column with that product: x + x y = (x & !y) + 2 x y.
            let inverse = self.gates.not(low.net);
            self.add_and(column, high, &Weighted { net: inverse, ..*low }, false);
            self.add_and(column + 1, high, low, false);
        }
    }

    fn add_and(&mut self, column: usize, x: &Weighted, y: &Weighted, negated: bool) {
        let leaves = [x.net, y.net, Net::ZERO, Net::ZERO, Net::ZERO];
        let is_negative = negated != (x.negative != y.negative) && self.sign_matters(column);
        if is_negative && !self.is_plain {
            // -x y = (!x | !y) - 1, where all such bits share the inverters.
            let (x, y) = (self.gates.not(x.net), self.gates.not(y.net));
            let net = self.gates.or(x, y);
            self.add_partial(column, net, false, leaves, !BOTH);
            self.constant[column] -= 1;
        } else if column < self.width() {
            let net = self.gates.and(x.net, y.net);
            self.add_partial(column, net, is_negative, leaves, BOTH);
        }
    }

    /// Radix 4: each digit of `recoded`, from -2 to 2, picks a multiple of `multiplicand`.
    fn add_booth_rows(&mut self, weight: Digit, multiplicand: &[Weighted], recoded: &[Weighted]) {
        // Inverting every bit, the 0 below the lowest too, negates every digit.
        let padded = [Net::ZERO]
            .into_iter()
            .chain((0..signed_width(recoded).next_multiple_of(2)).map(|place| bit(recoded, place)));
        let padded: Vec<Net> = padded.map(|net| self.gates.not_if(weight.negative, net)).collect();
        for (digit, column) in padded.windows(3).step_by(2).zip((weight.place..self.width()).step_by(2)) {
            self.add_booth_row(column, multiplicand, [digit[2], digit[1], digit[0]]);
        }
    }

    fn add_booth_row(&mut self, first: usize, multiplicand: &[Weighted], [high, middle, low]: [Net; 3]) {
        let gates = &mut *self.gates;
        let (once, differs) = (gates.xor(middle, low), [gates.xor(high, middle), gates.xor(high, low)]);
        let twice = gates.and(differs[0], differs[1]);

        // A negative row is inverted and takes a 1. Added to the lowest bit, that leaves the bit of
        // the positive row, and a carry.
        let lowest = bit(multiplicand, 0);
        let (leaves, mut below) = ([high, middle, low, lowest, Net::ZERO], gates.xor(lowest, high));
        let (sum, passed) = (gates.and(once, lowest), gates.and(once, below));
        let carried = gates.or(passed, twice);
        let carry = gates.and(high, carried);
        self.add_partial(first, sum, false, leaves, ONCE & HERE);
        self.add_partial(first + 1, carry, false, leaves, HIGH & (ONCE & !HERE | TWICE));

        let top = signed_width(multiplicand);
        for place in (1..=top).take(self.width() - first - 1) {
            let (gates, leaves) =
                (&mut *self.gates, [high, middle, low, bit(multiplicand, place), bit(multiplicand, place - 1)]);
            let here = gates.xor(leaves[3], high);
            let net = if here == below {
                let any = gates.or(once, twice);
                gates.and(any, here)
            } else {
                let (single, double) = (gates.and(once, here), gates.and(twice, below));
                gates.or(single, double)
            };
            self.add_partial(first + place, net, place == top, leaves, ONCE & (HERE ^ HIGH) | TWICE & (BELOW ^ HIGH));
            below = here;
        }
    }
}

/// The bits of a factor in two's complement.
fn signed_width(factor: &[Weighted]) -> usize {
    factor.len() + usize::from(!factor[factor.len() - 1].negative)
}

fn bit(factor: &[Weighted], place: usize) -> Net {
    factor.get(place).or(factor.last().filter(|top| top.negative)).map_or(Net::ZERO, |bit| bit.net)
}
