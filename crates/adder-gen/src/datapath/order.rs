//! Turns and orders the heaps so that those with the same terms come to share their gates.
//!
//! `a > b`, `b - a` and `a == b` can all be read from `a + !b`. Heaps whose terms are the same, or
//! all negated, are *kin*. They get the same sign, and the widest is built first, so that the
//! others find their gates and their carries there.

use std::collections::{BTreeMap, BTreeSet};

use adder_check::{Heap, Reading};
use adder_ir::{Expression, Linear, Node, Value, digits};
use num_bigint::{BigInt, Sign};

use super::jobs::{Job, Task, Tasks};
use super::recipe::{Interview, Topic};
use super::tuning::HEAPS;

type Kin = Vec<(Value, BigInt, Reading)>;

/// Settles each heap's sum: its value, `-1 - value` if it is inverted, and 1 less for a test for 0.
pub(super) fn orient(expression: &Expression, tasks: &mut Tasks, interview: &mut Interview) {
    let is_test = |value: Value| matches!(expression.node(value), Node::IsZero(_));
    let mut families: BTreeMap<Kin, Vec<(Job, usize)>> = BTreeMap::new();
    for (&job, (task, _)) in tasks.iter().filter(|(job, _)| job.1 == Reading::Word) {
        if let Task::Heap { heap, .. } = task {
            families.entry(kin(heap)).or_default().push((job, heap.columns));
        }
    }
    for mut family in families.into_values() {
        // A test has no carries for others to find.
        family.sort_by_key(|&((value, _), columns)| (is_test(value), std::cmp::Reverse(columns)));
        let (leader, mut leads_negative) = (family[0].0, None);
        for (job, _) in family {
            let Some((Task::Heap { heap, inverted }, reads)) = tasks.get_mut(&job) else { continue };
            let own = starts_negative(heap);
            *inverted =
                own != *leads_negative.get_or_insert_with(|| own != inverts(expression, heap, job.0, interview));
            if *inverted {
                heap.sum = heap.sum.complement();
            } else if is_test(job.0) {
                heap.sum = heap.sum.clone() - Linear::constant(1);
            }
            reads.extend((job != leader).then_some(leader));
        }
    }
}

fn starts_negative(heap: &Heap) -> bool {
    heap.sum.terms.values().next().is_some_and(|multiple| multiple.sign() == Sign::Minus)
}

fn kin(heap: &Heap) -> Kin {
    let negate = starts_negative(heap);
    let terms = heap.sum.terms.iter().zip(&heap.readings);
    terms
        .map(|((&term, multiple), &reading)| (term, if negate { -multiple } else { multiple.clone() }, reading))
        .collect()
}

/// By default, so that most bits count positive and need no inverter.
fn inverts(expression: &Expression, heap: &Heap, site: Value, interview: &mut Interview) -> bool {
    let (mut weights, bits) = ([0, 0], |value: Value| expression.type_of(value).bits.min(heap.columns));
    for ((&term, multiple), reading) in heap.sum.terms.iter().zip(&heap.readings) {
        // A product's bits share the inverters of its factors.
        let inverters = if *reading == Reading::Rows { 2 * bits(term) } else { bits(term) };
        digits(multiple).iter().for_each(|digit| weights[usize::from(digit.negative)] += inverters);
    }
    let [positive, negative] = weights;
    let is_close = HEAPS.min_rarer_share * positive.min(negative) >= positive + negative;
    (negative > positive) != (is_close && positive > 0 && interview.confirms(Topic::Polarity, site))
}

/// The jobs that `outputs` need, each after those that it reads. `None` if helpers read each other.
pub(super) fn in_order(tasks: &Tasks, outputs: &[Value]) -> Option<Vec<Job>> {
    let (mut order, mut entered, mut done) = (Vec::new(), BTreeSet::new(), BTreeSet::new());
    // With whether its reads are done.
    let mut stack: Vec<(Job, bool)> = outputs.iter().rev().map(|&value| ((value, Reading::Word), false)).collect();
    while let Some((job, is_ready)) = stack.pop() {
        if is_ready {
            done.insert(job);
            order.push(job);
        } else if entered.insert(job) {
            stack.push((job, true));
            stack.extend(tasks[&job].1.iter().rev().map(|&read| (read, false)));
        } else if !done.contains(&job) {
            return None;
        }
    }
    Some(order)
}
