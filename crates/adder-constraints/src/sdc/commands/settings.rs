//! Units, drivers, loads and limits; and what changes how delays are reckoned, as derates and constants do.

use std::sync::Arc;

use adder_base::quoted;

use super::call::Call;
use crate::sdc::constraints::Constraints;
use crate::sdc::inside::InnerCell;
use crate::sdc::objects::{self, Kind, Node, Object, Query, nodes};
use crate::sdc::ports::split;
use crate::sdc::settings::{Derated, DrivingCell, Quantity, Scope};
use crate::tcl::{Outcome, Value, error, spend};

/// The work of setting one number of one bit.
const WORK: usize = 128;
/// No corner is this far from its tables.
const MAX_DERATE: f64 = 100.0;

/// `ps`, `10ps` or `1.0fF`, in the units that `base` has at a prefix of 1.
fn unit(text: &str, suffix: &str, base: f64) -> Option<f64> {
    const PREFIXES: [(&str, f64); 7] =
        [("f", 1e-15), ("p", 1e-12), ("n", 1e-9), ("u", 1e-6), ("m", 1e-3), ("k", 1e3), ("", 1.0)];
    let text = text.to_lowercase().replace(' ', "");
    let scaled = |(prefix, scale): (&str, f64)| match text.strip_suffix(suffix)?.strip_suffix(prefix)? {
        "" => Some(scale),
        number => Some(number.parse::<f64>().ok()? * scale),
    };
    // Rounded to the decimal that is meant.
    let unit = format!("{:.9e}", PREFIXES.into_iter().find_map(scaled)? * base);
    unit.parse().ok().filter(|unit| (1e-12..1e12).contains(unit))
}

pub(super) fn set_units(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    call.context.doubt().map_or(Ok(()), error)?;
    let (old, mut units) = (sdc.subject.units, sdc.subject.units);
    for (flag, suffix, base, own) in [
        ("-time", "s", 1e9, &mut units.ns),
        ("-capacitance", "f", 1e12, &mut units.pf),
        ("-resistance", "ohm", 1e-3, &mut units.kohm),
    ] {
        if let Some(text) = call.get(flag).map(Value::text).transpose()? {
            *own = unit(text, suffix, base).map_or_else(|| error(format!("{} is no unit", quoted(text))), Ok)?;
        }
    }
    let factor = || call.values.first().map_or(Ok(1.0), |factor| factor.real());
    match call.command {
        "set_time_unit" => units.ns = factor()? * if call.has("-picoseconds") { 1e-3 } else { 1.0 },
        "set_load_unit" => units.pf = factor()? * if call.has("-femtofarads") { 1e-3 } else { 1.0 },
        _ => {}
    }
    let ignored =
        "set_units has other units than the library's, and as in OpenSTA those count; set_cmd_units changes them";
    match call.command {
        _ if sdc.subject.library.is_none() || call.command == "set_cmd_units" => sdc.subject.units = units,
        _ if [units.ns / old.ns, units.pf / old.pf].iter().all(|ratio| (ratio - 1.0).abs() < 1e-6) => {}
        "set_units" => sdc.warnings.push(ignored.to_string()),
        _ => return error("OpenSTA has no such command; write set_cmd_units"),
    }
    Ok(())
}

fn set_number(sdc: &mut Constraints, call: &Call, quantity: Quantity, scopes: &[Scope]) -> Outcome<()> {
    let unit = match quantity {
        Quantity::MaxFanout => 1.0,
        Quantity::Resistance => sdc.subject.units.kohm,
        Quantity::PinLoad | Quantity::WireLoad | Quantity::MaxCapacitance => sdc.subject.units.pf,
        _ => sdc.subject.units.ns,
    };
    let in_range = |number| if (0.0..1e6).contains(&number) { Ok(number) } else { error("its value is out of range") };
    if call.covers("-data_path", "-clock_path") {
        spend(WORK * scopes.len())?;
        sdc.settings.set(quantity, scopes, &call.slots(), Some(&call.stated(call.number(unit).and_then(in_range))?));
    }
    Ok(())
}

pub(super) fn set_on_ports(sdc: &mut Constraints, call: &Call, quantity: Quantity) -> Outcome<()> {
    let ports = nodes(&sdc.parts(call.list()?)?, &[Kind::Port])?;
    set_number(sdc, call, quantity, &Vec::from_iter(ports.into_iter().map(Scope::Node)))
}

pub(super) fn set_load(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    if call.has("-subtract_pin_load") && call.has("-wire_load") {
        return error("-subtract_pin_load is not supported");
    }
    set_on_ports(sdc, call, if call.covers("-pin_load", "-wire_load") { Quantity::PinLoad } else { Quantity::WireLoad })
}

