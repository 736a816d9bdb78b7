//! The times, drivers, loads and limits around a circuit on cells: from the options, and from an SDC file.

use std::path::Path;

use super::{Spec, Stages};
use crate::base::error::{Error, Result, counted, quoted};
use crate::base::text::{self, Fault};
use crate::library::{Adjustment, CellKind, Library, Limits};
use crate::mapper::Target;
use crate::sdc::{
    self, Bus, Constraints, DrivingCell, Inside, LATE, LaunchGroup, LibraryNames, Quantity, Site, Subject,
};
use crate::timing::boundary::{Boundary, Drive, InputBit, PortLoad};
use crate::timing::net::NEVER;

const KEY: &str = "sdc";

/// How an SDC file is to be laid on a spec.
#[derive(Default)]
pub(crate) struct Naming {
    /// What the file calls the first ports.
    pub names: Vec<String>,
    /// Whether the options give the arrival times, in place of the file.
    pub keeps_arrivals: bool,
}

pub(super) struct Surroundings<'a> {
    /// With the file's times and warnings.
    pub spec: Spec,
    pub boundary: Boundary<'a>,
    pub dont_use: Vec<String>,
    pub groups: Vec<Group>,
}

/// Inputs whose paths have the same deadlines. Both have a time for each bit and each edge.
pub(super) struct Group {
    /// [`NEVER`] for those of other groups.
    pub arrivals: Vec<[f64; 2]>,
    pub deadlines: Vec<[f64; 2]>,
}

/// What a file is read for.
pub(crate) struct Scope {
    pub buses: Vec<Bus>,
    pub inside: Option<Inside>,
    has_stages: bool,
    names: LibraryNames,
}

impl Scope {
    pub fn new(library: &Library, buses: Vec<Bus>, inside: Option<Inside>, has_stages: bool) -> Self {
        let placed = library
            .cells
            .iter()
            .filter(|cell| cell.kind != CellKind::Other || cell.special.is_some() || cell.wide_truth.is_some());
        let names = LibraryNames {
            cells: library.names.clone(),
            placed: placed.map(|cell| cell.name.clone()).collect(),
            wire_loads: library.wire_loads.keys().cloned().collect(),
            conditions: library.conditions.clone(),
        };
        Self { buses, inside, has_stages, names }
    }
}

pub(crate) struct Reading<'a, 'c> {
    pub constraints: Constraints<'c>,
    library: &'a Library,
    /// For the bits that the file says nothing of.
    drive: Option<Drive<'a>>,
    load: f64,
    /// The one that drivers and loads are read for.
    pub corner: usize,
}

impl<'a, 'c> Reading<'a, 'c> {
    /// What the file does not give is as the target says, or else as a timer has it: an ideal source, and no load.
    pub fn new(path: &Path, target: &Target<'a>, scope: &'c Scope) -> Result<Self> {
        let (library, text) = (target.library, text::load(path).map_err(|why| located(Fault::new(why), path))?);
        let Scope { buses, inside, has_stages, names } = scope;
        let subject = Subject {
            buses,
            units: library.units,
            library: Some(names),
            inside: inside.as_ref(),
            has_stages: *has_stages,
        };
        let constraints = sdc::read(&text, path, subject).map_err(|fault| located(fault, path))?;
        let (drive, load) = (target.drive()?, target.checked_load()?.unwrap_or(0.0));
        Ok(Self { constraints, library, drive, load, corner: LATE })
    }

