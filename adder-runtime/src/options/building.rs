//! Hands checked options to the flow.

use super::{Options, Unit};
use crate::base::error::Result;
use crate::flow::circuit::Circuit;
use crate::flow::{build, front};

impl Options {
    /// Builds the circuit, proves it, and measures it.
    ///
    /// # Errors
    /// For a value out of range, options that do not go together, a file that cannot be read, or a
    /// deadline that cannot be met.
    pub fn build(&self) -> Result<Circuit> {
        build(self.resolve(Unit::Gates)?)
    }

    /// The trade of delay for size: the fastest circuit, then ever slower and smaller ones down
    /// to the smallest. Deadlines grow by 1 at first, then faster.
    ///
    /// # Errors
    /// As for [`build`](Self::build), and where a deadline is set, since the front sets its own.
    pub fn front(&self) -> Result<Vec<Circuit>> {
        front(self.resolve(Unit::Gates)?)
    }
}
