//! Structural Verilog-2001.

use std::fmt::{Result, Write};

use adder_base::{Id, escaped, stem};

use super::names::WORD_ENDING;
use super::operators::{Piece, Written, pieces, written};
use crate::netlist::{Clocking, Gate, Instance, Net, NetNames, Netlist, Part, Port};
use crate::words::PortShape;

/// What differs between a file of its own and the inside of a RustHDL module.
pub struct Dialect<'a> {
    /// The name of the repeaters' module.
    pub repeater: &'a str,
    pub bit_name: fn(&Port, usize) -> String,
    /// Whether registers get their start values even where there is no state.
    pub always_starts: bool,
    /// What stands before an instance.
    pub attribute: &'a str,
}

impl Dialect<'_> {
    pub(super) const FILE: Self = Self { repeater: "", bit_name: Port::bit_name, always_starts: false, attribute: "" };
}

pub(crate) fn range(port: &PortShape) -> String {
    if port.is_vector { format!("[{}:0] ", port.ty.bits - 1) } else { String::new() }
}

/// Verilator warns of an input bit that nothing reads, and of a name that C++ has a use for.
fn waivers(netlist: &Netlist) -> Vec<&'static str> {
    let is_read = netlist.live(|operator| operator.inputs().collect());
    let is_named_by_user = netlist.inputs().iter().any(|port| port.shape().place.is_some());
    let is_idle = netlist.clocking().has_clock() && netlist.registers().next().is_none();
    let waivers =
        [("UNUSED", is_idle || is_read[2..netlist.first_gate()].contains(&false)), ("SYMRSVDWORD", is_named_by_user)];
    waivers.into_iter().filter_map(|(warning, is_needed)| is_needed.then_some(warning)).collect()
}

pub fn write_verilog(f: &mut impl Write, netlist: &Netlist, name: &str) -> Result {
    let declare = |direction: &str, port: &PortShape| {
        format!("  {direction} wire {}{}{}", if port.ty.signed { "signed " } else { "" }, range(port), port.name)
    };
    let clocks = netlist.clocking().ports().iter().map(|port| declare("input", &PortShape::wire(port)));
    let inputs = clocks.chain(netlist.inputs().iter().map(|port| declare("input", port.shape())));
    let ports: Vec<String> =
        inputs.chain(netlist.outputs().iter().map(|port| declare("output", port.shape()))).collect();
    let waivers = waivers(netlist);
    waivers.iter().try_for_each(|warning| writeln!(f, "/* verilator lint_off {warning} */"))?;
    writeln!(f, "module {name} (\n{}\n);", ports.join(",\n"))?;
    waivers.iter().try_for_each(|warning| writeln!(f, "/* verilator lint_on {warning} */"))?;
    let repeater = format!("{name}_repeater");
    write_body(f, netlist, &Dialect { repeater: &repeater, ..Dialect::FILE })?;
    writeln!(f, "endmodule")?;
    if netlist.has_repeaters() {
        write!(f, "\n{}", repeater_module(&repeater))?;
    }
    Ok(())
}

/// A module, since tools delete a bare `assign`.
pub fn repeater_module(name: &str) -> String {
    format!("(* keep_hierarchy *)\nmodule {name} (input wire x, output wire y);\n  assign y = x;\nendmodule\n")
}

/// The inside of a module: a wire for each gate and each output of a cell, the cells, and then the outputs.
pub fn write_body(f: &mut impl Write, netlist: &Netlist, dialect: &Dialect) -> Result {
    let Dialect { repeater, bit_name, always_starts, attribute } = *dialect;
    let Clocking { enable, reset, has_state, .. } = netlist.clocking();
    let start = |register: Net| format!("1'b{}", u8::from(netlist.starts_high(register)));
    let enable = if enable { format!(" if ({})", Clocking::ENABLE) } else { String::new() };
    let names = NetNames::new(netlist, ["1'b0", "1'b1"], bit_name);
    let (parts, wires) = written(netlist);
    let of_cells = wires.iter().filter(|&&net| netlist.driver(net).is_none());
    of_cells.into_iter().try_for_each(|&net| writeln!(f, "  wire {};", names.of(net)))?;
    for part in parts {
        let (net, gate) = match part {
            Part::Gate(net, gate) => (names.of(net), gate),
            Part::Operator(operator) => {
                write_operator(f, netlist, &names, &Written::new(netlist, operator, &wires))?;
                continue;
            }
        };
        match gate.map(|input| names.of(input)) {
            Gate::And(x, y) => writeln!(f, "  wire {net} = {x} & {y};"),
            Gate::Or(x, y) => writeln!(f, "  wire {net} = {x} | {y};"),
            Gate::Xor(x, y) => writeln!(f, "  wire {net} = {x} ^ {y};"),
            Gate::Not(x) => writeln!(f, "  wire {net} = ~{x};"),
            Gate::Repeater(x) => writeln!(f, "  wire {net};\n  {repeater} {net}_repeater (.x({x}), .y({net}));"),
            Gate::Register(_) => writeln!(f, "  reg {net};"),
        }?;
    }
    // These come last, since they may read any net.
    for (net, next) in netlist.registers().filter(|(net, _)| wires.binary_search(net).is_ok()) {
        let (start, net, next) = (start(net), names.of(net), names.of(next));
        if always_starts || has_state {
            writeln!(f, "  initial {net} = {start};")?;
        }
        let reset = if reset { format!(" if ({}) {net} <= {start}; else", Clocking::RESET) } else { String::new() };
        writeln!(f, "  always @(posedge {}){reset}{enable} {net} <= {next};", Clocking::CLOCK)?;
    }
    write_instances(f, netlist, &names, attribute)?;
    for port in netlist.outputs() {
        // A cell drives its port itself.
        for (bit, &net) in port
            .nets()
            .iter()
            .enumerate()
            .filter(|(_, net)| netlist.instances().is_empty() || netlist.driver(**net).is_some())
        {
            writeln!(f, "  assign {} = {};", bit_name(port, bit), names.of(net))?;
        }
    }
    Ok(())
}

