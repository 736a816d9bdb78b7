//! What the checkers have returned. Only they can make a proof of anything.

/// One claim about a circuit, in the order in which a verdict lists them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Link {
    RippleAdders,
    EveryInput,
    Compressor,
    Carries,
    Blocks,
    Expression,
    Cells,
    EvenPaths,
    Holding,
    Encoding,
    Retimed,
    Controls,
}

const SENTENCES: [(Link, &str); 12] = [
    (Link::RippleAdders, "each output equals that of ripple adders on every input, by BDDs"),
    (Link::EveryInput, "the whole circuit, by trying every input"),
    (Link::Compressor, "the compressor keeps the weighted sum of its bits, cell by cell"),
    (Link::Carries, "the final adder of each sum has the carries of a ripple adder, node by node"),
    (Link::Blocks, "the blocks of each adder have the sums of a ripple adder, by BDDs"),
    (Link::Expression, "each output has the bits of its expression, value by value"),
    (Link::Cells, "the cells have the outputs of those gates, cell by cell"),
    (Link::EvenPaths, "every path crosses the same number of registers"),
    (Link::Holding, "every register holds while enable is 0"),
    (Link::Encoding, "the state, as it is held, stands for that of the text, at the start and after each step"),
    (Link::Retimed, "the registers keep the plain block's state, by their start values and by one step"),
    (Link::Controls, "the flip-flops are those registers, behind the logic for reset and enable"),
];

/// A set of links. The default proves nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Proof(u16);

impl Proof {
    pub(super) fn of(link: Link) -> Self {
        Self(1 << link as u16)
    }

    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(super) fn has(self, link: Link) -> bool {
        self.0 & Self::of(link).0 != 0
    }

    /// Whether its links lead from the expression to the finished logic.
    pub fn covers_logic(self) -> bool {
        let is_chain = self.has(Link::Expression)
            && [Link::Carries, Link::Blocks, Link::Cells].into_iter().any(|link| self.has(link));
        is_chain || self.has(Link::RippleAdders) || self.has(Link::EveryInput)
    }

    pub(super) fn sentences(self) -> impl Iterator<Item = &'static str> {
        SENTENCES.into_iter().filter(move |(link, _)| self.has(*link)).map(|(_, sentence)| sentence)
    }
}
