//! The commands that find objects, filter them, and read their properties.

use std::collections::BTreeSet;

use adder_base::{glob, quoted};

use super::call::Call;
use crate::sdc::constraints::Constraints;
use crate::sdc::inside::PinRole;
use crate::sdc::objects::{Kind, Node, Object, Query};
use crate::sdc::waveforms::rounded;
use crate::tcl::{Outcome, Stop, Value, error, number, spend};

const PIN_FLAGS: [(&str, PinRole); 4] = [
    ("-clock_pins", PinRole::Clock),
    ("-data_pins", PinRole::Data),
    ("-async_pins", PinRole::Async),
    ("-output_pins", PinRole::Output),
];

fn unknown<T>(what: &str) -> Outcome<T> {
    Err(Stop::Unknown(format!("{what} is not supported for cells and pins")))
}

fn handles(objects: impl IntoIterator<Item = Object>) -> Outcome {
    Value::list(objects.into_iter().map(|own| own.kind.handle(&own.name)))
}

pub(super) fn get(sdc: &mut Constraints, call: &Call, kind: Kind) -> Outcome {
    call.check_flags()?;
    let names = match call.get("-of_objects") {
        Some(owners) => sdc.objects(owners).and_then(|owners| of_objects(sdc, kind, &owners))?,
        None if call.values.is_empty() => sdc.find(kind, Query { text: "*", ..Query::default() })?,
        None => Vec::new(),
    };
    let mut found: Vec<Object> = names.into_iter().map(|name| sdc.object(kind, name)).collect::<Outcome<_>>()?;
    let [is_caseless, is_hierarchical, is_quiet] = ["-nocase", "-hierarchical", "-quiet"].map(|flag| call.has(flag));
    for list in &call.values {
        let query = Query { is_caseless, is_hierarchical, is_quiet, ..Query::default() };
        found.extend(sdc.select(kind, list, query, call.has("-regexp"))?);
    }
    if let Some(filter) = call.get("-filter") { filtered(sdc, found, filter) } else { handles(found) }
}

/// The names of the objects of one kind that belong to `owners`.
fn of_objects(sdc: &Constraints, kind: Kind, owners: &[Object]) -> Outcome<Vec<String>> {
    if kind == Kind::Clock {
        return Ok(sdc.clocks.starting_at(owners)?.into_iter().map(|own| sdc.clocks.all[own].name.clone()).collect());
    }
    let names = |Object { kind: own, name, node, .. }: &Object| match (kind, sdc.subject.inside, *node) {
        (Kind::LibraryCell, ..) => error("the library cells of other objects are not known"),
        (Kind::Port | Kind::Net, inside, _) if inside.is_none() || *own == Kind::Port => Ok(vec![name.clone()]),
        (_, None, _) => Ok(vec![format!("{name}/*")]),
        (Kind::Pin, Some(inside), Some(Node::Cell(cell))) => Ok(inside.cells[cell].pin_names().collect()),
        (Kind::Cell, Some(inside), Some(Node::Pin(cell, _))) if *own == Kind::Pin => {
            Ok(vec![inside.cells[cell].name.clone()])
        }
        (Kind::Pin | Kind::Cell, _, Some(Node::Logic)) => Ok(vec![name.clone()]),
        _ => unknown(&format!("-of_objects with a {}", own.noun())),
    };
    Ok(owners.iter().map(names).collect::<Outcome<Vec<_>>>()?.concat())
}

pub(super) fn all_ports(sdc: &mut Constraints, call: &Call, is_input: bool) -> Outcome {
    let ([], mut names) = (call.values()?, sdc.ports.all(is_input));
    if call.has("-no_clocks") {
        spend(sdc.clocks.size)?;
        let sources: BTreeSet<&String> = sdc.clocks.all.iter().flat_map(|clock| &clock.sources).collect();
        names.retain(|name| !sources.contains(name));
    }
    Kind::Port.handles(&names)
}

