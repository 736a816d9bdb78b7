//! The search's one move: build a node's span anew from live spans, with up to three new nodes.

use adder_base::Random;

use super::arena::{Arena, HIGH, LOW, NONE, Slot};
use super::tuning::ANNEALING;
use crate::carry::folds::Folds;
use crate::carry::problem::Problem;
use crate::prefix::PrefixGraph;
use crate::timing::Model;

pub(super) const MAX_PIECES: usize = 5;
/// A cone that frees more than this is too rare to be worth the room.
const MAX_FREED: usize = 16;

/// What nodes count: their gates, or under `levels` 1 each.
pub(crate) struct Sizes<'a> {
    folds: &'a Folds,
    counts_nodes: bool,
    /// Of the smallest node, and of a usual one that is no carry.
    pub least: i64,
    pub usual: i64,
}

impl<'a> Sizes<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let (folds, counts_nodes, width) =
            (&problem.folds, problem.costs.model == Model::Levels, problem.arrivals.len());
        let sizes = Self { folds, counts_nodes, least: if folds.dense && !counts_nodes { 2 } else { 1 }, usual: 1 };
        let usual = if width < 3 { 1 } else { sizes.of(width - 1, width.div_ceil(2), 1) };
        Self { usual: usual.max(1), ..sizes }
    }

    /// Of the node whose high operand is `split..=top`.
    #[inline(always)]
    fn of(&self, top: usize, split: usize, bottom: usize) -> i64 {
        match () {
            () if self.counts_nodes => 1,
            () if self.folds.dense => 2 + (bottom > 0) as i64,
            () => self.folds.operands(top, split, bottom).gates(bottom == 0),
        }
    }

    #[inline(always)]
    fn of_node(&self, slots: &[Slot], node: usize) -> i64 {
        self.of(slots[node].top, slots[slots[node].operands[HIGH]].bottom, slots[node].bottom)
    }

    pub(super) fn total(&self, arena: &Arena) -> i64 {
        arena.order[..arena.live].iter().map(|&node| self.of_node(&arena.slots, node)).sum()
    }

    pub fn of_graph(&self, graph: &PrefixGraph) -> i64 {
        let spans = graph.spans();
        graph.nodes().iter().map(|node| self.of(spans[node.high()].0, spans[node.high()].1, spans[node.low()].1)).sum()
    }
}

pub(super) struct Resplit {
    pub node: usize,
    /// Live spans that cover the node's, the highest first.
    pub pieces: [usize; MAX_PIECES],
    pub count: usize,
    /// For each join in turn, the place of its high operand among those still apart.
    pub joins: [usize; MAX_PIECES],
    /// The nodes that lose their last user, each before its operands.
    pub freed: [usize; MAX_FREED],
    pub freed_count: usize,
    /// The nodes that `apply` made, each after its operands.
    pub made: [usize; MAX_PIECES],
    pub old_operands: [usize; 2],
}

impl Resplit {
    pub fn new() -> Self {
        let none = [NONE; MAX_PIECES];
        Self {
            node: NONE,
            pieces: none,
            count: 0,
            joins: none,
            freed: [NONE; MAX_FREED],
            freed_count: 0,
            made: none,
            old_operands: [NONE; 2],
        }
    }

    /// Draws a node and a cover of its span. False where that leads nowhere.
    #[inline(always)]
    pub fn draw(&mut self, arena: &mut Arena, random: &mut Random) -> bool {
        arena.work += 4;
        self.node = arena.order[random.below(arena.live)];
        let bottom = arena.slots[self.node].bottom;
        let mut top = arena.slots[self.node].top;
        if top == bottom + 1 {
            return false;
        }
        let mut dice = random.word();
        let least = if dice & 7 < ANNEALING.reshaping { 3 } else { 2 };
        self.count = 0;
        loop {
            let (mut widest, mut choices) = (top, 1);
            let mut wider = arena.slots[top].wider;
            while wider != NONE && arena.slots[wider].bottom > bottom {
                (widest, choices) = (wider, choices + 1);
                wider = arena.slots[wider].wider;
            }
            arena.work += choices;
            let whole = if top == bottom { top } else { wider };
            if self.count > 0
                && whole != NONE
                && arena.slots[whole].bottom == bottom
                && (self.count + 1 >= least || top == bottom)
            {
                self.pieces[self.count] = whole;
                self.count += 1;
                break;
            }
            if self.count + 2 > MAX_PIECES {
                return false;
            }
            dice >>= 12;
            let mut piece = widest;
            if self.count == 0 || dice & 1 == 0 {
                let mut steps = ((dice >> 1 & 0x7ff) * choices) >> 11;
                piece = top;
                while steps > 0 {
                    (piece, steps) = (arena.slots[piece].wider, steps - 1);
                }
            }
            self.pieces[self.count] = piece;
            self.count += 1;
            top = arena.slots[piece].bottom - 1;
        }
        self.count > 2 || self.pieces[0] != arena.slots[self.node].operands[HIGH]
    }

