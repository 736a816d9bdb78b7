//! Places cells for the least wire, as a layout tool will, to foretell how long each net is going to be.

mod hypergraph;
mod length;
mod placer;
mod quadratic;
mod spreading;
mod swaps;
#[cfg(test)]
mod tests;

pub(crate) use hypergraph::Hypergraph;
pub use hypergraph::Spot;
