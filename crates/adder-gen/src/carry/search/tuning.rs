//! The budget and the tuned numbers of the search for prefix graphs.

use std::ops::RangeInclusive;

use adder_base::{Effort, tuning};

use crate::timing::Ticks;

/// How long to search.
#[derive(Clone, Copy)]
pub enum Work {
    /// Enough to tell which of two problems has the smaller answer.
    Glance,
    For(Effort),
}

impl Work {
    pub(super) fn steps(self, width: usize) -> u64 {
        let (for_a_bit, most_bits) =
            if let Work::For(effort) = self { effort.of(ANNEALING.steps) } else { ANNEALING.glance };
        for_a_bit * width.min(most_bits) as u64
    }
}

/// One run of the search where load costs nothing.
pub(super) struct Run {
    /// In budgets.
    pub work: u64,
    /// For each span, since a start takes about a step for each.
    pub steps_for_a_start: u64,
    /// One split in so many strays from a start's grid.
    pub strays: usize,
}

tuning! {
    /// Of both annealers.
    pub(super) static ANNEALING: Annealing {
        /// For each effort: the steps for each bit, and the most bits that count. Past those, a build would take
        /// longer than anyone waits for a few percent.
        steps: [(u64, usize); 3] = [(10_000, 2048), (90_000, 2048), (10_000_000, 512)],
        glance: (u64, usize) = (1_500, 2048),
        /// In eighths, how often to pass over a cover of two: new nodes are what lets the graph change its shape.
        reshaping: u64 = 3,
        /// The temperatures of a run for size alone.
        shrink_stages: u64 = 32,
        /// Minus log₂ of the chance of taking a move that adds one node, at the start and at the end.
        coldness: (f64, f64) = (1.0, 6.0),
        /// For each node, the steps between copies of the best graph. A copy takes a step for each.
        steps_between_copies: u64 = 64,
        /// The same under load, where each starts with a full timing.
        balance_stages: u64 = 16,
        /// In gates, at the start and at the end: a new node is often taken at first, and at last hardly ever.
        temperature: (f64, f64) = (1.5, 0.4),
        /// How far from a neighbour's best split to look. At a run of constants, that split jumps.
        reach: usize = 4,
    }
}

tuning! {
    /// Where load costs nothing.
    pub(super) static UNLOADED: Unloaded {
        first: Run = Run { work: 1, steps_for_a_start: 600, strays: 6 },
        /// Where the optimum is barely reached, few graphs are on time and the first starts coincide, so a run may end
        /// several percent off. It is then run again from wilder starts, once for each 3% past the least share.
        retry: Run = Run { work: 2, steps_for_a_start: 200, strays: 2 },
        max_retries: usize = 5,
        /// Of the carries, those with no slack. On random times every poor run had a third or more; far more means a
        /// few late low bits, which the first run handles.
        tight_percent: RangeInclusive<usize> = 33..=55,
        /// Times count as noisy if one bit in so many is later than both its neighbours. On smooth ones a retry gains nothing.
        bits_for_a_peak: usize = 8,
        /// Narrower graphs are searched out in one run, and wider ones would keep a macro waiting.
        tight_widths: RangeInclusive<usize> = 24..=130,
        max_starts: usize = 128,
        /// The first starts have no stray split.
        regular_grids: usize = 3,
        /// A wide graph can anneal few starts, and on noisy times they may all be poor. So spare ones are drawn, and
        /// one of those joins if it is smaller than every other by one part in `clear_lead`.
        max_spares: usize = 12,
        steps_for_a_spare: u64 = 16,
        clear_lead: i64 = 20,
        /// A graph this large is forced by its profile, and no number of steps in reach would dent it.
        max_annealed_nodes: usize = 1 << 19,
        /// The starts aim their grids this many gates after the last deadline, in turn.
        grid_offsets: [Ticks; 4] = [0, -1, 1, -2],
    }
}

tuning! {
    /// Where load costs time.
    pub(super) static LOADED: Loaded {
        /// For each input, the gates that a gate of delay is worth, and the softness of the timing in gates.
        /// Where speed comes at any price, the worst path has to count for more.
        modest_price: (f64, (f64, f64)) = (2.0, (0.5, 0.3)),
        any_price: (f64, (f64, f64)) = (8.0, (0.4, 0.15)),
        /// In gates past the least delay, for starts that ignore load: the tightest have the most of it.
        start_slacks: [Ticks; 2] = [1, 3],
        /// A graph this many times Kogge-Stone's size loses its speed to its loads, and is slow to time.
        max_start_size: usize = 4,
        /// Tries at the margin that a start needs. Each leaves a third or two thirds of the range.
        margin_tries: usize = 4,
        /// The part of the work that goes into one start, one trial run from it, one try at a margin, and shrinking.
        start_share: u64 = 16,
        trial_share: u64 = 8,
        margin_share: u64 = 32,
        shrink_share: u64 = 2,
    }
}
