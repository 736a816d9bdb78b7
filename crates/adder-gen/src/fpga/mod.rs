//! The generators for FPGAs: adders as blocks of short carry chains, and pipelines that cut the chains.

mod adder;
mod blocks;
mod layout;
mod luts;
mod pipeline;
mod required;
mod splitter;

pub(crate) use luts::fenced;
pub(crate) use pipeline::Fabric;
pub use splitter::AdderSplitter;
pub(crate) use splitter::{Laid, Manner};
