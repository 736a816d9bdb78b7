//! The times, drivers, loads and limits around a circuit on cells: from the options, and from an SDC file.

use std::path::Path;

use adder_base::{Error, Fault, Result, counted, message, option, quoted};
use adder_cells::{
    Adjustment, Boundary, Catalog, CellTimes, InputBit, Library, NEVER, Scope, SdcFile, Target, TimingGraph, located,
    rounded,
};
use adder_constraints::{Bus, LaunchGroup, Node};
use adder_gen::{Deadlines, Spec, Stages};

use super::naming::Naming;
use crate::options::Resolved;

pub(super) struct Surroundings<'a> {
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

impl<'a> Surroundings<'a> {
    /// `buses` has the bus of each port. Inputs that are no single wires are operands.
    fn new(
        reading: SdcFile<'a, '_>,
        Resolved { spec, remarks, .. }: &mut Resolved,
        buses: &[usize],
        naming: &Naming,
        path: &Path,
    ) -> std::result::Result<Surroundings<'a>, Fault> {
        let function = std::sync::Arc::clone(&spec.function);
        let inputs = || function.inputs().iter().zip(buses);
        let has_operands = inputs().any(|(port, _)| port.is_vector);
        let operands: Vec<usize> =
            inputs().filter(|(port, _)| port.is_vector || !has_operands).map(|(_, &bus)| bus).collect();
        if naming.names.is_empty() {
            reading.constraints.check_names()?;
        }
        let (arrivals, mut bits, mut timeless) = (reading.constraints.arrivals(&operands)?, Vec::new(), Vec::new());
        for ((port, &bus), times) in inputs().zip(&mut spec.arrivals) {
            for (bit, time) in times.iter_mut().enumerate() {
                let stated = arrivals.get(&(bus, bit)).filter(|_| !naming.keeps_arrivals);
                timeless.extend(stated.is_none().then(|| port.bit_name(bit)));
                let (site, arrival) =
                    (Some((bus, bit)), stated.map_or([*time; 2], |arrival| arrival.times.map(|time| time.max(0.0))));
                *time = arrival[0].max(arrival[1]);
                bits.push(reading.input(site, arrival)?);
            }
        }
        let file = path.display();
        if naming.keeps_arrivals {
            let note = format!("{file}: the options' arrival times stand for its input delays");
            remarks.notes.extend((!arrivals.is_empty()).then(|| note.into()));
        } else if let Some(first) = timeless.first().filter(|_| reading.constraints.has_input_delays()) {
            let hint = |name: &String| message!("; it has {}, and {} gives other names", quoted(name), option("ports"));
            let (bits, hint) =
                (counted(timeless.len(), "bit"), reading.constraints.foreign.first().map(hint).unwrap_or_default());
            remarks.warn(message!("{file}: it has no input delay for {bits}, such as {first}, so 0 is taken{}", hint));
        }

        let sites: Vec<_> = inputs().flat_map(|(port, &bus)| (0..port.ty.bits).map(move |bit| (bus, bit))).collect();
        let group = |LaunchGroup { starts, deadlines }| {
            let arrival = |(&(bus, bit), own): (&(usize, usize), &InputBit)| {
                let time = |edge: usize, stated: f64| if naming.keeps_arrivals { own.arrival[edge] } else { stated };
                [0, 1].map(|edge| starts.get(&(Node::Port(bus, bit), edge)).map_or(NEVER, |&stated| time(edge, stated)))
            };
            Group { arrivals: sites.iter().zip(&bits).map(arrival).collect(), deadlines }
        };
        let groups: Vec<Group> = reading.constraints.launch_groups(&operands)?.into_iter().map(group).collect();
        // The search has one time for each output, so it is held to the strictest.
        let strictest = |bit: usize| groups.iter().flat_map(|group| group.deadlines[bit]).fold(f64::INFINITY, f64::min);
        let deadlines: Vec<f64> = (0..function.output_bits()).map(strictest).collect();
        spec.deadlines.from_file = Some(deadlines).filter(|all| all.iter().any(|time| time.is_finite()));
        let outputs = function.outputs().iter().zip(&buses[function.inputs().len()..]);
        let outputs = outputs.flat_map(|(port, &bus)| (0..port.ty.bits).map(move |bit| Some((bus, bit))));
        let boundary = reading.boundary(bits, outputs)?;
        let dont_use = reading.constraints.dont_use().map(String::from).collect();
        remarks.add(reading.constraints.context.remarks);
        Ok(Surroundings { boundary, dont_use, groups })
    }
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
    Ok((Scope::new(library, buses, None, spec.stages != Stages::Count(1) || spec.has_state()), own))
}

/// The library with the file's wire load, derate and clock transition, unless it sets none.
pub(super) fn library(path: &Path, spec: &Spec, target: &Target, naming: &Naming) -> Result<Option<Library>> {
    let (scope, _) = scope(spec, target.library, naming)?;
    let constraints = SdcFile::new(path, target, &scope)?.constraints;
    let derate = constraints.derate().map_err(|fault| located(fault, path))?;
    let clock_slews = constraints.clock_transition().map_err(|fault| located(fault, path))?;
    let wire_load = constraints.settings().wire_load.as_deref();
    Ok(target.library.adjusted(Adjustment { wire_load, derate, clock_slews }))
}

pub(super) fn read<'a>(
    path: &Path,
    request: &mut Resolved,
    target: &Target<'a>,
    naming: &Naming,
) -> Result<Surroundings<'a>> {
    let (scope, buses) = scope(&request.spec, target.library, naming)?;
    Surroundings::new(SdcFile::new(path, target, &scope)?, request, &buses, naming, path)
        .map_err(|fault| located(fault, path))
}

/// Moves each deadline of an SDC file to where it leaves the output its true slack: the least over all `groups`.
pub(super) fn take_deadlines(
    deadlines: &mut Deadlines,
    graph: &TimingGraph,
    groups: &[Group],
    catalog: &Catalog,
    boundary: &Boundary,
) {
    // Behind a register all paths start alike.
    let Some(deadlines) = deadlines.from_file.as_mut().filter(|_| !graph.netlist.clocking().has_clock()) else {
        return;
    };
    let output_times: Vec<f64> = CellTimes::new(graph, catalog.net_model(), boundary).outputs().map(rounded).collect();
    deadlines.fill(f64::INFINITY);
    for group in groups {
        let inputs = boundary.inputs.iter().zip(&group.arrivals).map(|(own, &arrival)| InputBit { arrival, ..*own });
        let boundary =
            Boundary { inputs: inputs.collect(), outputs: boundary.outputs.clone(), limits: boundary.limits };
        let times = CellTimes::new(graph, catalog.net_model(), &boundary);
        for (bit, net) in graph.netlist.output_nets().enumerate() {
            let edges =
                times.net(net).at_port().into_iter().zip(group.deadlines[bit]).filter(|own| own.0 > NEVER / 2.0);
            let moved = edges.map(|(time, deadline)| deadline + (output_times[bit] - rounded(time)));
            deadlines[bit] = moved.map(|time| (time * 1e9).round() / 1e9).fold(deadlines[bit], f64::min);
        }
    }
}
