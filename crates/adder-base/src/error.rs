//! The one error type.

use std::fmt;

/// Why a request was refused. It knows the option and the bit at fault, where there is one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    option: Option<&'static str>,
    operand: Option<usize>,
    bit: Option<usize>,
    /// Few errors have one, and every `Result` is as large as its error.
    detail: Option<Box<Detail>>,
    message: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Detail {
    Port(String),
    Token(Place),
}

/// Where a token starts in a datapath's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// In bytes, from 0.
    pub offset: usize,
    /// From 1, as editors count.
    pub line: usize,
    pub column: usize,
}

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A value is out of range, or options do not go together.
    Usage,
    /// The options are sound, but no circuit was found that meets the deadline.
    Deadline,
    /// A file cannot be read, understood or written.
    File,
    /// A circuit failed a check.
    Check,
    /// Another program has passed its limit of time or memory.
    Limit,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, option: None, operand: None, bit: None, detail: None, message: message.into() }
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    /// A bad value of one option; `complaint` continues a sentence that starts with its name.
    pub fn about(option: impl Into<&'static str>, complaint: impl fmt::Display) -> Self {
        let option = option.into();
        Self::usage(format!("`{option}` {complaint}")).on(option)
    }

    /// A mistake in a datapath's text.
    pub fn at_token(place: Place, message: impl Into<String>) -> Self {
        Self { detail: Some(Detail::Token(place).into()), ..Self::usage(message).on("datapath") }
    }

    pub fn defect(finding: impl fmt::Display) -> Self {
        let message = format!("the circuit failed its own check ({finding}); this is a bug in timing-adder");
        Self::new(ErrorKind::Check, message)
    }

    pub fn on(self, option: impl Into<&'static str>) -> Self {
        Self { option: Some(option.into()), ..self }
    }

    pub fn reworded(self, reword: impl FnOnce(&str) -> String) -> Self {
        Self { message: reword(&self.message), ..self }
    }

    pub fn at_bit(self, bit: usize) -> Self {
        Self { bit: Some(bit), ..self }
    }

    pub fn in_operand(self, operand: usize) -> Self {
        Self { operand: Some(operand), ..self }
    }

    pub fn of_port(self, name: &str) -> Self {
        Self { detail: Some(Detail::Port(name.to_string()).into()), ..self }
    }

    /// For the macros: the port at fault, for the options that name one.
    pub fn port(&self) -> Option<&str> {
        if let Some(Detail::Port(name)) = self.detail.as_deref() { Some(name) } else { None }
    }

    /// For the macros: the byte at which the faulty token of a datapath starts, and the bare message.
    pub fn token(&self) -> Option<(usize, &str)> {
        if let Some(Detail::Token(place)) = self.detail.as_deref() { Some((place.offset, &self.message)) } else { None }
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The option at fault, by its macro key.
    pub fn option(&self) -> Option<&'static str> {
        self.option
    }

    /// The operand at fault, counted from 0, for the options that list several.
    pub fn operand(&self) -> Option<usize> {
        self.operand
    }

    /// The bit at fault: an index into the option's list.
    pub fn bit(&self) -> Option<usize> {
        self.bit
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(Detail::Token(Place { line, column, .. })) = self.detail.as_deref() {
            write!(f, "`datapath`, line {line}, column {column}: ")?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// A user's text for a message: quoted, escaped and cut short.
pub fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    let head: String = text.chars().take(SHOWN).collect();
    format!("{head:?}{}", if head.len() < text.len() { "..." } else { "" })
}

/// "1 bit", "2 bits".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
