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
mod trial;

pub(crate) use anneal::Leg;
pub(crate) use export::Mapping;
pub(crate) use search::{Figures, Found, Task, edits};
pub(crate) use setting::{Constraints, Launch, NO_DEADLINE, Setting};
pub(crate) use signals::Flavour;
pub(crate) use start::Start;
pub use target::Target;
pub(crate) use trial::{Passage, Trial};
