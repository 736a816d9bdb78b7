//! Anneals the size of a graph under fixed deadlines, where a gate's delay ignores its load.

use super::Problem;
use super::arena::{Arena, HIGH, LOW, NONE};
use super::resplit::{Resplit, Sizes};
use crate::base::random::Random;
use crate::base::smooth::{between, exp2};
use crate::prefix::{NodeCosts, PrefixGraph};
use crate::timing::Ticks;

const STAGES: u64 = 32;

/// A graph that meets the deadlines.
#[derive(Clone)]
pub(super) struct Sized {
    pub size: i64,
    pub graph: PrefixGraph,
}

/// Minus log₂ of the odds of taking a move that adds one node, at the start and at the end.
#[derive(Clone, Copy)]
pub(super) struct Cooling(pub f64, pub f64);

struct Timer<'a> {
    costs: NodeCosts,
    deadlines: &'a [Ticks],
    times: Box<[Ticks]>,
    /// The nodes whose time has changed, with the old time; also the queue of the update.
    changed: Box<[(usize, Ticks)]>,
}

impl Timer<'_> {
    #[inline(always)]
    fn time_of(&self, arena: &Arena, node: usize) -> Ticks {
        let operands = &arena.slots[node].operands;
        self.costs.join(self.times[operands[HIGH]], operands[HIGH] < arena.width, self.times[operands[LOW]])
    }

    /// Gives `node` a new time and updates all above it, or leaves all as it was if that misses
    /// a deadline. Spans below a node do not overlap, so no node is reached twice.
    fn retime(&mut self, arena: &mut Arena, node: usize, time: Ticks) -> bool {
        let (mut next, mut count) = (0, 0);
        let (mut user, mut time, mut edge) = (node, time, NONE);
        loop {
            if time != self.times[user] {
                if arena.slots[user].bottom == 0 && time > self.deadlines[arena.slots[user].top] {
                    while count > 0 {
                        count -= 1;
                        self.times[self.changed[count].0] = self.changed[count].1;
                    }
                    return false;
                }
                self.changed[count] = (user, self.times[user]);
                self.times[user] = time;
                count += 1;
            }
            while edge == NONE {
                if next == count {
                    return true;
                }
                edge = arena.slots[self.changed[next].0].first_edge;
                next += 1;
            }
            arena.work += 1;
            user = edge >> 1;
            edge = arena.slots[user].next_edge[edge & 1];
            time = self.time_of(arena, user);
        }
    }
}

/// The smallest graph seen in `work` steps from `start`.
pub(super) fn shrink(
    problem: &Problem,
    deadlines: &[Ticks],
    start: &PrefixGraph,
    cooling: Cooling,
    work: u64,
    random: &mut Random,
) -> Sized {
    let sizes: Sizes = problem.sizes();
    let mut arena = Arena::new(start);
    let costs = NodeCosts::of(&problem.costs);
    let mut times = start.times(costs, &problem.arrivals);
    times.resize(arena.slots.len(), 0);
    let mut timer = Timer { costs, deadlines, times: times.into(), changed: vec![(0, 0); arena.slots.len()].into() };
    let mut size = sizes.total(&arena);
    let mut best = Sized { size, graph: start.clone() };
    let (mut resplit, mut saved_at) = (Resplit::new(), 0);

    for stage in 0..STAGES {
        let coldness = between(cooling.0, cooling.1, stage as f64 / (STAGES - 1) as f64);
        let odds = (exp2(-coldness) * f64::from(u32::MAX)) as u64;
        while arena.work < work * (stage + 1) / STAGES && arena.live > 0 {
            if !resplit.draw(&mut arena, random) {
                continue;
            }
            let Some(freed) = resplit.count_freed(&mut arena, &sizes) else { continue };
            let mut allowed = freed;
            let least_added = (resplit.count as i64 - 2) * sizes.carry;
            while random.word() >> 32 < odds {
                allowed += sizes.inner;
            }
            if least_added > allowed {
                continue;
            }
            let mut ready = [0; 5];
            let mut index = 0;
            while index < resplit.count {
                ready[index] = timer.times[resplit.pieces[index]];
                index += 1;
            }
            let join = |high: usize, low: usize, is_input| ready[high] = costs.join(ready[high], is_input, ready[low]);
            let Some(added) = resplit.plan(&mut arena, random, &sizes, join) else { continue };
            if added > allowed || !timer.retime(&mut arena, resplit.node, ready[0]) {
                continue;
            }
            resplit.apply(&mut arena);
            index = 0;
            while index + 2 < resplit.count {
                timer.times[resplit.made[index]] = timer.time_of(&arena, resplit.made[index]);
                index += 1;
            }
            size += added - freed;
            // A copy takes a step for each node, so a falling size is not copied at every move.
            if size < best.size && arena.work > saved_at + 64 * arena.live as u64 {
                (best, saved_at) = (Sized { size, graph: arena.graph() }, arena.work);
            }
        }
    }
    if size < best.size { Sized { size, graph: arena.graph() } } else { best }
}
