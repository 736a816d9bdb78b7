//! A Tcl value: text, which remembers what it is as a list and as a script.

use std::cell::OnceCell;
use std::rc::Rc;

use adder_base::quoted;

use super::meter::{self, Held};
use super::stop::{Place, Stop, error};
use super::{list, number};

pub type Outcome<T = Value> = Result<T, Stop>;

/// What a value takes beside its text, with the allocator's share.
const OVERHEAD: usize = size_of::<Inner>() + 48;
/// A reason is passed from value to value, and must not grow on the way.
const MAX_REASON: usize = 400;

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

#[derive(Debug)]
pub(super) struct Command {
    pub place: Place,
    pub words: Vec<Word>,
}

#[derive(Debug)]
pub(super) struct Word {
    pub pieces: Vec<Piece>,
    /// After `{*}`.
    pub is_expanded: bool,
    _held: Held,
}

#[derive(Debug)]
pub(super) enum Piece {
    Text(Value),
    /// By its name, which has the index of an array's element.
    Variable(Word),
    Script(Vec<Command>),
}

impl Word {
    pub fn of(text: Value) -> Self {
        Self::new(vec![Piece::Text(text)])
    }

    pub fn new(mut pieces: Vec<Piece>) -> Self {
        pieces.shrink_to_fit();
        Self { _held: Held::new(size_of::<Self>() + 2 * size_of_val(&pieces[..])), pieces, is_expanded: false }
    }
}

impl Inner {
    fn new(text: String) -> Self {
        Self { held: Held::new(OVERHEAD + text.len()), text, ..Self::default() }
    }
}

fn cached<T>(cell: &OnceCell<Box<[T]>>, make: impl FnOnce() -> Outcome<Vec<T>>) -> Outcome<&[T]> {
    match cell.get() {
        Some(all) => Ok(all),
        None => make().map(|all| &**cell.get_or_init(|| all.into())),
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

    pub fn list_of<'v>(items: impl IntoIterator<Item = &'v Value>) -> Outcome {
        Self::list(texts(items)?)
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
        let item = |item: Outcome<std::borrow::Cow<str>>| meter::spend(0).and(item.map(|item| Value::from(&*item)));
        cached(&self.0.items, || list::items(self.text()?).map(item).collect())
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

    /// `parse` gets its text, and where a file has that.
    pub(super) fn script(
        &self,
        parse: impl FnOnce(&str, Option<Place>) -> Outcome<Vec<Command>>,
    ) -> Outcome<&[Command]> {
        cached(&self.0.script, || parse(&self.0.text, self.0.place))
    }

    /// With more at its end. If no other value shares it, its text is not copied.
    pub(super) fn extended(self, more: &[&str], as_items: bool) -> Outcome {
        let start = if as_items && !self.0.is_list { Self::list_of(self.items()?)? } else { self };
        let (mut text, held) = match Rc::try_unwrap(start.0) {
            Ok(Inner { text, held, .. }) => (text, held),
            Err(shared) => (shared.text.clone(), Held::new(OVERHEAD + shared.text.len())),
        };
        for part in more {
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
pub(super) fn texts<'v>(values: impl IntoIterator<Item = &'v Value>) -> Outcome<Vec<&'v str>> {
    values.into_iter().map(|value| meter::spend(meter::ITEM).and(value.text())).collect()
}

pub(super) fn join(parts: &[&str], separator: &str) -> Outcome {
    meter::reserve(parts.iter().map(|part| part.len() + separator.len()).sum())?;
    Ok(parts.join(separator).into())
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
