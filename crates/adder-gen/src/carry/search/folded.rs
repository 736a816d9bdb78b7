//! The table and the starts where some inputs are constants, so that nodes lose gates.
//!
//! A span has two times here, and no order on them is sure to serve every user. The table keeps the
//! earliest generate, and then the earliest propagate, that it finds near the best splits of the
//! neighbouring spans. So its delay is the least found, where that of dense inputs is proved.

use rustc_hash::FxHashMap;

use super::tuning::ANNEALING;
use crate::carry::folds::Times;
use crate::carry::problem::Problem;
use crate::prefix::{GraphBuilder, PrefixGraph};
use crate::timing::{RELAXED, Ticks};

pub(super) struct Table {
    /// A triangle: `top * (top + 1) / 2 + bottom`.
    times: Box<[Times]>,
}

/// A span by its top and bottom input.
type Span = (usize, usize);

impl Table {
    pub fn new(problem: &Problem) -> Self {
        let width = problem.arrivals.len();
        let mut times: Box<[Times]> = vec![Times { generate: 0, propagate: 0 }; width * (width + 1) / 2].into();
        // The best split of the spans from each bottom: to this top where that is done, and else to the last.
        let mut splits: Box<[usize]> = (1..=width).collect();
        for top in 0..width {
            let row = top * (top + 1) / 2;
            times[row + top] = problem.folds.input_times(top, problem.arrivals[top]);
            for bottom in (0..top).rev() {
                let mut best = Times { generate: RELAXED, propagate: RELAXED };
                let (shorter, narrower) = (splits[bottom], if bottom + 1 < top { splits[bottom + 1] } else { top });
                let mut split =
                    if shorter < narrower { shorter } else { narrower }.saturating_sub(ANNEALING.reach).max(bottom + 1);
                let (gap, last) = (split + 2 * ANNEALING.reach, if shorter < narrower { narrower } else { shorter });
                while split <= top && split <= last + ANNEALING.reach {
                    let joined =
                        Times::join(&problem.costs, times[row + split], times[split * (split - 1) / 2 + bottom]);
                    if joined.generate < best.generate
                        || joined.generate == best.generate && joined.propagate < best.propagate
                    {
                        (best, splits[bottom]) = (joined, split);
                    }
                    split =
                        if split == gap && split + ANNEALING.reach < last { last - ANNEALING.reach } else { split + 1 };
                }
                times[row + bottom] = best;
            }
        }
        Self { times }
    }

    #[inline(always)]
    pub fn times(&self, (top, bottom): Span) -> Times {
        self.times[top * (top + 1) / 2 + bottom]
    }

    /// The splits by which a span can meet `required`, the lowest first.
    fn splits(&self, problem: &Problem, (top, bottom): Span, required: Times) -> Vec<usize> {
        let (mut splits, mut split) = (Vec::new(), bottom + 1);
        while split <= top {
            if Times::join(&problem.costs, self.times((top, split)), self.times((split - 1, bottom))).meet(required) {
                splits.push(split);
            }
            split += 1;
        }
        splits
    }

    /// As [`start::grid`](super::start::grid).
    pub fn grid(&self, problem: &Problem, deadline: Ticks, mut stray: impl FnMut(usize) -> usize) -> Vec<u32> {
        let mut depths = vec![u32::MAX; problem.arrivals.len()];
        let whole = (depths.len() - 1, 0);
        let mut pending = vec![(whole, carry_required(deadline.max(self.times(whole).generate)), 0)];
        while let Some(((top, bottom), required, depth)) = pending.pop() {
            if top > bottom {
                let splits = self.splits(problem, (top, bottom), required);
                let split = splits[splits.len() - 1 - stray(splits.len() - 1)];
                let [high, low] = problem.folds.operands(top, split, bottom).needs(&problem.costs, required);
                depths[split] = depth;
                pending.extend([((top, split), high, depth + 1), ((split - 1, bottom), low, depth + 2)]);
            }
        }
        depths
    }

    /// As [`start::split_on_grid`](super::start::split_on_grid).
    pub fn split_on_grid(&self, problem: &Problem, deadlines: &[Ticks], grid: &[u32]) -> PrefixGraph {
        // Each live span with its split, and with the times that all its users need.
        let mut live: FxHashMap<Span, (usize, Times)> = FxHashMap::default();
        let wanted = deadlines.iter().enumerate().filter(|(_, deadline)| **deadline != RELAXED);
        let mut pending: Vec<(Span, Times)> =
            wanted.map(|(top, &deadline)| ((top, 0), carry_required(deadline))).collect();
        while let Some(((top, bottom), mut required)) = pending.pop() {
            let known = live.get(&(top, bottom)).copied();
            if top == bottom || known.is_some_and(|(_, promised)| promised.meet(required)) {
                continue;
            }
            if let Some((_, promised)) = known {
                required = Times {
                    generate: required.generate.min(promised.generate),
                    propagate: required.propagate.min(promised.propagate),
                };
            }
            let is_live = |span: Span| span.0 == span.1 || live.contains_key(&span);
            let rank = |&split: &usize| (!(is_live((top, split)) && is_live((split - 1, bottom))), grid[split]);
            let mut splits = self.splits(problem, (top, bottom), required);
            splits.sort_unstable_by_key(|&split| (grid[split], split));
            // The coarsest line, unless a near one shares both sides.
            let split = splits.into_iter().take(2 * ANNEALING.reach).min_by_key(rank).unwrap_or(top);
            let [high, low] = problem.folds.operands(top, split, bottom).needs(&problem.costs, required);
            live.insert((top, bottom), (split, required));
            pending.extend([((top, split), high), ((split - 1, bottom), low)]);
        }

        let mut spans: Vec<(Span, usize)> = live.into_iter().map(|(span, (split, _))| (span, split)).collect();
        spans.sort_unstable_by_key(|&((top, bottom), _)| (top, top - bottom));
        let mut builder = GraphBuilder::new(deadlines.len());
        let mut signals: FxHashMap<Span, usize> = (0..deadlines.len()).map(|input| ((input, input), input)).collect();
        for ((top, bottom), split) in spans {
            signals.insert((top, bottom), builder.join(signals[&(top, split)], signals[&(split - 1, bottom)]));
        }
        builder.finish((0..deadlines.len()).map(|top| (deadlines[top] != RELAXED).then(|| signals[&(top, 0)])))
    }
}

fn carry_required(deadline: Ticks) -> Times {
    Times { generate: deadline, propagate: RELAXED }
}
