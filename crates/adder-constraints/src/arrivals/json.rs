//! OpenSTA's `report_checks -format json`, and our own `report --json` of the block before.

use std::collections::{BTreeMap, BTreeSet};

use adder_base::{Fault, MAX_LIST, message, option, quoted};
use serde_json::value::RawValue;

use super::numbers::number;
use super::report;
use super::request::{Role, Scale};
use super::sheet::{Sheet, Site};

/// Its values are left as text, so that a long report is never held as a tree.
type Object<'a> = BTreeMap<String, &'a RawValue>;

fn object(value: &RawValue) -> Object<'_> {
    serde_json::from_str(value.get()).unwrap_or_default()
}

fn array<'a>(object: &Object<'a>, key: &str) -> Vec<&'a RawValue> {
    object.get(key).and_then(|value| serde_json::from_str(value.get()).ok()).unwrap_or_default()
}

fn string(object: &Object, key: &str) -> String {
    object.get(key).and_then(|value| serde_json::from_str(value.get()).ok()).unwrap_or_default()
}

fn real(object: &Object, key: &str) -> Option<f64> {
    number(object.get(key)?.get().trim_matches('"'))
}

/// Each of `items`, with the line of `text` that it starts on.
fn with_lines<'a>(mut text: &'a str, items: Vec<&'a RawValue>) -> impl Iterator<Item = (usize, Object<'a>)> {
    let mut line = 1;
    items.into_iter().map(move |item| {
        let (before, rest) = text.split_at(item.get().as_ptr().addr() - text.as_ptr().addr());
        (text, line) = (rest, line + before.matches('\n').count());
        (line, object(item))
    })
}

pub(super) fn is_json(text: &str) -> bool {
    text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
}

pub(super) fn read(text: &str, sheet: &mut Sheet) -> Result<(), Fault> {
    let file: Object = serde_json::from_str(text)
        .map_err(|error| Fault::at(error.line(), format!("its JSON is damaged or cut off: {error}")))?;
    if file.contains_key("checks") { read_checks(text, &file, sheet) } else { read_outputs(text, &file, sheet) }
}

fn read_checks(text: &str, file: &Object, sheet: &mut Sheet) -> Result<(), Fault> {
    const NS_PER_SECOND: f64 = 1e9;
    (sheet.is_in_ns, sheet.is_report) = (true, true);
    let (mut has_hold, mut has_setup) = (false, false);
    for (line, check) in with_lines(text, array(file, "checks")) {
        if string(&check, "path_type") == "min" {
            has_hold = true;
            continue;
        }
        has_setup = true;
        let of_last_pin =
            || array(&check, "source_path").into_iter().rev().find_map(|pin| real(&object(pin), "arrival"));
        let time = real(&check, "data_arrival_time").or_else(of_last_pin);
        report::set(&string(&check, "endpoint"), time, NS_PER_SECOND, line, sheet)?;
    }
    if has_hold && !has_setup { Err(Fault::new(report::ONLY_HOLD)) } else { Ok(()) }
}

/// The output times of one block are the arrival times of the next.
fn read_outputs(text: &str, file: &Object, sheet: &mut Sheet) -> Result<(), Fault> {
    let output = |(line, output): (usize, Object)| {
        let name = string(&output, "name");
        let indexed = name.strip_suffix(']').and_then(|rest| rest.split_once('['));
        let (port, bit) = indexed.map_or((&*name, None), |(port, bit)| (port, bit.parse::<usize>().ok()));
        (port.to_string(), bit, real(&output, "time"), line)
    };
    let outputs: Vec<_> = with_lines(text, array(file, "outputs")).take(MAX_LIST).map(output).collect();
    if real(file, "schema") != Some(1.0) || outputs.is_empty() {
        return Err(Fault::new("is JSON, but no `timing-adder report --json` of schema 1"));
    }
    match (string(file, "model").as_str(), sheet.scale) {
        ("liberty" | "fpga", _) => sheet.is_in_ns = true,
        ("levels", Scale::Levels) | ("gates" | "loaded", Scale::Gates) => {}
        ("levels" | "gates" | "loaded", Scale::Nanoseconds(_)) => {
            return Err(Fault::new(message!(
                "its times are not in ns; leave out {}, or make that report on cells or for an FPGA too",
                option("gate_delay")
            )));
        }
        ("levels" | "gates" | "loaded", _) => {
            return Err(Fault::new(message!(
                "only one of it and this circuit counts levels; give both the same {}",
                option("model")
            )));
        }
        (model, _) => return Err(Fault::new(format!("has the unknown model {}", quoted(model)))),
    }

    outputs.iter().for_each(|(port, ..)| sheet.note_other(port));
    let has_names = sheet.wanted.iter().any(|wanted| wanted.is_named || outputs.iter().any(|own| own.0 == wanted.name));
    // The one result of a block is like a list, which names no port.
    let words: BTreeSet<&String> = outputs.iter().filter_map(|(port, bit, ..)| bit.and(Some(port))).collect();
    let result = words.first().copied().filter(|_| words.len() == 1 && !has_names);
    for (operand, wanted) in sheet.wanted.iter().enumerate() {
        let port = result.filter(|_| wanted.role == Role::Operand).unwrap_or(&wanted.name);
        for &(_, bit, time, line) in outputs.iter().filter(|own| own.0 == *port) {
            let bit = bit.unwrap_or(0);
            let timeless = || Fault::at(line, format!("bit {bit} of {} has no time", quoted(port))).of_bit(bit);
            sheet.set(Site::new(operand, bit), time.ok_or_else(timeless)?, line)?;
        }
    }
    Ok(())
}
