//! The one definition of each option, which serves the macros, the runtime and the command.

mod clock;
mod combinations;
mod deadlines;
mod flags;
mod operands;
mod ports;
mod spec;
mod table;
mod value;

pub(crate) use clock::Unit;
pub(crate) use flags::Resolved;

pub use combinations::check_keys;
pub use spec::subject;
pub use table::{Key, Options, time, times};
pub use value::{Form, Time, Value};
