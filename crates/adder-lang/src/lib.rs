//! From what a user writes to words: the datapath language, and the operations that have keys of their own.

mod lexer;
mod operation;
mod operators;
mod parser;

pub use lexer::one_line;
pub use operation::{MAX_ADDEND_WIDTH, Op, Operation, full_width, operand_name};
pub use parser::{Numbers, parse};
