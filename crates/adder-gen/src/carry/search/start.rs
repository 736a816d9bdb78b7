//! A start that meets any deadlines that can be met.
//!
//! Each carry is split, top down, where the table of least delays says that both sides can be on
//! time. Among those splits, live spans come first and then the coarsest line of a grid that all
//! carries share, so that they come to share nodes.

use crate::prefix::{GraphBuilder, NodeCosts, Optimum, PrefixGraph};
use crate::timing::{RELAXED, Ticks};

/// A grid: for the line below each input, its depth in a tree over all inputs. Shallow is coarse.
///
/// The tree meets `deadline`, and gives each low side as much as it can take, which leaves the
/// most nodes for other carries to share. `stray` moves a split down by up to its argument.
pub(super) fn grid(
    costs: NodeCosts,
    optimum: &Optimum,
    width: usize,
    deadline: Ticks,
    mut stray: impl FnMut(usize) -> usize,
) -> Vec<u32> {
    let mut depths = vec![u32::MAX; width];
    let mut pending = vec![(width - 1, 0, deadline.max(optimum.delay(width - 1, 0)), 0)];
    while let Some((top, bottom, deadline, depth)) = pending.pop() {
        if top > bottom {
            let (lowest, highest) = optimum.splits(top, bottom, deadline);
            let split = highest - stray(highest - lowest);
            depths[split] = depth;
            pending.push((top, split, deadline - costs.for_high(split == top), depth + 1));
            pending.push((split - 1, bottom, deadline - costs.low, depth + 2));
        }
    }
    depths
}

#[derive(Clone, Copy, Default)]
struct Built {
    /// 0 while the span is not live.
    split: u16,
    /// How much later than its least delay it is ready. No span is given more time than fits here.
    lateness: u16,
}

/// Far from the ends of a long range of splits, only the coarsest line of each block is looked at.
const BLOCK: usize = 32;

struct Splitter<'a> {
    costs: NodeCosts,
    optimum: &'a Optimum,
    grid: &'a [u32],
    /// The coarsest line in each block.
    coarsest: Box<[usize]>,
    built: Box<[Built]>,
}

#[inline(always)]
fn index(top: usize, bottom: usize) -> usize {
    top * (top + 1) / 2 + bottom
}

impl Splitter<'_> {
    /// No later than this is a live span ready: one below it may have been made faster since.
    #[inline(always)]
    fn time(&self, top: usize, bottom: usize) -> Ticks {
        match self.built[index(top, bottom)] {
            _ if top == bottom => self.optimum.delay(top, top),
            Built { split: 0, .. } => RELAXED + 1,
            Built { lateness, .. } => self.optimum.delay(top, bottom) + lateness as Ticks,
        }
    }

    fn choose(&self, top: usize, bottom: usize, deadline: Ticks) -> usize {
        let (lowest, highest) = self.optimum.splits(top, bottom, deadline);
        let (mut next, mut best, mut best_rank) = (lowest, lowest, u64::MAX);
        while next <= highest {
            let skims = next % BLOCK == 0 && next >= lowest + BLOCK && next + 2 * BLOCK <= highest;
            let split = if skims { self.coarsest[next / BLOCK] } else { next };
            next += if skims { BLOCK } else { 1 };
            let high_live = self.time(top, split) + self.costs.for_high(split == top) <= deadline;
            let both_live = high_live && self.time(split - 1, bottom) + self.costs.low <= deadline;
            let rank = (if both_live { 0 } else { 1 << 32 }) + self.grid[split] as u64;
            if rank < best_rank {
                (best, best_rank) = (split, rank);
            }
        }
        best
    }

    fn require(&mut self, top: usize, deadline: Ticks) {
        enum Step {
            Require(Ticks),
            Join(usize),
        }
        let mut steps = vec![(top, 0, Step::Require(deadline))];
        while let Some((top, bottom, step)) = steps.pop() {
            match step {
                Step::Require(deadline) if self.time(top, bottom) <= deadline => {}
                Step::Require(deadline) => {
                    let deadline = deadline.min(self.optimum.delay(top, bottom) + Ticks::from(u16::MAX));
                    let split = self.choose(top, bottom, deadline);
                    steps.push((top, bottom, Step::Join(split)));
                    steps.push((top, split, Step::Require(deadline - self.costs.for_high(split == top))));
                    steps.push((split - 1, bottom, Step::Require(deadline - self.costs.low)));
                }
                Step::Join(split) => {
                    let time = self.costs.join(self.time(top, split), split == top, self.time(split - 1, bottom));
                    let lateness = (time - self.optimum.delay(top, bottom)) as u16;
                    self.built[index(top, bottom)] = Built { split: split as u16, lateness };
                }
            }
        }
    }
}

/// `deadlines` are no earlier than `optimum` allows, and [`RELAXED`] where no carry is wanted.
pub(super) fn split_on_grid(costs: NodeCosts, optimum: &Optimum, deadlines: &[Ticks], grid: &[u32]) -> PrefixGraph {
    let width = deadlines.len();
    let coarsest = (0..width / BLOCK)
        .filter_map(|block| (block * BLOCK..(block + 1) * BLOCK).min_by_key(|&line| grid[line]))
        .collect();
    let mut splitter =
        Splitter { costs, optimum, grid, coarsest, built: vec![Built::default(); index(width, 0)].into() };
    // The carries with the least to spare have the least choice, so they go first.
    let mut wanted: Vec<usize> = (0..width).filter(|&top| deadlines[top] != RELAXED).collect();
    wanted.sort_by_key(|&top| (deadlines[top] - optimum.delay(top, 0), std::cmp::Reverse(top)));
    for top in wanted {
        splitter.require(top, deadlines[top]);
    }

    let mut builder = GraphBuilder::new(width);
    let mut signals = vec![0u32; index(width, 0)].into_boxed_slice();
    for top in 0..width {
        signals[index(top, top)] = top as u32;
        let mut bottom = top;
        while bottom > 0 {
            bottom -= 1;
            let split = splitter.built[index(top, bottom)].split as usize;
            if split != 0 {
                let (high, low) = (signals[index(top, split)], signals[index(split - 1, bottom)]);
                signals[index(top, bottom)] = builder.join(high as usize, low as usize) as u32;
            }
        }
    }
    builder.finish((0..width).map(|top| (deadlines[top] != RELAXED).then(|| signals[index(top, 0)] as usize)))
}