/// One to a line, with the bits of a bus on one pin.
fn write_instances(f: &mut impl Write, netlist: &Netlist, names: &NetNames, attribute: &str) -> Result {
    let prefix = netlist.prefix('u');
    for (id, Instance { cell, inputs, outputs }) in netlist.instances().ids().zip(netlist.instances().iter()) {
        let cell = &netlist.cell_types()[*cell];
        let pins: Vec<(&str, &Net)> = cell.pins().map(stem).zip(inputs.iter().chain(outputs)).collect();
        let connection = |bus: &[(&str, &Net)]| {
            let nets = bus.iter().rev().map(|&(_, &net)| names.of(net).to_string()).collect::<Vec<_>>().join(", ");
            if bus.len() == 1 {
                format!(".{}({nets})", escaped(bus[0].0))
            } else {
                format!(".{}({{{nets}}})", escaped(bus[0].0))
            }
        };
        let pins: Vec<String> = pins.chunk_by(|x, y| x.0 == y.0).map(connection).collect();
        let name =
            netlist.instance_names.get(&id).map_or_else(|| format!("{prefix}{}", id.index()), |name| escaped(name));
        writeln!(f, "  {attribute}{} {name} ({});", escaped(&cell.name), pins.join(", "))?;
    }
    Ok(())
}

/// A module of cells in the subset that OpenSTA 2.0 reads. Each port has its name, and its direction with any range.
pub fn write_cells(f: &mut impl Write, netlist: &Netlist, name: &str, ports: &[(String, String)]) -> Result {
    writeln!(f, "module {name} ({});", ports.iter().map(|port| port.0.as_str()).collect::<Vec<_>>().join(", "))?;
    ports.iter().try_for_each(|(name, kind)| writeln!(f, "  {kind}{name};"))?;
    write_body(f, netlist, &Dialect::FILE)?;
    writeln!(f, "endmodule")
}

/// `keep` stops Yosys from merging it with the next `+` into a tree of LUTs.
fn write_operator(f: &mut impl Write, netlist: &Netlist, names: &NetNames, written: &Written) -> Result {
    let piece = |piece: Piece| match piece {
        Piece::Bits(digits) => format!("{}'b{digits}", digits.len()),
        Piece::Port(port) => port.name().to_string(),
        Piece::Slice(port, high, low) => format!("{}[{high}:{low}]", port.name()),
        Piece::Net(net) => names.of(net).to_string(),
        Piece::Inverse(net) => format!("~{}", names.of(net)),
    };
    let row = |nets: &[Net], below: Option<Piece>| {
        let all: Vec<String> = pieces(netlist, nets).into_iter().chain(below).map(piece).collect();
        let lines: Vec<String> = all.chunks(Written::PIECES_ON_A_LINE).map(|line| line.join(", ")).collect();
        // The braces also keep a signed port from being extended as one.
        let row = format!("{{{}}}", lines.join(",\n    "));
        if written.is_signed { format!("$signed({row})") } else { row }
    };
    let [x, y] = [0, 1].map(|side| row(&written.rows[side], written.below(side)));
    let (word, top, sign) = (format!("{}{WORD_ENDING}", names.of(written.first)), written.width - 1, written.sign);
    let waiver = |state: &str| {
        (written.results.len() < written.width).then(|| format!("  /* verilator lint_{state} UNUSED */\n"))
    };
    let (off, on) = (waiver("off").unwrap_or_default(), waiver("on").unwrap_or_default());
    write!(f, "{off}  (* keep *) wire [{top}:0] {word};\n{on}  assign {word} = {x} {sign} {y};\n")?;
    written.results.iter().try_for_each(|&(bit, net)| writeln!(f, "  wire {} = {word}[{bit}];", names.of(net)))
}