pub(super) fn all_registers(sdc: &mut Constraints, call: &Call) -> Outcome {
    let Some(inside) = sdc.subject.inside else { return Ok(Kind::Cell.handle("*").into()) };
    call.check_flags()?;
    let clocks = call.get("-clock").map(|clocks| sdc.clocks_of(clocks)).transpose()?;
    let (kinds, mut found) = (call.either("-edge_triggered", "-level_sensitive"), Vec::new());
    let roles: Vec<PinRole> = PIN_FLAGS.into_iter().filter(|(flag, _)| call.has(flag)).map(|own| own.1).collect();
    for (number, cell) in inside.cells.iter().enumerate().filter(|(_, cell)| cell.is_register()) {
        let mut on = (0..cell.pins.len()).flat_map(|pin| sdc.clocks.reaching(inside, Node::Pin(number, pin)));
        if kinds[usize::from(cell.is_latch)] && clocks.as_ref().is_none_or(|own| on.any(|clock| own.contains(&clock))) {
            let pins = cell.pin_names().zip(&cell.pins).filter(|(_, (_, role))| roles.contains(role));
            found.extend(pins.map(|(name, _)| Kind::Pin.handle(&name)));
            found.extend((roles.is_empty() || call.has("-cells")).then(|| Kind::Cell.handle(&cell.name)));
        }
    }
    Value::list(found)
}

/// `None` for an object of which we know only the name.
fn property(sdc: &mut Constraints, object: &Object, property: &str) -> Outcome<Option<Value>> {
    let Object { kind, name, node, .. } = object;
    let direction = sdc.ports.bus_of(name).map(|bus| usize::from(bus.is_output) << usize::from(bus.is_input));
    let role = sdc.subject.inside.and_then(|inside| inside.role((*node)?));
    let clock = (*kind == Kind::Clock).then(|| sdc.clocks.index(name)).transpose()?;
    let time = |time: f64| Value::from(rounded(time / sdc.subject.units.ns));
    Ok(Some(match (kind, property.trim_start_matches('@'), direction, clock) {
        (Kind::Pin | Kind::Net | Kind::Cell, ..) if sdc.subject.inside.is_none() => return Ok(None),
        (Kind::Pin, "name" | "lib_pin_name" | "ref_pin_name", ..) if role.is_some() => {
            name.rsplit('/').next().unwrap_or(name).into()
        }
        (Kind::Pin, "direction", ..) if role == Some(PinRole::Output) => "output".into(),
        (Kind::Pin, "direction", ..) if role.is_some() => "input".into(),
        (_, "name" | "full_name" | "object_name", ..) => name.as_str().into(),
        (Kind::Pin | Kind::Net | Kind::Cell, ..) => return unknown(&quoted(property)),
        (Kind::Port, "direction", Some(way), _) => ["input", "output", "bidirect"][way].into(),
        (Kind::Port, "port_direction", Some(way), _) => ["in", "out", "inout"][way].into(),
        (Kind::Port, "is_clock" | "is_clock_used_as_clock", ..) => {
            (!sdc.clocks.starting_at(std::slice::from_ref(object))?.is_empty()).into()
        }
        (Kind::Port, _, None, _) => return Ok(None),
        (_, "period", _, Some(clock)) => time(sdc.clocks.waveform(clock)?.period),
        (_, "waveform", _, Some(clock)) => Value::list_of(&sdc.clocks.waveform(clock)?.edges.map(time))?,
        (_, "sources", _, Some(clock)) => Kind::Port.handles(&sdc.clocks.all[clock].sources)?,
        (_, "is_propagated", _, Some(clock)) => sdc.clocks.all[clock].propagated.is_some().into(),
        (_, "is_generated", _, Some(clock)) => sdc.clocks.all[clock].master.is_some().into(),
        (_, "is_virtual", _, Some(clock)) => sdc.clocks.all[clock].sources.is_empty().into(),
        _ => return error(format!("the property {} of a {} is not known", quoted(property), kind.noun())),
    }))
}

