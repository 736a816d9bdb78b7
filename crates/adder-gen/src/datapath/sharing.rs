//! Finds the sums that constant factors have in common, so that each is built once.
//!
//! `5 * x + 5 * y` is `5 * (x + y)`. And `85 * x` is `5 * x` and that again four places up, which
//! is Hartley's elimination of common subexpressions among signed digits.

use std::collections::BTreeMap;

use adder_check::Reading;
use adder_ir::{Expression, Linear, Node, Value, digits};
use num_bigint::{BigInt, Sign};

use super::jobs::Planner;
use super::recipe::Topic;
use super::terms::{Terms, is_shift};

/// Each takes a pass over all pairs of digits, and the later ones save little.
const MAX_PATTERNS: usize = 32;
/// Not at all, or through helpers that are read so.
const WAYS: [Option<Reading>; 3] = [None, Some(Reading::Word), Some(Reading::Rows)];

/// For each value, the odd parts of its constant factors, all over the expression.
pub(super) struct Multiples {
    factors: BTreeMap<Value, Vec<i128>>,
    /// Found when a heap first asks.
    patterns: BTreeMap<Value, Patterns>,
}

/// A *piece* is a power of two, or minus that, times 1 or a pattern.
#[derive(Clone, Default)]
struct Patterns {
    /// Odd numbers, each with the two pieces that add up to it.
    found: Vec<(i128, [i128; 2])>,
    /// The pieces of each factor.
    pieces: BTreeMap<i128, Vec<i128>>,
}

/// The positive odd part of a number that is not 0, and the rest.
fn split(number: &BigInt) -> (BigInt, BigInt) {
    let odd = BigInt::from(number.magnitude() >> number.trailing_zeros().unwrap_or(0));
    let rest = number / &odd;
    (odd, rest)
}

fn odd_part(piece: i128) -> i128 {
    piece.abs() >> piece.trailing_zeros()
}

/// Wider ones are left alone, so that pieces and their sums fit an `i128`.
fn small_odd_part(multiple: &BigInt) -> Option<i128> {
    u64::try_from(split(multiple).0).ok().map(i128::from).filter(|&odd| odd > 1)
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

    fn patterns(&mut self, term: Value, odd: i128) -> &Patterns {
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
        while found.len() < MAX_PATTERNS {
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

impl Planner<'_, '_> {
    fn helper(&mut self, sum: Linear, reading: Reading, terms: &mut Terms) -> Value {
        let helper = self.expression.value(sum);
        self.shared.insert(helper);
        terms.readings.insert(helper, *self.fixed.entry(helper).or_insert(reading));
        terms.opened.push(helper);
        helper
    }

    pub fn share_factors(&mut self, terms: &mut Terms) {
        let mut groups: BTreeMap<BigInt, Vec<(Value, BigInt)>> = BTreeMap::new();
        for (&term, multiple) in terms.sum.terms.iter().filter(|(_, multiple)| !is_shift(multiple)) {
            let (odd, shift) = split(multiple);
            groups.entry(odd).or_default().push((term, shift));
        }
        for (odd, group) in groups.into_iter().filter(|(_, group)| group.len() > 1) {
            let Some(reading) = self.interview.ask(Topic::CommonFactor, group[0].0, &WAYS) else { continue };
            let zeros = group.iter().filter_map(|(_, shift)| shift.trailing_zeros()).min().unwrap_or(0);
            let scale = BigInt::from(if group[0].1.sign() == Sign::Minus { -1 } else { 1 }) << zeros;
            let mut inner = Linear::default();
            for (term, shift) in group {
                terms.sum.terms.remove(&term);
                inner.add_term(term, shift / &scale);
            }
            let helper = self.helper(inner, reading, terms);
            terms.sum.add_term(helper, odd * scale);
        }
    }

    pub fn share_digits(&mut self, owner: Value, terms: &mut Terms) {
        // A helper's own sum is a single pattern.
        if self.fixed.contains_key(&owner) {
            return;
        }
        let factored = terms.sum.terms.iter().filter(|(_, multiple)| !is_shift(multiple));
        let factored: Vec<(Value, BigInt)> = factored.map(|(&term, multiple)| (term, multiple.clone())).collect();
        for (term, multiple) in factored {
            let Some(odd) = small_odd_part(&multiple) else { continue };
            let patterns = self.multiples.patterns(term, odd);
            let Some(pieces) = patterns.pieces.get(&odd).filter(|_| !patterns.found.is_empty()).cloned() else {
                continue;
            };
            let found = patterns.found.clone();
            let Some(reading) = self.interview.ask(Topic::CommonDigits, term, &WAYS[..2]) else { continue };
            let mut values = BTreeMap::from([(1, term)]);
            let sum_of = |pieces: &[i128], values: &BTreeMap<i128, Value>| {
                let mut sum = Linear::default();
                pieces
                    .iter()
                    .for_each(|&piece| sum.add_term(values[&odd_part(piece)], (piece / odd_part(piece)).into()));
                sum
            };
            for (pattern, parts) in found {
                let helper = self.helper(sum_of(&parts, &values), reading, terms);
                values.entry(pattern).or_insert(helper);
            }
            self.shared.insert(term);
            let rewritten = sum_of(&pieces, &values);
            if !rewritten.terms.contains_key(&owner) {
                terms.sum.add_term(term, -&multiple);
                terms.sum.add_multiple(&rewritten, &(multiple / odd));
            }
        }
    }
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
