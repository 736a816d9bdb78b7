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
    // Constants fold away, but where a register or an output takes one.
    let (Clocking { enable, reset, has_state, .. }, prefix) = (netlist.clocking(), netlist.prefix('n'));
    let [zero, one] = [0, 1].map(|level| format!("{prefix}{level}"));
    let names = NetNames::new(netlist, [&zero, &one], Port::bit_name);
    if netlist.gates().iter().flat_map(|gate| gate.inputs()).any(Net::is_constant) {
        writeln!(f, ".names {zero}\n.names {one}\n1")?;
    }
    for (net, gate) in netlist.driven() {
        let (starts_high, net) = (netlist.starts_high(net), names.of(net));
        match gate.map(|input| names.of(input)) {
            Gate::And(x, y) => writeln!(f, ".names {x} {y} {net}\n11 1"),
            Gate::Or(x, y) => writeln!(f, ".names {x} {y} {net}\n1- 1\n-1 1"),
            Gate::Xor(x, y) => writeln!(f, ".names {x} {y} {net}\n10 1\n01 1"),
            Gate::Not(x) => writeln!(f, ".names {x} {net}\n0 1"),
            Gate::Repeater(x) => writeln!(f, ".names {x} {net}\n1 1"),
            Gate::Register(x) => {
                let (start, mut next) = (u8::from(starts_high), x.to_string());
                if enable {
                    writeln!(f, ".names {} {next} {net} {net}_next\n11- 1\n0-1 1", Clocking::ENABLE)?;
                    next = format!("{net}_next");
                }
                if reset {
                    let rows = if starts_high { "1- 1\n-1 1" } else { "01 1" };
                    writeln!(f, ".names {} {next} {net}_reset\n{rows}", Clocking::RESET)?;
                    next = format!("{net}_reset");
                }
                writeln!(
                    f,
                    ".latch {next} {net} re {} {}",
                    Clocking::CLOCK,
                    if has_state { start } else { UNKNOWN_AT_START }
                )
            }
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
