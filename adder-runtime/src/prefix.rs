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

pub use adder_gen::Node;

use adder_base::{Error, MAX_PAPER_WIDTH, MAX_SEARCHED_WIDTH, MAX_TEXTBOOK_WIDTH, Result, counted};
use adder_gen::{NodeCosts, Optimum, Textbook, Ticks, lower};
use adder_ir::{Builder, Pair, PortShape};

use crate::netlist::Netlist;

/// A prefix tree or a parallel prefix graph, with no node to spare.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrefixGraph(pub(crate) adder_gen::PrefixGraph);

impl PrefixGraph {
    /// The number of inputs.
    pub fn width(&self) -> usize {
        self.0.width()
    }

    /// The nodes, each after its operands. Node `k` is signal `width + k`.
    pub fn nodes(&self) -> &[Node] {
        self.0.nodes()
    }

    /// The signal that spans inputs `0..=bit`, if it is an output.
    pub fn output(&self, bit: usize) -> Option<usize> {
        self.0.output(bit)
    }

    /// The most nodes on any path.
    pub fn depth(&self) -> usize {
        self.0.delay(NodeCosts::LEVELS, &vec![0; self.width()]) as usize
    }

    /// The paper's *d*: a node is ready 2 after its low operand and 1 after its high one.
    ///
    /// # Errors
    /// Unless there is one arrival time for each input.
    pub fn recurrence_delay(&self, arrivals: &[u32]) -> Result<u64> {
        Ok(self.0.delay(NodeCosts::RECURRENCE, &self.checked(arrivals)?) as u64)
    }

    /// The paper's *D*: the true delay of the [`circuit`](Self::circuit), which is *d* or *d* + 1.
    ///
    /// # Errors
    /// Unless there is one arrival time for each input.
    pub fn gate_delay(&self, arrivals: &[u32]) -> Result<u64> {
        Ok(self.0.delay(NodeCosts::GATES, &self.checked(arrivals)?) as u64)
    }

    /// An output in the paper's notation, which counts from 1: `((z3 z2) z1)`.
    pub fn expression(&self, bit: usize) -> Option<String> {
        // A stack of its own, since a ripple is as deep as it is wide. Each signal has the brackets that close after it.
        let (mut text, mut pending) = (String::new(), vec![(self.output(bit)?, 0)]);
        while let Some((signal, closing)) = pending.pop() {
            match signal.checked_sub(self.width()).map(|node| self.nodes()[node]) {
                Some(node) => {
                    text.push('(');
                    pending.extend([(node.low(), closing + 1), (node.high(), 0)]);
                }
                None => {
                    text +=
                        &format!("z{}{}{}", signal + 1, ")".repeat(closing), if pending.is_empty() { "" } else { " " })
                }
            }
        }
        Some(text)
    }

    fn checked(&self, arrivals: &[u32]) -> Result<Vec<Ticks>> {
        if arrivals.len() != self.width() {
            let (has, needs) = (counted(arrivals.len(), "time"), counted(self.width(), "input"));
            return Err(Error::about("arrivals", format!("has {has}, but the graph has {needs}")));
        }
        Ok(arrivals.iter().map(|&time| Ticks::from(time)).collect())
    }

    /// The paper's logic circuit, with three gates for each node.
    ///
    /// Its inputs are `g` and `p`; `carry` and `propagate` have a bit for each output of the graph.
    pub fn circuit(&self) -> Netlist {
        let port = PortShape::vector;
        let mut builder = Builder::new(&[port("g", self.width()), port("p", self.width())]);
        let inputs = builder.input(0).into_iter().zip(builder.input(1));
        let inputs = inputs.map(|(generate, propagate)| Pair { generate, propagate }).collect();
        let pairs = lower(&self.0, &mut builder, inputs, |_| ());
        let outputs: Vec<Pair> = (0..self.width()).filter_map(|bit| Some(pairs[self.output(bit)?])).collect();
        let nets = outputs.iter().map(|pair| pair.generate).chain(outputs.iter().map(|pair| pair.propagate));
        builder.finish(&[port("carry", outputs.len()), port("propagate", outputs.len())], nets).into()
    }
}

/// Refuses a number of inputs past `most` and a carry-in.
pub(crate) fn check_width(option: &'static str, inputs: usize, most: usize) -> Result<()> {
    if (1..=most + 1).contains(&inputs) {
        return Ok(());
    }
    Err(Error::about(option, format!("gives {inputs} inputs, but 1 to {most} and a carry-in are taken")))
}

fn textbook(kind: Textbook, width: usize) -> Result<PrefixGraph> {
    check_width("width", width, MAX_TEXTBOOK_WIDTH).map(|()| PrefixGraph(kind.graph(width)))
}

/// The serial graph: `n - 1` nodes in as many levels.
///
/// # Errors
/// For no inputs, or more than [`Algorithm::max_width`](crate::Algorithm::max_width) and a carry-in; likewise the others here.
pub fn ripple(width: usize) -> Result<PrefixGraph> {
    textbook(Textbook::Ripple, width)
}

/// Sklansky's graph: the least depth, with a fan-out of up to `n / 2`.
pub fn sklansky(width: usize) -> Result<PrefixGraph> {
    textbook(Textbook::Sklansky, width)
}

/// Kogge and Stone's graph: the least depth and a small fan-out, in about `n log n` nodes.
pub fn kogge_stone(width: usize) -> Result<PrefixGraph> {
    textbook(Textbook::KoggeStone, width)
}

/// Brent and Kung's graph: under `2n` nodes, at twice the least depth.
pub fn brent_kung(width: usize) -> Result<PrefixGraph> {
    textbook(Textbook::BrentKung, width)
}

/// Han and Carlson's graph: half of Kogge-Stone's nodes, for one more level.
pub fn han_carlson(width: usize) -> Result<PrefixGraph> {
    textbook(Textbook::HanCarlson, width)
}

/// The prefix tree with the least [`gate_delay`](PrefixGraph::gate_delay), in quadratic time.
///
/// # Errors
/// For no inputs, or more than `auto` takes.
pub fn fastest_tree(arrivals: &[u32]) -> Result<PrefixGraph> {
    check_width("arrivals", arrivals.len(), MAX_SEARCHED_WIDTH)?;
    Ok(PrefixGraph(Optimum::new(NodeCosts::GATES, &ticks(arrivals)?).tree(arrivals.len())))
}

pub(crate) fn ticks(arrivals: &[u32]) -> Result<Vec<Ticks>> {
    check_width("arrivals", arrivals.len(), MAX_PAPER_WIDTH)?;
    Ok(arrivals.iter().map(|&time| Ticks::from(time)).collect())
}
