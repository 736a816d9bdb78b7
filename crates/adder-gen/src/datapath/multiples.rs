//! The patterns of digits that constant factors repeat, by Hartley's elimination of common subexpressions.

use std::collections::BTreeMap;

use adder_ir::{Expression, Node, Value, digits};
use num_bigint::BigInt;

use super::tuning::HEAPS;

/// Whether `multiple` is a power of two or minus one, and so takes a single row.
pub(super) fn is_shift(multiple: &BigInt) -> bool {
    multiple.magnitude().count_ones() == 1
}

/// For each value, the odd parts of its constant factors, all over the expression.
pub(super) struct Multiples {
    factors: BTreeMap<Value, Vec<i128>>,
    /// Found when a heap first asks.
    patterns: BTreeMap<Value, Patterns>,
}

/// A *piece* is a power of two, or minus that, times 1 or a pattern.
#[derive(Clone, Default)]
pub(super) struct Patterns {
    /// Odd numbers, each with the two pieces that add up to it.
    pub found: Vec<(i128, [i128; 2])>,
    /// The pieces of each factor.
    pub pieces: BTreeMap<i128, Vec<i128>>,
}

/// The positive odd part of a number that is not 0, and the rest.
pub fn odd_and_rest(number: &BigInt) -> (BigInt, BigInt) {
    let odd = BigInt::from(number.magnitude() >> number.trailing_zeros().unwrap_or(0));
    let rest = number / &odd;
    (odd, rest)
}

pub(super) fn odd_part(piece: i128) -> i128 {
    piece.abs() >> piece.trailing_zeros()
}

/// Wider ones are left alone, so that pieces and their sums fit an `i128`.
pub(super) fn small_odd_part(multiple: &BigInt) -> Option<i128> {
    u64::try_from(odd_and_rest(multiple).0).ok().map(i128::from).filter(|&odd| odd > 1)
}

impl Multiples {
    pub fn new(expression: &Expression, readers: &[usize]) -> Self {
        let mut factors: BTreeMap<Value, Vec<i128>> = BTreeMap::new();
        for (node, _) in expression.nodes().iter().zip(readers).filter(|(_, readers)| **readers > 0) {
            let Node::Sum(sum) = node else { continue };
            for (&term, multiple) in sum.terms.iter().filter(|(_, multiple)| !is_shift(multiple)) {
                factors.entry(term).or_default().extend(small_odd_part(multiple));
            }
        }
        Self { factors, patterns: BTreeMap::new() }
    }

    pub fn patterns(&mut self, term: Value, odd: i128) -> &Patterns {
        let factors = self.factors.entry(term).or_insert_with(|| vec![odd]);
        self.patterns.entry(term).or_insert_with(|| Patterns::of(factors))
    }
}

impl Patterns {
    fn of(factors: &[i128]) -> Self {
        let digits_of = |factor: i128| {
            digits(&factor.into()).into_iter().map(|digit| if digit.negative { -1 } else { 1 } << digit.place).collect()
        };
        let (mut uses, mut found): (Vec<Vec<i128>>, _) = (factors.iter().copied().map(digits_of).collect(), Vec::new());
        while found.len() < HEAPS.max_patterns {
            let mut counts: BTreeMap<i128, (usize, [i128; 2])> = BTreeMap::new();
            for pieces in &uses {
                // For each pattern, the pieces that have served it, since none can do so twice.
                let mut taken: BTreeMap<i128, u64> = BTreeMap::new();
                for (low, high) in pairs(pieces) {
                    let (sum, both) = (pieces[low] + pieces[high], 1 << low | 1 << high);
                    let (taken, scale) = (taken.entry(odd_part(sum)).or_default(), sum / odd_part(sum));
                    if *taken & both == 0 {
                        *taken |= both;
                        counts.entry(odd_part(sum)).or_insert((0, [pieces[low] / scale, pieces[high] / scale])).0 += 1;
                    }
                }
            }
            // Of equally frequent ones the smallest, whose adder is the narrowest.
            let best = counts.into_iter().rev().max_by_key(|(_, (count, _))| *count);
            let Some((pattern, (2.., parts))) = best else { break };
            for pieces in &mut uses {
                let matching = |pieces: &[i128]| {
                    pairs(pieces).find(|&(low, high)| odd_part(pieces[low] + pieces[high]) == pattern)
                };
                while let Some((low, high)) = matching(pieces) {
                    pieces[low] += pieces.remove(high);
                }
            }
            found.push((pattern, parts));
        }
        Self { found, pieces: factors.iter().copied().zip(uses).collect() }
    }
}

/// Each piece keeps the place of its lowest digit, so a sum of two is never 0 and its scale divides both.
fn pairs(pieces: &[i128]) -> impl Iterator<Item = (usize, usize)> + use<> {
    (0..pieces.len()).flat_map(|high| (0..high).map(move |low| (low, high)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeated_digits_are_found_within_a_factor_and_across_factors() {
        let within = Patterns::of(&[0x5555]);
        assert_eq!(within.found, [(5, [1, 4]), (85, [5, 80])]);
        assert_eq!(within.pieces[&0x5555], [85, 85 << 8]);
        let across = Patterns::of(&[9 + 64 * 16, 1 + 9 * 64]);
        assert_eq!((across.found[0].0, across.found.len()), (9, 1));
        assert!(Patterns::of(&[21]).found.is_empty(), "101 fits 10101 only once");
    }
}
