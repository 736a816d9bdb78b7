//! Finds the sums that constant factors have in common, so that each is built once.
//!
//! `5 * x + 5 * y` is `5 * (x + y)`. And `85 * x` is `5 * x` and that again four places up.

use std::collections::BTreeMap;

use adder_check::Reading;
use adder_ir::{Linear, Value};
use num_bigint::{BigInt, Sign};

use super::jobs::{Planner, Terms};
use super::multiples::{is_shift, odd_and_rest, odd_part, small_odd_part};
use super::recipe::Topic;

/// Not at all, or through helpers that are read so.
const WAYS: [Option<Reading>; 3] = [None, Some(Reading::Word), Some(Reading::Rows)];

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
            let (odd, shift) = odd_and_rest(multiple);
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
