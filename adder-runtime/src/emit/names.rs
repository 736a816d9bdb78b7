//! The names of modules and nets.

use std::fmt::{self, Display, Formatter};

use super::Format;
use crate::error::{Error, Result, quoted};
use crate::function::Function;
use crate::netlist::{Net, Netlist};
use crate::options::Op;

const MAX_NAME: usize = 100;

/// SystemVerilog's too, since most tools read Verilog as that.
const VERILOG_KEYWORDS: &str = "accept_on alias always always_comb always_ff always_latch and assert assign assume \
    automatic before begin bind bins binsof bit bool break buf bufif0 bufif1 byte case casex casez cell chandle checker class \
    clocking cmos config const constraint context continue cover covergroup coverpoint cross deassign default defparam \
    design disable dist do edge else end endcase endchecker endclass endclocking endconfig endfunction endgenerate \
    endgroup endinterface endmodule endpackage endprimitive endprogram endproperty endsequence endspecify endtable \
    endtask enum event eventually expect export extends extern final first_match for force foreach forever fork \
    forkjoin function generate genvar global highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies \
    import incdir include initial inout input inside instance int integer interconnect interface intersect join \
    join_any join_none large let liblist library local localparam logic longint macromodule mailbox matches medium modport \
    module nand negedge nettype new nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed \
    parameter pmos posedge primitive priority process program property protected pull0 pull1 pulldown pullup \
    pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime ref reg reject_on \
    release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always s_eventually s_nexttime s_until \
    s_until_with scalared semaphore sequence shortint shortreal showcancelled signed small soft solve specify specparam static \
    string strong strong0 strong1 struct super supply0 supply1 sync_accept_on sync_reject_on table tagged task this \
    throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union \
    unique unique0 unsigned until until_with untyped use uwire var vectored virtual void wait wait_order wand weak \
    weak0 weak1 while wildcard wire with within wone wor wreal xnor xor";

/// With the library names that the entity relies on.
const VHDL_KEYWORDS: &str = "abs access after alias all and architecture array assert assume assume_guarantee attribute \
    begin block body buffer bus case component configuration constant context cover default disconnect downto else \
    elsif end entity exit fairness file for force function generate generic group guarded if impure in inertial inherit inout \
    is label library linkage literal loop map mod nand new next nor not null of on open or others out package parameter \
    port postponed procedure process property protected pure range record register reject release rem report restrict \
    restrict_guarantee return rol ror select sequence severity shared signal sla sll sra srl strong subtype then to \
    transport type unaffected units until use variable vmode vprop vunit wait when while with xnor xor \
    ieee std work std_logic std_logic_vector";

pub(crate) fn default(function: &Function) -> &'static str {
    match function.op {
        Op::Multiply | Op::MultiplyAdd => "timing_multiplier",
        Op::Sum => "timing_sum",
        _ => "timing_adder",
    }
}

/// Whether Verilog takes `name` as it is.
pub(crate) fn is_verilog_identifier(name: &str) -> bool {
    is_word(name) && !VERILOG_KEYWORDS.split(' ').any(|keyword| keyword == name)
}

fn is_word(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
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
        () if vhdl && VHDL_KEYWORDS.split(' ').any(|keyword| keyword == folded) => "is a keyword of VHDL",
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