    /// The size that the move frees, unless that is too much to list.
    #[inline(always)]
    pub fn count_freed(&mut self, arena: &mut Arena, sizes: &Sizes) -> Option<i64> {
        let slots = &mut *arena.slots;
        let (mut size, mut next, mut user) = (0, 0, self.node);
        self.freed_count = 0;
        // The cone of a node is a tree, so an operand with one use has no other user to wait for.
        loop {
            let mut side = 0;
            while side < 2 {
                let operand = slots[user].operands[side];
                side += 1;
                if slots[operand].uses == 1 && !self.is_piece(operand) {
                    if self.freed_count == MAX_FREED {
                        return None;
                    }
                    self.freed[self.freed_count] = operand;
                    self.freed_count += 1;
                    size += sizes.of_node(slots, operand);
                }
            }
            if next == self.freed_count {
                return Some(size);
            }
            user = self.freed[next];
            next += 1;
        }
    }

    #[inline(always)]
    fn is_piece(&self, node: usize) -> bool {
        let mut index = 0;
        while index < self.count && self.pieces[index] != node {
            index += 1;
        }
        index < self.count
    }

    /// Draws the order of the joins and returns the size that they add, unless one is live
    /// already. `join` is told the two places of each, for a caller that keeps values by place.
    #[inline(always)]
    pub fn plan(
        &mut self,
        arena: &mut Arena,
        random: &mut Random,
        sizes: &Sizes,
        mut join: impl FnMut(usize, usize, bool),
    ) -> Option<i64> {
        // The joined pieces `first..=last` of each span still apart; a span's place is its first.
        let mut last = [0, 1, 2, 3, 4];
        let (mut apart, mut size) = (self.count, -sizes.of_node(&arena.slots, self.node));
        while apart > 1 {
            let mut steps = if apart == 2 { 0 } else { random.below(apart - 1) };
            let mut high = 0;
            while steps > 0 {
                (high, steps) = (last[high] + 1, steps - 1);
            }
            let low = last[high] + 1;
            join(high, low, last[high] == high && self.pieces[high] < arena.width);
            last[high] = last[low];
            self.joins[self.count - apart] = high;
            apart -= 1;
            let (top, bottom) = (arena.slots[self.pieces[high]].top, arena.slots[self.pieces[last[high]]].bottom);
            if apart > 1 {
                let nearest = arena.widest(top, bottom);
                if arena.slots[nearest].bottom == bottom {
                    return None;
                }
            }
            size += sizes.of(top, arena.slots[self.pieces[low]].top + 1, bottom);
        }
        if arena.has_room(self.count) { Some(size) } else { None }
    }

    pub fn apply(&mut self, arena: &mut Arena) {
        arena.work += 8 * self.count as u64;
        let (mut nodes, mut last) = (self.pieces, [0, 1, 2, 3, 4]);
        self.old_operands = arena.slots[self.node].operands;
        let mut step = 0;
        while step + 2 < self.count {
            let high = self.joins[step];
            let low = last[high] + 1;
            nodes[high] = arena.create(nodes[high], nodes[low]);
            last[high] = last[low];
            self.made[step] = nodes[high];
            step += 1;
        }
        arena.rewire(self.node, [nodes[HIGH], nodes[last[HIGH] + LOW]]);
        let mut index = 0;
        while index < self.freed_count {
            arena.remove(self.freed[index]);
            index += 1;
        }
    }

    pub fn undo(&self, arena: &mut Arena) {
        for &node in self.freed[..self.freed_count].iter().rev() {
            arena.restore(node);
        }
        arena.rewire(self.node, self.old_operands);
        for &node in self.made[..self.count - 2].iter().rev() {
            arena.remove(node);
        }
    }
}
