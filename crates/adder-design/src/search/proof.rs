//! Proves the cells that a search has found.

use std::collections::BTreeMap;

use adder_base::{Error, Result};
use adder_cells::Mapping;
use adder_check::{Proof, prove_sketch};
use adder_ir::Net;

use super::compose::Composed;

/// What the checkers have returned for the logic between the registers.
#[derive(Clone, Copy, Default)]
pub struct LogicProof {
    /// The datapaths that are proved, and the cells against those and the glue.
    pub datapaths: usize,
    pub cells: Option<Proof>,
    /// Whether ABC has proved its mapping.
    pub is_mapping_proved: bool,
}

/// Each datapath is proved as the search has rewired it, and all cells are then proved equal to those and the glue.
pub fn prove_logic(composed: &Composed, mapping: &Mapping) -> Result<LogicProof> {
    let mut datapaths = Vec::new();
    for (sketch, nets) in composed.parts.iter().flatten() {
        let read = sketch.slots.iter().filter_map(|slot| Some(sketch.netlist.driver(slot.net)?.pins().0));
        let own: BTreeMap<Net, Net> = read.map(|net| (nets[net.index()], net)).collect();
        let moved =
            sketch.slots.iter().filter_map(|slot| Some((slot.net, mapping.sources.get(&nets[slot.net.index()])?)));
        let sources = moved.map(|(slot, source)| Some((slot, *own.get(source)?))).collect::<Option<_>>();
        let rewired = sketch.rewired(&sources.ok_or_else(|| Error::defect("a bit has left its datapath"))?)?;
        datapaths.push(prove_sketch(&rewired.netlist, &rewired.witness)?);
    }
    let cells = mapping.prove()?.1;
    Ok(LogicProof { datapaths: datapaths.len(), cells: Some(cells), is_mapping_proved: false })
}