    pub fn input(&self, site: Site, arrival: [f64; 2]) -> std::result::Result<InputBit<'a>, Fault> {
        Ok(InputBit { arrival, drive: [self.drive(site, 0)?, self.drive(site, 1)?], port: self.port_load(site, 0.0)? })
    }

    pub fn boundary(
        &self,
        inputs: Vec<InputBit<'a>>,
        outputs: impl Iterator<Item = Site>,
    ) -> std::result::Result<Boundary<'a>, Fault> {
        let outputs = outputs.map(|site| self.port_load(site, self.load)).collect::<std::result::Result<_, _>>()?;
        Ok(Boundary { inputs, outputs, limits: self.port_load(None, 0.0)?.limits })
    }

    fn port_load(&self, site: Site, default: f64) -> std::result::Result<PortLoad, Fault> {
        let number = |quantity: Quantity| self.constraints.number(site, quantity, self.corner);
        let limit = |quantity: Quantity| {
            number(quantity).map(|edges| edges.into_iter().flatten().fold(f64::INFINITY, f64::min))
        };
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

    fn driving(
        &self,
        DrivingCell { cell, pin, from_pin, transitions }: &DrivingCell,
    ) -> std::result::Result<Drive<'a>, String> {
        let cell = self.library.driver(cell, pin.as_deref()).map_err(|why| format!("set_driving_cell has {why}"))?;
        let is_meant =
            |own: &crate::library::Pin| !own.arcs.is_empty() && from_pin.as_ref().is_none_or(|name| *name == own.name);
        let unrelated = || {
            format!(
                "set_driving_cell has -from_pin {}, which does not lead to the output",
                quoted(from_pin.as_deref().unwrap_or(""))
            )
        };
        Ok(Drive::Cell { cell, pin: cell.pins.iter().position(is_meant).ok_or_else(unrelated)?, slews: *transitions })
    }

    fn drive(&self, site: Site, edge: usize) -> std::result::Result<Drive<'a>, Fault> {
        if let Some((cell, place)) = self.constraints.driving_cell(site, self.corner, edge)? {
            return self.driving(cell).map_err(|why| self.constraints.fault(place, why));
        }
        let number = |quantity: Quantity| self.constraints.number(site, quantity, self.corner).map(|edges| edges[edge]);
        Ok(match (number(Quantity::Transition)?, number(Quantity::Resistance)?, self.drive) {
            (None, None, Some(drive)) => drive,
            (slew, resistance, _) => Drive::Ideal { slew: slew.unwrap_or(0.0), resistance },
        })
    }

    /// `buses` has the bus of each port. Inputs that are no single wires are operands.
    fn surroundings(
        self,
        mut spec: Spec,
        buses: &[usize],
        naming: &Naming,
        path: &Path,
    ) -> std::result::Result<Surroundings<'a>, Fault> {
        let function = std::sync::Arc::clone(&spec.function);
        let (inputs, mut remarks) = (|| function.inputs().iter().zip(buses), (*spec.remarks).clone());
        let has_operands = inputs().any(|(port, _)| port.is_vector);
        let operands: Vec<usize> =
            inputs().filter(|(port, _)| port.is_vector || !has_operands).map(|(_, &bus)| bus).collect();
        if naming.names.is_empty() {
            self.constraints.check_names()?;
        }
        let (arrivals, mut bits, mut timeless) = (self.constraints.arrivals(&operands)?, Vec::new(), Vec::new());
        let has_delays = arrivals.iter().any(|bits| !bits.is_empty());
        for ((port, &bus), times) in inputs().zip(&mut spec.arrivals) {
            for (bit, time) in times.iter_mut().enumerate() {
                let stated = arrivals[bus].get(bit).copied().flatten().filter(|_| !naming.keeps_arrivals);
                timeless.extend(stated.is_none().then(|| port.bit_name(bit)));
                let (site, arrival) =
                    (Some((bus, bit)), stated.map_or([*time; 2], |arrival| arrival.times.map(|time| time.max(0.0))));
                *time = arrival[0].max(arrival[1]);
                bits.push(self.input(site, arrival)?);
            }
        }
        match timeless.first() {
            Some(_) if naming.keeps_arrivals && has_delays => {
                remarks.notes.push(format!("{}: the options' arrival times stand for its input delays", path.display()))
            }
            Some(first) if !naming.keeps_arrivals && (has_delays || self.constraints.foreign().next().is_some()) => {
                let others = self
                    .constraints
                    .foreign()
                    .next()
                    .map(|name| format!("; it has {}, and `ports` gives other names", quoted(name)));
                let bits = counted(timeless.len(), "bit");
                remarks.warn(format!(
                    "{}: it has no input delay for {bits}, such as {first}, so 0 is taken{}",
                    path.display(),
                    others.unwrap_or_default()
                ));
            }
            _ => {}
        }

        let sites: Vec<_> = inputs().flat_map(|(port, &bus)| (0..port.ty.bits).map(move |bit| (bus, bit))).collect();
        let group = |LaunchGroup { starts, deadlines }| {
            let arrival = |(&(bus, bit), own): (&(usize, usize), &InputBit)| {
                let time = |edge: usize, stated: f64| if naming.keeps_arrivals { own.arrival[edge] } else { stated };
                [0, 1].map(|edge| starts.get(&(bus, bit, edge)).map_or(NEVER, |&stated| time(edge, stated)))
            };
            Group { arrivals: sites.iter().zip(&bits).map(arrival).collect(), deadlines }
        };
        let groups: Vec<Group> = self.constraints.launch_groups(&operands)?.into_iter().map(group).collect();
        // The search has one time for each output, so it is held to the strictest.
        let strictest = |bit: usize| groups.iter().flat_map(|group| group.deadlines[bit]).fold(f64::INFINITY, f64::min);
        let deadlines: Vec<f64> = (0..function.output_bits()).map(strictest).collect();
        spec.deadlines.from_file = Some(deadlines).filter(|all| all.iter().any(|time| time.is_finite()));
        let outputs = function.outputs().iter().zip(&buses[function.inputs().len()..]);
        let outputs = outputs.flat_map(|(port, &bus)| (0..port.ty.bits).map(move |bit| Some((bus, bit))));
        let boundary = self.boundary(bits, outputs)?;
        let dont_use = self.constraints.dont_use().map(String::from).collect();
        remarks.add(self.constraints.context.remarks);
        Ok(Surroundings { spec: Spec { remarks: remarks.into(), ..spec }, boundary, dont_use, groups })
    }
}