pub(super) fn set_limit(sdc: &mut Constraints, call: &Call, quantity: Quantity) -> Outcome<()> {
    let scope = |object: &Object| match (object.kind, object.node) {
        (_, Some(Node::Port(bus, bit) | Node::PortNet(bus, bit))) => Some(Scope::Node(Node::Port(bus, bit))),
        // Each path of ours is on some clock, or close enough to take its limit.
        (Kind::Design | Kind::Clock, _) => Some(Scope::All),
        (kind, _) => (kind != Kind::Port && object.name == "*").then_some(Scope::All),
    };
    let scopes: Vec<Scope> = sdc.objects(call.list()?)?.iter().filter_map(scope).collect();
    set_number(sdc, call, quantity, &scopes)
}

fn driving_cell(call: &Call, ns: f64) -> Outcome<Arc<DrivingCell>> {
    let name = |flag: &'static str| {
        let mut last = None;
        objects::each(call.get(flag).map_or(Ok(""), Value::text)?, 0, &mut |_, name| {
            last = name.rsplit('/').next().map(String::from);
            Ok(())
        })?;
        Ok(last)
    };
    if call.real("-multiply_by")?.is_some_and(|factor| factor != 1.0) {
        return error("-multiply_by is not supported");
    }
    call.only()?;
    let Some(cell) = name("-lib_cell")?.or(name("-cell")?) else { return error("it needs -lib_cell") };
    let transitions = [call.real("-input_transition_rise")?, call.real("-input_transition_fall")?];
    let transitions = transitions.map(|time| time.unwrap_or(0.0) * ns);
    Ok(Arc::new(DrivingCell { cell, pin: name("-pin")?, from_pin: name("-from_pin")?, transitions }))
}

pub(super) fn set_driving_cell(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    let (cell, slots) = (call.stated(driving_cell(call, sdc.subject.units.ns))?, call.slots());
    for port in nodes(&sdc.parts(call.list()?)?, &[Kind::Port])? {
        spend(WORK)?;
        sdc.settings.drivers.extend(slots.iter().map(|&slot| ((port, slot), cell.clone())));
    }
    Ok(())
}

pub(super) fn set_dont_use(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    let [list, rest @ ..] = &call.values[..] else { return error("it names nothing") };
    let is_set = call.sets() && !rest.iter().any(|word| word.is("false") || word.is("0"));
    for cell in sdc.select(Kind::LibraryCell, list, Query { is_quiet: true, ..Query::default() }, false)? {
        // In doubt, it is safe to leave a cell out.
        if is_set || call.context.doubt().is_some() {
            sdc.settings.dont_use.insert(cell.name);
        } else {
            sdc.settings.dont_use.remove(&cell.name);
        }
    }
    Ok(())
}

/// The clocks among `objects`, and their parts of these kinds.
fn scopes(sdc: &mut Constraints, objects: &[Object], kinds: &[Kind]) -> Outcome<Vec<Scope>> {
    let clocks = sdc.clocks.among(objects)?.into_iter().map(Scope::Clock);
    Ok(clocks.chain(nodes(objects, kinds)?.into_iter().map(Scope::Node)).collect())
}

pub(super) fn set_derate(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    let (factor, scopes) = match call.values[..] {
        [_, list] => (call.number(1.0)?, derated_cells(sdc, list)?),
        _ => (call.only()?.real()?, vec![Scope::All]),
    };
    if call.has("-early") == call.has("-late") || !(factor > 0.0 && factor <= MAX_DERATE) {
        return error(format!("it needs one of -early and -late, and a factor above 0 and up to {MAX_DERATE}"));
    }
    let (is_for_all, factor) = (call.values.len() == 1, call.stated(Ok(factor))?);
    let (nets, cells, checks) =
        (call.has("-net_delay") && is_for_all, call.has("-cell_delay"), call.has("-cell_check"));
    let kinds = if nets || cells || checks { [nets, cells, checks] } else { [is_for_all, true, false] };
    for (kind, _) in [Derated::Net, Derated::Cell, Derated::Check].into_iter().zip(kinds).filter(|own| own.1) {
        for (is_clock, _) in [false, true].into_iter().zip(call.either("-data", "-clock")).filter(|own| own.1) {
            sdc.settings.set(Quantity::Derate(kind, is_clock), &scopes, &call.slots(), Some(&factor));
        }
    }
    Ok(())
}

/// A library cell stands for its instances.
fn derated_cells(sdc: &mut Constraints, list: &Value) -> Outcome<Vec<Scope>> {
    let objects = sdc.objects(list)?;
    let mut scopes = scopes(sdc, &objects, &[Kind::Cell])?;
    for Object { name, .. } in objects.iter().filter(|own| own.kind == Kind::LibraryCell) {
        if sdc.subject.library.is_some_and(|library| library.placed.contains(name)) {
            return error(format!("it is not supported on the library cell {}", quoted(name)));
        }
        let cells = sdc.subject.inside.iter().flat_map(|inside| inside.cells.iter().enumerate());
        scopes.extend(cells.filter(|own| own.1.kind.as_ref() == Some(name)).map(|own| Scope::Node(Node::Cell(own.0))));
    }
    Ok(scopes)
}

