//! A file of cells as the command writes it, which needs no library to be understood.
//!
//! Comments at its end give each cell's truth table, `// stages 3 0.8 enable` for a pipeline with its period, and
//! `// times a 0 0.1` for each port.

mod notes;
mod parser;

pub use notes::Schematic;
