//! A prefix graph that can be edited in place: one node for each span, freed with its last user.
//!
//! The macro runs this unoptimised, where a slice is indexed in one instruction but a `Vec` or an
//! iterator costs calls. Hence the boxed slices and plain loops throughout the search.

use crate::prefix::{GraphBuilder, PrefixGraph};

pub(super) const NONE: usize = u32::MAX as usize;
pub(super) const HIGH: usize = 0;
pub(super) const LOW: usize = 1;

/// An input or a node. An *edge* is twice a node's index plus [`HIGH`] or [`LOW`].
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub top: usize,
    pub bottom: usize,
    pub operands: [usize; 2],
    /// Edges that read it, and 1 more for an input or an output, which must stay.
    pub uses: usize,
    /// The next wider span with the same top.
    pub wider: usize,
    pub first_edge: usize,
    pub next_edge: [usize; 2],
    previous_edge: [usize; 2],
    /// Its index in `Arena::order`.
    place: usize,
}

const EMPTY: Slot = Slot {
    top: 0,
    bottom: 0,
    operands: [NONE; 2],
    uses: 0,
    wider: NONE,
    first_edge: NONE,
    next_edge: [NONE; 2],
    previous_edge: [NONE; 2],
    place: 0,
};

pub(super) struct Arena {
    pub width: usize,
    pub slots: Box<[Slot]>,
    /// The live nodes, then the free slots.
    pub order: Box<[usize]>,
    pub live: usize,
    /// Steps taken, the search's only clock.
    pub work: u64,
    outputs: Vec<Option<usize>>,
}

impl Arena {
    /// `graph` has at most one node for each span.
    pub fn new(graph: &PrefixGraph) -> Self {
        let width = graph.width();
        let capacity = 2 * (width + graph.nodes().len()) + 64;
        let mut slots = vec![EMPTY; capacity];
        for (index, slot) in slots.iter_mut().enumerate() {
            *slot = if index < width {
                Slot { top: index, bottom: index, uses: 1, ..EMPTY }
            } else {
                Slot { place: index - width, ..EMPTY }
            };
        }
        let outputs: Vec<Option<usize>> = (0..width).map(|bit| graph.output(bit)).collect();
        let mut arena =
            Self { width, slots: slots.into(), order: (width..capacity).collect(), live: 0, work: 0, outputs };
        for node in graph.nodes() {
            arena.create(node.high(), node.low());
        }
        for &output in arena.outputs.iter().flatten() {
            arena.slots[output].uses += 1;
        }
        arena.work = 0;
        arena
    }

    pub fn graph(&self) -> PrefixGraph {
        let mut builder = GraphBuilder::new(self.width);
        let mut signals: Vec<usize> = (0..self.slots.len()).collect();
        self.in_order(|node| {
            let [high, low] = self.slots[node].operands;
            signals[node] = builder.join(signals[high], signals[low]);
        });
        builder.finish(self.outputs.iter().map(|output| output.map(|node| signals[node])))
    }

    /// Visits each node after its operands.
    pub fn in_order(&self, mut visit: impl FnMut(usize)) {
        for top in 0..self.width {
            let mut node = self.slots[top].wider;
            while node != NONE {
                visit(node);
                node = self.slots[node].wider;
            }
        }
    }

    #[inline(always)]
    pub fn has_room(&self, nodes: usize) -> bool {
        self.live + nodes <= self.order.len()
    }

    /// The widest span from `top` that ends no lower than `bottom`.
    #[inline(always)]
    pub fn widest(&mut self, top: usize, bottom: usize) -> usize {
        let mut node = top;
        loop {
            let wider = self.slots[node].wider;
            if wider == NONE || self.slots[wider].bottom < bottom {
                return node;
            }
            self.work += 1;
            node = wider;
        }
    }

    /// Makes the join of two adjacent spans, which must not be live.
    pub fn create(&mut self, high: usize, low: usize) -> usize {
        let node = self.order[self.live];
        self.slots[node].top = self.slots[high].top;
        self.slots[node].bottom = self.slots[low].bottom;
        self.slots[node].operands = [high, low];
        self.restore(node);
        node
    }

    /// Brings back a node that was removed since the last `create`.
    pub fn restore(&mut self, node: usize) {
        self.move_to(node, self.live);
        self.live += 1;
        let narrower = self.widest(self.slots[node].top, self.slots[node].bottom);
        self.slots[node].wider = self.slots[narrower].wider;
        self.slots[narrower].wider = node;
        self.link(node, HIGH);
        self.link(node, LOW);
    }

    /// Removes a node that nothing uses. Its operands stay.
    pub fn remove(&mut self, node: usize) {
        self.unlink(node, HIGH);
        self.unlink(node, LOW);
        let narrower = self.widest(self.slots[node].top, self.slots[node].bottom + 1);
        self.slots[narrower].wider = self.slots[node].wider;
        self.live -= 1;
        self.move_to(node, self.live);
    }

    /// Gives a node other operands. The old ones stay.
    pub fn rewire(&mut self, node: usize, operands: [usize; 2]) {
        self.unlink(node, HIGH);
        self.unlink(node, LOW);
        self.slots[node].operands = operands;
        self.link(node, HIGH);
        self.link(node, LOW);
    }

    #[inline(always)]
    fn move_to(&mut self, node: usize, place: usize) {
        let (other, old) = (self.order[place], self.slots[node].place);
        self.order[old] = other;
        self.slots[other].place = old;
        self.order[place] = node;
        self.slots[node].place = place;
    }

    #[inline(always)]
    fn link(&mut self, node: usize, side: usize) {
        let operand = self.slots[node].operands[side];
        let next = self.slots[operand].first_edge;
        self.slots[node].next_edge[side] = next;
        self.slots[node].previous_edge[side] = NONE;
        if next != NONE {
            self.slots[next >> 1].previous_edge[next & 1] = 2 * node + side;
        }
        self.slots[operand].first_edge = 2 * node + side;
        self.slots[operand].uses += 1;
    }

    #[inline(always)]
    fn unlink(&mut self, node: usize, side: usize) {
        let operand = self.slots[node].operands[side];
        let (previous, next) = (self.slots[node].previous_edge[side], self.slots[node].next_edge[side]);
        if previous == NONE {
            self.slots[operand].first_edge = next;
        } else {
            self.slots[previous >> 1].next_edge[previous & 1] = next;
        }
        if next != NONE {
            self.slots[next >> 1].previous_edge[next & 1] = previous;
        }
        self.slots[operand].uses -= 1;
    }
}
