//! What a file can name, and the handles and patterns that it names them by.

use adder_base::{MAX_NESTING, glob};

use crate::tcl::{Held, Outcome, Pattern, Value, error, list, spend};

/// What a constraint is set on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Node {
    /// A bus and a bit; and the net that it is on.
    Port(usize, usize),
    PortNet(usize, usize),
    Cell(usize),
    /// A cell, and a place among its inputs and then its outputs.
    Pin(usize, usize),
    Logic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

pub(super) struct Object {
    pub kind: Kind,
    pub name: String,
    /// Where it is a part of our circuit.
    pub node: Option<Node>,
    pub _held: Held,
}

/// Those of `objects` that are ours, for a command that takes these kinds alone, and none of the logic.
pub(super) fn nodes(objects: &[Object], kinds: &[Kind]) -> Outcome<Vec<Node>> {
    let checked = |(kind, node): (Kind, Node)| match node {
        _ if !kinds.contains(&kind) => error(format!("it is not supported on a {}", kind.noun())),
        Node::Logic => error("it has a pattern that fits the logic, which is built anew"),
        node => Ok(node),
    };
    objects.iter().filter_map(|own| Some((own.kind, own.node?))).map(checked).collect()
}

impl Kind {
    pub fn noun(self) -> String {
        KINDS[self as usize].1.trim_end_matches('@').replace('_', " ")
    }

    /// As in a timer, a handle holds nothing that a list or a pattern takes apart.
    pub fn handle(self, name: &str) -> String {
        let mut handle = KINDS[self as usize].1.to_string();
        for character in name.chars() {
            match character {
                '[' => handle.push('<'),
                ']' => handle.push('>'),
                _ if character.is_ascii_alphanumeric() || "_/.".contains(character) => handle.push(character),
                _ => handle += &format!("%{:x}%", u32::from(character)),
            }
        }
        handle
    }

    pub fn handles(self, names: &[String]) -> Outcome {
        Value::list(names.iter().map(|name| self.handle(name)))
    }
}

/// A handle's kind and name, or no kind and a pattern.
fn decode(word: &str) -> (Option<Kind>, String) {
    let Some((kind, coded)) = KINDS.iter().find_map(|(kind, mark)| Some((*kind, word.strip_prefix(mark)?))) else {
        return (None, word.replace('\\', ""));
    };
    let (mut name, mut parts) = (String::new(), coded.split('%'));
    while let Some(plain) = parts.next() {
        name += &plain.replace('<', "[").replace('>', "]");
        name.extend(parts.next().and_then(|code| char::from_u32(u32::from_str_radix(code, 16).ok()?)));
    }
    (Some(kind), name)
}

/// Visits each handle or pattern of a list at `depth`, whose items may be lists too.
pub(super) fn each(text: &str, depth: usize, visit: &mut dyn FnMut(Option<Kind>, &str) -> Outcome<()>) -> Outcome<()> {
    /// Beside its bytes.
    const WORK: usize = 64;
    for item in list::items(text) {
        let item = item?;
        spend(WORK + item.len())?;
        if !item.contains([' ', '\t', '\n', '{']) && !item.is_empty() {
            let (kind, name) = decode(&item);
            visit(kind, &name)?;
        } else if depth < MAX_NESTING {
            each(&item, depth + 1, visit)?;
        } else {
            return error(format!("lists nest more than {MAX_NESTING} deep"));
        }
    }
    Ok(())
}

/// A pattern, with the flags of the query that has it. Brackets are themselves, unless it is a regular expression.
#[derive(Clone, Copy, Default)]
pub(super) struct Query<'p> {
    pub text: &'p str,
    pub regular: Option<&'p Pattern>,
    pub is_caseless: bool,
    pub is_hierarchical: bool,
    pub is_quiet: bool,
}

impl Query<'_> {
    pub fn is_plain(&self) -> bool {
        self.regular.is_none() && !self.text.contains(['*', '?'])
    }

    pub fn matches(&self, name: &str) -> Outcome<bool> {
        if let Some(regular) = self.regular {
            return regular.matches(name);
        }
        spend((self.text.len() + 1) * (name.len() + 1))?;
        Ok(match self.is_caseless {
            true => glob::matches(&self.text.to_lowercase(), &name.to_lowercase()),
            false => glob::matches(self.text, name),
        })
    }

    pub fn among<T: AsRef<str>>(&self, names: impl IntoIterator<Item = T>) -> Outcome<Vec<String>> {
        let kept = |name: T| self.matches(name.as_ref()).map(|is_match| is_match.then(|| name.as_ref().to_string()));
        names.into_iter().filter_map(|name| kept(name).transpose()).collect()
    }
}
