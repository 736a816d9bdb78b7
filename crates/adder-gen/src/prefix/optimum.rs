//! The least delay of every span, in quadratic time.
//!
//! Dropping an input from a tree never slows it, so the least delay of a span grows with the span.
//! As a split moves down, the high side's delay therefore rises and the low side's falls, and the
//! best split is where they cross. When the span gains a low input, only the low side changes, and
//! upwards, so the crossing moves down. One pointer for each top input finds all its best splits.

use super::graph::{GraphBuilder, NodeCosts, PrefixGraph};
use crate::timing::Ticks;

pub struct Optimum {
    costs: NodeCosts,
    /// A triangle: `top * (top + 1) / 2 + bottom`.
    delays: Box<[Ticks]>,
}

impl Optimum {
    pub fn new(costs: NodeCosts, arrivals: &[Ticks]) -> Self {
        let width = arrivals.len();
        let mut table = Self { costs, delays: vec![0; width * (width + 1) / 2].into() };
        for (top, &arrival) in arrivals.iter().enumerate() {
            let row = top * (top + 1) / 2;
            table.delays[row + top] = arrival;
            let (mut bottom, mut split) = (top, top);
            while bottom > 0 {
                bottom -= 1;
                let mut best = table.with_split(top, split, bottom);
                // While the low side is the later one, a lower split may be better.
                while split > bottom + 1 && best == table.delay(split - 1, bottom) + costs.low {
                    let next = table.with_split(top, split - 1, bottom);
                    if next > best {
                        break;
                    }
                    (best, split) = (next, split - 1);
                }
                table.delays[row + bottom] = best;
            }
        }
        table
    }

    /// The least delay of any tree over inputs `bottom..=top`.
    #[inline(always)]
    pub fn delay(&self, top: usize, bottom: usize) -> Ticks {
        self.delays[top * (top + 1) / 2 + bottom]
    }

    /// The same where the high operand is `split..=top`.
    #[inline(always)]
    fn with_split(&self, top: usize, split: usize, bottom: usize) -> Ticks {
        self.costs.join(self.delay(top, split), split == top, self.delay(split - 1, bottom))
    }

    /// The lowest and highest split that meet `deadline`, which the span itself must meet.
    pub fn splits(&self, top: usize, bottom: usize, deadline: Ticks) -> (usize, usize) {
        let high_fits = |split| self.delay(top, split) + self.costs.for_high(split == top) <= deadline;
        let low_is_late = |split| self.delay(split - 1, bottom) + self.costs.low > deadline;
        (first_where(bottom + 1, top + 1, high_fits), first_where(bottom + 1, top + 1, low_is_late) - 1)
    }

    /// A tree over all `width` inputs with the least delay.
    pub fn tree(&self, width: usize) -> PrefixGraph {
        enum Step {
            Span(usize, usize),
            Join,
        }
        let mut builder = GraphBuilder::new(width);
        let (mut steps, mut done) = (vec![Step::Span(width - 1, 0)], Vec::new());
        while let Some(step) = steps.pop() {
            match step {
                Step::Span(top, bottom) if top == bottom => done.push(top),
                Step::Span(top, bottom) => {
                    let (lowest, highest) = self.splits(top, bottom, self.delay(top, bottom));
                    let split = (lowest + highest) / 2;
                    steps.extend([Step::Join, Step::Span(top, split), Step::Span(split - 1, bottom)]);
                }
                Step::Join => {
                    let operands = done.split_off(done.len() - 2);
                    done.push(builder.join(operands[1], operands[0]));
                }
            }
        }
        builder.finish_tree(done[0])
    }
}

/// The first of `start..end` where `holds`, which stays true from there on; or `end`.
fn first_where(mut start: usize, mut end: usize, holds: impl Fn(usize) -> bool) -> usize {
    while start < end {
        let middle = (start + end) / 2;
        if holds(middle) { end = middle } else { start = middle + 1 }
    }
    start
}
