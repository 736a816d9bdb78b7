//! A Tcl value: text, which remembers what it is as a list and as a script.

use std::cell::OnceCell;
use std::rc::Rc;

use adder_base::quoted;

use super::meter::{self, Held};
use super::syntax::{Command, Fault, Parser};
use super::{Outcome, Place, Stop, error, list, number};

/// What a value takes beside its text, with the allocator's share.
const OVERHEAD: usize = size_of::<Inner>() + 48;
/// A reason is passed from value to value, and must not grow on the way.
const MAX_REASON: usize = 400;

/// It is compared by its text.
#[derive(Clone, Debug, Default)]
pub struct Value(Rc<Inner>);

#[derive(Debug, Default)]
struct Inner {
    /// If it is unknown, the reason.
    text: String,
    is_unknown: bool,
    /// Whether the text is known to be a list that another item may simply follow.
    is_list: bool,
    /// Where a file has it.
    place: Option<Place>,
    items: OnceCell<Box<[Value]>>,
    script: OnceCell<Box<[Command]>>,
    held: Held,
}

impl Inner {
    fn new(text: String) -> Self {
        Self { held: Held::new(OVERHEAD + text.len()), text, ..Self::default() }
    }
}

impl Value {
    pub fn unknown(mut reason: String) -> Self {
        reason.truncate(reason.floor_char_boundary(MAX_REASON));
        Self(Rc::new(Inner { is_unknown: true, ..Inner::new(reason) }))
    }

    pub(super) fn written(text: &str, place: Place) -> Self {
        Self(Rc::new(Inner { place: Some(place), ..Inner::new(text.to_string()) }))
    }

    pub fn list<T: AsRef<str>>(items: impl IntoIterator<Item = T>) -> Outcome {
        let mut text = String::new();
        for item in items {
            meter::spend(meter::ITEM)?;
            meter::reserve(text.len() + item.as_ref().len())?;
            list::push(&mut text, item.as_ref());
        }
        Ok(Self(Rc::new(Inner { is_list: true, ..Inner::new(text) })))
    }

    pub fn list_of(items: &[Value]) -> Outcome {
        Self::list(texts(items)?)
    }

    pub(super) fn joined(parts: &[Value], separator: &str) -> Outcome {
        let parts = texts(parts)?;
        meter::reserve(parts.iter().map(|part| part.len() + separator.len()).sum())?;
        Ok(parts.join(separator).into())
    }

    /// Why it is unknown, if it is.
    pub fn doubt(&self) -> Option<&str> {
        self.0.is_unknown.then_some(&self.0.text)
    }

    pub fn text(&self) -> Outcome<&str> {
        self.doubt().map_or(Ok(&self.0.text), |reason| Err(Stop::Unknown(reason.to_string())))
    }

    pub fn is(&self, word: &str) -> bool {
        !self.0.is_unknown && self.0.text == word
    }

    pub fn items(&self) -> Outcome<&[Value]> {
        if self.0.items.get().is_none() {
            let item = |item: Outcome<std::borrow::Cow<str>>| meter::spend(0).and(item.map(|item| Value::from(&*item)));
            let items = list::items(self.text()?).map(item).collect::<Outcome<_>>()?;
            return Ok(self.0.items.get_or_init(|| items));
        }
        Ok(self.0.items.get().map_or(&[], |items| items))
    }

    pub fn integer(&self) -> Outcome<i64> {
        match number::parse(self.text()?) {
            Some(number::Number::Integer(integer)) => Ok(integer),
            _ => error(format!("{} is no integer", quoted(self.text()?))),
        }
    }

    pub fn real(&self) -> Outcome<f64> {
        let text = self.text()?;
        number::parse(text).map_or_else(|| error(format!("{} is no number", quoted(text))), |number| Ok(number.real()))
    }

    /// Its commands; they count as standing at `fallback` if no file has them.
    pub(super) fn script(&self, fallback: Place) -> Result<&[Command], Fault> {
        if self.0.script.get().is_none() {
            let mut parser = Parser::new(&self.0.text, self.0.place.unwrap_or(fallback));
            let commands = std::iter::from_fn(|| parser.command(0).transpose()).collect::<Result<_, _>>()?;
            return Ok(self.0.script.get_or_init(|| commands));
        }
        Ok(self.0.script.get().map_or(&[], |commands| commands))
    }

    /// With more at its end. If no other value shares it, its text is not copied.
    pub fn extended(self, more: &[impl AsRef<str>], as_items: bool) -> Outcome {
        let start = if as_items && !self.0.is_list { Self::list_of(self.items()?)? } else { self };
        let (mut text, held) = match Rc::try_unwrap(start.0) {
            Ok(Inner { text, held, .. }) => (text, held),
            Err(shared) => (shared.text.clone(), Held::new(OVERHEAD + shared.text.len())),
        };
        for part in more.iter().map(AsRef::as_ref) {
            meter::reserve(part.len())?;
            let before = text.len();
            if as_items {
                list::push(&mut text, part)
            } else {
                text += part
            }
            held.grow(text.len() - before);
        }
        Ok(Self(Rc::new(Inner { text, held, is_list: as_items, ..Inner::default() })))
    }
}

/// The texts of values, unless one is unknown.
pub(super) fn texts(values: &[Value]) -> Outcome<Vec<&str>> {
    meter::spend(meter::ITEM * values.len())?;
    values.iter().map(Value::text).collect()
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self(Rc::new(Inner::new(text)))
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        text.to_string().into()
    }
}

impl From<i64> for Value {
    fn from(integer: i64) -> Self {
        integer.to_string().into()
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        count.to_string().into()
    }
}

impl From<f64> for Value {
    fn from(real: f64) -> Self {
        format!("{real:?}").into()
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        i64::from(truth).into()
    }
}

impl std::borrow::Borrow<str> for Value {
    fn borrow(&self) -> &str {
        &self.0.text
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.0.text == other.0.text
    }
}

impl Eq for Value {}

impl Ord for Value {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0.text.cmp(&other.0.text)
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}
