//! Runs a datapath's tree. Loops and calls are written out, and where a condition is no constant, both of its ways are.

mod registers;
mod branches;
mod ports;
mod state;
mod values;
mod variables;

pub use ports::parse;
