//! Proves that two sums of values are equal, modulo a power of two.
//!
//! Their difference is a polynomial over the values. Its last value is replaced by its definition,
//! over earlier ones, again and again, until nothing is left or a term cannot cancel any more.

use std::collections::{BTreeMap, BTreeSet};

use adder_ir::{Expression, Linear, Node, Value};
use num_bigint::BigInt;

use crate::finding::{Checked, Finding};

/// The multiple of each product of values. A product lists its last value first.
#[derive(Default)]
struct Polynomial(BTreeMap<Vec<Value>, BigInt>);

impl Polynomial {
    fn add(&mut self, factors: &[&[Value]], multiple: BigInt) {
        let mut product = factors.concat();
        product.sort_unstable_by(|x, y| y.cmp(x));
        *self.0.entry(product).or_default() += multiple;
    }

    fn add_sum(&mut self, sum: &Linear, others: &[Value], multiple: &BigInt) {
        self.add(&[others], &sum.constant * multiple);
        sum.terms.iter().for_each(|(&term, own)| self.add(&[others, &[term]], own * multiple));
    }
}

/// Only the values in `opened` are replaced.
pub(super) fn prove_equal(expression: &Expression, sums: [&Linear; 2], opened: &[Value], columns: usize) -> Checked {
    let (mut difference, opened): (_, BTreeSet<&Value>) = (Polynomial::default(), opened.iter().collect());
    difference.add_sum(sums[0], &[], &1.into());
    difference.add_sum(sums[1], &[], &(-1).into());
    while let Some((mut product, multiple)) = difference.0.pop_last() {
        let Some(zeros) = multiple.trailing_zeros().map(|zeros| zeros as usize).filter(|&zeros| zeros < columns) else {
            continue;
        };
        // A wrap changes a value by a multiple of 2^bits, which has to fall off the top.
        let is_open = |value: &Value| match *expression.node(*value) {
            Node::Wrap(_, ty) => opened.contains(value) && product.len() == 1 && zeros + ty.bits >= columns,
            _ => opened.contains(value),
        };
        let place = product.iter().position(is_open).ok_or(Finding::OtherSum)?;
        match *expression.node(product.remove(place)) {
            Node::Sum(ref sum) => difference.add_sum(sum, &product, &multiple),
            Node::Product(x, y) => difference.add(&[&product, &[x, y]], multiple),
            Node::Wrap(x, _) => difference.add(&[&[x]], multiple),
            // As the condition is 1 or 0, this is `no + condition * (yes - no)`.
            Node::Choice { condition, yes, no } => {
                difference.add(&[&product, &[condition, yes]], multiple.clone());
                difference.add(&[&product, &[condition, no]], -&multiple);
                difference.add(&[&product, &[no]], multiple);
            }
            _ => return Err(Finding::OtherSum),
        }
    }
    Ok(())
}
