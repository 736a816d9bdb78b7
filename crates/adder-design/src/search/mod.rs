//! Puts the logic on cells. ABC maps the glue and we build the datapaths; together they are a *draft*, at which the
//! mapper's search starts.

mod abc;
mod budgets;
mod compose;
mod drafts;
mod owners;
mod plain;
mod proof;
mod rounds;
mod settle;
#[cfg(test)]
mod tests;
mod times;

pub(crate) use drafts::Drafter;
pub(crate) use plain::Plain;
pub(crate) use rounds::{Finished, Search};
