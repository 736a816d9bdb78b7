//! Yosys's JSON netlist.

use std::collections::BTreeMap;

use adder_runtime::__private::design::{Bit, Direction, Element, Level, Module, Operation, Operator, Port};
use serde::Deserialize;
use serde_json::{Map, Value};

use crate::Result;
use crate::names::Names;
use crate::process::failure;

/// The attribute of a wire that a register drives in the source.
pub const STATE: &str = "timing_adder_state";
/// By a rough count before mapping. The search takes an hour here, and some GB.
const MAX_GATES: u64 = 1_000_000;
/// Of an operand or a result. The mapper keeps tables of every span of an adder.
const MAX_ARITHMETIC_BITS: u64 = 1024;
/// The gates that a bit of an adder takes, or of a memory with its ports.
const GATES_PER_BIT: u64 = 5;

#[derive(Deserialize)]
struct File {
    modules: BTreeMap<String, Netlist>,
}

#[derive(Deserialize)]
pub struct Netlist {
    /// In the order of the source.
    #[serde(default)]
    ports: Map<String, Value>,
    #[serde(default)]
    cells: BTreeMap<String, Cell>,
    #[serde(default)]
    netnames: BTreeMap<String, Wire>,
}

/// A wire's number, or a constant's digit.
#[derive(Clone, Copy, Deserialize)]
#[serde(untagged)]
pub enum Signal {
    Wire(Bit),
    Constant(char),
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Wire {
    direction: String,
    pub bits: Vec<Signal>,
    pub offset: i64,
    pub upto: u8,
    pub hide_name: u8,
    pub attributes: BTreeMap<String, Value>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Cell {
    #[serde(rename = "type")]
    kind: String,
    parameters: BTreeMap<String, Value>,
    attributes: BTreeMap<String, Value>,
    connections: BTreeMap<String, Vec<Signal>>,
}

impl Signal {
    /// What is unknown or floats may be anything, and is 0.
    pub fn bit(self) -> Bit {
        match self {
            Signal::Wire(bit) => bit,
            Signal::Constant(digit) => (digit == '1').into(),
        }
    }
}

pub fn text<'v>(attributes: &'v BTreeMap<String, Value>, name: &str) -> Option<&'v str> {
    attributes.get(name)?.as_str()
}

impl Cell {
    fn number(&self, parameter: &str) -> u64 {
        let binary = |digits: &str| u64::from_str_radix(digits, 2).ok();
        self.parameters.get(parameter).and_then(|value| value.as_u64().or(binary(value.as_str()?))).unwrap_or(0)
    }

    fn bits(&self, pin: &str) -> Vec<Bit> {
        self.connections.get(pin).into_iter().flatten().map(|signal| signal.bit()).collect()
    }

    fn bit(&self, pin: &str) -> Bit {
        self.bits(pin).first().copied().unwrap_or(0)
    }

    /// `file:line`. After flattening it lists the instances above it too, and Yosys's own templates.
    fn source(&self) -> String {
        let places =
            text(&self.attributes, "src").unwrap_or_default().split('|').filter_map(|place| place.rsplit_once(':'));
        let spans = places
            .filter(|(file, _)| !file.ends_with("techmap.v"))
            .map(|(file, span)| (file, span.split('.').next().unwrap_or(span)));
        spans
            .filter(|(_, line)| *line != "0")
            .map(|(file, line)| format!("{file}:{line}"))
            .next_back()
            .unwrap_or_default()
    }

    fn operation(&self) -> Option<Operation> {
        let (operator, [a, b]) = match self.kind.as_str() {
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
            "$mux" | "$_MUX_" => (Operator::Choose(self.bit("S")), ["A", "B"]),
            "$not" | "$_NOT_" => (Operator::Not, ["A", ""]),
            "$_BUF_" => (Operator::Or, ["A", ""]),
            "$_AND_" => (Operator::And, ["A", "B"]),
            "$_OR_" => (Operator::Or, ["A", "B"]),
            "$_XOR_" => (Operator::Xor, ["A", "B"]),
            "$_XNOR_" => (Operator::Xnor, ["A", "B"]),
            _ => return None,
        };
        let signed =
            self.number("A_SIGNED") == 1 && (self.number("B_SIGNED") == 1 || !self.connections.contains_key("B"));
        let source = if self.kind.starts_with("$_") { String::new() } else { self.source() };
        Some(Operation { operator, a: self.bits(a), b: self.bits(b), y: self.bits("Y"), signed, source })
    }

    fn element(&self) -> Option<Element> {
        let level = |pin: &str, polarity: u8| Some(Level { bit: self.bit(pin), inverted: polarity == b'N' });
        let Some(kind) = self.kind.strip_prefix('$') else {
            let connections = self.connections.keys().map(|pin| (pin.clone(), self.bits(pin))).collect();
            return Some(Element::Instance { cell: self.kind.clone(), connections });
        };
        let (kind, letters) = kind.trim_matches('_').split_once('_').unwrap_or((kind, ""));
        let (clock, forces) = match (kind, letters.as_bytes()) {
            ("_TBUF_", _) => {
                return Some(Element::Tristate { data: self.bit("A"), enable: self.bit("E"), output: self.bit("Y") });
            }
            ("DLATCH", &[enable]) => (level("E", enable), [None, None]),
            ("DFF", &[clock]) => (level("C", clock), [None, None]),
            ("DFF", &[clock, reset, b'0']) => (level("C", clock), [level("R", reset), None]),
            ("DFF", &[clock, reset, _]) => (level("C", clock), [None, level("R", reset)]),
            ("DFFSR", &[clock, set, reset]) => (level("C", clock), [level("R", reset), level("S", set)]),
            _ => return None,
        };
        Some(Element::Storage {
            is_latch: kind == "DLATCH",
            clock: clock?,
            data: self.bit("D"),
            forces,
            output: self.bit("Q"),
        })
    }

