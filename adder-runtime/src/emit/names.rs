//! The names of modules and nets.

use std::fmt::{self, Display, Formatter};

use super::Format;
use crate::arith::{Function, Op};
use crate::base::error::{Error, Result, quoted};
use crate::base::identifiers::{is_verilog_identifier, is_vhdl_keyword, is_word};
use crate::netlist::{Net, Netlist};

const MAX_NAME: usize = 100;

pub(crate) fn default(function: &Function) -> &'static str {
    match function.op {
        Op::Multiply | Op::MultiplyAdd => "timing_multiplier",
        Op::Sum => "timing_sum",
        _ => "timing_adder",
    }
}

pub(crate) fn checked(function: &Function, format: Format, name: Option<&str>) -> Result<String> {
    let Some(name) = name else { return Ok(default(function).to_string()) };
    let vhdl = format == Format::Vhdl;
    let folded = if vhdl { name.to_ascii_lowercase() } else { name.to_string() };
    let is_net = folded.strip_prefix('n').is_some_and(|number| number.parse::<u32>().is_ok());
    let is_port = function.inputs().iter().chain(&function.outputs()).any(|(port, _)| *port == folded);
    let fault = match () {
        () if !is_word(name) => "is no identifier: use letters, digits and _, and start with a letter",
        () if name.len() > MAX_NAME => "is longer than 100 characters",
        () if vhdl && name.split('_').any(str::is_empty) => {
            "is no VHDL identifier, where _ stands singly between other characters"
        }
        () if vhdl && is_vhdl_keyword(name) => "is a keyword of VHDL",
        () if !vhdl && !is_verilog_identifier(name) => "is a keyword of Verilog or SystemVerilog",
        () if is_net || is_port => "is taken by a port or a net of the module",
        () => return Ok(name.to_string()),
    };
    Err(Error::usage(format!("the name {} {fault}", quoted(name))))
}

/// How one format spells nets.
pub(crate) struct NetNames {
    /// The constants, then the input bits.
    leaves: Vec<String>,
}

impl NetNames {
    pub fn new(
        netlist: &Netlist,
        constants: [&str; 2],
        bit_name: impl Fn(&crate::netlist::Port, usize) -> String,
    ) -> Self {
        let inputs = netlist.inputs().iter().flat_map(|port| (0..port.width()).map(move |bit| (port, bit)));
        Self {
            leaves: constants
                .into_iter()
                .map(String::from)
                .chain(inputs.map(|(port, bit)| bit_name(port, bit)))
                .collect(),
        }
    }

    pub fn of(&self, net: Net) -> NetName<'_> {
        NetName(self, net)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct NetName<'a>(&'a NetNames, Net);

impl Display for NetName<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0.leaves.get(self.1.index()) {
            Some(name) => f.write_str(name),
            None => write!(f, "n{}", self.1.index()),
        }
    }
}
