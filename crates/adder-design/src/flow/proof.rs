//! The checks of a finished design, beyond that of each operand as it is lifted. Together they lead from the source to the netlist.

use std::collections::BTreeMap;

use adder_base::{Error, Result, counted, quoted};
use adder_cells::{Mapping, TimingGraph};
use adder_check::{Proof, prove_sketch};
use adder_ir::Net;

use super::abc::Abc;
use super::aig::Lit;
use super::assembly::Assembly;
use super::compose::Composed;
use super::equivalence::{Claim, Comparison, VECTORS, compare};
use super::points::Points;
use super::stage::Stage;

/// What the checkers have returned for the logic between the registers.
#[derive(Clone, Copy, Default)]
pub(super) struct LogicProof {
    /// The datapaths that are proved, and the cells against those and the glue.
    datapaths: usize,
    cells: Option<Proof>,
    /// Whether ABC has proved its mapping.
    pub is_mapping_proved: bool,
}

/// Each datapath is proved as the search has rewired it, and all cells are then proved equal to those and the glue.
pub(super) fn prove_logic(composed: &Composed, mapping: &Mapping) -> Result<LogicProof> {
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

fn claims(points: Points) -> Vec<Claim> {
    let claim = |(point, value)| Claim { name: format!("{point:?}"), point: Some(point), value, cares: Lit::TRUE };
    points.into_iter().map(claim).collect()
}

/// The claims that were only simulated.
fn agreed(comparison: Comparison, fault: &str) -> Result<Vec<String>> {
    match comparison {
        Comparison::Agrees(unproved) => Ok(unproved),
        Comparison::Differs(name) => {
            Err(Error::defect(format!("{fault}{}", name.map(|own| format!(", at {own}")).unwrap_or_default())))
        }
    }
}

/// Checks `assembly`, whose logic is `logic`, and says what was proved and what was only simulated.
pub(super) fn verdict(
    stage: &Stage,
    logic: &TimingGraph,
    proof: LogicProof,
    assembly: &Assembly,
    abc: &dyn Abc,
) -> Result<Vec<String>> {
    let (prepared, frame) = (stage.prepared, &stage.frame);
    let (module, mut functions) = (&prepared.module, prepared.reference.functions.clone());
    let (wanted, starts) = (functions.of_module(module)?, functions.starts(frame));
    let ends = functions.aig.add(&stage.reference, &starts);
    let framed = functions.of_frame(module, frame, &ends);
    let mut unproved = agreed(
        compare(&mut functions.aig, &claims(wanted.clone()), &framed, Some(abc))?,
        "a register has the wrong cell",
    )?;

    let ends = functions.of_logic(frame, logic);
    let (framed, finished) = (functions.of_frame(module, frame, &ends), functions.of_assembly(module, frame, assembly));
    unproved.extend(agreed(
        compare(&mut functions.aig, &claims(framed), &finished, Some(abc))?,
        "a cell is wired wrongly",
    )?);
    // These two owe nothing to how the logic was lifted, mapped or joined. The first has no unknown value to excuse anything.
    agreed(
        compare(&mut functions.aig, &claims(wanted), &finished, None)?,
        "the cells differ from Yosys's in a simulation",
    )?;
    agreed(
        compare(&mut functions.aig, &prepared.reference.claims, &finished, None)?,
        "the cells differ from the source in a simulation",
    )?;

    let stated = |is_proved: bool, what: &str| {
        format!("{}: {what}.", if is_proved { "Proved" } else { "Not proved, since ABC gave up" })
    };
    let (all, open) = (prepared.reference.claims.len(), prepared.unproved.len());
    let share = if open == 0 { "all".to_string() } else { format!("{} of", all - open) };
    let mut lines =
        vec![stated(true, &format!("what Yosys made of the source, at {share} {all} output bits and register pins"))];
    lines.extend(
        prepared
            .unproved
            .first()
            .map(|name| stated(false, &format!("the other {open}, such as one of {}", quoted(name)))),
    );
    lines.extend(
        (proof.datapaths > 0)
            .then(|| stated(true, &format!("{} against Yosys's operators", counted(proof.datapaths, "datapath")))),
    );
    lines.push(stated(
        proof.is_mapping_proved,
        if proof.datapaths > 0 { "ABC's mapping of the other logic" } else { "ABC's mapping of the logic" },
    ));
    lines.extend(proof.cells.map(|_| stated(true, "every cell against those")));
    lines.push(stated(unproved.is_empty(), "the cells of the registers, and the wiring to them and to the ports"));
    lines.push(format!(
        "Simulated: the finished netlist against the source, for a cycle from each of {VECTORS} random states."
    ));
    Ok(lines)
}
