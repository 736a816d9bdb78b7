//! The one error type.

use std::fmt;

use crate::message;
use crate::message::{Message, option};

/// Why a request was refused. It knows the option and the bit at fault, where there is one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    option: Option<&'static str>,
    operand: Option<usize>,
    bit: Option<usize>,
    /// Few errors have one, and every `Result` is as large as its error.
    detail: Option<Box<Detail>>,
    message: Message,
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
    /// With no option at fault.
    pub fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self { kind, option: None, operand: None, bit: None, detail: None, message: message.into() }
    }

    /// Of the kind [`ErrorKind::Usage`].
    pub fn usage(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    /// A bad value of one option; `complaint` continues a sentence that starts with its name.
    pub fn about(key: impl Into<&'static str>, complaint: impl Into<Message>) -> Self {
        let key = key.into();
        Self::usage(message!("{} {}", option(key), complaint.into())).on(key)
    }

    /// A mistake in a datapath's text.
    pub fn at_token(place: Place, message: impl Into<Message>) -> Self {
        Self { detail: Some(Detail::Token(place).into()), ..Self::usage(message).on("datapath") }
    }

    /// A bug of our own.
    pub fn defect(finding: impl fmt::Display) -> Self {
        let message = format!("the circuit failed its own check ({finding}); this is a bug in timing-adder");
        Self::new(ErrorKind::Check, message)
    }

    /// Sets the option at fault.
    pub fn on(self, option: impl Into<&'static str>) -> Self {
        Self { option: Some(option.into()), ..self }
    }

    /// Sets the bit at fault.
    pub fn at_bit(self, bit: usize) -> Self {
        Self { bit: Some(bit), ..self }
    }

    /// Sets the operand at fault.
    pub fn in_operand(self, operand: usize) -> Self {
        Self { operand: Some(operand), ..self }
    }

    /// Sets the port at fault.
    pub fn of_port(self, name: &str) -> Self {
        Self { detail: Some(Detail::Port(name.to_string()).into()), ..self }
    }

    /// The port at fault, for the options that name one.
    pub fn port(&self) -> Option<&str> {
        if let Some(Detail::Port(name)) = self.detail.as_deref() { Some(name) } else { None }
    }

    /// Where the token at fault starts in a datapath's text.
    pub fn place(&self) -> Option<Place> {
        if let Some(&Detail::Token(place)) = self.detail.as_deref() { Some(place) } else { None }
    }

    /// What is wrong, without the [`place`](Self::place).
    pub fn complaint(&self) -> &Message {
        &self.message
    }

    /// All that it says.
    pub fn message(&self) -> Message {
        let Some(Place { line, column, .. }) = self.place() else { return self.message.clone() };
        message!("{}, line {line}, column {column}: {}", option("datapath"), self.message.clone())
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
        self.message().fmt(f)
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
