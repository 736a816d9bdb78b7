//! The values that options take.

use adder_base::MAX_LIST;
use adder_constraints::Source;

/// A time: whole gates, or nanoseconds with `gate_delay` or a cell library.
///
/// Any integer or `f64` converts into it. Its range is checked when the circuit is built.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Time(f64);

macro_rules! time_from {
    ($($number:ty),*) => {$(
        impl From<$number> for Time {
            fn from(time: $number) -> Self {
                Self(time as f64)
            }
        }

        impl From<&$number> for Time {
            fn from(time: &$number) -> Self {
                Self::from(*time)
            }
        }
    )*};
}
time_from!(u8, u16, u32, u64, usize, i32, i64, f64);

/// A time of any type as a number.
pub fn time(time: impl Into<Time>) -> f64 {
    time.into().0
}

/// Stops one past the limit, so that an endless iterator is refused and not collected.
pub fn times(times: impl IntoIterator<Item: Into<Time>>) -> Vec<f64> {
    times.into_iter().take(MAX_LIST + 1).map(time).collect()
}

/// The form of an option's value, which tells the macros and the command how to parse it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// On or off.
    Flag,
    /// A whole number.
    Count,
    /// A list of whole numbers.
    Counts,
    /// One time.
    Time,
    /// A list of times.
    Times,
    /// A list of times for each operand.
    TimeLists,
    /// One of these words.
    Word(&'static [&'static str]),
    /// A file.
    Path,
    /// A list of names.
    Names,
    /// The datapath language.
    Text,
    /// A whole number, or the word [`AUTO`](Self::AUTO).
    CountOrAuto,
}

impl Form {
    /// The word that leaves a number to the search.
    pub const AUTO: &'static str = "auto";

    /// The form of a list's elements.
    pub fn element(self) -> Option<Form> {
        match self {
            Form::Counts => Some(Form::Count),
            Form::Times => Some(Form::Time),
            Form::TimeLists => Some(Form::Times),
            Form::Names => Some(Form::Text),
            _ => None,
        }
    }

    /// The list of this form with these elements.
    pub fn list(self, elements: impl IntoIterator<Item = Value>) -> Value {
        macro_rules! collect {
            ($list:ident of $element:ident) => {{
                let inner = |value| if let Value::$element(inner) = value { Some(inner) } else { None };
                Value::$list(elements.into_iter().filter_map(inner).collect())
            }};
        }
        match self {
            Form::Counts => collect!(Counts of Count),
            Form::TimeLists => collect!(TimeLists of Times),
            Form::Names => collect!(Names of Text),
            _ => collect!(Times of Time),
        }
    }
}

/// A value in the [`Form`] of the same name.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Value {
    Flag(bool),
    Count(usize),
    Counts(Vec<usize>),
    Time(f64),
    Times(Vec<f64>),
    TimeLists(Vec<Vec<f64>>),
    Word(&'static str),
    File(Source),
    Names(Vec<String>),
    Text(String),
}
