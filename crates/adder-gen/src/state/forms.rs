//! Makes each form, and has it proved.

use std::collections::BTreeMap;
use std::sync::Arc;

use adder_base::Result;
use adder_check::{Proof, prove_encoding};
use adder_ir::{Derived, Function, Linear, Node, State, Value};

use super::accumulators::{Accumulator, Way};
use super::rewriter::Rewriter;
use super::transposing::{Aged, transposable};
use crate::retime::Machine;

/// One form.
pub struct Held {
    pub machine: Machine,
    pub is_transposed: bool,
    pub is_carry_save: bool,
    /// That it stands for the function as it was written.
    pub proof: Proof,
}

/// That which was written comes first. Carry-save form is of no use on a carry chain.
pub fn forms(function: &Arc<Function>, has_chains: bool) -> Result<Vec<Held>> {
    let machine = Machine::new(Arc::clone(function));
    let mut all = vec![Held { machine, is_transposed: false, is_carry_save: false, proof: Proof::default() }];
    for Rewriter { new, witness, .. } in rewritings(function, has_chains) {
        let (is_transposed, is_carry_save) = (!witness.transposed.is_empty(), !witness.saved.is_empty());
        let proof = prove_encoding(function, &new, &witness)?;
        all.push(Held { machine: Machine::new(new.into()), is_transposed, is_carry_save, proof });
    }
    Ok(all)
}

pub(super) fn rewritings(function: &Function, has_chains: bool) -> Vec<Rewriter<'_>> {
    let accumulator = |state: &State| Some((state.present, Accumulator::of(function, state)?));
    let accumulators = BTreeMap::from_iter(function.state.iter().filter_map(accumulator));
    let (no_sums, sums) = (BTreeMap::new(), transposable(function, |state| !accumulators.contains_key(&state)));
    let mut ways = vec![Way::AsWritten];
    ways.extend(accumulators.values().any(|own| own.has_logic(function)).then_some(Way::AddendFirst));
    ways.extend((!accumulators.is_empty() && !has_chains).then_some(Way::CarrySave));
    let transposings = [&no_sums].into_iter().chain((!sums.is_empty()).then_some(&sums));
    let others = transposings.flat_map(|sums| ways.iter().map(move |&way| (sums, way))).skip(1);
    others.filter_map(|(sums, way)| rewritten(function, sums, &accumulators, way)).collect()
}

/// None where an index would no longer be seen to be in range.
fn rewritten<'a>(
    function: &'a Function,
    sums: &BTreeMap<Value, Aged>,
    accumulators: &BTreeMap<Value, Accumulator>,
    way: Way,
) -> Option<Rewriter<'a>> {
    let (mut rewriter, old) = (Rewriter::new(function), &function.expression);
    for value in old.values() {
        let number = match (function.state_of(value), sums.get(&value)) {
            (Some(state), _) if way == Way::CarrySave && accumulators.contains_key(&value) => rewriter.add_saved(state),
            (Some(state), _) => Linear::of(rewriter.add_state(old.type_of(value), state)),
            (_, Some(sum)) => rewriter.add_transposed(value, sum),
            _ => {
                let node = old.node(value).map(|own| rewriter.image(own));
                if let Node::Derived(Derived::Index { selector, entries }) = &node {
                    (rewriter.words().range(*selector).most < entries.len().into()).then_some(())?;
                }
                Linear::of(rewriter.words().push(node))
            }
        };
        let image = rewriter.fitted(number, old.type_of(value));
        rewriter.witness.images.push(image);
    }
    rewriter.connect_transposed();
    for state in &function.state {
        match accumulators.get(&state.present) {
            Some(accumulator) if way != Way::AsWritten => rewriter.connect_accumulator(state, accumulator),
            _ => rewriter.connect(rewriter.image(state.present), Linear::of(rewriter.image(state.next))),
        }
    }
    rewriter.new.results = function.results.iter().map(|&result| rewriter.image(result)).collect();
    Some(rewriter)
}
