//! A cell library, in ns, pF and kΩ.

mod adjustment;
mod cell;
mod collection;
mod table;

pub use adjustment::Adjustment;
pub use cell::{Arc, Cause, Cell, Check, Control, DELAY, Pin, SLEW, Special};
pub(crate) use cell::{CellKind, Limits, MAX_PINS, Storage, worse};
pub use collection::Library;
pub use collection::WireLoad;
pub(crate) use collection::{Flaw, Thresholds, Tree};
pub(crate) use table::Table;
