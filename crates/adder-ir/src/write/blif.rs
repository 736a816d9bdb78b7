//! BLIF.

use std::fmt::{Result, Write};

use crate::netlist::{Clocking, Gate, Net, NetNames, Netlist, Port};

/// BLIF's code for a latch with no initial value.
const UNKNOWN_AT_START: u8 = 3;

/// `arrivals` has a time for each input bit and `required` one for each output bit, or they are empty.
pub fn write_blif(f: &mut impl Write, netlist: &Netlist, name: &str, arrivals: &[f64], required: &[f64]) -> Result {
    writeln!(f, ".model {name}")?;
    netlist.clocking().ports().iter().try_for_each(|port| writeln!(f, ".inputs {port}"))?;
    let lists = [
        (".inputs", netlist.inputs(), ".input_arrival", arrivals),
        (".outputs", netlist.outputs(), ".output_required", required),
    ];
    for (keyword, ports, ..) in lists {
        ports
            .iter()
            .try_for_each(|port| writeln!(f, "{keyword} {}", port.bit_names().collect::<Vec<_>>().join(" ")))?;
    }
    for (_, ports, keyword, times) in lists {
        ports
            .iter()
            .flat_map(Port::bit_names)
            .zip(times)
            .try_for_each(|(bit, time)| writeln!(f, "{keyword} {bit} {time} {time}"))?;
    }
    // Constants fold away, so only an output can be one.
    let names = NetNames::new(netlist, ["", ""], Port::bit_name);
    for (net, gate) in netlist.driven() {
        let net = names.of(net);
        match gate.map(|input| names.of(input)) {
            Gate::And(x, y) => writeln!(f, ".names {x} {y} {net}\n11 1"),
            Gate::Or(x, y) => writeln!(f, ".names {x} {y} {net}\n1- 1\n-1 1"),
            Gate::Xor(x, y) => writeln!(f, ".names {x} {y} {net}\n01 1\n10 1"),
            Gate::Not(x) => writeln!(f, ".names {x} {net}\n0 1"),
            Gate::Repeater(x) => writeln!(f, ".names {x} {net}\n1 1"),
            Gate::Register(x) if netlist.clocking().enable => {
                writeln!(f, ".names {} {x} {net} {net}_next\n11- 1\n0-1 1", Clocking::ENABLE)?;
                writeln!(f, ".latch {net}_next {net} re {} {UNKNOWN_AT_START}", Clocking::CLOCK)
            }
            Gate::Register(x) => writeln!(f, ".latch {x} {net} re {} {UNKNOWN_AT_START}", Clocking::CLOCK),
        }?;
    }
    for (bit, net) in netlist.outputs().iter().flat_map(Port::bit_names).zip(netlist.output_nets()) {
        match net {
            Net::ZERO => writeln!(f, ".names {bit}"),
            Net::ONE => writeln!(f, ".names {bit}\n1"),
            _ => writeln!(f, ".names {} {bit}\n1 1", names.of(net)),
        }?;
    }
    writeln!(f, ".end")
}
