//! The forms in which state can be held. Each is a function of its own with the same outputs, and the flow tries them all.
//!
//! Where the registers stand within a form is left to the retimer. That is what skews an accumulator.

mod accumulators;
mod figures;
mod forms;
mod rewriter;
#[cfg(test)]
mod tests;
mod transposing;

pub use figures::{StateFigures, StateWord};
pub(crate) use forms::{Held, forms};
