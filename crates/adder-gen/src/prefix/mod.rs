//! Prefix graphs: the textbook ones, the fastest for given times, and their gates.

mod classic;
mod diagram;
mod gates;
mod graph;
mod optimum;

pub use classic::Textbook;
pub use diagram::{Diagram, Point};
pub use gates::lower;
pub use graph::{GraphBuilder, Node, NodeCosts, PrefixGraph};
pub use optimum::Optimum;
