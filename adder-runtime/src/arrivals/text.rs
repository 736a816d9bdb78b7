//! A file's bytes to text, however it was saved.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::Fault;

/// A row for each pin of the widest adder takes under half of this.
const MAX_BYTES: u64 = 128 << 20;

pub(super) fn load(path: &Path) -> Result<String, Fault> {
    let cannot = |error: std::io::Error| Fault::new(format!("cannot be read: {error}"));
    let too_large = || Fault::new("is larger than 128 MB, the limit for such a file");
    let file = File::open(path).map_err(cannot)?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > MAX_BYTES) {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    file.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(cannot)?;
    if bytes.len() as u64 > MAX_BYTES { Err(too_large()) } else { decode(&bytes) }
}

/// With `\n` at each line's end, and plain spaces and minus signs.
pub(super) fn decode(bytes: &[u8]) -> Result<String, Fault> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.chunks(2).map(|pair| unit([pair[0], *pair.get(1).unwrap_or(&0)])).collect();
        let text = String::from_utf16(&units).ok().filter(|_| bytes.len().is_multiple_of(2));
        text.ok_or_else(|| Fault::new("starts as UTF-16, but is cut off or damaged"))
    };
    let text = match bytes {
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] => utf16(u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] => utf16(u16::from_be_bytes)?,
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            return Err(Fault::new("is a workbook or an archive; save the sheet as CSV"));
        }
        [0x1F, 0x8B, ..] => return Err(Fault::new("is compressed; unpack it first")),
        // In an older code page only titles and comments differ.
        _ => std::str::from_utf8(bytes)
            .map_or_else(|_| bytes.iter().map(|&byte| char::from(byte)).collect(), String::from),
    };
    if text.contains('\0') {
        return Err(Fault::new("is no text file"));
    }
    // A report copied from a terminal may hold colour codes.
    let uncoloured = |part: &'_ str| {
        part.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').get(1..).unwrap_or_default().to_string()
    };
    let mut parts = text.split("\u{1b}[");
    let text: String = parts.next().map(String::from).into_iter().chain(parts.map(uncoloured)).collect();
    let plain = |character: char| match character {
        '\r' => Some('\n'),
        '\u{a0}' | '\u{202f}' => Some(' '),
        '\u{2212}' => Some('-'),
        '\u{feff}' | '\u{200b}' | '\u{1a}' => None,
        other => Some(other),
    };
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").chars().filter_map(plain).collect())
}

/// The lines with their numbers.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines())
}
