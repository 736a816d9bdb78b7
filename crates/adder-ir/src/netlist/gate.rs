//! Nets, and the gates that drive them.

use adder_base::Id;

/// A signal: a constant, an input bit or the output of a gate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Net(pub u32);

impl Net {
    /// The constant 0.
    pub const ZERO: Net = Net(0);
    /// The constant 1.
    pub const ONE: Net = Net(1);

    /// Its number: the two constants, then the input bits, then the gates in order.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub fn is_constant(self) -> bool {
        self.0 < 2
    }
}

impl Id for Net {
    #[inline(always)]
    fn new(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline(always)]
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// A gate with its inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Gate<N = Net> {
    /// `x & y`.
    And(N, N),
    /// `x | y`.
    Or(N, N),
    /// `x ^ y`.
    Xor(N, N),
    /// `!x`.
    Not(N),
    /// A copy of `x` that drives loads of its own.
    Repeater(N),
    /// What `x` was at the last rising edge of the clock.
    Register(N),
}

impl<N> Gate<N> {
    /// Its one or two inputs.
    pub fn inputs(self) -> impl Iterator<Item = N> {
        let (first, second) = self.pins();
        std::iter::once(first).chain(second)
    }

    /// Its kind in lower case, such as `and`.
    pub fn name(self) -> &'static str {
        match self {
            Gate::And(..) => "and",
            Gate::Or(..) => "or",
            Gate::Xor(..) => "xor",
            Gate::Not(_) => "not",
            Gate::Repeater(_) => "repeater",
            Gate::Register(_) => "register",
        }
    }

    #[inline(always)]
    pub fn pins(self) -> (N, Option<N>) {
        match self {
            Gate::And(x, y) | Gate::Or(x, y) | Gate::Xor(x, y) => (x, Some(y)),
            Gate::Not(x) | Gate::Repeater(x) | Gate::Register(x) => (x, None),
        }
    }

    pub fn is_register(&self) -> bool {
        matches!(self, Gate::Register(_))
    }

    #[inline(always)]
    pub fn map<M>(self, mut f: impl FnMut(N) -> M) -> Gate<M> {
        match self {
            Gate::And(x, y) => Gate::And(f(x), f(y)),
            Gate::Or(x, y) => Gate::Or(f(x), f(y)),
            Gate::Xor(x, y) => Gate::Xor(f(x), f(y)),
            Gate::Not(x) => Gate::Not(f(x)),
            Gate::Repeater(x) => Gate::Repeater(f(x)),
            Gate::Register(x) => Gate::Register(f(x)),
        }
    }
}

impl Gate<u64> {
    /// The gate's output for 64 input patterns at once; a register's once it has been clocked.
    pub fn value(self) -> u64 {
        match self {
            Gate::And(x, y) => x & y,
            Gate::Or(x, y) => x | y,
            Gate::Xor(x, y) => x ^ y,
            Gate::Not(x) => !x,
            Gate::Repeater(x) | Gate::Register(x) => x,
        }
    }
}

/// The generate and propagate nets of a span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pair {
    pub generate: Net,
    pub propagate: Net,
}
