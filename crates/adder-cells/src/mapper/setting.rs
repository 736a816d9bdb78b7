//! What surrounds the circuit, in the form that the search's timer reads.

use std::collections::BTreeMap;

use super::catalog::Catalog;
use super::model::{Bounds, Driver, bounds, linear_in_slew};
use crate::library::{Cell, MAX_PINS, Pin};
use crate::timing::Boundary;

/// In inverter delays. Inputs that are earlier than the last by more count as that early, to keep the digits.
const MAX_SPREAD: f64 = 4e3;
/// The ns by which an output with no deadline may be later than the others.
pub const NO_DEADLINE: f64 = 1e3;

/// What the search has to time the circuit against.
pub struct Constraints<'a> {
    pub boundary: &'a Boundary<'a>,
    /// How much earlier than the last each output bit is needed.
    pub leads: Vec<f64>,
    /// The same for the registers.
    pub register_lead: f64,
    /// The size of the problem, one for each column of an adder, and a few for each of a product.
    pub scale: f64,
}

/// An input that a cell of the design drives, which the search only sizes.
pub struct Launch<'a> {
    /// The smallest first.
    pub sizes: Vec<&'a Cell>,
    /// When its clock comes.
    pub arrival: f64,
    /// The outputs from which paths lead to it through the cell.
    pub waits_for: Vec<usize>,
}

pub(super) struct Source {
    pub driver: Driver,
    pub load: [f32; 2],
    pub bounds: Bounds,
    pub area: f64,
}

pub(super) struct Input {
    pub arrival: [f32; 2],
    /// Among the setting's sources, one for each size.
    pub sources: Vec<usize>,
    /// An output.
    pub waits_for: Option<usize>,
}

#[derive(Default)]
pub(super) struct Output {
    /// Outside a port.
    pub load: [f32; 2],
    pub bounds: Bounds,
    pub lead: f32,
    /// If it is a pin of a cell: its pF, and for each edge its setup time at a slew of 0 and for each ns of slew.
    pub capacitance: Option<[f32; 2]>,
    pub setups: [[f32; 2]; 2],
    /// If it is no real output, but only the last of these.
    pub joins: Vec<usize>,
}

/// The constraints as the timer reads them. Its clock starts with the first input, unless there are registers.
pub struct Setting {
    pub(super) inputs: Vec<Input>,
    pub(super) outputs: Vec<Output>,
    sources: Vec<Source>,
    /// The first inputs, which are ports; and the first outputs, which need nets of their own.
    pub(super) ports: usize,
    pub(super) own_outputs: usize,
    pub(super) bounds: Bounds,
    pub(super) register_lead: f32,
    pub(super) scale: f64,
    /// Whether it is that of a whole design.
    pub(super) is_whole: bool,
}

fn short(pair: [f64; 2]) -> [f32; 2] {
    pair.map(|value| value as f32)
}

impl Setting {
    pub fn new(constraints: &Constraints, catalog: &Catalog, has_registers: bool) -> Self {
        let Constraints { boundary, leads, register_lead, scale } = constraints;
        let arrivals = || boundary.inputs.iter().flat_map(|input| input.arrival);
        let earliest = arrivals()
            .fold(f64::INFINITY, f64::min)
            .max(arrivals().fold(0.0, f64::max) - MAX_SPREAD * catalog.unit_delay);
        let own_time = |time: f64| if has_registers { time } else { (time - earliest).max(0.0) };
        let (mut inputs, mut sources) = (Vec::new(), Vec::new());
        for input in &boundary.inputs {
            inputs.push(Input {
                arrival: short(input.arrival.map(own_time)),
                sources: vec![sources.len()],
                waits_for: None,
            });
            let driver = [0, 1].map(|edge| catalog.grid.driver(input.drive[edge], edge));
            sources.push(Source { driver, load: short(input.port.load), bounds: bounds(input.limits()), area: 0.0 });
        }
        let outputs = boundary.outputs.iter().zip(leads).map(|(port, &lead)| Output {
            load: short(port.load),
            bounds: bounds(port.limits),
            lead: lead as f32,
            ..Output::default()
        });
        Self {
            ports: inputs.len(),
            own_outputs: boundary.outputs.len(),
            inputs,
            outputs: outputs.collect(),
            sources,
            bounds: bounds(boundary.limits),
            register_lead: *register_lead as f32,
            scale: *scale,
            is_whole: false,
        }
    }

    /// With the cells that a whole design has around its logic: more outputs, each with its lead, and more inputs.
    pub fn framed(mut self, catalog: &Catalog, pins: &[(&Pin, f64)], launches: &[Launch]) -> Self {
        self.outputs.extend(pins.iter().map(|&(pin, lead)| Output {
            lead: lead as f32,
            capacitance: Some(short(pin.capacitance)),
            setups: [0, 1].map(|edge| linear_in_slew(catalog.unit_slew, |slew| pin.setup_time(edge, slew))),
            ..Output::default()
        }));
        self.is_whole = true;
        let (mut sources, mut joined) = (BTreeMap::new(), BTreeMap::new());
        for Launch { sizes, arrival, waits_for } in launches {
            let mut source = |&cell: &&Cell| {
                *sources.entry((cell.name.clone(), cell.output.clone())).or_insert_with(|| {
                    let (driver, load) = (catalog.grid.launcher(cell, catalog.unit_slew), short(cell.own_load));
                    self.sources.push(Source { driver, load, bounds: bounds(cell.limits), area: cell.area });
                    self.sources.len() - 1
                })
            };
            let (arrival, sources) = ([*arrival as f32; 2], sizes.iter().map(&mut source).collect());
            let waits_for = *joined.entry(waits_for).or_insert_with(|| self.join(waits_for));
            self.inputs.push(Input { arrival, sources, waits_for });
        }
        self
    }

    /// An output that is the last of `outputs`.
    fn join(&mut self, outputs: &[usize]) -> Option<usize> {
        if outputs.len() < 2 {
            return outputs.first().copied();
        }
        let joins = outputs.chunks(outputs.len().div_ceil(MAX_PINS)).filter_map(|part| self.join(part)).collect();
        self.outputs.push(Output { lead: -NO_DEADLINE as f32, joins, ..Output::default() });
        Some(self.outputs.len() - 1)
    }

    #[inline(always)]
    pub(super) fn source(&self, bit: u32, size: u8) -> &Source {
        &self.sources[self.inputs[bit as usize].sources[usize::from(size)]]
    }
}
