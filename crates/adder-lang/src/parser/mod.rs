//! Reads the datapath language, with each mistake on its token.

mod ahead;
mod blocks;
mod expressions;
mod lines;
mod names;
mod state;

pub use lines::read;
