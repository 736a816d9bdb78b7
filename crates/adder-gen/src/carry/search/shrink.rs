//! Anneals the size of a graph under fixed deadlines, where a gate's delay ignores its load.

use adder_base::{Random, between, exp2};

use super::arena::{Arena, HIGH, LOW, NONE};
use super::pace::Pace;
use super::resplit::{MAX_PIECES, Resplit, Sizes};
use super::tuning::ANNEALING;
use crate::carry::problem::Problem;
use crate::prefix::PrefixGraph;
use crate::timing::Ticks;

/// A graph that meets the deadlines.
#[derive(Clone)]
pub(super) struct Sized {
    pub size: i64,
    pub graph: PrefixGraph,
}

struct RequiredTimes<'a, P: Pace> {
    pace: P,
    deadlines: &'a [Ticks],
    times: Box<[P::Time]>,
    /// The nodes whose time has changed, with the old time; also the queue of the update.
    changed: Box<[(usize, P::Time)]>,
}

impl<P: Pace> RequiredTimes<'_, P> {
    #[inline(always)]
    fn time_of(&self, arena: &Arena, node: usize) -> P::Time {
        let operands = &arena.slots[node].operands;
        self.pace.join(self.times[operands[HIGH]], operands[HIGH] < arena.width, self.times[operands[LOW]])
    }

    /// Whether the times that were kept move by move are those of the graph, timed anew.
    fn agrees_with_full_timing(&self, problem: &Problem, arena: &Arena) -> bool {
        let (full, mut signal, mut agrees) = (self.pace.times(problem, &arena.graph()), arena.width, true);
        arena.in_order(|node| {
            agrees &= !P::differ(self.times[node], full[signal]);
            signal += 1;
        });
        agrees
    }

    /// Gives `node` a new time and updates all above it, or leaves all as it was if that misses
    /// a deadline. Spans below a node do not overlap, so no node is reached twice.
    fn retime(&mut self, arena: &mut Arena, node: usize, time: P::Time) -> bool {
        let (mut next, mut count) = (0, 0);
        let (mut user, mut time, mut edge) = (node, time, NONE);
        loop {
            if P::differ(time, self.times[user]) {
                if arena.slots[user].bottom == 0 && P::generate(time) > self.deadlines[arena.slots[user].top] {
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
pub(super) fn shrink<P: Pace + Copy>(
    problem: &Problem,
    pace: P,
    deadlines: &[Ticks],
    start: Sized,
    work: u64,
    random: &mut Random,
) -> Sized {
    let (sizes, mut arena) = (Sizes::new(problem), Arena::new(&start.graph));
    let (mut times, blank) = (pace.times(problem, &start.graph), pace.input(problem, 0));
    times.resize(arena.slots.len(), blank);
    let mut timer =
        RequiredTimes { pace, deadlines, times: times.into(), changed: vec![(0, blank); arena.slots.len()].into() };
    let (mut size, mut best) = (start.size, start);
    let (mut resplit, mut saved_at) = (Resplit::new(), 0);

    for stage in 0..ANNEALING.shrink_stages {
        let coldness =
            between(ANNEALING.coldness.0, ANNEALING.coldness.1, stage as f64 / (ANNEALING.shrink_stages - 1) as f64);
        let chance = (exp2(-coldness) * f64::from(u32::MAX)) as u64;
        while arena.work < work * (stage + 1) / ANNEALING.shrink_stages && arena.live > 0 {
            if !resplit.draw(&mut arena, random) {
                continue;
            }
            let Some(freed) = resplit.count_freed(&mut arena, &sizes) else { continue };
            let mut allowed = freed;
            let least_added = (resplit.count as i64 - 2) * sizes.least;
            while random.word() >> 32 < chance {
                allowed += sizes.usual;
            }
            if least_added > allowed {
                continue;
            }
            let mut ready = [blank; MAX_PIECES];
            let mut index = 0;
            while index < resplit.count {
                ready[index] = timer.times[resplit.pieces[index]];
                index += 1;
            }
            let join = |high: usize, low: usize, is_input| ready[high] = pace.join(ready[high], is_input, ready[low]);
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
            if size < best.size && arena.work > saved_at + ANNEALING.steps_between_copies * arena.live as u64 {
                (best, saved_at) = (Sized { size, graph: arena.graph() }, arena.work);
            }
        }
    }
    debug_assert!(timer.agrees_with_full_timing(problem, &arena) && size == sizes.total(&arena));
    if size < best.size { Sized { size, graph: arena.graph() } } else { best }
}
