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
#[derive(Debug, Default)]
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

/// An error continues a sentence that starts with the file's name.
pub fn load(path: &Path) -> Result<String, String> {
    let cannot = |error: std::io::Error| format!("cannot be read: {error}");
    let too_large = || format!("is larger than {} MB, the limit for such a file", MAX_BYTES >> 20);
    let file = File::open(path).map_err(cannot)?;
    let length = file.metadata().map_or(0, |metadata| metadata.len());
    if length > MAX_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(length as usize + 1);
    file.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(cannot)?;
    if bytes.len() as u64 > MAX_BYTES { Err(too_large()) } else { decode(bytes) }
}

/// With `\n` at each line's end, and plain spaces and minus signs.
pub fn decode(bytes: Vec<u8>) -> Result<String, String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units = bytes.chunks(2).map(|pair| unit([pair[0], *pair.get(1).unwrap_or(&0)]));
        let text = char::decode_utf16(units).collect::<Result<String, _>>().ok();
        text.filter(|_| bytes.len().is_multiple_of(2)).ok_or("starts as UTF-16, but is cut off or damaged")
    };
    let text = match bytes[..] {
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] => utf16(u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] => utf16(u16::from_be_bytes)?,
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            return Err("is a workbook or an archive; save the sheet as CSV".into());
        }
        [0x1F, 0x8B, ..] => return Err("is compressed; unpack it first".into()),
        // In an older code page only titles and comments differ.
        _ => String::from_utf8(bytes)
            .unwrap_or_else(|error| error.as_bytes().iter().map(|&byte| char::from(byte)).collect()),
    };
    match text.bytes().find(|&byte| matches!(byte, 0 | b'\r' | 0x1a | 0x1b | 0x80..)) {
        Some(_) if text.contains('\0') => Err("is no text file".into()),
        Some(_) => Ok(plain(&text)),
        None => Ok(text),
    }
}

fn plain(mut rest: &str) -> String {
    let mut text = String::with_capacity(rest.len());
    while let Some(next) = rest.chars().next() {
        rest = &rest[next.len_utf8()..];
        match next {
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
    text
}

/// The lines with their numbers.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines())
}
