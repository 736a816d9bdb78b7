//! A design in its surroundings: all that does not change while its logic is built.

use std::path::Path;
use std::sync::Arc;

use super::Goal;
use super::clocks::{Tracer, bus_bit, buses};
use super::frame::{Frame, Site};
use super::logic::Logic;
use super::module::{Bit, Module};
use super::storage::Chooser;
use crate::arith::{Function, Linear, PortShape};
use crate::base::error::{Error, ErrorKind, Result, counted, quoted};
use crate::base::remarks::Remarks;
use crate::base::text::Fault;
use crate::flow::surroundings::{Reading, located};
use crate::mapper::Target;
use crate::mapper::catalog::Catalog;
use crate::netlist::Netlist;
use crate::sdc::{Inside, Point, Timetable};
use crate::timing::boundary::Boundary;

pub(super) struct Stage<'a> {
    pub catalog: &'a Catalog<'a>,
    pub logic: Logic<'a>,
    pub frame: Frame<'a>,
    /// From the starts to the ends, with each operation broken down in the plainest way.
    pub reference: Netlist,
    /// Its ports, and no more.
    pub function: Arc<Function>,
    /// Of the ports.
    pub boundary: Boundary<'a>,
    pub timetable: Timetable,
    /// What the periods of the timetable are to be multiplied by; `None` for as little as can be.
    pub scale: Option<f64>,
    pub remarks: Remarks,
}

/// The names of the fixtures, and of their pins.
fn inside(frame: &Frame) -> [Vec<String>; 2] {
    let pins = frame.fixtures.iter().flat_map(|fixture| {
        let names = fixture.pins().iter().map(|pin| &pin.name).chain(fixture.sizes[0].iter().map(|view| &view.output));
        names.map(|pin| format!("{}/{pin}", fixture.name))
    });
    [frame.fixtures.iter().map(|fixture| fixture.name.clone()).collect(), pins.collect()]
}

fn framed<'a>(module: &'a Module, catalog: &Catalog, target: &Target<'a>) -> Result<(Logic<'a>, Frame<'a>)> {
    let (mut logic, chooser) =
        (Logic::new(module)?, Chooser::new(target.library, catalog.unit_area, |cell| catalog.allows(cell)));
    let frame = Frame::new(&mut logic, target.library, &chooser)?;
    Ok((logic, frame))
}

impl<'a> Stage<'a> {
    /// The cells that the SDC file forbids. Reading it takes the names of the registers' pins, and so some choice of cells.
    pub fn left_out(module: &Module, target: &Target) -> Result<Vec<String>> {
        let Some(path) = &target.sdc else { return Ok(Vec::new()) };
        let catalog = Catalog::new(target, &[], Default::default())?;
        let (buses, [cells, pins]) = (buses(module), inside(&framed(module, &catalog, target)?.1));
        let reading = Reading::new(path, target, &buses, Some(Inside { cells: &cells, pins: &pins }))?;
        Ok(reading.constraints.dont_use().map(String::from).collect())
    }

    pub fn new(module: &'a Module, catalog: &'a Catalog<'a>, target: &Target<'a>, goal: Goal) -> Result<Self> {
        if target.library.has(&module.name) {
            return Err(Error::usage(format!("the name {} is taken by a cell of the library", quoted(&module.name))));
        }
        let (logic, frame) = framed(module, catalog, target)?;
        if frame.ends.is_empty() {
            return Err(Error::new(ErrorKind::File, format!("{} has no outputs", quoted(&module.name))));
        }
        let (gates, starts, ends) = (logic.clone().lowered(), Frame::bits(&frame.starts), Frame::bits(&frame.ends));
        gates.refuse_loops(&ends)?;
        let mut remarks = Remarks::default();
        catalog.warnings.iter().for_each(|warning| remarks.warn(warning.clone()));
        let (boundary, timetable) = match &target.sdc {
            Some(path) => constrained(&gates, &frame, target, path, &mut remarks)?,
            None => {
                let (_, drive, load) = target.completed(catalog)?;
                let [starts, ends] =
                    Tracer { logic: &gates, frame: &frame, constraints: None, known: Default::default() }.points();
                let boundary = Boundary::uniform(&vec![0.0; frame.input_ports], drive, frame.output_ports, load);
                (boundary, Timetable::of_one_clock(&starts, &ends))
            }
        };
        let mut function = Function::new("design", String::new());
        function.inputs.push(PortShape::vector("i", starts.len()));
        function.add_output(PortShape::vector("o", ends.len()), Linear::default());
        let (reference, scale) = (gates.netlist(&starts, &ends), goal.period.or(target.sdc.as_ref().map(|_| 1.0)));
        Ok(Self { catalog, logic, frame, reference, function: function.into(), boundary, timetable, scale, remarks })
    }
}

fn constrained<'a>(
    gates: &Logic,
    frame: &Frame,
    target: &Target<'a>,
    path: &Path,
    remarks: &mut Remarks,
) -> Result<(Boundary<'a>, Timetable)> {
    let (module, buses, [cells, pins]) = (gates.module, buses(gates.module), inside(frame));
    let mut reading = Reading::new(path, target, &buses, Some(Inside { cells: &cells, pins: &pins }))?;
    let [starts, ends] =
        Tracer { logic: gates, frame, constraints: Some(&reading.constraints), known: Default::default() }.points();
    let site = |&(_, site): &(Bit, Site)| {
        if let Site::Port(port, place) = site { Some(bus_bit(module, port, place)) } else { None }
    };
    let mut read = || {
        let timetable = reading.constraints.timetable(&starts, &ends)?;
        if timetable.allowances.iter().flatten().all(Option::is_none) {
            return Err(Fault::new(
                "constrains no path of the design; it needs a clock, with registers on it or delays against it",
            ));
        }
        let inputs = frame.starts[..frame.input_ports].iter().map(|start| reading.input(site(start), [0.0; 2]));
        let inputs = inputs.collect::<std::result::Result<_, _>>()?;
        Ok((reading.boundary(inputs, frame.ends[..frame.output_ports].iter().map(site))?, timetable))
    };
    let (boundary, timetable) = read().map_err(|fault| located(fault, path))?;

    let port_name = |site: Site| {
        if let Site::Port(port, place) = site {
            Some(module.ports[port].bit_of(&module.ports[port].name, place))
        } else {
            None
        }
    };
    let untimed = |terminals: &[(Bit, Site)], tags: &[Vec<_>]| {
        let names =
            terminals.iter().zip(tags).filter(|(_, tags)| tags.is_empty()).filter_map(|(own, _)| port_name(own.1));
        names.filter(|name| reading.constraints.clocks_at(name).is_empty()).collect::<Vec<_>>()
    };
    let unclocked = starts.iter().filter_map(|point| match point {
        Point::Pin { names, clocks } if clocks.is_empty() => names.last().cloned(),
        _ => None,
    });
    for (lack, noun, names) in [
        ("input delay", "bit", untimed(&frame.starts, &timetable.starts)),
        ("output delay", "bit", untimed(&frame.ends, &timetable.ends)),
        ("clock", "register", unclocked.collect()),
    ] {
        if let Some(first) = names.first() {
            let (file, count) = (path.display(), counted(names.len(), noun));
            remarks.warn(format!(
                "{file}: it has no {lack} for {count}, such as {}, whose paths are not timed",
                quoted(first)
            ));
        }
    }
    remarks.add(reading.constraints.context.remarks);
    Ok((boundary, timetable))
}
