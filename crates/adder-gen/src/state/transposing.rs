//! The transposed form of a sum of delayed terms: each term is added as it comes, and the running sum is delayed.
//!
//! All products are then of the present value, so equal and opposite taps share theirs, and the heaps share their partial sums.

use std::collections::{BTreeMap, BTreeSet};

use adder_check::Tap;
use adder_ir::{Function, Linear, Node, Range, State, Value};
use num_bigint::BigInt;

use super::rewriter::Rewriter;
use crate::datapath::odd_and_rest;

/// A sum by the ages of its terms, with what was looked through to find those.
pub(super) struct Aged {
    ages: BTreeMap<usize, Linear>,
    opened: BTreeSet<Value>,
}

/// The sums with terms of two past ages or more. It looks through the state that `may_open`.
pub(super) fn transposable(function: &Function, may_open: impl Fn(Value) -> bool) -> BTreeMap<Value, Aged> {
    let (words, readers, mut all) = (&function.expression, function.step().readers(), BTreeMap::new());
    let mut swallowed = BTreeSet::<Value>::new();
    for value in
        words.values().rev().filter(|&value| readers[value.index()] > 0 && matches!(words.node(value), Node::Sum(_)))
    {
        if swallowed.contains(&value) {
            continue;
        }
        let (mut aged, mut rest) = (Aged { ages: BTreeMap::new(), opened: BTreeSet::new() }, Linear::of(value));
        while let Some((term, multiple)) = rest.terms.pop_last() {
            if let Node::Sum(sum) = words.node(term)
                && (term == value || readers[term.index()] == 1)
            {
                aged.opened.insert(term);
                rest.add_multiple(sum, &multiple);
                continue;
            }
            let (mut root, mut age, mut path) = (term, 0, BTreeSet::new());
            let is_delay = |state: &&State| state.start == BigInt::ZERO && may_open(state.present);
            // A ring of registers ends where it has begun.
            while let Some(state) = function.state_of(root).filter(is_delay).filter(|state| path.insert(state.present))
            {
                (root, age) = (state.next, age + state.cycles);
            }
            aged.opened.extend(path);
            aged.ages.entry(age).or_default().add_term(root, multiple);
        }
        aged.ages.retain(|_, terms| !terms.terms.is_empty());
        aged.ages.entry(0).or_default().constant = rest.constant;
        swallowed.extend(&aged.opened);
        all.extend((aged.ages.len() > 2).then_some((value, aged)));
    }
    all
}

impl Rewriter<'_> {
    /// With each product as a word of its own.
    fn products(&mut self, terms: &Linear) -> Linear {
        let mut sum = Linear::constant(terms.constant.clone());
        for (&term, multiple) in &terms.terms {
            let (term, (odd, shift)) = (Linear::of(self.image(term)), odd_and_rest(multiple));
            let product = if odd == 1.into() { term } else { self.words().resolved(term.times(&odd)) };
            sum.add_multiple(&product, &shift);
        }
        sum
    }

    /// Gives the number that stands for the sum.
    pub fn add_transposed(&mut self, value: Value, Aged { ages, opened }: &Aged) -> Linear {
        let (mut range, mut taps, mut newest) = (Range::only(BigInt::ZERO), Vec::new(), Linear::default());
        // A loop through it is told by the state that it replaces.
        let name = opened.iter().find_map(|&own| self.old.state_of(own)?.name.clone());
        for ((&age, terms), younger) in ages.iter().rev().zip(ages.keys().rev().skip(1)) {
            range = range + self.old.expression.range_of_sum(terms).hull(Range::only(BigInt::ZERO));
            let number = self.new.add_state(range.narrowest_type(), age - younger);
            self.new.state[number].name = name.clone().filter(|_| *younger == 0);
            newest = Linear::of(self.new.state[number].present);
            taps.push(Tap { age, terms: terms.clone(), present: newest.as_value() });
        }
        taps.push(Tap { age: 0, terms: ages[&0].clone(), present: None });
        self.witness.transposed.insert(value, (opened.clone(), taps));
        self.products(&ages[&0]) + newest
    }

    /// This comes last, since a term may be the past of a later value.
    pub fn connect_transposed(&mut self) {
        for (_, taps) in self.witness.transposed.clone().into_values() {
            let mut older = Linear::default();
            for (terms, present) in taps.into_iter().filter_map(|tap| Some((tap.terms, tap.present?))) {
                let next = self.products(&terms) + std::mem::replace(&mut older, Linear::of(present));
                self.connect(present, next);
            }
        }
    }
}
