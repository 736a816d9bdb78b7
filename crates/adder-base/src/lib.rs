//! What every other crate uses, and that knows nothing of circuits.

pub mod choices;
pub mod error;
pub mod glob;
mod identifiers;
mod index;
mod limits;
pub mod message;
mod order;
mod overwrite;
mod parallel;
mod random;
mod remarks;
pub mod search;
pub mod shell;
mod smooth;
mod spelling;
pub mod text;
mod units;

pub use error::{Error, ErrorKind, Place, Result, counted, quoted};
pub use identifiers::{MAX_NAME, escaped, is_verilog_identifier, is_word, stem, vhdl_objection};
pub use index::{Id, IdVec};
pub use limits::{
    MAX_DATAPATH_BITS, MAX_DELAY, MAX_LIST, MAX_NESTING, MAX_OPERATIONS, MAX_PAPER_WIDTH, MAX_PATH_INPUTS,
    MAX_PATH_WIDTH, MAX_SEARCHED_WIDTH, MAX_STAGES, MAX_TEXT, MAX_TEXTBOOK_WIDTH, MAX_UNROLLED, MAX_VALUE_BITS,
    SPARE_INPUTS,
};
pub use message::{Message, option, port_option, setting};
pub use order::Order;
pub use overwrite::refuse_overwrite;
pub use parallel::{both, map_side_by_side, side_by_side};
pub use random::Random;
pub use remarks::Remarks;
pub use search::{Effort, cheapest, least, least_real, try_cheapest};
pub use smooth::{between, exp2, log2};
pub use spelling::nearest;
pub use text::{Fault, lines};
pub use units::Units;
