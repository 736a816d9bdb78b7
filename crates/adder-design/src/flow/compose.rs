//! Builds each datapath for its times, and joins them and the glue into one start for the search.

use std::collections::BTreeMap;
use std::sync::Arc;

use adder_base::{Effort, Error, ErrorKind, Id, Order, Result};
use adder_cells::{CellId, Flavour, Placement, Start};
use adder_gen::{Composite, Plan, PrefixGraph, Sketch, Spec};
use adder_ir::Net;

use super::lift::Part;
use super::stage::Stage;

/// The mapper numbers them in 16 bits.
const MAX_COLUMNS: usize = u16::MAX as usize;
/// With fewer gates of slack, ORs serve better as propagates than the XORs that are there anyway.
const SLACK_FOR_XORS: u32 = 2;

/// How the datapaths are built, where only real cells tell which is better.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Style {
    /// Whether products have the other encoding than the model prefers.
    pub is_recoded: bool,
    pub has_ling: bool,
}

/// In ns.
pub(super) struct PartTimes {
    pub arrivals: Vec<f64>,
    /// How much earlier than the last each output bit is needed.
    pub leads: Vec<f64>,
    /// In gates; `None` for the fastest.
    pub slack: Option<u32>,
}

#[derive(Clone)]
pub(super) struct Built {
    pub sketch: Arc<Sketch>,
    graphs: Vec<PrefixGraph>,
    flavour: Flavour,
    /// Whether another [`Style`] gives something else.
    pub has_encodings: bool,
}

pub(super) struct Composed {
    pub start: Start,
    /// For each datapath that is read, its sketch and the new net of each of its nets.
    pub parts: Vec<Option<(Arc<Sketch>, Vec<Net>)>>,
    /// The nets of the glue's inputs, and of its outputs.
    pub borders: [Vec<Option<Net>>; 2],
}

impl Part {
    pub fn build(&self, times: &PartTimes, style: Style, unit: f64, effort: Effort) -> Result<Built> {
        let mut rest = &times.arrivals[..];
        let arrivals =
            self.function.inputs().iter().filter_map(|port| Some(rest.split_off(..port.ty.bits)?.to_vec())).collect();
        let spec = Spec { effort, ..Spec::new(Arc::clone(&self.function), arrivals) }.rough(unit, &times.leads);
        let plans = Plan::for_cells(&spec)?;
        let plan = &plans[if style.is_recoded { plans.len() - 1 } else { 0 }];
        let flavour = match times.slack {
            Some(slack) if slack >= SLACK_FOR_XORS || plan.sketch.is_mostly_compressor() => Flavour::XorPropagate,
            _ if style.has_ling && !plan.sketch.is_mostly_compressor() => Flavour::Ling,
            _ => Flavour::OrPropagate,
        };
        Ok(Built {
            sketch: Arc::clone(&plan.sketch),
            graphs: plan.graphs_with(times.slack),
            flavour,
            has_encodings: plans.len() > 1,
        })
    }
}

/// The glue's inputs are the starts and then the datapaths' outputs, and its outputs the ends and then their inputs.
/// `None` where ABC has made one of those read another that comes later.
pub(super) fn compose(
    stage: &Stage,
    parts: &[Part],
    built: &[Built],
    glue: &Placement<usize>,
) -> Result<Option<Composed>> {
    let (frame, first_cell) = (&stage.frame, 2 + glue.inputs);
    let (first_part, mut rest) = (first_cell + glue.cells.len(), &glue.outputs[frame.ends.len()..]);
    let part_inputs: Vec<&[usize]> = parts.iter().filter_map(|part| rest.split_off(..part.inputs.len())).collect();
    let mut sources: Vec<Vec<usize>> = vec![Vec::new(); 2];
    sources.extend(
        (0..frame.starts.len()).map(|start| frame.waits(start).into_iter().map(|end| glue.outputs[end]).collect()),
    );
    let mut first_outputs = Vec::new();
    for (number, part) in parts.iter().enumerate() {
        first_outputs.push(sources.len());
        sources.extend(part.outputs.iter().map(|_| vec![first_part + number]));
    }
    sources
        .extend(glue.cells.iter().map(|(_, pins)| pins.clone()).chain(part_inputs.iter().map(|wires| wires.to_vec())));
    let order = Order::of(sources.len(), glue.outputs[..frame.ends.len()].iter().copied(), |node| {
        sources[node].iter().copied()
    });
    if !order.cycles.is_empty() {
        return Ok(None);
    }

    let mut nets: Vec<Option<Net>> =
        (0..first_part).map(|wire| (wire < 2 + frame.starts.len()).then_some(Net(wire as u32))).collect();
    let (mut composite, mut placed) = (Composite::new(&stage.reference), vec![None; parts.len()]);
    let (mut graphs, mut cells, mut flavours, mut own_nets) =
        (Vec::new(), BTreeMap::new(), BTreeMap::new(), Vec::new());
    for node in order.nodes.into_iter().filter(|&node| node >= first_cell) {
        let (pins, first) =
            (sources[node].iter().filter_map(|&wire| nets[wire]).collect::<Vec<Net>>(), composite.next_net());
        if let Some(number) = node.checked_sub(first_part) {
            let Built { sketch, graphs: own, flavour, .. } = &built[number];
            let renamed = composite.add_sketch(sketch, &pins);
            sketch
                .netlist
                .output_nets()
                .zip(first_outputs[number]..)
                .for_each(|(net, wire)| nets[wire] = Some(renamed[net.index()]));
            graphs.extend(own.iter().cloned());
            flavours.insert(first, *flavour);
            placed[number] = Some((Arc::clone(sketch), renamed));
        } else {
            let id = CellId::new(glue.cells[node - first_cell].0);
            let cell = stage.catalog.cells.get(id.index()).filter(|cell| cell.pins.len() == pins.len());
            let net = composite.add_cell(cell.ok_or_else(|| Error::defect("ABC has a cell of its own"))?.truth, &pins);
            cells.extend((net >= first && pins.len() > 1).then_some((net, (id, pins))));
            own_nets.extend((first.0..composite.next_net().0).map(Net));
            nets[node] = Some(net);
        }
    }
    let columns: usize = graphs.iter().map(PrefixGraph::width).sum();
    if columns > MAX_COLUMNS {
        return Err(Error::new(
            ErrorKind::File,
            format!("the design has adders of {columns} bits in all, but at most {MAX_COLUMNS} are taken"),
        ));
    }
    let sketch = composite
        .finish(&stage.reference, glue.outputs[..frame.ends.len()].iter().filter_map(|&wire| nets[wire]).collect());
    let borders = [nets[2..first_cell].to_vec(), glue.outputs.iter().map(|&wire| nets[wire]).collect()];
    Ok(Some(Composed {
        start: Start { sketch: sketch.into(), graphs, is_pinned: false, cells, flavours, glue: own_nets },
        parts: placed,
        borders,
    }))
}
