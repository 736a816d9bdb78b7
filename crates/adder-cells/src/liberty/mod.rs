//! Reads what mapping needs from a Liberty file, in ns, pF and kΩ.

mod cell;
mod files;
mod formula;
mod library;
mod reader;
mod state;
mod syntax;
mod terminals;
