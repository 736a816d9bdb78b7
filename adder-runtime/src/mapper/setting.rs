//! What surrounds the circuit, in the form that the search's timer reads.

use super::catalog::Catalog;
use super::model::{Bounds, Driver, bounds};
use crate::timing::boundary::{Boundary, InputBit, PortLoad};

/// In inverter delays. Inputs that are earlier than the last by more count as that early, to keep the digits.
const MAX_SPREAD: f64 = 4e3;

/// What the search has to time the circuit against.
pub(crate) struct Constraints<'a> {
    pub boundary: &'a Boundary<'a>,
    /// How much earlier than the last each output bit is needed.
    pub leads: Vec<f64>,
    /// The same for the registers.
    pub register_lead: f64,
    /// The size of the problem, one for each column of an adder, and a few for each of a product.
    pub scale: f64,
}

pub(super) struct Input {
    pub arrival: [f32; 2],
    pub driver: Driver,
    pub load: [f32; 2],
    pub bounds: Bounds,
}

pub(super) struct Output {
    pub load: [f32; 2],
    pub bounds: Bounds,
    pub lead: f32,
}

/// The constraints as the timer reads them. Its clock starts with the first input, unless there are registers.
pub(super) struct Setting {
    pub inputs: Vec<Input>,
    pub outputs: Vec<Output>,
    pub bounds: Bounds,
    pub register_lead: f32,
    pub scale: f64,
}

impl Setting {
    pub fn new(constraints: &Constraints, catalog: &Catalog, has_registers: bool) -> Self {
        let Constraints { boundary, leads, register_lead, scale } = constraints;
        let arrivals = || boundary.inputs.iter().flat_map(|input| input.arrival);
        let earliest = arrivals()
            .fold(f64::INFINITY, f64::min)
            .max(arrivals().fold(0.0, f64::max) - MAX_SPREAD * catalog.unit_delay);
        let (origin, short) =
            (if has_registers { 0.0 } else { earliest }, |pair: [f64; 2]| pair.map(|value| value as f32));
        let input = |input: &InputBit| Input {
            arrival: short(input.arrival.map(|time| (time - origin).max(0.0))),
            driver: [0, 1].map(|edge| catalog.grid.driver(input.drive[edge], edge)),
            load: short(input.port.load),
            bounds: bounds(input.limits()),
        };
        let output = |(port, &lead): (&PortLoad, &f64)| Output {
            load: short(port.load),
            bounds: bounds(port.limits),
            lead: lead as f32,
        };
        let (inputs, outputs) =
            (boundary.inputs.iter().map(input).collect(), boundary.outputs.iter().zip(leads).map(output).collect());
        Self { inputs, outputs, bounds: bounds(boundary.limits), register_lead: *register_lead as f32, scale: *scale }
    }
}
