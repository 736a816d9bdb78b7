//! What is asked of a file.

use std::path::PathBuf;

use adder_base::{Error, Fault, Message, text};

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
        let text = self.bytes.map_or_else(|| text::load(&self.path), text::decode);
        text.map_err(|fault| fault.in_file(&self.path))
    }

    pub fn error(&self, line: Option<usize>, message: &str) -> Error {
        Fault { line, ..Fault::new(message) }.in_file(&self.path)
    }
}

/// What the arrival times of a circuit count.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    Gates,
    Levels,
    /// With the ns that the numbers of SDC and of reports count, unless they say otherwise.
    Nanoseconds(f64),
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
pub type Convert<'a> = &'a dyn Fn(f64) -> Result<f64, Message>;

/// The operands that take times which name none.
pub(super) fn sharing(wanted: &[Wanted]) -> Vec<usize> {
    (0..wanted.len()).filter(|&operand| wanted[operand].role == Role::Operand).collect()
}
