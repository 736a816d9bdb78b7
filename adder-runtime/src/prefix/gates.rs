//! Turns prefix nodes into gates.

use super::PrefixGraph;
use crate::arith::PortShape;
use crate::netlist::{Builder, Net, Netlist, Pair};

/// Adds the gates of `graph` and returns the pair of every signal. A propagate that is the
/// constant 0 folds away in every span above it, which is how an adder leaves out those it
/// never reads. `made` is told the first net of each node.
pub(crate) fn lower(
    graph: &PrefixGraph,
    builder: &mut Builder,
    inputs: Vec<Pair>,
    mut made: impl FnMut(Net),
) -> Vec<Pair> {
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

impl PrefixGraph {
    /// The paper's logic circuit, with three gates for each node.
    ///
    /// Its inputs are `g` and `p`; `carry` and `propagate` have a bit for each output of the graph.
    pub fn circuit(&self) -> Netlist {
        let port = PortShape::vector;
        let mut builder = Builder::new(&[port("g", self.width()), port("p", self.width())]);
        let inputs = builder.input(0).into_iter().zip(builder.input(1));
        let inputs = inputs.map(|(generate, propagate)| Pair { generate, propagate }).collect();
        let pairs = lower(self, &mut builder, inputs, |_| ());
        let outputs: Vec<Pair> = (0..self.width()).filter_map(|bit| Some(pairs[self.output(bit)?])).collect();
        let nets = outputs.iter().map(|pair| pair.generate).chain(outputs.iter().map(|pair| pair.propagate));
        builder.finish(&[port("carry", outputs.len()), port("propagate", outputs.len())], nets)
    }
}
