//! Makes each form, and has it proved.

use std::collections::BTreeMap;
use std::sync::Arc;

use adder_base::Result;
use adder_check::{Proof, prove_encoding};
use adder_ir::{Derived, Function, Linear, Node};

use super::accumulators::{Accumulator, Way};
use super::rewriter::Rewriter;
use super::transposing::transposable;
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
    let accumulators = BTreeMap::from_iter(
        function.state.iter().filter_map(|state| Some((state.present, Accumulator::of(function, state)?))),
    );
    let sums = transposable(function, |state| !accumulators.contains_key(&state));
    let mut ways = vec![Way::AsWritten];
    ways.extend(accumulators.values().any(|own| own.has_logic(function)).then_some(Way::AddendFirst));
    ways.extend((!accumulators.is_empty() && !has_chains).then_some(Way::CarrySave));
    let machine = Machine::new(Arc::clone(function));
    let mut all = vec![Held { machine, is_transposed: false, is_carry_save: false, proof: Proof::default() }];
    let transposings = [false, true].into_iter().take(1 + usize::from(!sums.is_empty()));
    'forms: for (is_transposed, way) in transposings.flat_map(|is| ways.iter().map(move |&way| (is, way))).skip(1) {
        let (mut rewriter, old) = (Rewriter::new(function), &function.expression);
        for value in old.values() {
            let (ty, sum) = (old.type_of(value), sums.get(&value).filter(|_| is_transposed));
            let number = match (function.state_of(value), sum) {
                (Some(state), _) if way == Way::CarrySave && accumulators.contains_key(&value) => {
                    rewriter.add_saved(state)
                }
                (Some(state), _) => Linear::of(rewriter.add_state(ty, state)),
                (_, Some(sum)) => rewriter.add_transposed(value, sum),
                _ => {
                    let node = old.node(value).map(|own| rewriter.image(own));
                    if let Node::Derived(Derived::Index { selector, entries }) = &node
                        && rewriter.words().range(*selector).most >= entries.len().into()
                    {
                        continue 'forms;
                    }
                    Linear::of(rewriter.words().push(node))
                }
            };
            let image = rewriter.fitted(number, ty);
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
        let proof = prove_encoding(function, &rewriter.new, &rewriter.witness)?;
        all.push(Held {
            machine: Machine::new(rewriter.new.into()),
            is_transposed,
            is_carry_save: way == Way::CarrySave,
            proof,
        });
    }
    Ok(all)
}
