//! What a circuit computes, in either spelling.

use adder_base::Result;
use adder_ir::Function;

use crate::operation::Operation;
use crate::parser::{Numbers, parse};

/// What a circuit computes, as the user spells it.
#[derive(Clone, Debug)]
pub enum Subject {
    /// With `op` and its widths.
    Operation(Operation),
    /// In the datapath language.
    Datapath(String),
}

impl Subject {
    /// Its ports, and the expression between them.
    ///
    /// # Errors
    /// For a mistake in a datapath's text.
    pub fn function(&self) -> Result<Function> {
        match self {
            Subject::Operation(operation) => Ok(operation.function()),
            Subject::Datapath(text) => parse(text, Numbers::Real),
        }
    }
}

/// The ports of a datapath whose numbers stand in for constants that a macro cannot see.
///
/// # Errors
/// For a mistake in the text.
pub fn outline(text: &str) -> Result<Function> {
    parse(text, Numbers::StandIns)
}
