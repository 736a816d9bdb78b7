//! Prefix graphs, apart from the operator and from any adder around them.
//!
//! A node joins two adjacent spans of inputs with `(g, p) ∘ (g', p') = (g | p & g', p & p')`. A
//! *prefix tree* computes the span of all inputs, the last carry; a *parallel prefix graph*
//! computes every span that starts at input 0. [`PrefixGraph`] holds either.
//!
//! ```
//! use adder_runtime::prefix;
//!
//! let graph = prefix::kogge_stone(4)?;
//! assert_eq!((graph.nodes().len(), graph.depth()), (5, 2));
//! assert_eq!(graph.gate_delay(&[2, 0, 0, 0])?, 6);
//! # Ok::<(), adder_runtime::Error>(())
//! ```

mod classic;
pub(crate) mod diagram;
mod gates;
mod graph;
mod optimum;

pub(crate) use classic::Textbook;
pub use classic::{brent_kung, han_carlson, kogge_stone, ripple, sklansky};
pub(crate) use diagram::{Diagram, Point};
pub(crate) use gates::lower;
pub(crate) use graph::{GraphBuilder, NodeCosts, check_width};
pub use graph::{Node, PrefixGraph};
pub(crate) use optimum::Optimum;
pub use optimum::fastest_tree;
