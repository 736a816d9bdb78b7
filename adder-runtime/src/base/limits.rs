//! The sizes past which a request is refused.

/// The search keeps a table of every span, so its memory grows with the square of this.
pub(crate) const MAX_SEARCHED_WIDTH: usize = 1 << 12;
/// Kogge-Stone's graph has a million nodes here.
pub(crate) const MAX_TEXTBOOK_WIDTH: usize = 1 << 16;
/// The paper's adder takes a few hundred MB here.
pub(crate) const MAX_PAPER_WIDTH: usize = 1 << 20;
/// The longest list that any option takes: a deadline for each output of the widest adder.
pub(crate) const MAX_LIST: usize = MAX_PAPER_WIDTH + 2;
