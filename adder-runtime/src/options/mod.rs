//! The one definition of each option, which serves the macros, the runtime and the command.

mod combinations;
mod deadlines;
mod flags;
mod inputs;
mod spec;
mod table;
mod times;
mod value;

pub(crate) use spec::Resolved;
pub(crate) use times::Unit;

pub use combinations::check_keys;
pub use inputs::width_sources;
pub use spec::{checked_function, outline};
pub use table::{Key, Name, Options};
pub use value::{Form, Time, Value, time, times};
