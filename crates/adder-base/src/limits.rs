//! The sizes past which a request is refused.

/// The search keeps a table of every span, so its memory grows with the square of this.
pub const MAX_SEARCHED_WIDTH: usize = 1 << 12;
/// The table of AND-OR paths grows with the cube of this, and takes 130 MB here.
pub const MAX_PATH_WIDTH: usize = 1 << 8;
/// The same for all adders of a datapath, each of which is searched in full.
pub const MAX_PATH_INPUTS: usize = 1 << 12;
/// What a chain may have beyond a limit on widths: a carry-in, and the columns that a comparison adds.
pub const SPARE_INPUTS: usize = 4;
/// Kogge-Stone's graph has a million nodes here.
pub const MAX_TEXTBOOK_WIDTH: usize = 1 << 16;
/// The paper's adder takes a few hundred MB here.
pub const MAX_PAPER_WIDTH: usize = 1 << 20;
/// The longest list that any option takes: a deadline for each output of the widest adder.
pub const MAX_LIST: usize = MAX_PAPER_WIDTH + 2;

/// The bytes of a datapath's text.
pub const MAX_TEXT: usize = 1 << 20;
/// Brackets, signs and `if`s within each other; the parser recurses for each.
pub const MAX_NESTING: usize = 64;
/// The bits of a datapath's types and values, so that the search takes each of its adders.
pub const MAX_VALUE_BITS: usize = MAX_SEARCHED_WIDTH;
/// The bits that a datapath reads, multiplies and adds in all. Each takes up to six gates.
pub const MAX_DATAPATH_BITS: usize = 1 << 19;
/// Each stage is cut in turn, several times over.
pub const MAX_STAGES: usize = 1 << 10;
/// The passes of a loop, times those of the loops around it; and the numbers in an array.
pub const MAX_UNROLLED: usize = 1 << 16;
/// The operations of a datapath once its loops and calls are written out, those on constants too.
pub const MAX_OPERATIONS: usize = 1 << 21;
/// The cycles of one `delay`. A longer line belongs in a memory.
pub const MAX_DELAY: usize = 1 << 12;
