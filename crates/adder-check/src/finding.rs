//! How a proof fails.

use std::fmt;

use adder_base::Error;
use adder_ir::Net;

/// Where a proof fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finding {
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
    WrongStart,
    /// A function with other state does not follow from the one that was written.
    OtherState,
}

pub type Checked<T = ()> = Result<T, Finding>;

pub(crate) fn ensure(holds: bool, finding: Finding) -> Checked {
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
            Finding::WrongStart => f.write_str("a register starts at another level than the plain block needs"),
            Finding::OtherState => f.write_str("the state is held in a form that does not follow from the text"),
            Finding::DoesNotHold => f.write_str("`enable` does something else than hold the registers"),
        }
    }
}

impl From<Finding> for Error {
    fn from(finding: Finding) -> Self {
        Error::defect(finding)
    }
}
