//! The comments of a netlist of cells: `// cell NAND2 A B : Y 1110`, and `// times a 0 0.1`.
//!
//! A pipeline also has `// register DFF CK CK D : Q 0011`, which names the clock pin first, and
//! `// stages 3 0.8 enable` with its period, and that last word if it has that port.

use std::collections::{BTreeMap, BTreeSet};

use super::{CellType, Fault};
use crate::base::error::quoted;
use crate::base::identifiers::is_verilog_identifier;
use crate::base::limits::MAX_STAGES;
use crate::netlist::Clocking;

/// More than any cell has that the mapper uses.
const MAX_INPUTS: usize = 8;

#[derive(Default)]
pub(super) struct Notes<'a> {
    pub header: Vec<String>,
    pub cells: Vec<CellType>,
    pub times: BTreeMap<&'a str, Vec<f64>>,
    pub pipeline: Option<(Clocking, f64)>,
}

#[cfg(feature = "liberty")]
pub(crate) fn write<'a>(
    f: &mut impl std::fmt::Write,
    cells: impl Iterator<Item = CellType>,
    times: impl Iterator<Item = (&'a str, &'a [f64])>,
    (clocking, period): (Clocking, f64),
) -> std::fmt::Result {
    const TIMES_ON_A_LINE: usize = 16;
    writeln!(f, "// For `netlist` in a macro: truth tables, whose first pin counts fastest, and the ns of each bit.")?;
    for CellType { name, inputs, outputs, clock } in cells {
        let table = |rows: &[bool]| rows.iter().map(|&row| if row { '1' } else { '0' }).collect::<String>();
        let outputs: Vec<String> = outputs.iter().map(|(pin, rows)| format!("{pin} {}", table(rows))).collect();
        let kind = clock.map_or(format!("cell {name}"), |pin| format!("register {name} {}", inputs[pin]));
        writeln!(f, "// {kind} {} : {}", inputs.join(" "), outputs.join(" "))?;
    }
    if clocking.latency > 0 {
        writeln!(f, "// stages {} {period}{}", clocking.latency + 1, if clocking.enable { " enable" } else { "" })?;
    }
    for (port, times) in times {
        for line in times.chunks(TIMES_ON_A_LINE) {
            writeln!(f, "// times {port} {}", line.iter().map(f64::to_string).collect::<Vec<_>>().join(" "))?;
        }
    }
    Ok(())
}

pub(super) fn read(text: &str) -> Result<Notes<'_>, Fault> {
    let mut notes = Notes::default();
    let mut lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty()).peekable();
    while let Some((_, line)) = lines.next_if(|(_, line)| line.starts_with("//")) {
        notes.header.push(line[2..].trim().replace(char::is_control, " "));
    }
    for (number, line) in lines.skip_while(|(_, line)| !line.contains("endmodule")) {
        let Some(comment) = line.strip_prefix("//") else { continue };
        let damaged = || (Some(number), format!("the note {} is damaged", quoted(comment.trim())));
        let mut words = comment.split_whitespace();
        match (words.next(), words.next()) {
            (Some("cell"), Some(name)) => notes.cells.push(cell(name, words).ok_or_else(damaged)?),
            (Some("register"), Some(name)) => notes.cells.push(register(name, words).ok_or_else(damaged)?),
            (Some("stages"), Some(count)) => notes.pipeline = Some(pipeline(count, words).ok_or_else(damaged)?),
            (Some("times"), Some(port)) => {
                for word in words {
                    notes.times.entry(port).or_default().push(time(word).ok_or_else(damaged)?);
                }
            }
            _ => {}
        }
    }
    Ok(notes)
}

fn time(word: &str) -> Option<f64> {
    word.parse().ok().filter(|time| (0.0..f64::INFINITY).contains(time))
}

fn pipeline<'a>(count: &str, mut words: impl Iterator<Item = &'a str>) -> Option<(Clocking, f64)> {
    let stages: usize = count.parse().ok().filter(|count| (2..=MAX_STAGES).contains(count))?;
    let (period, enable) = (time(words.next()?)?, words.next() == Some(Clocking::ENABLE));
    Some((Clocking { latency: stages - 1, enable }, period))
}

fn register<'a>(name: &str, mut words: impl Iterator<Item = &'a str>) -> Option<CellType> {
    let (pin, cell) = (words.next()?, cell(name, words)?);
    let clock = cell.inputs.iter().position(|input| input == pin)?;
    let ignores_clock = |rows: &[bool]| (0..rows.len()).all(|row| rows[row] == rows[row ^ 1 << clock]);
    cell.outputs.iter().all(|(_, rows)| ignores_clock(rows)).then_some(CellType { clock: Some(clock), ..cell })
}

fn cell<'a>(name: &str, mut words: impl Iterator<Item = &'a str>) -> Option<CellType> {
    let inputs = words.by_ref().take_while(|&word| word != ":").take(MAX_INPUTS).map(String::from).collect();
    let mut cell = CellType { name: name.to_string(), inputs, outputs: Vec::new(), clock: None };
    while let Some(pin) = words.next() {
        let table = words.next().filter(|table| table.len() == 1 << cell.inputs.len())?;
        let rows = table.chars().map(|row| Some(row.to_digit(2)? == 1)).collect::<Option<_>>()?;
        cell.outputs.push((pin.to_string(), rows));
    }
    let are_names = cell.pins().chain([name]).all(is_verilog_identifier);
    let are_distinct = cell.pins().collect::<BTreeSet<_>>().len() == cell.pins().count();
    (are_names && are_distinct && !cell.outputs.is_empty()).then_some(cell)
}
