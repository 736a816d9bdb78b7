//! How a command ends without a value, and where.

/// Why a command gives no value.
#[derive(Debug)]
pub enum Stop {
    /// An error of Tcl's. Outside of `catch` it is a warning, and its value is unknown.
    Error(String),
    /// It needed a value that is unknown, for this reason.
    Unknown(String),
    /// The script's own `error`.
    Raised(String),
    /// A limit is passed, or the text is no Tcl.
    Fatal(String),
    Break,
    Continue,
    /// The interpreter keeps its value.
    Return,
    Exit,
}

pub fn error<T>(message: impl Into<String>) -> Result<T, Stop> {
    Err(Stop::Error(message.into()))
}

/// A line of one of the files that a script has read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub file: u32,
    pub line: u32,
}

pub(super) fn wrong_arguments<T>(name: &str) -> Result<T, Stop> {
    error(format!("{name} does not take these arguments"))
}
