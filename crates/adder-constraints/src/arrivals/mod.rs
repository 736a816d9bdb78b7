//! Reads arrival times from a file: a list, a table, SDC, a timer's report, or our own.
//!
//! The kind of file is told from what is in it. Each reader yields exact times with their lines,
//! and whatever is missing, repeated or in doubt is an error.

mod block;
mod header;
mod json;
mod list;
mod numbers;
mod pins;
mod ratio;
mod report;
mod sdc;
mod sheet;
mod table;
#[cfg(test)]
mod tests;
mod times;

pub use ratio::Ratio;

use std::path::{Path, PathBuf};

use adder_base::{Error, Fault, Message, Remarks, message, option, text};

use self::sheet::Sheet;

/// A file, with its bytes where a macro has put them into the program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    /// Where it is, or was.
    pub path: PathBuf,
    /// With `None` it is read when it is needed.
    pub bytes: Option<&'static [u8]>,
}

impl Source {
    pub fn text(&self) -> Result<String, Error> {
        let text = self.bytes.map_or_else(|| text::load(&self.path), |bytes| text::decode(bytes.to_vec()));
        text.map_err(|message| self.error(None, &message))
    }

    pub fn error(&self, line: Option<usize>, message: &str) -> Error {
        Fault { line, ..Fault::new(message) }.in_file(&self.path)
    }
}

/// What the arrival times of a circuit count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    Gates,
    Levels,
    /// With the ns that the numbers of SDC and of reports count, unless they say otherwise.
    Nanoseconds(Ratio),
}

/// A port whose times the file is to give.
pub struct Wanted {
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
pub enum Role {
    /// Takes the times that name no port, too.
    Operand,
    /// Takes only its own.
    Addend,
    /// `cin` or `sub`, which a file need not have; its list is then empty.
    Wire,
}

/// Checks a time and puts it in the unit of the circuit, or continues a sentence about it.
pub type Convert<'a> = &'a dyn Fn(Ratio) -> Result<f64, Message>;

/// The times of each wanted operand. `convert` takes them in `scale`.
pub fn read_arrivals(
    source: &Source,
    wanted: &[Wanted],
    scale: Scale,
    convert: Convert,
) -> Result<(Vec<Vec<f64>>, Remarks), Error> {
    parse(&source.text()?, &source.path, wanted, scale, convert).map_err(|fault| fault.in_file(&source.path))
}

fn parse(
    text: &str,
    path: &Path,
    wanted: &[Wanted],
    scale: Scale,
    convert: Convert,
) -> Result<(Vec<Vec<f64>>, Remarks), Fault> {
    let file_ns = if let Scale::Nanoseconds(file_ns) = scale { Some(file_ns) } else { None };
    let mut sheet = Sheet::new(wanted, file_ns.unwrap_or(Ratio::whole(1)), convert);
    let is_script = path.extension().is_some_and(|own| own.eq_ignore_ascii_case("sdc"));
    if report::is_json(text) {
        report::read_json(text, &mut sheet)?;
    } else if json::is_json(text) {
        block::read(text, scale, &mut sheet)?;
    } else if is_script || sdc::is_sdc(text) {
        sdc::read(text, path, &mut sheet)?;
    } else if report::is_report(text) {
        report::read(text, &mut sheet)?;
    } else {
        sheet.smaller_unit = file_ns.and_then(|_| numbers::smaller_unit(text));
        table::read(text, &mut sheet)?;
    }
    if sheet.is_in_ns && file_ns.is_none() {
        let advice = message!("give the ns of one gate as {}", option("gate_delay"));
        return Err(Fault::new(message!("its times are in ns, not in gates; {}", advice)));
    }
    sheet.finish()
}
