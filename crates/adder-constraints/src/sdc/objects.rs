//! The handles that queries give. As in a timer, they hold nothing that a list or a pattern takes apart.

use std::fmt::Write;

use adder_base::MAX_NESTING;

use crate::tcl::{Outcome, Value, error, list, spend};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Port,
    Clock,
    /// Unless the design is whole, a handle of this kind and the next two stands for a pattern.
    Pin,
    Net,
    Cell,
    LibraryCell,
    Design,
}

const KINDS: [(Kind, &str); 7] = [
    (Kind::Port, "port@"),
    (Kind::Clock, "clock@"),
    (Kind::Pin, "pin@"),
    (Kind::Net, "net@"),
    (Kind::Cell, "cell@"),
    (Kind::LibraryCell, "lib_cell@"),
    (Kind::Design, "design@"),
];

impl Kind {
    pub fn noun(self) -> String {
        KINDS[self as usize].1.trim_end_matches('@').replace('_', " ")
    }

    pub fn handle(self, name: &str) -> String {
        let mut handle = KINDS[self as usize].1.to_string();
        for byte in name.bytes() {
            // Writing to a string cannot fail.
            let _ = match byte {
                b'[' => handle.write_char('<'),
                b']' => handle.write_char('>'),
                _ if byte.is_ascii_alphanumeric() || b"_/.".contains(&byte) => handle.write_char(byte.into()),
                _ => write!(handle, "%{byte:02x}"),
            };
        }
        handle
    }
}

/// A handle's kind and name, or no kind and a pattern.
fn decode(word: &str) -> (Option<Kind>, String) {
    let Some((kind, coded)) = KINDS.iter().find_map(|(kind, mark)| Some((*kind, word.strip_prefix(mark)?))) else {
        return (None, word.replace('\\', ""));
    };
    let (mut name, mut bytes) = (Vec::new(), coded.bytes());
    while let Some(byte) = bytes.next() {
        name.push(match byte {
            b'<' => b'[',
            b'>' => b']',
            b'%' => bytes
                .by_ref()
                .take(2)
                .fold(0, |code, digit| code << 4 | char::from(digit).to_digit(16).unwrap_or(0) as u8),
            _ => byte,
        });
    }
    (Some(kind), String::from_utf8_lossy(&name).into_owned())
}

pub(super) type Visitor<'a> = &'a mut dyn FnMut(Option<Kind>, &str) -> Outcome<()>;

/// Each handle or pattern of a list, whose items may be lists too.
pub(super) fn each(objects: &Value, visit: Visitor) -> Outcome<()> {
    within(objects.text()?, 0, visit)
}

fn within(text: &str, depth: usize, visit: Visitor) -> Outcome<()> {
    /// Beside its bytes.
    const WORK: usize = 64;
    for item in list::items(text) {
        let item = item?;
        spend(WORK + item.len())?;
        if !item.contains([' ', '\t', '\n', '{']) && !item.is_empty() {
            let (kind, name) = decode(&item);
            visit(kind, &name)?;
        } else if depth < MAX_NESTING {
            within(&item, depth + 1, visit)?;
        } else {
            return error(format!("lists nest more than {MAX_NESTING} deep"));
        }
    }
    Ok(())
}
