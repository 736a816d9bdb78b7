//! Spells out which of a register's asynchronous controls wins. Yosys 0.23 goes by their values, and not by their order.

use std::fmt::Write;

/// The level at which a rule of a process acts, and its signal.
fn control(line: &str) -> Option<(char, &str)> {
    let rule = line.trim_start().strip_prefix("sync ")?;
    rule.strip_prefix("high ").map(|signal| ('1', signal)).or(rule.strip_prefix("low ").map(|signal| ('0', signal)))
}

/// Each rule gets a signal that is 1 only while it acts and none before it does.
fn process(lines: &[&str], number: &mut usize) -> String {
    let (mut cells, mut text, mut signals, mut idle) = (String::new(), String::new(), String::new(), String::new());
    for line in lines {
        let Some((level, signal)) = control(line) else {
            text.extend([line, "\n"]);
            continue;
        };
        *number += 1;
        signals.extend([signal, " "]);
        let (wire, bits) = (format!("$timing_adder$acts${number}"), idle.len() + 1);
        // Writing to a string cannot fail.
        let _ = writeln!(
            cells,
            "  wire {wire}\n  cell $eq {wire}$cell\n    parameter \\A_SIGNED 0\n    parameter \\B_SIGNED 0\n    \
             parameter \\A_WIDTH {bits}\n    parameter \\B_WIDTH {bits}\n    parameter \\Y_WIDTH 1\n    \
             connect \\A {{ {signals}}}\n    connect \\B {bits}'{idle}{level}\n    connect \\Y {wire}\n  end"
        );
        let _ = writeln!(text, "    sync high {wire}");
        idle.push(if level == '1' { '0' } else { '1' });
    }
    cells + &text
}

/// The modules of some RTLIL that have a process with several such controls, rewritten; `None` where there is none.
pub fn spelled_out(rtlil: &str) -> Option<String> {
    let (mut modules, mut number, lines) = (String::new(), 0, Vec::from_iter(rtlil.lines()));
    for module in lines.split_inclusive(|line| *line == "end") {
        let (before, mut text) = (number, String::new());
        // A piece ends with a cell or a process, and has the wires and the attributes before that.
        for piece in module.split_inclusive(|line| *line == "  end") {
            let first = piece.iter().position(|line| line.starts_with("  process "));
            let first = first.filter(|_| piece.iter().filter_map(|line| control(line)).count() > 1);
            let attributes =
                |first: usize| piece[..first].iter().rev().take_while(|line| line.starts_with("  attribute ")).count();
            let (head, own) = piece.split_at(first.map_or(piece.len(), |first| first - attributes(first)));
            text.extend(head.iter().flat_map(|line| [line, "\n"]));
            text += &process(own, &mut number);
        }
        modules.extend((number > before).then_some(text));
    }
    (number > 0).then_some(modules)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_later_control_acts_only_while_the_earlier_ones_are_idle() {
        let module = |rules: &str| {
            format!("module \\top\n  wire \\s\n  process $p\n{rules}    sync posedge \\clk\n  end\nend\n")
        };
        assert_eq!(spelled_out(&module("    sync low \\r\n")), None);
        let text = spelled_out(&module("    sync low \\r [1]\n    sync high \\s\n")).unwrap();
        assert!(text.contains("connect \\A { \\r [1] }\n    connect \\B 1'0\n"), "{text}");
        assert!(text.contains("connect \\A { \\r [1] \\s }\n    connect \\B 2'11\n"), "{text}");
        assert!(text.ends_with("sync high $timing_adder$acts$2\n    sync posedge \\clk\n  end\nend\n"), "{text}");
    }
}
