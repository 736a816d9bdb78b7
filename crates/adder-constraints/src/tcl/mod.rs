//! A Tcl interpreter for constraint files. It runs no program, writes no file, and has limits on
//! steps, depth and memory.
//!
//! A constraint file is often a part of a flow, whose variables and commands we lack. So where Tcl
//! would stop, a value here becomes *unknown*, and so does all that is computed from it. Where a
//! condition is unknown every branch is run *in doubt*, and what it sets is unknown too. The host
//! refuses an unknown value only if it needs it.

mod control;
mod dictionaries;
mod expr;
mod formats;
mod host;
mod interpreter;
pub mod list;
mod lists;
mod meter;
pub mod number;
mod patterns;
mod script;
mod stop;
mod strings;
mod syntax;
mod system;
#[cfg(test)]
mod tests;
mod value;
mod variables;

pub(crate) use host::{Context, Host, Tolerance};
pub(crate) use meter::{Held, spend};
pub(crate) use patterns::{Pattern, Style};
pub(crate) use script::run_script;
pub(crate) use stop::{Place, Stop, error};
pub(crate) use value::{Outcome, Value};
