//! Hands a netlist of cells to the checker, with what the mapper claims of it.

use std::sync::Arc;

use crate::arith::Function;
use crate::base::error::Result;
use crate::base::index::Id;
use crate::check::{self, Claimed, Literal, Lookup, Proof};
use crate::datapath::Rewired;
use crate::library::{NetId, NetKind};
use crate::mapper::Mapping;

/// The sketch is proved as the search has rewired it, and the cells are then proved equal to that.
pub(crate) fn prove(mapping: &Mapping, function: &Arc<Function>) -> Result<Proof> {
    let rewired = mapping.sketch()?.rewired(&mapping.sources)?;
    Ok(check::prove(&rewired.netlist, &rewired.witness)?.and(prove_cells(mapping, &rewired, function)?))
}

pub(crate) fn prove_cells(mapping: &Mapping, rewired: &Rewired, function: &Arc<Function>) -> Result<Proof> {
    let mut old = vec![None; rewired.nets.len()];
    rewired.nets.iter().zip(&mapping.origin.literals).for_each(|(net, &literal)| old[net.index()] = literal);
    let (logic, nets) = mapping.netlist.logic(function, true);
    let mut new = vec![None; logic.net_count()];
    nets.iter().zip(mapping.literals.iter()).for_each(|(net, &literal)| new[net.index()] = literal);
    new[..2].copy_from_slice(&[Some(Literal::ZERO), Some(Literal::ONE)]);
    let [old, new] =
        [(&rewired.netlist, &old), (&logic, &new)].map(|(netlist, literals)| Claimed { netlist, literals });
    let proof = check::prove_mapping(&mapping.meanings, old, new)?.and(check::prove_even(&logic)?);
    let cells = &mapping.netlist;
    let Some(enable) = cells.nets().ids().find(|&net| cells.nets()[net].kind == NetKind::Enable) else {
        return Ok(proof);
    };
    let numbers = |nets: &[NetId]| nets.iter().map(|net| net.index()).collect::<Vec<_>>();
    let lookups = cells.instances().ids().flat_map(|id| {
        let instance = &cells.instances()[id];
        cells.views_of(id).iter().zip(&instance.outputs).map(move |(view, output)| Lookup {
            rows: view.rows(),
            inputs: numbers(&instance.inputs),
            output: output.index(),
            is_register: view.register().is_some(),
        })
    });
    let (lookups, outputs) = (lookups.collect::<Vec<_>>(), numbers(cells.output_nets()));
    Ok(proof.and(check::prove_holding(&lookups, cells.nets().len(), enable.index(), &outputs)?))
}
