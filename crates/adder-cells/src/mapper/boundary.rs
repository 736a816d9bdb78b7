//! What surrounds the circuit that is mapped, in the form that the search's timer reads.

use std::collections::BTreeMap;
use std::sync::Arc;

use adder_ir::Netlist;

use super::catalog::Catalog;
use super::model::{Bounds, Driver, Setup, bounds, short};
use crate::library::{Cell, MAX_PINS, Pin};
use crate::timing::Boundary;

/// In inverter delays. Inputs that are earlier than the last by more count as that early, to keep the digits.
const MAX_SPREAD: f64 = 4e3;
/// The ns by which an output with no deadline may be later than the others.
pub const NO_DEADLINE: f64 = 1e3;

pub(super) struct Source {
    pub driver: Driver,
    pub load: [f32; 2],
    pub bounds: Bounds,
    pub area: f64,
}

pub(super) struct Input {
    pub arrival: [f32; 2],
    /// Among the boundary's sources, one for each size.
    pub sources: Vec<usize>,
    /// An output.
    pub waits_for: Option<usize>,
    /// The number of the cell that stays as it is, unless it is a port or a macro.
    pub fixture: Option<usize>,
}

#[derive(Default)]
pub(super) struct Output {
    /// Outside a port.
    pub load: [f32; 2],
    pub bounds: Bounds,
    pub lead: f32,
    /// If it is a pin of a cell.
    pub capacitance: Option<[f32; 2]>,
    pub setup: Setup,
    pub fixture: Option<usize>,
    /// If it is no real output, but only the last of these.
    pub joins: Vec<usize>,
}

/// Ports, and any cells that stay as they are, with their required times. Each of those is a *lead*: how much
/// earlier than the circuit's delay an output is needed.
pub struct TimedBoundary<'a> {
    pub(super) catalog: &'a Catalog<'a>,
    /// The first inputs; and the first outputs, which need nets of their own.
    pub(super) ports: Boundary<'a>,
    pub(super) leads: Vec<f64>,
    pub(super) inputs: Vec<Input>,
    pub(super) outputs: Vec<Output>,
    pub(super) bounds: Bounds,
    pub(super) register_lead: f32,
    pub(super) has_clock: bool,
    /// Where the circuit is the frame of a netlist with state, that netlist.
    pub(super) whole: Option<Arc<Netlist>>,
    sources: Vec<Source>,
    /// What inputs share: the source for a cell's output, and the output that joins several.
    source_of: BTreeMap<(&'a str, &'a str), usize>,
    join_of: BTreeMap<Vec<usize>, Option<usize>>,
}

impl<'a> TimedBoundary<'a> {
    /// `leads` has one for each output, and then any for the registers. With no clock, time starts at the first input.
    pub fn new(catalog: &'a Catalog<'a>, ports: Boundary<'a>, leads: &[f64], has_clock: bool) -> Self {
        let arrivals = || ports.inputs.iter().flat_map(|input| input.arrival);
        let (first, last) = (arrivals().fold(f64::INFINITY, f64::min), arrivals().fold(0.0, f64::max));
        let start = first.max(last - MAX_SPREAD * catalog.unit_delay);
        let (mut inputs, mut sources, mut outputs) = (Vec::new(), Vec::new(), Vec::new());
        for input in &ports.inputs {
            let arrival = short(input.arrival.map(|time| if has_clock { time } else { (time - start).max(0.0) }));
            inputs.push(Input { arrival, sources: vec![sources.len()], waits_for: None, fixture: None });
            let driver = catalog.grid.driver(input.drive);
            sources.push(Source { driver, load: short(input.port.load), bounds: bounds(input.limits()), area: 0.0 });
        }
        for (port, &lead) in ports.outputs.iter().zip(leads) {
            let (load, bounds) = (short(port.load), bounds(port.limits));
            outputs.push(Output { load, bounds, lead: lead as f32, ..Output::default() });
        }
        let (bounds, register_lead) = (bounds(ports.limits), leads.get(outputs.len()).map_or(0.0, |&lead| lead as f32));
        let (leads, source_of, join_of) = (leads.to_vec(), BTreeMap::new(), BTreeMap::new());
        Self {
            catalog,
            ports,
            leads,
            inputs,
            outputs,
            bounds,
            register_lead,
            has_clock,
            whole: None,
            sources,
            source_of,
            join_of,
        }
    }

    /// The next output is a pin of the cell numbered `fixture`, or of a macro. All of these come before the first [`add_driver`](Self::add_driver).
    pub fn add_pin(&mut self, fixture: Option<usize>, pin: &Pin, lead: f64) {
        let setup = Setup::new(self.catalog.unit_slew, |edge, slew| pin.setup_time(edge, slew));
        let capacitance = Some(short(pin.capacitance));
        self.outputs.push(Output { lead: lead as f32, capacitance, setup, fixture, ..Output::default() });
    }

    /// The next input is driven by one of `sizes`, the smallest first. That cell has its clock at `arrival`, and
    /// paths lead through it from the outputs `waits_for`.
    pub fn add_driver(
        &mut self,
        fixture: Option<usize>,
        sizes: impl Iterator<Item = &'a Cell>,
        arrival: f64,
        waits_for: Vec<usize>,
    ) {
        let source = |cell: &'a Cell| {
            *self.source_of.entry((&cell.name, &cell.output)).or_insert_with(|| {
                let (driver, load) = (self.catalog.grid.launcher(cell, self.catalog.unit_slew), short(cell.own_load));
                self.sources.push(Source { driver, load, bounds: bounds(cell.limits), area: cell.area });
                self.sources.len() - 1
            })
        };
        let sources = sizes.map(source).collect();
        let waits_for = *self.join_of.entry(waits_for).or_insert_with_key(|all| join(&mut self.outputs, all));
        self.inputs.push(Input { arrival: [arrival as f32; 2], sources, waits_for, fixture });
    }

    #[inline(always)]
    pub(super) fn source(&self, bit: u32, size: u8) -> &Source {
        &self.sources[self.inputs[bit as usize].sources[usize::from(size)]]
    }
}

/// An output that is the last of `joined`.
fn join(outputs: &mut Vec<Output>, joined: &[usize]) -> Option<usize> {
    if joined.len() < 2 {
        return joined.first().copied();
    }
    let joins = joined.chunks(joined.len().div_ceil(MAX_PINS)).filter_map(|part| join(outputs, part)).collect();
    outputs.push(Output { lead: -NO_DEADLINE as f32, joins, ..Output::default() });
    Some(outputs.len() - 1)
}