pub(super) fn set_wire_load(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    call.check_certain()?;
    let Some(library) = sdc.subject.library.filter(|_| call.covers("-max", "-min")) else { return Ok(()) };
    let name = call.get("-name").map_or_else(|| error("it needs -name"), Value::text)?.to_string();
    if !library.wire_loads.contains(&name) {
        return error(format!("{} is no wire load of the library", quoted(&name)));
    }
    sdc.settings.wire_load = Some(name);
    Ok(())
}

pub(super) fn set_conditions(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    call.check_certain()?;
    let default = sdc.subject.library.and_then(|library| library.conditions.as_ref());
    let is_default = call.values.iter().all(|name| default.is_some_and(|own| name.is(own)));
    let is_usual = call.get("-analysis_type").is_none_or(|kind| kind.is("on_chip_variation"));
    match is_default && is_usual || !call.covers("-max", "-min") {
        true => Ok(()),
        false => error("it is supported only for the library's default conditions, with on_chip_variation"),
    }
}

/// Only a whole design's timer follows what is set on these.
fn design_nodes(sdc: &Constraints, objects: &[Object], kinds: &[Kind]) -> Outcome<Vec<Node>> {
    match nodes(objects, kinds)? {
        nodes if nodes.is_empty() || sdc.subject.inside.is_some() => Ok(nodes),
        _ => error("it is not supported on a port of this circuit"),
    }
}

pub(super) fn set_constant(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    let objects = sdc.parts(call.list()?)?;
    for node in design_nodes(sdc, &objects, &[Kind::Port, Kind::Pin])? {
        let value = match call.command.strip_prefix("set_logic_") {
            Some(value) => call.only().map(|_| value)?,
            None => call.values().and_then(|[value, _]| value.text())?,
        };
        if !["0", "zero", "1", "one"].contains(&value) {
            return error(format!("{} is not supported", quoted(value)));
        }
        sdc.settings.constants.insert(node, ["1", "one"].contains(&value));
    }
    Ok(())
}

/// The pins of `cell` that a flag names; `None` stands for all.
fn arc_ends(cell: &InnerCell, name: Option<&Value>) -> Outcome<Vec<Option<usize>>> {
    let Some(name) = name.map(Value::text).transpose()? else { return Ok(vec![None]) };
    let is_named = |&pin: &usize| cell.pins[pin].0 == name || split(&cell.pins[pin].0).0 == name;
    let pins: Vec<_> = (0..cell.pins.len()).filter(is_named).map(Some).collect();
    if pins.is_empty() { error(format!("{} has no pin {}", quoted(&cell.name), quoted(name))) } else { Ok(pins) }
}

pub(super) fn set_disable_timing(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    let objects = sdc.parts(call.only()?)?;
    if objects.iter().any(|own| own.kind == Kind::LibraryCell) {
        return error("it is not supported on a library cell");
    }
    let cells = sdc.subject.inside.map_or(&[][..], |inside| &inside.cells);
    for node in design_nodes(sdc, &objects, &[Kind::Port, Kind::Pin, Kind::Cell])? {
        match node {
            // OpenSTA then takes it for open, or for having no delay.
            Node::Cell(cell) | Node::Pin(cell, _) if cells[cell].is_latch => return error("no latch can be disabled"),
            Node::Cell(cell) => {
                let (from, to) = (arc_ends(&cells[cell], call.get("-from"))?, arc_ends(&cells[cell], call.get("-to"))?);
                let arcs = from.iter().flat_map(|&from| to.iter().map(move |&to| (cell, from, to)));
                sdc.settings.disabled_arcs.extend(arcs);
            }
            _ => drop(sdc.settings.disabled.insert(node)),
        }
    }
    Ok(())
}

/// Sets a time of the checks at some clocks, cells and pins, or with no `list` of all.
fn set_on_checks(
    sdc: &mut Constraints,
    call: &Call,
    quantity: Quantity,
    time: f64,
    list: Option<&Value>,
) -> Outcome<()> {
    let objects = list.map(|list| sdc.objects(list)).transpose()?;
    let scopes = objects.map_or(Ok(vec![Scope::All]), |objects| scopes(sdc, &objects, &[Kind::Cell, Kind::Pin]))?;
    sdc.settings.set(quantity, &scopes, &call.slots(), Some(&call.stated(Ok(time * sdc.subject.units.ns))?));
    Ok(())
}

pub(super) fn set_gating_check(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    let Some(margin) = call.check_flags().and(call.real("-setup"))? else { return Ok(()) };
    set_on_checks(sdc, call, Quantity::GatingMargin, margin, call.values.first().copied())
}

pub(super) fn set_borrow_limit(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    set_on_checks(sdc, call, Quantity::BorrowLimit, call.number(1.0)?, Some(call.list()?))
}
