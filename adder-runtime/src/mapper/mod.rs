//! Searches structure, polarity, buffers and sizes together, against the library's timing.

mod anneal;
pub(crate) mod catalog;
mod compressor;
mod diagram;
mod export;
mod ladder;
mod model;
mod moves;
mod network;
mod odds;
mod outlook;
mod race;
mod registers;
mod search;
mod setting;
mod signals;
mod splits;
mod stages;
mod start;
mod synthesis;
mod target;
mod timer;
mod translation;

pub(crate) use export::Mapping;
pub(crate) use search::{Figures, Found, Task};
pub(crate) use setting::Constraints;
pub(crate) use start::Start;
pub use target::Target;