/// One value as it is, and several as a list.
pub(super) fn properties(sdc: &mut Constraints, list: &Value, wanted: &str) -> Outcome {
    let value = |sdc: &mut Constraints, object: &Object| match (property(sdc, object, wanted)?, wanted) {
        (Some(value), _) => spend(0).map(|()| value),
        (None, "name" | "full_name") => Ok(object.name.as_str().into()),
        // We list the design's other ports among its inputs.
        (None, "direction") if object.kind == Kind::Port => Ok("input".into()),
        _ => error(format!("the property {} of {} is not known", quoted(wanted), quoted(&object.name))),
    };
    let values: Vec<Value> = sdc.objects(list)?.into_iter().map(|own| value(sdc, &own)).collect::<Outcome<_>>()?;
    if let [value] = &values[..] { Ok(value.clone()) } else { Value::list_of(&values) }
}

pub(super) fn get_property(sdc: &mut Constraints, call: &Call) -> Outcome {
    call.values().and_then(|[list, property]| properties(sdc, list, &property.text()?.to_lowercase()))
}

/// `name =~ a*`, `direction == input` or `!is_clock`. What we know nothing of is not ours, and passes.
fn holds(sdc: &mut Constraints, object: &Object, term: &str) -> Outcome<bool> {
    let bare = |text: &str| text.trim_matches([' ', '\t', '\n', '(', ')', '"', '{', '}']).replace('\\', "");
    let compared = ["==", "!=", "=~", "!~"].into_iter().find_map(|mark| Some((mark, term.split_once(mark)?)));
    let alone = bare(term);
    let (mark, (name, wanted)) =
        compared.or(alone.strip_prefix('!').map(|name| ("!=", (name, "1")))).unwrap_or(("==", (&alone, "1")));
    let Some(value) = property(sdc, object, &bare(name))? else { return Ok(true) };
    let (value, wanted, real) = (value.text()?, bare(wanted), |text| number::parse(text).map(|own| own.real()));
    spend(value.len() * wanted.len())?;
    let is_equal = match (value, wanted.as_str()) {
        _ if mark.ends_with('~') => glob::matches(&wanted, value),
        ("input", "in") | ("output", "out") | ("1", "true") | ("0", "false") => true,
        _ => value == wanted || real(value).is_some_and(|value| Some(value) == real(&wanted)),
    };
    Ok(is_equal != mark.starts_with('!'))
}

/// `filter` has terms between `&&` and `||`.
fn filtered(sdc: &mut Constraints, objects: Vec<Object>, filter: &Value) -> Outcome {
    let (filter, mut kept) = (filter.text()?, Vec::new());
    if filter.contains("||") && filter.contains("&&") && filter.contains('(') {
        return error(format!("the filter {} nests its terms, which is not supported", quoted(filter)));
    }
    for object in objects {
        spend(16 * filter.len())?;
        for alternative in filter.split("||") {
            if alternative.split("&&").try_fold(true, |all, term| holds(sdc, &object, term).map(|own| all && own))? {
                kept.push(object);
                break;
            }
        }
    }
    handles(kept)
}

pub(super) fn filter(sdc: &mut Constraints, call: &Call) -> Outcome {
    let [list, filter] = call.values()?;
    sdc.objects(list).and_then(|objects| filtered(sdc, objects, filter))
}

pub(super) fn index(sdc: &mut Constraints, call: &Call) -> Outcome {
    let [list, index] = call.values()?;
    handles(sdc.objects(list)?.into_iter().nth(usize::try_from(index.integer()?).unwrap_or(usize::MAX)))
}

pub(super) fn add(sdc: &mut Constraints, call: &Call) -> Outcome {
    let [list, more] = call.values()?;
    handles(sdc.objects(list)?.into_iter().chain(sdc.objects(more)?))
}

pub(super) fn remove(sdc: &mut Constraints, call: &Call) -> Outcome {
    let [list, out] = call.values()?;
    // A clock stands for the port of its name.
    let out: BTreeSet<String> = sdc.objects(out)?.into_iter().map(|own| own.name).collect();
    handles(sdc.objects(list)?.into_iter().filter(|own| !out.contains(&own.name)))
}
