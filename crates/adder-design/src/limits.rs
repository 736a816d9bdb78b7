//! Refuses a design that is too large, before the work that it would take.

use crate::Result;
use crate::json::{Cell, Netlist, Signal, number, refusal, text};
use crate::process::failure;

/// By a rough count before mapping. The search takes an hour here, and some GB.
const MAX_GATES: u64 = 1_000_000;
/// Of an operand or a result. The mapper keeps tables of every span of an adder.
const MAX_ARITHMETIC_BITS: u64 = 1024;
/// The mapper numbers the columns of all adders in 16 bits.
const MAX_COLUMNS: u64 = u16::MAX as u64;
/// Of a port's bit. A timer keeps a table up to there.
const MAX_INDEX: u64 = 1_000_000;
/// The gates that a bit of an adder takes, or of a memory with its ports.
const GATES_PER_BIT: u64 = 5;
/// As read, a design has its integers at 32 bits and its dead logic, so its logic may be so many times too large.
const SLACK_AS_READ: u64 = 16;
const ARITHMETIC: [&str; 9] = ["$add", "$sub", "$neg", "$mul", "$pow", "$lt", "$le", "$gt", "$ge"];

fn memory_gates(bits: u64, reads: u64, writes: u64) -> u64 {
    bits.saturating_mul(reads + 2 * writes)
}

/// Without constants at either end.
fn operand_bits(cell: &Cell, pin: &str) -> u64 {
    let is_wire = |signal: &Signal| signal.wire().is_some();
    let ends = cell.pin(pin).iter().position(is_wire).zip(cell.pin(pin).iter().rposition(is_wire));
    ends.map_or(0, |(first, last)| (last + 1 - first) as u64)
}

/// Roughly.
fn gates(cell: &Cell) -> u64 {
    let ([a, b], y) = (["A", "B"].map(|pin| operand_bits(cell, pin)), cell.number("Y_WIDTH"));
    let (times, widest) = (u64::saturating_mul, a.max(b));
    match cell.kind.as_str() {
        "$mem" | "$mem_v2" => memory_gates(
            times(cell.number("WIDTH"), cell.number("SIZE")),
            cell.number("RD_PORTS"),
            cell.number("WR_PORTS"),
        ),
        "$mul" => times(times(a.max(1), b.max(1)).min(times(y, y) / 2 + 1), GATES_PER_BIT),
        "$div" | "$mod" | "$divfloor" | "$modfloor" | "$pow" => times(times(widest, widest), 2 * GATES_PER_BIT),
        "$add" | "$sub" | "$lt" | "$le" | "$gt" | "$ge" => times(widest, GATES_PER_BIT),
        "$shl" | "$shr" | "$sshl" | "$sshr" | "$shift" => {
            times(y, b.min(u64::from(a.max(y).max(1).ilog2()) + 1)).max(a)
        }
        // One for each bit of each connection, as read.
        "$_BUF_" | "$meminit" | "$meminit_v2" => 0,
        _ => cell.connections.values().map(Vec::len).max().unwrap_or(0) as u64,
    }
}

fn refuse_past(netlist: &Netlist, slack: u64) -> Result<()> {
    let memories = netlist.memories.iter().map(|(name, memory)| {
        let ports = |kind: &str| {
            let is_own =
                |cell: &&Cell| text(&cell.parameters, "MEMID").is_some_and(|id| id.trim_start_matches('\\') == name);
            netlist.cells.values().filter(|cell| cell.kind.starts_with(kind)).filter(is_own).count().min(2) as u64
        };
        memory_gates(number(memory, "width").saturating_mul(number(memory, "size")), ports("$memrd"), ports("$memwr"))
    });
    let logic = netlist.cells.values().map(gates).fold(0, u64::saturating_add);
    let memories = memories.fold(0, u64::saturating_add);
    if (logic / slack).saturating_add(memories) > MAX_GATES {
        return Err(failure(format!(
            "the design has about {} gates, but at most {MAX_GATES} are taken; make its memories black boxes, or optimize its parts",
            logic.saturating_add(memories)
        )));
    }
    let arithmetic = || netlist.cells.values().filter(|cell| ARITHMETIC.contains(&cell.kind.as_str()));
    let bits =
        |cell: &Cell| ["A_WIDTH", "B_WIDTH", "Y_WIDTH"].map(|name| cell.number(name)).into_iter().fold(0, u64::max);
    if let Some(cell) =
        arithmetic().max_by_key(|cell| bits(cell)).filter(|cell| bits(cell) > slack * MAX_ARITHMETIC_BITS)
    {
        let complaint = format!("arithmetic on {} bits, but at most {MAX_ARITHMETIC_BITS} are taken", bits(cell));
        return Err(refusal(&cell.attributes, &complaint));
    }
    Ok(())
}

/// For a design as it is read.
pub fn check_source(netlist: &Netlist) -> Result<()> {
    for (name, port) in &netlist.ports {
        let index =
            [port.offset, port.offset + port.bits.len() as i64 - 1].into_iter().max_by_key(|own| own.unsigned_abs());
        if let Some(index) = index.filter(|index| index.unsigned_abs() > MAX_INDEX) {
            let complaint = format!("the port {name:?} has the bit index {index}, but at most {MAX_INDEX} is taken");
            return Err(refusal(
                netlist.netnames.get(name).map_or(&port.attributes, |wire| &wire.attributes),
                &complaint,
            ));
        }
    }
    refuse_past(netlist, SLACK_AS_READ)
}

/// For a design whose words have their true widths.
pub fn check_words(netlist: &Netlist) -> Result<()> {
    refuse_past(netlist, 1)?;
    // A sum that only other sums read may need no carries of its own.
    let is_sum = |cell: &&Cell| ARITHMETIC.contains(&cell.kind.as_str());
    let others = netlist.cells.values().filter(|cell| !is_sum(cell)).flat_map(|cell| cell.wires("input"));
    let ports = netlist.ports.values().flat_map(|port| &port.bits).filter_map(|signal| signal.wire());
    let read: std::collections::BTreeSet<_> = others.chain(ports).collect();
    let finals =
        netlist.cells.values().filter(is_sum).filter(|cell| cell.wires("output").any(|bit| read.contains(&bit)));
    match finals.map(|cell| operand_bits(cell, "A").max(operand_bits(cell, "B"))).sum::<u64>() {
        columns if columns > MAX_COLUMNS => {
            Err(failure(format!("the design has adders of {columns} bits in all, but at most {MAX_COLUMNS} are taken")))
        }
        _ => Ok(()),
    }
}
