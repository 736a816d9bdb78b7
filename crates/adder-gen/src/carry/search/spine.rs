//! A start with no node to spare, where the deadlines leave room for one.
//!
//! A serial spine passes the carry from block to block. Each block is a tree that is ready just
//! in time for the spine, and its inner carries come back down that same tree, as in Brent and
//! Kung's adder. With equal times this is the zero-deficiency circuit of Zhu, Cheng and Graham.

use crate::prefix::{GraphBuilder, NodeCosts, PrefixGraph};
use crate::timing::Ticks;

#[derive(Clone, Copy)]
struct Span {
    signal: usize,
    top: usize,
    time: Ticks,
}

struct Spine<'a> {
    costs: NodeCosts,
    arrivals: &'a [Ticks],
    deadlines: &'a [Ticks],
    builder: GraphBuilder,
    carries: Vec<Option<usize>>,
}

/// Deeper trees than this gain nothing, and would deepen the recursion.
const MAX_TREE_DEPTH: usize = 48;

impl Spine<'_> {
    fn join(&mut self, high: Span, low: Span) -> Span {
        Span { signal: self.builder.join(high.signal, low.signal), top: high.top, time: self.time(high, low) }
    }

    fn time(&self, high: Span, low: Span) -> Ticks {
        self.costs.join(high.time, high.signal < self.arrivals.len(), low.time)
    }

    fn input(&self, bit: usize) -> Span {
        Span { signal: bit, top: bit, time: self.arrivals[bit] }
    }

    /// Grows a block upwards from the bit after `carry`, to `last` at most, while it can be
    /// the high operand of a node that is `ready` in time and its inner carries meet their deadlines.
    fn block(&mut self, carry: Span, last: usize, ready: Ticks, depth: usize) -> Span {
        let mut block = self.input(carry.top + 1);
        while block.top < last && depth < MAX_TREE_DEPTH {
            let next = self.input(block.top + 1);
            if self.time(block, carry) > self.deadlines[block.top] || self.time(next, block) + self.costs.high > ready {
                break;
            }
            let inner = self.join(block, carry);
            self.carries[block.top] = Some(inner.signal);
            // Growing by the least step in time keeps the tree full.
            let grown = (block.time + self.costs.low).max(self.time(next, block));
            let high = self.block(inner, last, grown, depth + 1);
            block = self.join(high, block);
        }
        block
    }
}

/// `None` where this shape misses a deadline.
pub(super) fn spine(costs: NodeCosts, arrivals: &[Ticks], deadlines: &[Ticks]) -> Option<PrefixGraph> {
    let width = arrivals.len();
    let builder = GraphBuilder::new(width);
    let mut spine = Spine { costs, arrivals, deadlines, builder, carries: vec![None; width] };
    let mut carry = spine.input(0);
    spine.carries[0] = Some(0);
    while carry.top + 1 < width {
        // Each step that there is time for saves a node, so leave a bit for each.
        let steps = ((deadlines[width - 1] - carry.time) / costs.low).clamp(1, (width - 1 - carry.top) as Ticks);
        let ready = spine.time(spine.input(carry.top + 1), carry);
        let block = spine.block(carry, width - steps as usize, ready, 0);
        carry = spine.join(block, carry);
        spine.carries[carry.top] = Some(carry.signal);
        if carry.time > deadlines[carry.top] {
            return None;
        }
    }
    Some(spine.builder.finish(spine.carries))
}
