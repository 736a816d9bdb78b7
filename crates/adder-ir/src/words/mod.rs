//! What a circuit computes: named, typed ports, and the exact integer expression between them.

mod bounds;
mod expression;
mod function;
mod linear;
mod number;
mod range;

pub use expression::{Bit, Expression, Node};
pub use function::{Function, PortShape};
pub use linear::{Digit, Linear, Value, digits};
pub use number::{Type, power_of_two};
