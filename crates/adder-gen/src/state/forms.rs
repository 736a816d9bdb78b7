//! Makes each form, and has it proved.

use std::collections::BTreeMap;
use std::sync::Arc;

use adder_base::Result;
use adder_check::{Proof, prove_encoding};
use adder_ir::{Derived, Function, Linear, Node, Value};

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

impl Held {
    fn rewritten(&self, Rewriter { old, new, witness }: Rewriter) -> Result<Held> {
        let (proof, is_carry_save) = (self.proof.and(prove_encoding(old, &new, &witness)?), !witness.saved.is_empty());
        let is_transposed = self.is_transposed || !witness.transposed.is_empty();
        Ok(Held { machine: Machine::new(new.into()), is_transposed, is_carry_save, proof })
    }
}

/// That which was written comes first. Carry-save form is of no use on a carry chain.
pub fn forms(function: &Arc<Function>, has_chains: bool) -> Result<Vec<Held>> {
    let machine = Machine::new(Arc::clone(function));
    let mut all = vec![Held { machine, is_transposed: false, is_carry_save: false, proof: Proof::default() }];
    all.extend(transposed(function).map(|own| all[0].rewritten(own)).transpose()?);
    let others =
        all.iter().flat_map(|held| accumulating(&held.machine.function, has_chains).map(|own| held.rewritten(own)));
    all.extend(others.collect::<Result<Vec<_>>>()?);
    Ok(all)
}

fn accumulators(function: &Function) -> BTreeMap<Value, Accumulator> {
    function.state.iter().filter_map(|state| Some((state.present, Accumulator::of(function, state)?))).collect()
}

pub(super) fn transposed(function: &Function) -> Option<Rewriter<'_>> {
    let accumulators = accumulators(function);
    let sums =
        Some(transposable(function, |state| !accumulators.contains_key(&state))).filter(|sums| !sums.is_empty())?;
    rewritten(function, &sums, &BTreeMap::new(), Way::AddendFirst)
}

/// In each way that makes a difference to its accumulators.
pub(super) fn accumulating(function: &Function, has_chains: bool) -> impl Iterator<Item = Rewriter<'_>> {
    let accumulators = accumulators(function);
    let has_logic = accumulators.values().any(|own| own.has_logic(function));
    let ways =
        [has_logic.then_some(Way::AddendFirst), (!accumulators.is_empty() && !has_chains).then_some(Way::CarrySave)];
    ways.into_iter().flatten().filter_map(move |way| rewritten(function, &BTreeMap::new(), &accumulators, way))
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
            Some(accumulator) => rewriter.connect_accumulator(state, accumulator),
            _ => rewriter.connect(rewriter.image(state.present), Linear::of(rewriter.image(state.next))),
        }
    }
    rewriter.new.results = function.results.iter().map(|&result| rewriter.image(result)).collect();
    Some(rewriter)
}
