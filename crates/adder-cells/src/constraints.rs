//! What an SDC file says of the drivers, the loads and the limits around a netlist.

use std::path::Path;

use adder_base::{Error, Fault, quoted, text};
use adder_constraints::{
    Bus, Constraints, DrivingCell, Inside, LATE, LibraryNames, Quantity, SdcSubject, Site, read_sdc,
};

use crate::library::{Cell, CellKind, Library, Limits, Pin};
use crate::mapper::Target;
use crate::timing::{Boundary, Drive, InputBit, PortLoad};

/// What a file is read for.
pub struct Scope {
    buses: Vec<Bus>,
    pub inside: Option<Inside>,
    has_stages: bool,
    names: LibraryNames,
}

impl Scope {
    pub fn new(library: &Library, buses: Vec<Bus>, inside: Option<Inside>, has_stages: bool) -> Self {
        let is_placed =
            |cell: &&Cell| cell.kind != CellKind::Other || cell.special.is_some() || cell.wide_truth.is_some();
        let names = LibraryNames {
            cells: library.names.clone(),
            placed: library.cells.iter().filter(is_placed).map(|cell| cell.name.clone()).collect(),
            wire_loads: library.wire_loads.keys().cloned().collect(),
            conditions: library.conditions.clone(),
        };
        Self { buses, inside, has_stages, names }
    }
}

pub struct SdcFile<'a, 'c> {
    pub constraints: Constraints<'c>,
    library: &'a Library,
    /// For the bits that the file says nothing of.
    drive: Option<Drive<'a>>,
    load: f64,
    /// The one that drivers and loads are read for.
    pub corner: usize,
}

impl<'a, 'c> SdcFile<'a, 'c> {
    /// What the file does not give is as the target says, or else as a timer has it: an ideal source, and no load.
    pub fn new(path: &Path, target: &Target<'a>, scope: &'c Scope) -> Result<Self, Error> {
        let (library, text) = (target.library, text::load(path).map_err(|fault| located(fault, path))?);
        let (buses, inside, has_stages) = (&scope.buses, scope.inside.as_ref(), scope.has_stages);
        let subject = SdcSubject { buses, units: library.units, library: Some(&scope.names), inside, has_stages };
        let constraints = read_sdc(&text, path, subject).map_err(|fault| located(fault, path))?;
        let (drive, load) = (target.drive()?, target.checked_load()?.unwrap_or(0.0));
        Ok(Self { constraints, library, drive, load, corner: LATE })
    }

    pub fn input(&self, site: Site, arrival: [f64; 2]) -> Result<InputBit<'a>, Fault> {
        Ok(InputBit { arrival, drive: [self.drive(site, 0)?, self.drive(site, 1)?], port: self.port_load(site, 0.0)? })
    }

    pub fn boundary(
        &self,
        inputs: Vec<InputBit<'a>>,
        outputs: impl Iterator<Item = Site>,
    ) -> Result<Boundary<'a>, Fault> {
        let outputs = outputs.map(|site| self.port_load(site, self.load)).collect::<Result<_, _>>()?;
        Ok(Boundary { inputs, outputs, limits: self.port_load(None, 0.0)?.limits })
    }

    fn port_load(&self, site: Site, default: f64) -> Result<PortLoad, Fault> {
        let number = |quantity: Quantity| self.constraints.number(site, quantity, self.corner);
        let limit = |quantity| number(quantity).map(|edges| edges.into_iter().flatten().fold(f64::INFINITY, f64::min));
        let (pins, wires) = (number(Quantity::PinLoad)?, number(Quantity::WireLoad)?);
        Ok(PortLoad {
            load: [0, 1].map(|edge| pins[edge].into_iter().chain(wires[edge]).reduce(|x, y| x + y).unwrap_or(default)),
            limits: Limits {
                fanout: limit(Quantity::MaxFanout)?,
                slew: limit(Quantity::MaxTransition)?,
                load: limit(Quantity::MaxCapacitance)?,
            },
        })
    }

    fn driving(&self, DrivingCell { cell, pin, from_pin, transitions }: DrivingCell) -> Result<Drive<'a>, String> {
        let cell = self.library.driver(&cell, pin.as_deref())?;
        let is_meant = |own: &Pin| !own.arcs.is_empty() && from_pin.as_ref().is_none_or(|name| *name == own.name);
        let name = quoted(from_pin.as_deref().unwrap_or(""));
        let unrelated = || format!("-from_pin {name}, which does not lead to the output");
        Ok(Drive::Cell { cell, pin: cell.pins.iter().position(is_meant).ok_or_else(unrelated)?, slews: transitions })
    }

    fn drive(&self, site: Site, edge: usize) -> Result<Drive<'a>, Fault> {
        if let Some((cell, place)) = self.constraints.driving_cell(site, self.corner, edge)? {
            let fault = |what| self.constraints.context.fault(place, format!("set_driving_cell has {what}"));
            return self.driving(cell).map_err(fault);
        }
        let number = |quantity: Quantity| self.constraints.number(site, quantity, self.corner).map(|edges| edges[edge]);
        Ok(match (number(Quantity::Transition)?, number(Quantity::Resistance)?, self.drive) {
            (None, None, Some(drive)) => drive,
            (slew, resistance, _) => Drive::Ideal { slew: slew.unwrap_or(0.0), resistance },
        })
    }
}

pub fn located(fault: Fault, path: &Path) -> Error {
    fault.in_file(path).on("sdc")
}
