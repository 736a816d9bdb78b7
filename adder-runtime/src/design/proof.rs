//! The checks of a finished design, beyond that of each operand as it is lifted.

use std::collections::BTreeMap;

use super::compose::Composed;
use super::stage::Stage;
use crate::base::error::{Error, Result};
use crate::base::random::Random;
use crate::check;
use crate::flow::cell_proof::prove_cells;
use crate::library::CellNetlist;
use crate::mapper::Mapping;
use crate::netlist::{Net, Netlist};

/// Of 64 vectors each.
const ROUNDS: usize = 64;
pub(super) const VECTORS: usize = 64 * ROUNDS;

/// Each datapath is proved as the search has rewired it, and all cells are then proved equal to those and the glue.
pub(super) fn prove(stage: &Stage, composed: &Composed, mapping: &Mapping) -> Result<()> {
    for (sketch, nets) in composed.parts.iter().flatten() {
        let read = sketch.slots.iter().filter_map(|slot| Some(sketch.netlist.driver(slot.net)?.pins().0));
        let own: BTreeMap<Net, Net> = read.map(|net| (nets[net.index()], net)).collect();
        let moved =
            sketch.slots.iter().filter_map(|slot| Some((slot.net, mapping.sources.get(&nets[slot.net.index()])?)));
        let sources = moved.map(|(slot, source)| Some((slot, *own.get(source)?))).collect::<Option<_>>();
        let rewired = sketch.rewired(&sources.ok_or_else(|| Error::defect("a bit has left its datapath"))?)?;
        check::prove(&rewired.netlist, &rewired.witness)?;
    }
    prove_cells(mapping, &mapping.sketch()?.rewired(&mapping.sources)?, &stage.function)?;
    simulate(stage, &mapping.netlist)
}

/// Holds the cells against the design's own operations, which owes nothing to how they were lifted or joined.
pub(super) fn simulate(stage: &Stage, cells: &CellNetlist) -> Result<()> {
    let (logic, random) = (cells.logic(&stage.function, false).0, &mut Random::new(0));
    for round in 0..ROUNDS {
        // Long carries need runs of equal bits.
        let word =
            |_| (0..round % 4).fold(random.word(), |word, _| word & random.word()) ^ if round % 8 < 4 { 0 } else { !0 };
        let inputs: Vec<u64> = (0..stage.frame.starts.len()).map(word).collect();
        let outputs = |netlist: &Netlist| {
            let values = netlist.simulate(&inputs);
            netlist.output_nets().map(|net| values[net.index()]).collect::<Vec<_>>()
        };
        if outputs(&logic) != outputs(&stage.reference) {
            return Err(Error::defect("the cells differ from the design in a simulation"));
        }
    }
    Ok(())
}
