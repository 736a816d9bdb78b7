//! Lifts the arithmetic of a design into *datapaths*. The rest of its logic is *glue*.

mod clusters;
mod operands;
#[cfg(test)]
mod tests;

pub(crate) use clusters::lift;
pub(crate) use operands::Part;
