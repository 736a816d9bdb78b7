//! Which gates of a prefix node are left where some inputs are constants.
//!
//! A column with one bit never generates a carry, and one with a constant 1 never blocks one. In
//! `x + 1` no column but the first generates, so each node is a single AND.

use adder_ir::{Net, Pair};

use crate::timing::{Costs, RELAXED, Ticks};

/// The time of a generate that is always 0, or of a propagate that is always 1.
const CONSTANT: Ticks = -RELAXED;
/// The time of the propagate of a span from input 0, which nothing reads.
const UNREAD: Ticks = CONSTANT - 1;

/// For the inputs of a prefix graph.
#[derive(Clone)]
pub struct Folds {
    /// No input is a constant.
    pub dense: bool,
    /// How many inputs below each can generate a carry, and how many can block one.
    generators_below: Box<[u32]>,
    blockers_below: Box<[u32]>,
}

/// What the two operands of a node can do.
#[derive(Clone, Copy)]
pub(super) struct Operands {
    pub high_generates: bool,
    pub low_generates: bool,
    pub high_blocks: bool,
    pub low_blocks: bool,
}

impl Folds {
    pub fn of(inputs: &[Pair]) -> Self {
        let count = |counts: fn(&Pair) -> bool| {
            let running = inputs.iter().scan(0, |total, input| {
                *total += u32::from(counts(input));
                Some(*total)
            });
            [0].into_iter().chain(running).collect::<Box<[u32]>>()
        };
        let (generators_below, blockers_below) =
            (count(|input| input.generate != Net::ZERO), count(|input| input.propagate != Net::ONE));
        let dense =
            [&generators_below, &blockers_below].iter().all(|below| below[inputs.len()] as usize == inputs.len());
        Self { dense, generators_below, blockers_below }
    }

    #[inline(always)]
    pub(super) fn generates(&self, top: usize, bottom: usize) -> bool {
        self.generators_below[top + 1] > self.generators_below[bottom]
    }

    #[inline(always)]
    pub(super) fn blocks(&self, top: usize, bottom: usize) -> bool {
        self.blockers_below[top + 1] > self.blockers_below[bottom]
    }

    /// Of the node whose high operand is `split..=top`.
    #[inline(always)]
    pub(super) fn operands(&self, top: usize, split: usize, bottom: usize) -> Operands {
        if self.dense {
            return Operands { high_generates: true, low_generates: true, high_blocks: true, low_blocks: true };
        }
        Operands {
            high_generates: self.generates(top, split),
            low_generates: self.generates(split - 1, bottom),
            high_blocks: self.blocks(top, split),
            low_blocks: self.blocks(split - 1, bottom),
        }
    }

    pub(super) fn input_times(&self, input: usize, arrival: Ticks) -> Times {
        let time = |varies: bool| if varies { arrival } else { CONSTANT };
        let propagate = if input == 0 { UNREAD } else { time(self.blocks(input, input)) };
        Times { generate: time(self.generates(input, input)), propagate }
    }
}

impl Operands {
    /// The gates of the node. One that is a carry has no propagate.
    #[inline(always)]
    pub fn gates(self, is_carry: bool) -> i64 {
        (self.high_generates & self.low_generates) as i64
            + (self.high_blocks & self.low_generates) as i64
            + (self.high_blocks & self.low_blocks & !is_carry) as i64
    }

    /// When the node needs its high and its low operand, given when it is needed.
    pub fn needs(self, costs: &Costs, required: Times) -> [Times; 2] {
        let gate = |is_there: bool, cost: Ticks| if is_there { cost } else { 0 };
        let at_or = required.generate - gate(self.high_generates && self.low_generates, costs.or);
        let at_and = at_or - gate(self.high_blocks, costs.and);
        let propagate = required.propagate - gate(self.high_blocks && self.low_blocks, costs.and);
        let for_generate = if self.low_generates { at_and } else { RELAXED };
        [Times { generate: at_or, propagate: propagate.min(for_generate) }, Times { generate: at_and, propagate }]
    }
}

/// Of the two nets of a span. With constants about, either may be the later one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Times {
    pub generate: Ticks,
    pub propagate: Ticks,
}

impl Times {
    #[inline(always)]
    pub fn join(costs: &Costs, high: Times, low: Times) -> Times {
        let passed = if low.generate == CONSTANT { CONSTANT } else { gate(high.propagate, low.generate, costs.and) };
        let propagate = if low.propagate == UNREAD { UNREAD } else { gate(high.propagate, low.propagate, costs.and) };
        Times { generate: gate(high.generate, passed, costs.or), propagate }
    }

    #[inline(always)]
    pub fn meet(self, required: Times) -> bool {
        self.generate <= required.generate && self.propagate <= required.propagate
    }
}

/// A gate whose other input is the constant that lets this one through is a wire.
#[inline(always)]
fn gate(x: Ticks, y: Ticks, cost: Ticks) -> Ticks {
    let later = if x > y { x } else { y };
    if x == CONSTANT || y == CONSTANT { later } else { later + cost }
}
