//! Picks one of many by the bits of a number: tables, wide choices and shifters. The latest bit is taken last.

use std::collections::BTreeMap;

use super::work::{Freedom, LOWERING, Lowering};
use crate::words::expression::{Bit, Logic};
use crate::words::linear::Linear;

/// Has an entry for each pattern of a selector's bits; none where that cannot come up, or where any value will do.
pub(super) type Entries = Vec<Option<Linear>>;

/// The bits that are *decoded* give one line for each of their patterns, and the result is an OR of ANDs. That takes
/// the entries through fewer gates than a multiplexer for each bit, and the selector through more.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    BitByBit,
    /// The same with the high bits first, where they are no later.
    HighFirst,
    DecodedInPairs,
    LatestHalfDecoded,
    Decoded,
    /// For constants alone.
    Minimised,
}

impl Lowering<'_> {
    /// Decoding is the default where some entries are late, since those can then go through the fewest gates.
    pub fn form(&mut self, entries: &Entries) -> Form {
        use Form::{BitByBit, Decoded, DecodedInPairs, HighFirst, LatestHalfDecoded};
        let times = Vec::from_iter(
            entries.iter().flatten().filter(|own| own.as_constant().is_none()).map(|own| self.time(own)),
        );
        let is_uneven =
            times.iter().max().zip(times.iter().min()).is_some_and(|(last, first)| last - first > 2 * self.times.gate);
        let [first, second] = if is_uneven { [Decoded, BitByBit] } else { [BitByBit, Decoded] };
        let forms = [Form::Minimised, first, DecodedInPairs, second, LatestHalfDecoded, HighFirst];
        self.ask(Freedom::Selection, &forms[usize::from(!times.is_empty())..])
    }

    /// By default the word is kept narrow for as long as it can be.
    pub fn shifting(&mut self, is_left: bool) -> Form {
        let first = if is_left { Form::BitByBit } else { Form::HighFirst };
        self.ask(Freedom::Shifting, &[first, Form::DecodedInPairs, Form::LatestHalfDecoded])
    }

    pub fn select(&mut self, selector: Linear, entries: &Entries, form: Form) -> Linear {
        let bits = self.bits_by_time(selector.clone(), entries.len().ilog2() as usize, form == Form::HighFirst);
        let decoded = match form {
            Form::BitByBit | Form::HighFirst => [1, 1],
            Form::DecodedInPairs => [2, 2],
            Form::LatestHalfDecoded => [bits.len().div_ceil(2), 1],
            Form::Decoded => [bits.len(), 1],
            Form::Minimised => return self.table(selector, entries),
        };
        self.part(&bits, entries, 0, decoded).unwrap_or_default()
    }

    /// Of the entries whose other bits are those of `row`. `decoded` are the bits for its last step and for each before.
    fn part(&mut self, bits: &[(usize, Bit)], entries: &Entries, row: usize, decoded: [usize; 2]) -> Option<Linear> {
        if bits.is_empty() {
            return entries[row].clone();
        }
        let (early, late) = bits.split_at(bits.len().saturating_sub(decoded[0]));
        let parts =
            (0..1 << late.len()).map(|pattern| self.part(early, entries, row + worth(late, pattern), [decoded[1]; 2]));
        let parts = parts.collect();
        self.step(late, parts)
    }

    /// `parts` has one for each pattern of `bits`, in which the first counts fastest.
    fn step(&mut self, bits: &[(usize, Bit)], parts: Entries) -> Option<Linear> {
        let mut distinct: BTreeMap<&Linear, Entries> = BTreeMap::new();
        for part in parts.iter().flatten() {
            let is_it = |other: &Option<Linear>| other.as_ref().map(|other| Linear::constant(other == part));
            distinct.entry(part).or_insert_with(|| parts.iter().map(is_it).collect());
        }
        if distinct.len() <= 1 {
            return distinct.into_keys().next().cloned();
        } else if let ([(_, bit)], [Some(no), Some(yes)]) = (bits, &parts[..]) {
            let condition = self.words.wires(vec![*bit], false);
            return Some(self.choose(condition, yes.clone(), no.clone()));
        }
        let numbered = Vec::from_iter(bits.iter().map(|own| own.1).enumerate());
        let mut terms = Vec::new();
        for (part, is_it) in distinct {
            let line = self.line(&numbered, &is_it);
            terms.push(self.choose(line, part.clone(), Linear::default()));
        }
        Some(self.words.bitwise(Logic::Or, terms))
    }

    /// The function with this truth table. That of a single row is an AND of two halves, which other rows share.
    fn line(&mut self, bits: &[(usize, Bit)], rows: &Entries) -> Linear {
        let ones = Vec::from_iter((0..rows.len()).filter(|&row| rows[row] == Some(Linear::constant(1))));
        match ones[..] {
            [row] if !rows.contains(&None) => self.minterm(bits, row),
            _ => self.part(bits, rows, 0, [1, 1]).unwrap_or_default(),
        }
    }

    fn minterm(&mut self, bits: &[(usize, Bit)], row: usize) -> Linear {
        if let [(place, bit)] = *bits {
            let literal = self.words.wires(vec![bit], false);
            return if row >> place & 1 == 1 { literal } else { self.words.opposite(literal) };
        }
        let halves = <[_; 2]>::from(bits.split_at(bits.len().div_ceil(2))).map(|half| self.minterm(half, row));
        self.words.bitwise(Logic::And, halves)
    }

    /// Its steps may come in any order.
    pub fn shifter(&mut self, number: Linear, amount: Linear, is_left: bool) -> Linear {
        let width = self.words.type_of_sum(&amount).bits;
        let (form, mut number) = (self.shifting(is_left), self.bound(number));
        let bits = self.bits_by_time(amount, width, form == Form::HighFirst);
        let decoded = match form {
            Form::BitByBit | Form::HighFirst | Form::Minimised => 1,
            Form::DecodedInPairs => 2,
            Form::LatestHalfDecoded | Form::Decoded => width.div_ceil(2).min(LOWERING.max_decoded_shift),
        };
        for group in bits.rchunks(decoded).rev() {
            let ty = self.words.type_of_sum(&number);
            let own = self.words.bits(number.clone(), 0..ty.bits);
            let shifted = |pattern: usize| match worth(group, pattern) {
                places if is_left => {
                    Some(self.words.wires([vec![Bit::Constant(false); places], own.clone()].concat(), ty.signed))
                }
                places => Some(self.words.floor(number.clone(), places)),
            };
            let parts = (0..1 << group.len()).map(shifted).collect();
            number = self.step(group, parts).unwrap_or_default();
        }
        number
    }
}

/// What `bits` add to their number when they have the levels of `pattern`.
fn worth(bits: &[(usize, Bit)], pattern: usize) -> usize {
    bits.iter().enumerate().map(|(index, (place, _))| (pattern >> index & 1) << place).sum()
}
