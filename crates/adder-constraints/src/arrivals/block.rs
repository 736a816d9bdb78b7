//! The command's own `report --json`: the output times of one block, as the arrival times of the next.

use std::collections::{BTreeMap, BTreeSet};

use adder_base::{Fault, MAX_LIST, message, option, quoted};

use super::json::{self, Step};
use super::ratio::Ratio;
use super::sheet::Sheet;
use super::{Role, Scale};

#[derive(Default)]
struct Output {
    port: String,
    /// `None` for a single wire.
    bit: Option<usize>,
    time: Option<Ratio>,
    line: usize,
}

pub(super) fn read(text: &str, scale: Scale, sheet: &mut Sheet) -> Result<(), Fault> {
    let (mut head, mut outputs) = (BTreeMap::new(), Vec::<Output>::new());
    json::walk(text, &mut |path, value, line| {
        match path {
            [Step::Label(key)] if key == "schema" || key == "model" => {
                drop(head.insert(key.clone(), value.to_string()))
            }
            [Step::Label(list), Step::Index(index @ ..MAX_LIST), Step::Label(key)] if list == "outputs" => {
                outputs.resize_with(outputs.len().max(index + 1), || Output { line, ..Output::default() });
                outputs[*index].set(key, value, line);
            }
            _ => {}
        }
        Ok(())
    })?;
    if head.get("schema").is_none_or(|schema| schema != "1") || outputs.is_empty() {
        return Err(Fault::new("is JSON, but no `timing-adder report --json` of schema 1"));
    }
    check_scale(head.get("model").map_or("", String::as_str), scale)?;

    let ports: BTreeSet<&str> = outputs.iter().map(|output| output.port.as_str()).collect();
    ports.iter().for_each(|port| sheet.note_other(port));
    let has_names = sheet.wanted.iter().any(|wanted| wanted.is_named || ports.contains(wanted.name.as_str()));
    // The one result of a block is like a list, which names no port.
    let words: BTreeSet<&str> = outputs.iter().filter_map(|output| output.bit.and(Some(&*output.port))).collect();
    let result = words.first().copied().filter(|_| words.len() == 1 && !has_names);
    for (operand, wanted) in sheet.wanted.iter().enumerate() {
        let port = result.filter(|_| wanted.role == Role::Operand).unwrap_or(&wanted.name);
        for output in outputs.iter().filter(|output| output.port == port) {
            let bit = output.bit.unwrap_or(0);
            let timeless = || Fault::at(output.line, format!("bit {bit} of {} has no time", quoted(port))).of_bit(bit);
            sheet.set(operand, bit, output.time.ok_or_else(timeless)?, output.line)?;
        }
    }
    Ok(())
}

impl Output {
    fn set(&mut self, key: &str, value: &str, line: usize) {
        let indexed = || {
            let (port, bit) = value.strip_suffix(']')?.split_once('[')?;
            Some((port.to_string(), Some(bit.parse().ok()?)))
        };
        match key {
            "name" => (self.port, self.bit) = indexed().unwrap_or((value.to_string(), None)),
            "time" => (self.time, self.line) = (Ratio::parse(value), line),
            _ => {}
        }
    }
}

fn check_scale(model: &str, wanted: Scale) -> Result<(), Fault> {
    let found = match model {
        "liberty" | "fpga" => Scale::Nanoseconds(Ratio::whole(1)),
        "levels" => Scale::Levels,
        "gates" | "loaded" => Scale::Gates,
        _ => return Err(Fault::new(format!("has the unknown model {}", quoted(model)))),
    };
    Err(Fault::new(match (found, wanted) {
        _ if std::mem::discriminant(&found) == std::mem::discriminant(&wanted) => return Ok(()),
        (Scale::Nanoseconds(_), _) => {
            message!("its times are in ns, not in gates; give the ns of one gate as {}", option("gate_delay"))
        }
        (_, Scale::Nanoseconds(_)) => {
            message!(
                "its times are not in ns; leave out {}, or make that report on cells or for an FPGA too",
                option("gate_delay")
            )
        }
        _ => message!("only one of it and this circuit counts levels; give both the same {}", option("model")),
    }))
}
