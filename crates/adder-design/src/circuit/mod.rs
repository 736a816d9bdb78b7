//! A flat design: ports, *elements* such as registers, and the logic between them.

mod logic;
mod operation;
mod parts;

pub(crate) use logic::Logic;
pub(crate) use operation::{Operation, Operator};
pub(crate) use parts::{Circuit, Direction, Element, Kind, Level, Port, Role};
