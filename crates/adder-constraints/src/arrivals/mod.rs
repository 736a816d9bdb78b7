//! Reads arrival times from a file: a list, a table, SDC, a timer's report, or our own.
//!
//! The kind of file is told from what is in it. Each reader yields times with their lines,
//! and whatever is missing, repeated or in doubt is an error.

mod header;
mod json;
mod list;
mod numbers;
mod pins;
mod read;
mod report;
mod request;
mod sdc;
mod sheet;
mod table;
#[cfg(test)]
mod tests;

pub use numbers::decimal;
pub use read::read_arrivals;
pub use request::{Role, Scale, Source, Wanted};
