//! Hands a netlist of cells to the checker, with what the mapper claims of it.

use adder_base::Result;
use adder_check::{Claimed, Literal, Proof, prove_even, prove_holding, prove_mapping};
use adder_gen::Rewired;

use super::export::Mapping;

impl Mapping<'_> {
    /// The sketch as the search has rewired its compressor trees, and the proof that the cells are equal to that.
    pub fn prove(&self) -> Result<(Rewired, Proof)> {
        let rewired = self.origin.sketch.rewired(&self.sources)?;
        let mut old = vec![None; rewired.nets.len()];
        rewired.nets.iter().zip(&self.origin.literals).for_each(|(net, &literal)| old[net.index()] = literal);
        let (logic, nets) = self.graph.netlist.lowered(true);
        let mut new = vec![None; logic.net_count()];
        nets.iter().zip(self.literals.iter()).for_each(|(net, &literal)| new[net.index()] = literal);
        new[..2].copy_from_slice(&[Some(Literal::ZERO), Some(Literal::ONE)]);
        let [old, new] =
            [(&rewired.netlist, &old), (&logic, &new)].map(|(netlist, literals)| Claimed { netlist, literals });
        let proof = prove_mapping(&self.meanings, old, new)?.and(prove_even(&logic)?);
        Ok((rewired, proof.and(prove_holding(&self.graph.netlist)?)))
    }
}
