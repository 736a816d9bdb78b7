//! Library cells in a netlist. Their areas and delays are the library's to tell.

use std::collections::BTreeSet;
use std::fmt;

use adder_base::{id, is_verilog_identifier};

use super::gate::Net;

id! {
    /// An instance of a netlist.
    InstanceId
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CellType {
    pub name: String,
    /// `A`, or `A[3]` in a bus, whose lowest bit comes first.
    pub inputs: Vec<String>,
    /// Each pin with its truth table, in which the first input counts fastest. A black box has none.
    pub outputs: Vec<(String, Vec<bool>)>,
    /// For a register, the input at whose rising edge the outputs take those values.
    pub clock: Option<usize>,
}

/// Its nets are in the order of its cell's pins.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    /// Among the netlist's types.
    pub cell: usize,
    pub inputs: Vec<Net>,
    /// Wires; or an input bit, for a port that is an inout.
    pub outputs: Vec<Net>,
}

/// More than any cell has that the mapper uses.
const MAX_INPUTS: usize = 8;

impl CellType {
    pub fn pins(&self) -> impl Iterator<Item = &str> {
        self.inputs.iter().chain(self.outputs.iter().map(|(pin, _)| pin)).map(String::as_str)
    }

    /// As it is displayed. Every name in it is a Verilog identifier.
    pub fn parse(line: &str) -> Option<Self> {
        let mut words = line.split_whitespace();
        let (is_register, name) = (words.next()? == "register", words.next()?.to_string());
        let clock = if is_register { words.next() } else { None };
        let inputs: Vec<String> =
            words.by_ref().take_while(|&word| word != ":").take(MAX_INPUTS).map(String::from).collect();
        let clock = if is_register { Some(inputs.iter().position(|pin| Some(pin.as_str()) == clock)?) } else { None };
        let mut cell = Self { name, inputs, outputs: Vec::new(), clock };
        while let Some(pin) = words.next() {
            let table = words.next().filter(|table| table.len() == 1 << cell.inputs.len())?;
            let rows: Vec<bool> = table.chars().map(|row| Some(row.to_digit(2)? == 1)).collect::<Option<_>>()?;
            clock.is_none_or(|pin| (0..rows.len()).all(|row| rows[row] == rows[row ^ 1 << pin])).then_some(())?;
            cell.outputs.push((pin.to_string(), rows));
        }
        let are_names = cell.pins().chain([cell.name.as_str()]).all(is_verilog_identifier);
        let are_distinct = cell.pins().collect::<BTreeSet<_>>().len() == cell.pins().count();
        (are_names && are_distinct && !cell.outputs.is_empty()).then_some(cell)
    }
}

/// `cell NAND2 A B : Y 1110`, or `register DFF CK CK D : Q 0011`, which names the clock pin first.
impl fmt::Display for CellType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, inputs, outputs, clock } = self;
        let kind = clock.map_or(format!("cell {name}"), |pin| format!("register {name} {}", inputs[pin]));
        write!(f, "{kind} {} :", inputs.join(" "))?;
        let digits = |rows: &[bool]| rows.iter().map(|&row| if row { '1' } else { '0' }).collect::<String>();
        outputs.iter().try_for_each(|(pin, rows)| write!(f, " {pin} {}", digits(rows)))
    }
}

/// The truth table of each of four pins.
pub const PINS: [u16; 4] = [0xAAAA, 0xCCCC, 0xF0F0, 0xFF00];
