//! A file's bytes to text, however it was saved; and what is wrong with such a file.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::error::{Error, ErrorKind};
use crate::message;
use crate::message::Message;

/// A row for each pin of the widest adder takes under half of this.
const MAX_BYTES: u64 = 128 << 20;

/// What is wrong with a file, and where.
#[derive(Clone, Debug, Default)]
pub struct Fault {
    /// Where it is in another file than the one that was read first.
    pub file: Option<PathBuf>,
    pub line: Option<usize>,
    pub bit: Option<usize>,
    pub message: Message,
}

impl Fault {
    pub fn new(message: impl Into<Message>) -> Self {
        Self { message: message.into(), ..Self::default() }
    }

    pub fn at(line: usize, message: impl Into<Message>) -> Self {
        Self { line: Some(line), ..Self::new(message) }
    }

    pub fn of_bit(self, bit: usize) -> Self {
        Self { bit: Some(bit), ..self }
    }

    /// As an error of the file `path`.
    pub fn in_file(self, path: &Path) -> Error {
        let (path, line) = (self.file.as_deref().unwrap_or(path), self.line.map(|line| format!(", line {line}")));
        let error = Error::new(
            ErrorKind::File,
            message!("{}{}: {}", path.display().to_string(), line.unwrap_or_default(), self.message),
        );
        self.bit.into_iter().fold(error, Error::at_bit)
    }
}

pub fn load(path: &Path) -> Result<String, Fault> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
    match read.map_err(|error| Fault::new(format!("cannot be read: {error}")))? as u64 {
        ..=MAX_BYTES => decode(&bytes),
        _ => Err(Fault::new(format!("is larger than {} MB, the limit for such a file", MAX_BYTES >> 20))),
    }
}

/// From UTF-8, or what a byte-order mark says; with `\n` at each line's end, and plain spaces and minus signs.
pub fn decode(bytes: &[u8]) -> Result<String, Fault> {
    let (decoded, ..) = encoding_rs::UTF_8.decode(bytes);
    let (mut rest, mut text) = (&*decoded, String::with_capacity(decoded.len()));
    while let Some((at, next)) = rest.char_indices().find(|(_, c)| !matches!(c, ' '..='~' | '\n')) {
        text += &rest[..at];
        rest = &rest[at + next.len_utf8()..];
        match next {
            '\0'..='\u{4}' => {
                let advice = "save a workbook as CSV, unpack an archive, and give UTF-16 its byte-order mark";
                return Err(Fault::new(format!("is no text file; {advice}")));
            }
            '\r' => {
                rest = rest.strip_prefix("\r\n").or(rest.strip_prefix('\n')).unwrap_or(rest);
                text.push('\n');
            }
            // A report copied from a terminal may hold colour codes.
            '\u{1b}' if rest.starts_with('[') => {
                let ending = rest[1..].trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
                rest = ending.get(1..).unwrap_or(ending);
            }
            '\u{a0}' | '\u{202f}' => text.push(' '),
            '\u{2212}' => text.push('-'),
            '\u{feff}' | '\u{200b}' | '\u{1a}' => {}
            other => text.push(other),
        }
    }
    Ok(text + rest)
}

/// The lines with their numbers.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines())
}
