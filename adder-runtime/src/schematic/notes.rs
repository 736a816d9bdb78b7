//! The comments of a netlist of cells: `// cell NAND2 A B : Y 1110`, and `// times a 0 0.1`.

use std::collections::{BTreeMap, BTreeSet};

use super::{CellType, Fault};
use crate::base::error::quoted;
use crate::base::identifiers::is_verilog_identifier;

/// More than any cell has that the mapper uses.
const MAX_INPUTS: usize = 8;

#[derive(Default)]
pub(super) struct Notes<'a> {
    pub header: Vec<String>,
    pub cells: Vec<CellType>,
    pub times: BTreeMap<&'a str, Vec<f64>>,
}

#[cfg(feature = "liberty")]
pub(crate) fn write<'a>(
    f: &mut impl std::fmt::Write,
    cells: impl Iterator<Item = CellType>,
    times: impl Iterator<Item = (&'a str, &'a [f64])>,
) -> std::fmt::Result {
    const TIMES_ON_A_LINE: usize = 16;
    writeln!(f, "// For `netlist` in a macro: truth tables, whose first pin counts fastest, and the ns of each bit.")?;
    for CellType { name, inputs, outputs } in cells {
        let table = |rows: &[bool]| rows.iter().map(|&row| if row { '1' } else { '0' }).collect::<String>();
        let outputs: Vec<String> = outputs.iter().map(|(pin, rows)| format!("{pin} {}", table(rows))).collect();
        writeln!(f, "// cell {name} {} : {}", inputs.join(" "), outputs.join(" "))?;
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
            (Some("times"), Some(port)) => {
                for word in words {
                    let time = word.parse().ok().filter(|time| (0.0..f64::INFINITY).contains(time));
                    notes.times.entry(port).or_default().push(time.ok_or_else(damaged)?);
                }
            }
            _ => {}
        }
    }
    Ok(notes)
}

fn cell<'a>(name: &str, mut words: impl Iterator<Item = &'a str>) -> Option<CellType> {
    let inputs = words.by_ref().take_while(|&word| word != ":").take(MAX_INPUTS).map(String::from).collect();
    let mut cell = CellType { name: name.to_string(), inputs, outputs: Vec::new() };
    while let Some(pin) = words.next() {
        let table = words.next().filter(|table| table.len() == 1 << cell.inputs.len())?;
        let rows = table.chars().map(|row| Some(row.to_digit(2)? == 1)).collect::<Option<_>>()?;
        cell.outputs.push((pin.to_string(), rows));
    }
    let are_names = cell.pins().chain([name]).all(is_verilog_identifier);
    let are_distinct = cell.pins().collect::<BTreeSet<_>>().len() == cell.pins().count();
    (are_names && are_distinct && !cell.outputs.is_empty()).then_some(cell)
}
