//! Reads arrival times from a file: a list, a table, SDC, OpenSTA's endpoint report, or our own.
//!
//! The kind of file is told from what is in it. Each reader yields exact times with their lines,
//! and whatever is missing, repeated or in doubt is an error.

mod block;
mod expr;
mod header;
mod json;
mod list;
mod numbers;
mod ratio;
mod report;
mod sdc;
mod sdc_ports;
mod sheet;
mod table;
mod tcl;
#[cfg(test)]
mod tests;
mod text;
mod times;

use std::path::PathBuf;

pub(crate) use ratio::Ratio;
use sheet::Sheet;

use crate::base::error::{Error, ErrorKind};

/// A file, with its bytes where a macro has put them into the program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    /// Where it is, or was.
    pub path: PathBuf,
    /// With `None` it is read when it is needed.
    pub bytes: Option<&'static [u8]>,
}

impl Source {
    pub(crate) fn text(&self) -> Result<String, Error> {
        self.bytes
            .map_or_else(|| text::load(&self.path), text::decode)
            .map_err(|fault| self.error(None, &fault.message))
    }

    pub(crate) fn error(&self, line: Option<usize>, message: &str) -> Error {
        let line = line.map(|line| format!(", line {line}")).unwrap_or_default();
        Error::new(ErrorKind::File, format!("{}{line}: {message}", self.path.display()))
    }
}

/// What the arrival times of a circuit count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scale {
    Gates,
    Levels,
    Nanoseconds,
}

/// A port whose times the file is to give.
pub(crate) struct Wanted {
    /// Its name in the file.
    pub name: String,
    /// Its own name, by which a table's column may go too.
    pub port: String,
    pub width: Option<usize>,
    pub role: Role,
    /// Whether the user gave the name.
    pub is_named: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// Takes the times that name no port, too.
    Operand,
    /// Takes only its own.
    Addend,
    /// `cin` or `sub`, which a file need not have; its list is then empty.
    Wire,
}

/// What is wrong with a file, and where.
#[derive(Debug)]
struct Fault {
    line: Option<usize>,
    bit: Option<usize>,
    message: String,
}

impl Fault {
    fn new(message: impl Into<String>) -> Self {
        Self { line: None, bit: None, message: message.into() }
    }

    fn at(line: usize, message: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::new(message) }
    }

    fn of_bit(self, bit: usize) -> Self {
        Self { bit: Some(bit), ..self }
    }
}

/// Checks a time and puts it in the unit of the circuit, or continues a sentence about it.
pub(crate) type Convert<'a> = &'a dyn Fn(Ratio) -> Result<f64, String>;

/// The times of each wanted operand. `convert` takes them in `scale`.
pub(crate) fn read(source: &Source, wanted: &[Wanted], scale: Scale, convert: Convert) -> Result<Vec<Vec<f64>>, Error> {
    let is_sdc = source.path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("sdc"));
    parse(&source.text()?, is_sdc, wanted, scale, convert)
        .map_err(|fault| fault.bit.into_iter().fold(source.error(fault.line, &fault.message), Error::at_bit))
}

fn parse(text: &str, is_sdc: bool, wanted: &[Wanted], scale: Scale, convert: Convert) -> Result<Vec<Vec<f64>>, Fault> {
    let (mut sheet, takes_ns) = (Sheet::new(wanted), scale == Scale::Nanoseconds);
    if json::is_json(text) {
        block::read(text, scale, &mut sheet)?;
    } else if is_sdc || sdc::is_sdc(text) {
        sdc::read(text, &mut sheet)?;
    } else if report::is_report(text) {
        report::read(text, &mut sheet)?;
    } else {
        sheet.smaller_unit = numbers::smaller_unit(text).filter(|_| takes_ns);
        table::read(text, &mut sheet)?;
    }
    if sheet.is_in_ns && !takes_ns {
        return Err(Fault::new("its times are in ns, not in gates; give the ns of one gate as `gate_delay`"));
    }
    sheet.finish(convert)
}