    /// Roughly.
    fn gates(&self) -> u64 {
        let [a, b, y, width] = ["A_WIDTH", "B_WIDTH", "Y_WIDTH", "WIDTH"].map(|name| self.number(name));
        let times = u64::saturating_mul;
        match self.kind.as_str() {
            "$mem" | "$mem_v2" => {
                times(times(width, self.number("SIZE")), self.number("RD_PORTS") + 2 * self.number("WR_PORTS"))
            }
            "$mul" => times(times(a, b).min(times(y, y) / 2 + 1), GATES_PER_BIT),
            "$div" | "$mod" | "$divfloor" | "$modfloor" | "$pow" => times(times(a.max(b), a.max(b)), 2 * GATES_PER_BIT),
            "$add" | "$sub" | "$lt" | "$le" | "$gt" | "$ge" => times(a.max(b), GATES_PER_BIT),
            "$shl" | "$shr" | "$sshl" | "$sshr" | "$shift" => {
                times(y, b.min(u64::from(a.max(y).max(1).ilog2()) + 1)).max(a)
            }
            _ => self.connections.values().map(Vec::len).max().unwrap_or(0) as u64,
        }
    }
}

impl Netlist {
    pub fn parse(text: Option<String>, top: &str) -> Result<Self> {
        let file = serde_json::from_str::<File>(&text.unwrap_or_default());
        let mut file =
            file.map_err(|why| failure(format!("the netlist that Yosys has written cannot be read: {why}")))?;
        file.modules.remove(top).ok_or_else(|| failure(format!("Yosys has left no module {top:?}")))
    }

    pub fn refuse_if_too_large(&self) -> Result<()> {
        let gates = self.cells.values().map(Cell::gates).fold(0, u64::saturating_add);
        if gates > MAX_GATES {
            return Err(failure(format!(
                "the design has about {gates} gates, but at most {MAX_GATES} are taken; make its memories black boxes, or optimize its parts"
            )));
        }
        let is_arithmetic =
            |cell: &&Cell| ["$add", "$sub", "$neg", "$mul", "$lt", "$le", "$gt", "$ge"].contains(&cell.kind.as_str());
        let widths = self
            .cells
            .values()
            .filter(is_arithmetic)
            .flat_map(|cell| ["A_WIDTH", "B_WIDTH", "Y_WIDTH"].map(|name| (cell.number(name), cell)));
        match widths.max_by_key(|(bits, _)| *bits) {
            Some((bits, cell)) if bits > MAX_ARITHMETIC_BITS => Err(failure(format!(
                "{}: arithmetic on {bits} bits, but at most {MAX_ARITHMETIC_BITS} are taken",
                cell.source()
            ))),
            _ => Ok(()),
        }
    }

    /// A wire that has one, if there is any.
    pub fn initial_values(&self) -> Option<String> {
        let has_one = |wire: &Wire| text(&wire.attributes, "init").is_some_and(|digits| digits.contains(['0', '1']));
        self.netnames
            .iter()
            .filter(|(_, wire)| has_one(wire))
            .min_by_key(|(_, wire)| wire.hide_name)
            .map(|(name, _)| name.clone())
    }

    /// `located` rewrites the places in the source.
    pub fn module(&self, top: &str, located: &dyn Fn(&str) -> String) -> Result<Module> {
        let mut module = Module { name: top.to_string(), ..Module::default() };
        for (name, port) in &self.ports {
            let wire =
                Wire::deserialize(port).map_err(|why| failure(format!("the port {name:?} cannot be read: {why}")))?;
            let direction = match wire.direction.as_str() {
                "input" => Direction::Input,
                "output" => Direction::Output,
                _ => Direction::Inout,
            };
            let bits = wire.bits.iter().map(|signal| signal.bit()).collect();
            module.ports.push(Port {
                name: name.clone(),
                direction,
                offset: wire.offset,
                is_ascending: wire.upto == 1,
                bits,
            });
        }
        module.ports.retain(|port| !port.bits.is_empty());
        let mut names = Names::new(&self.netnames, module.ports.iter().map(|port| port.name.clone()));
        for (name, cell) in self.cells.iter().filter(|(_, cell)| !cell.connections.is_empty()) {
            match (cell.operation(), cell.element()) {
                (Some(operation), _) if operation.y.is_empty() => {}
                (Some(operation), _) => {
                    module.operations.push(Operation { source: located(&operation.source), ..operation })
                }
                (_, Some(element)) => {
                    module.elements.push((names.of_element(name, &cell.attributes, &element), element))
                }
                _ => {
                    return Err(failure(format!(
                        "{}: Yosys has a {} for this, which no library cell stands for",
                        located(&cell.source()),
                        cell.kind
                    )));
                }
            }
        }
        let ports = module.ports.iter().flat_map(|port| port.bits.iter().copied());
        let bits = self
            .cells
            .values()
            .flat_map(|cell| cell.connections.values().flatten().map(|signal| signal.bit()))
            .chain(ports);
        (module.bits, module.names) = (bits.max().unwrap_or(0) + 1, names.of_bits());
        module.elements.sort_by(|x, y| x.0.cmp(&y.0));
        Ok(module)
    }
}
