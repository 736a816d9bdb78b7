//! What a circuit computes: named, typed ports, and the exact integer expression between them.

mod expression;
mod function;
mod linear;
mod number;
mod range;

pub use expression::{Bit, Expression, Node, Value};
pub use function::{Function, PortShape};
pub use linear::{Digit, Linear, digits};
pub use number::{Type, power_of_two};
