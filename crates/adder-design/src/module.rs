//! Turns a netlist of Yosys's into a design to build.

use std::collections::BTreeMap;

use crate::flat::{Bit, Element, Level, Module, Operation, Operator, Port};

use crate::Result;
use crate::json::{BUFFER, Cell, Netlist, Signal, TRISTATE, WIRE, refusal, source};
use crate::names::Names;
use crate::registers::{Control, Register};

fn bits(signals: &[Signal]) -> Vec<Bit> {
    signals.iter().map(|signal| signal.bit()).collect()
}

fn operation(cell: &Cell) -> Option<Operation> {
    let (operator, [a, b]) = match cell.kind.as_str() {
        "$add" => (Operator::Add, ["A", "B"]),
        "$sub" => (Operator::Subtract, ["A", "B"]),
        "$neg" => (Operator::Subtract, ["", "A"]),
        "$mul" => (Operator::Multiply, ["A", "B"]),
        "$lt" => (Operator::Less, ["A", "B"]),
        "$gt" => (Operator::Less, ["B", "A"]),
        "$le" => (Operator::LessOrEqual, ["A", "B"]),
        "$ge" => (Operator::LessOrEqual, ["B", "A"]),
        "$eq" => (Operator::Equal, ["A", "B"]),
        "$ne" => (Operator::NotEqual, ["A", "B"]),
        "$mux" | "$_MUX_" => (Operator::Choose(cell.signal("S").bit()), ["A", "B"]),
        "$not" | "$_NOT_" => (Operator::Not, ["A", ""]),
        "$_BUF_" | WIRE => (Operator::Or, ["A", ""]),
        "$_AND_" => (Operator::And, ["A", "B"]),
        "$_OR_" => (Operator::Or, ["A", "B"]),
        "$_XOR_" => (Operator::Xor, ["A", "B"]),
        "$_XNOR_" => (Operator::Xnor, ["A", "B"]),
        _ => return None,
    };
    let source = if cell.kind.starts_with("$_") { String::new() } else { source(&cell.attributes) };
    let [a, b, y] = [a, b, "Y"].map(|pin| bits(cell.pin(pin)));
    Some(Operation { operator, a, b, y, signed: cell.is_signed(), source })
}

fn element(cell: &Cell) -> Option<Element> {
    let [data, enable, output] = ["A", "E", "Y"].map(|pin| cell.signal(pin).bit());
    let level = |(signal, inverted): Control| Level { bit: signal.bit(), inverted };
    let pins = |ways: &[&str]| {
        ways.iter().flat_map(|way| cell.facing(way)).map(|(pin, own)| (pin.clone(), bits(own))).collect()
    };
    Some(match cell.kind.as_str() {
        TRISTATE => Element::Tristate { data, enable, output },
        BUFFER => Element::Buffer { data, output },
        kind if kind.starts_with('$') => {
            let Register { is_latch, clock, data, forces, output, .. } =
                Register::of(cell).filter(|own| own.load.is_none())?;
            Element::Storage {
                is_latch,
                clock: level(clock),
                data: data.bit(),
                forces: forces.map(|own| own.map(level)),
                output,
            }
        }
        kind => {
            Element::Instance { cell: kind.to_string(), inputs: pins(&["input", "inout"]), outputs: pins(&["output"]) }
        }
    })
}

/// `ports` are those of the source, with its bits. Gives the place of each cell among the elements too.
pub fn module(top: &str, ports: &[Port], netlist: &Netlist) -> Result<(Module, BTreeMap<String, usize>)> {
    let port = |port: &Port| Port {
        bits: netlist.ports.get(&port.name).map_or(Vec::new(), |own| bits(&own.bits)),
        ..port.clone()
    };
    let mut module = Module {
        name: top.to_string(),
        ports: ports.iter().map(port).collect(),
        bits: netlist.bits,
        ..Module::default()
    };
    let (mut names, mut elements) = (Names::new(netlist), Vec::new());
    for (name, cell) in &netlist.cells {
        match (operation(cell), element(cell)) {
            (Some(operation), _) => module.operations.extend((!operation.y.is_empty()).then_some(operation)),
            (_, Some(element)) => elements.push((names.of_element(name, &cell.attributes, &element), element, name)),
            _ => {
                let complaint = format!("Yosys has a {} for this, which no library cell stands for", cell.kind);
                return Err(refusal(&cell.attributes, &complaint));
            }
        }
    }
    elements.sort_by(|x, y| x.0.cmp(&y.0));
    let places = elements.iter().enumerate().map(|(place, own)| (own.2.clone(), place)).collect();
    (module.elements, module.names) = (elements.into_iter().map(|own| (own.0, own.1)).collect(), names.of_bits());
    Ok((module, places))
}