pub(crate) fn located(fault: Fault, path: &Path) -> Error {
    fault.in_file(path).on(KEY)
}

/// With the bus of each port.
fn scope(spec: &Spec, library: &Library, naming: &Naming) -> Result<(Scope, Vec<usize>)> {
    let function = &spec.function;
    let (mut buses, mut own) = (Vec::<Bus>::new(), Vec::new());
    for (index, port) in function.ports().enumerate() {
        let (name, is_input) =
            (naming.names.get(index).map_or(port.name.as_str(), |name| name.trim()), index < function.inputs().len());
        let bus = Bus::new(name, Some(port.ty.bits), is_input);
        // Two operands may be one bus of the file.
        match buses.iter().position(|other| other.name == name) {
            Some(same) if is_input && buses[same] == bus => own.push(same),
            Some(_) => {
                return Err(Error::about("ports", format!("gives {} to ports that are not alike", quoted(name))));
            }
            None => {
                own.push(buses.len());
                buses.push(bus);
            }
        }
    }
    Ok((Scope::new(library, buses, None, spec.stages != Stages::Count(1)), own))
}

/// The library with the file's wire load, derate and clock transition, unless it sets none.
pub(super) fn library(path: &Path, spec: &Spec, target: &Target, naming: &Naming) -> Result<Option<Library>> {
    let (scope, _) = scope(spec, target.library, naming)?;
    let reading = Reading::new(path, target, &scope)?;
    let settings = reading.constraints.settings();
    let uneven = "set_timing_derate is supported here only with one late factor for all cells, nets and edges; `optimize` takes any";
    let derate = settings.one_derate(scope.has_stages).ok_or_else(|| located(Fault::new(uneven), path))?;
    let stated = scope.has_stages.then(|| reading.constraints.clock_transition()).transpose();
    let clock_slews = stated.map_err(|fault| located(fault, path))?.unwrap_or_default();
    Ok(target.library.adjusted(Adjustment { wire_load: settings.wire_load.as_deref(), derate, clock_slews }))
}

pub(super) fn read<'a>(path: &Path, spec: &Spec, target: &Target<'a>, naming: &Naming) -> Result<Surroundings<'a>> {
    let (scope, buses) = scope(spec, target.library, naming)?;
    Reading::new(path, target, &scope)?
        .surroundings(spec.clone(), &buses, naming, path)
        .map_err(|fault| located(fault, path))
}
