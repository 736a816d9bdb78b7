//! Proves that a netlist computes its function. Nothing here imports a generator.
//!
//! A generator hands over a witness, which says where to look and is never believed. Every step is
//! local, so a proof takes linear time at any width. There are three links:
//!
//! 1. [`prove`]: the *sketch*, a netlist whose carries ripple, computes the function. Value by value,
//!    some nets are shown to be its low bits, given those of the values before it.
//! 2. [`prove_carries`]: the same netlist with prefix networks or AND-OR paths in place of the ripples is equal to it.
//! 3. [`prove_same`]: later passes add and drop only repeaters, copies, dead gates and registers,
//!    and every path has the same number of those.
//!
//! On cells, `prove_mapping` stands for the second and the third, and on an FPGA [`prove_stand_ins`].
//!
//! What is trusted is this module, the parser and the ranges of `arith`, and the gates that define an operator.

mod algebra;
mod bdd;
mod carries;
mod claims;
mod diagrams;
mod holding;
mod ledger;
#[cfg(feature = "liberty")]
mod mapping;
#[cfg(feature = "liberty")]
mod meanings;
#[cfg(feature = "liberty")]
mod operand;
mod paths;
mod proof;
mod same;
mod stand_ins;
pub(crate) mod vectors;
pub(crate) mod verdict;
mod window;
mod witness;
mod words;

#[cfg(test)]
mod tests;

use std::fmt;

pub(crate) use carries::{Join, Network, Ripple, prove_carries};
pub(crate) use claims::prove;
pub(crate) use holding::{Lookup, prove_holding};
#[cfg(feature = "liberty")]
pub(crate) use mapping::{Claimed, prove_mapping};
#[cfg(feature = "liberty")]
pub(crate) use meanings::{Column, Literal, Meanings, Signal};
#[cfg(feature = "liberty")]
pub(crate) use operand::{Operand, Term, prove_operand};
pub(crate) use paths::Knot;
use proof::Link;
pub(crate) use proof::Proof;
pub(crate) use same::{prove_even, prove_same};
pub(crate) use stand_ins::prove_stand_ins;
pub(crate) use window::{Table, VARIABLES};
pub(crate) use witness::{Claim, Heap, Reading, Reason, Rows, Step, Witness};
pub(crate) use words::{Weighted, Words};

use crate::base::error::Error;
use crate::netlist::Net;

/// Where a proof fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Finding {
    /// A claim reads bits that no earlier one has, or does not suit its value.
    Unfounded,
    /// The terms of a heap do not add up to its value.
    OtherSum,
    /// A net is not the function of its neighbours that it is said to be.
    WrongGate(Net),
    /// A heap's steps lose or gain a bit.
    Unbalanced,
    /// Spans are joined that are not neighbours, or a carry's span is not whole.
    WrongSpan,
    /// Counted over all output ports.
    WrongOutput(usize),
    UnevenPaths,
    DoesNotHold,
}

pub(crate) type Checked<T = ()> = Result<T, Finding>;

fn ensure(holds: bool, finding: Finding) -> Checked {
    if holds { Ok(()) } else { Err(finding) }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Finding::Unfounded => f.write_str("a value is read that was not proved"),
            Finding::OtherSum => f.write_str("a sum has other terms than the expression"),
            Finding::WrongGate(net) => write!(f, "net {} has another function than it should", net.index()),
            Finding::Unbalanced => f.write_str("a sum loses or gains a bit"),
            Finding::WrongSpan => f.write_str("a carry skips or repeats a column"),
            Finding::WrongOutput(bit) => write!(f, "output bit {bit} is on another net than its value"),
            Finding::UnevenPaths => f.write_str("paths cross different numbers of registers"),
            Finding::DoesNotHold => f.write_str("`enable` does something else than hold the registers"),
        }
    }
}

impl From<Finding> for Error {
    fn from(finding: Finding) -> Self {
        Error::defect(finding)
    }
}
