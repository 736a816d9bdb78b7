//! Registers and other fixed cells make a *frame* around the logic, which is all that the search changes.

mod assembly;
mod fixture;
mod stage;
mod surroundings;
mod terminals;
#[cfg(test)]
mod tests;

pub(crate) use assembly::Assembly;
pub(crate) use fixture::{Feed, named};
pub(crate) use stage::Stage;
pub(crate) use surroundings::Surroundings;
pub(crate) use terminals::{Frame, Site};
