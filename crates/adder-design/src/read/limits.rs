//! Refuses a design that is too large, before the work that it would take.

use std::collections::BTreeSet;

use adder_base::Result;

use super::json::{Cell, Module, Signal, number, refusal, text};
use crate::circuit::Direction::*;
use crate::common::failure;

/// By a rough count before mapping. The search takes an hour here, and some GB.
const MAX_GATES: u64 = 1_000_000;
/// Of an operand or a result. The mapper keeps tables of every span of an adder.
const MAX_ARITHMETIC_BITS: u64 = 1024;
/// The mapper numbers the columns of all adders in 16 bits.
const MAX_COLUMNS: usize = u16::MAX as usize;
/// Of a port's bit. A timer keeps a table up to there.
const MAX_INDEX: u64 = 1_000_000;
/// The gates that a bit of an adder takes, or of a memory with its ports.
const GATES_PER_BIT: u64 = 5;
/// As read, a design has its integers at 32 bits and its dead logic, so its logic may be so many times too large.
const SLACK_AS_READ: u64 = 16;
const ARITHMETIC: [&str; 9] = ["$add", "$sub", "$neg", "$mul", "$pow", "$lt", "$le", "$gt", "$ge"];

fn memory_gates([width, size, reads, writes]: [u64; 4]) -> u64 {
    width.saturating_mul(size).saturating_mul(reads + 2 * writes)
}

fn arithmetic(module: &Module) -> impl Iterator<Item = &Cell> {
    module.cells.values().filter(|cell| ARITHMETIC.contains(&cell.kind.as_str()))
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
        "$mem" | "$mem_v2" => memory_gates(["WIDTH", "SIZE", "RD_PORTS", "WR_PORTS"].map(|name| cell.number(name))),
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

fn refuse_past(module: &Module, slack: u64) -> Result<()> {
    let memories = module.memories.iter().map(|(name, memory)| {
        let ports = |kind: &str| {
            let is_own =
                |cell: &&Cell| text(&cell.parameters, "MEMID").is_some_and(|id| id.trim_start_matches('\\') == name);
            module.cells.values().filter(|cell| cell.kind.starts_with(kind)).filter(is_own).count().min(2) as u64
        };
        memory_gates([number(memory, "width"), number(memory, "size"), ports("$memrd"), ports("$memwr")])
    });
    let logic = module.cells.values().map(gates).fold(0, u64::saturating_add);
    let memories = memories.fold(0, u64::saturating_add);
    if (logic / slack).saturating_add(memories) > MAX_GATES {
        return Err(failure(format!(
            "the design has about {} gates, but at most {MAX_GATES} are taken; make its memories black boxes, or optimize its parts",
            logic.saturating_add(memories)
        )));
    }
    let bits = |cell: &Cell| cell.number("A_WIDTH").max(cell.number("B_WIDTH")).max(cell.number("Y_WIDTH"));
    let widest = arithmetic(module).max_by_key(|cell| bits(cell));
    if let Some(cell) = widest.filter(|cell| bits(cell) > slack * MAX_ARITHMETIC_BITS) {
        let complaint = format!("arithmetic on {} bits, but at most {MAX_ARITHMETIC_BITS} are taken", bits(cell));
        return Err(refusal(&cell.attributes, &complaint));
    }
    Ok(())
}

/// For a design as it is read.
pub fn check_source(module: &Module) -> Result<()> {
    for (name, port) in &module.ports {
        let ends = [port.offset, port.offset + port.bits.len() as i64 - 1];
        if let Some(index) = ends.into_iter().rfind(|index| index.unsigned_abs() > MAX_INDEX) {
            let complaint = format!("the port {name:?} has the bit index {index}, but at most {MAX_INDEX} is taken");
            return Err(refusal(&module.netnames.get(name).unwrap_or(port).attributes, &complaint));
        }
    }
    refuse_past(module, SLACK_AS_READ)
}

/// For a design whose words have their true widths.
pub fn check_words(module: &Module) -> Result<()> {
    refuse_past(module, 1)?;
    // A sum that only other sums read may need no carries of its own.
    let others = module.cells.values().filter(|cell| !ARITHMETIC.contains(&cell.kind.as_str()));
    let read =
        BTreeSet::from_iter(others.flat_map(|cell| cell.wires(Input)).chain(module.port_wires(&[Output, Inout])));
    let finals = arithmetic(module).filter(|cell| cell.wires(Output).any(|bit| read.contains(&bit)));
    check_columns(finals.map(|cell| operand_bits(cell, "A").max(operand_bits(cell, "B")) as usize).sum())
}

/// Of all adders together.
pub fn check_columns(columns: usize) -> Result<()> {
    let complaint = format!("the design has adders of {columns} bits in all, but at most {MAX_COLUMNS} are taken");
    if columns > MAX_COLUMNS { Err(failure(complaint)) } else { Ok(()) }
}
