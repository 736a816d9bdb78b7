//! The checks that lead from the source, as it was read, to the finished netlist.

mod compare;
mod initial;
mod operators;
mod points;
mod reference;
mod ternary;
#[cfg(test)]
mod tests;
mod values;
mod verdict;

pub(crate) use compare::Comparison;
pub(crate) use initial::check_initial_values;
pub(crate) use reference::{Prepared, Reference};
pub(crate) use verdict::check_netlist;
