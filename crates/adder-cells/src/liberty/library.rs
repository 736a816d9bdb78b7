//! The `library` group.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use adder_base::{Error, ErrorKind, Fault, quoted};

use super::cell::{is_block, is_usable};
use super::files::{Text, describe, load};
use super::reader::{Reader, groups};
use super::syntax::{Statement, parse};
use crate::library::{Flaw, Library, Thresholds, Tree, WireLoad};

/// The values of all tables: so many, and one for each byte of the file. A table is put on the
/// axes of all in its cell, which could make a small file very large.
const FREE_VALUES: usize = 1 << 22;
/// Blocks have so many of their own. Past that they are left out, since most designs need none.
const BLOCK_VALUES: usize = 1 << 23;

impl Library {
    /// Reads a Liberty file, plain or gzipped. A cell with a flaw is left out.
    ///
    /// # Errors
    /// Where it cannot be read, is over 1 GB, or is malformed; the message has the line.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let text = load(path.as_ref()).and_then(|text| Text::new(text, Some(path.as_ref())));
        let (library, paths) = (Self::of(text)?, vec![PathBuf::from(path.as_ref())]);
        let has_buses = library
            .cells
            .iter()
            .any(|cell| cell.output.contains('[') || cell.pins.iter().any(|pin| pin.name.contains('[')));
        let has_logic = library.cells.iter().any(|cell| cell.wide_truth.is_some() || cell.special.is_some());
        Ok(Self { block_paths: if has_buses && !has_logic { paths.clone() } else { Vec::new() }, paths, ..library })
    }

    /// Reads Liberty text.
    ///
    /// # Errors
    /// Where it is malformed; the message has the line.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::of(Text::new(text.to_string(), None))
    }

    fn of(text: Result<Text, Fault>) -> Result<Self, Error> {
        let library = text.and_then(|text| read(&text).map_err(|fault| text.locate(fault)));
        library.map_err(|fault| Error::new(ErrorKind::File, describe(fault)))
    }
}

fn read(text: &Text) -> Result<Library, Fault> {
    let library = parse(&text.text)?;
    if let Some(model) = library.child("delay_model").filter(|model| model.value() != "table_lookup") {
        return Err(model.fault(format!("is {}, but only table_lookup is supported", quoted(model.value()))));
    }
    let (reader, last) = (Reader::new(&library, FREE_VALUES + text.text.len())?, groups(&library, "cell"));
    let (mut cells, mut flaws, for_blocks) = (Vec::new(), Vec::new(), BLOCK_VALUES.into());
    // The last definition of a cell counts.
    for stub in library.all("cell").filter(|stub| std::ptr::eq(*stub, last[stub.value()])) {
        let cell = stub.opened()?;
        let change_accounts = || is_block(&cell).then(|| reader.values_left.swap(&for_blocks));
        change_accounts();
        let views = reader.cell(&cell);
        change_accounts();
        match views {
            Ok(views) => cells.extend(views),
            Err(fault) if reader.values_left.get() == 0 => return Err(fault),
            Err(fault) => {
                let is_usable = is_usable(&cell) && !is_block(&cell);
                flaws.push(Flaw { cell: cell.value().into(), is_usable, message: describe(text.locate(fault)) });
            }
        }
    }
    let (mut wire_loads, default) = (BTreeMap::new(), library.text("default_wire_load"));
    for (name, model) in groups(&library, "wire_load") {
        match wire_load(&reader, name, model) {
            Err(fault) if default == Some(name) => return Err(fault),
            // Any other with a flaw is left out, as a cell is.
            model => wire_loads.extend(model.map(|model| (name.to_string(), model))),
        }
    }
    let number = |name: &str, default: f64| reader.default(name).map(|value| value.unwrap_or(default));
    Ok(Library {
        name: library.value().to_string(),
        paths: Vec::new(),
        block_paths: Vec::new(),
        cells,
        names: last.into_keys().map(String::from).collect(),
        flaws,
        warnings: Vec::new(),
        units: reader.units,
        wire_load: default.and_then(|name| wire_loads.get(name)).cloned().unwrap_or_default(),
        wire_loads,
        conditions: reader.conditions.map(|group| group.value().to_string()),
        files: text.files(),
        // The waveform model needs a threshold on each side of the middle and off the rails, and divides by the derate.
        thresholds: Thresholds {
            low: (number("slew_lower_threshold_pct_rise", 20.0)? / 100.0).clamp(0.01, 0.45),
            high: (number("slew_upper_threshold_pct_rise", 80.0)? / 100.0).clamp(0.55, 0.99),
            derate: number("slew_derate_from_library", 1.0)?.clamp(0.1, 10.0),
        },
    })
}

fn wire_load(reader: &Reader, name: &str, model: &Statement) -> Result<WireLoad, Fault> {
    let length = |entry: &Statement| match reader.numbers(entry)?[..] {
        [fanout, length, ..] => Ok((fanout, length)),
        _ => Err(entry.fault("needs a fan-out and a length")),
    };
    let mut lengths = model.all("fanout_length").map(length).collect::<Result<Vec<_>, _>>()?;
    lengths.sort_by(|x, y| x.0.total_cmp(&y.0));
    lengths.dedup_by(|x, y| x.0 == y.0);
    let number = |name: &str| reader.number(model, name).map(|number| number.unwrap_or(0.0));
    Ok(WireLoad {
        name: name.into(),
        capacitance: number("capacitance")? * reader.units.pf * reader.factor(None, "wire_cap")?,
        resistance: number("resistance")? * reader.units.kohm * reader.factor(None, "wire_res")?,
        slope: number("slope")?,
        lengths,
        tree: match reader.conditions.and_then(|conditions| conditions.text("tree_type")) {
            Some("best_case_tree") => Tree::Best,
            Some("worst_case_tree") => Tree::Worst,
            _ => Tree::Balanced,
        },
    })
}
