//! A netlist of cells with what the mapper claims of it, which it hands to the checker.

use std::collections::BTreeMap;
use std::sync::Arc;

use adder_base::Result;
use adder_check::{Claimed, Literal, Proof, prove_even, prove_holding, prove_mapping};
use adder_gen::Rewired;

use super::translation::Origin;
use crate::timing::TimingGraph;
use adder_base::IdVec;
use adder_check::Meanings;
use adder_ir::Net;

pub struct Mapping<'a> {
    pub graph: TimingGraph<'a>,
    /// What each net is claimed to mean.
    pub literals: IdVec<Net, Option<Literal>>,
    pub meanings: Meanings,
    pub origin: Arc<Origin>,
    /// Each slot of the sketch that another bit now fills, with that bit.
    pub sources: BTreeMap<Net, Net>,
}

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
