//! Turns prefix nodes into gates.

use adder_ir::{Builder, Net, Pair};

use super::graph::PrefixGraph;

/// Adds the gates of `graph` and returns the pair of every signal. A propagate that is the
/// constant 0 folds away in every span above it, which is how an adder leaves out those it
/// never reads. `made` is told the first net of each node.
pub fn lower(graph: &PrefixGraph, builder: &mut Builder, inputs: Vec<Pair>, mut made: impl FnMut(Net)) -> Vec<Pair> {
    let mut pairs = inputs;
    pairs.reserve_exact(graph.nodes().len());
    for node in graph.nodes() {
        let (high, low) = (pairs[node.high()], pairs[node.low()]);
        made(builder.next_net());
        let propagate = builder.and(high.propagate, low.propagate);
        let passed = builder.and(high.propagate, low.generate);
        pairs.push(Pair { generate: builder.or(high.generate, passed), propagate });
    }
    pairs
}
