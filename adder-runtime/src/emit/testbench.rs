//! A Verilog testbench that holds a module against the simulator's own arithmetic.

use std::fmt::{Formatter, Result};

use crate::arith::{Function, Op, PortShape, operand_name};

const EXHAUSTIVE_BITS: usize = 16;
const RANDOM_VECTORS: usize = 2000;

pub(crate) fn write(f: &mut Formatter<'_>, function: &Function, name: &str) -> Result {
    let (inputs, outputs) = (function.inputs(), function.outputs());
    let bits = |ports: &[PortShape]| ports.iter().map(|(_, width)| width.unwrap_or(1)).sum::<usize>();
    let bundle = |ports: &[PortShape]| ports.iter().rev().map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(", ");
    let (stimulus, response, input_bits) = (bundle(&inputs), bundle(&outputs), bits(&inputs));

    writeln!(f, "module {name}_tb;")?;
    for (kind, ports) in [("reg", &inputs), ("wire", &outputs)] {
        for (port, width) in ports {
            writeln!(f, "  {kind} {}{port};", width.map(|width| format!("[{}:0] ", width - 1)).unwrap_or_default())?;
        }
    }
    let pins: Vec<String> = inputs.iter().chain(&outputs).map(|(port, _)| format!(".{port}({port})")).collect();
    writeln!(f, "  {name} dut ({});\n", pins.join(", "))?;
    write_reference(f, function, bits(&outputs))?;

    let shown: Vec<String> = inputs.iter().map(|(port, _)| format!("{port}=%h")).collect();
    let values: Vec<&str> = inputs.iter().map(|(port, _)| port.as_str()).collect();
    writeln!(f, "\n  integer checked = 0, step, part, seed = 1;\n  reg [{}:0] noise;", input_bits + 31)?;
    writeln!(f, "  task check;\n    begin\n      #1;\n      if ({{{response}}} !== expected) begin")?;
    let (shown, values) = (shown.join(" "), values.join(", "));
    writeln!(f, "        $display(\"FAIL: {shown} gave %h, not %h\", {values}, {{{response}}}, expected);")?;
    writeln!(f, "        $fatal(1);\n      end\n      checked = checked + 1;\n    end\n  endtask\n\n  initial begin")?;
    if input_bits <= EXHAUSTIVE_BITS {
        writeln!(f, "    for (step = 0; step < {}; step = step + 1) begin", 1 << input_bits)?;
        writeln!(f, "      {{{stimulus}}} = step[{}:0]; check;\n    end", input_bits - 1)?;
    } else {
        // From all ones and from all zeros, every bit of `a` and of `b` starts or stops a carry.
        writeln!(
            f,
            "    for (step = 0; step < {input_bits}; step = step + 1) begin\n      noise = 0; noise[step] = 1;"
        )?;
        for pattern in ["noise", "~noise"] {
            writeln!(f, "      {{{stimulus}}} = {pattern}[{}:0]; check;\n      a = ~a; check;", input_bits - 1)?;
        }
        writeln!(f, "    end\n    for (step = 0; step < {RANDOM_VECTORS}; step = step + 1) begin")?;
        writeln!(f, "      for (part = 0; part < {input_bits}; part = part + 32) noise[part +: 32] = $random(seed);")?;
        writeln!(f, "      {{{stimulus}}} = noise[{}:0]; check;\n    end", input_bits - 1)?;
    }
    writeln!(f, "    $display(\"PASS: %0d vectors\", checked);\n    $finish;\n  end\nendmodule")
}

/// Declares `expected`: all output ports, the first in the low bits.
fn write_reference(f: &mut Formatter<'_>, function: &Function, output_bits: usize) -> Result {
    let expected = format!("  wire [{}:0] expected", output_bits - 1);
    if function.op.compresses() {
        let read = |index: usize| {
            if function.signed { format!("$signed({})", operand_name(index)) } else { operand_name(index) }
        };
        let terms = (0..function.widths.len()).map(read).collect::<Vec<_>>().join(" + ");
        return writeln!(
            f,
            "{expected} = {};",
            if function.op == Op::Sum { terms } else { terms.replacen('+', "*", 1) }
        );
    }
    let (top, width) = (function.widths[0] - 1, function.widths[0]);
    let (addend, carry) = match function.op {
        Op::Subtract => ("~b", "1'b1"),
        Op::AddSub => ("sub ? ~b : b", "sub"),
        _ => ("b", "1'b0"),
    };
    writeln!(f, "  wire [{top}:0] addend = {addend};")?;
    writeln!(f, "  wire [{width}:0] total = a + addend + {};", if function.carry_in { "cin" } else { carry })?;
    match function.op {
        Op::Carry => writeln!(f, "{expected} = total[{width}];"),
        _ if function.overflow => {
            writeln!(f, "{expected} = {{a[{top}] == addend[{top}] && total[{top}] != a[{top}], total}};")
        }
        _ => writeln!(f, "{expected} = total;"),
    }
}
