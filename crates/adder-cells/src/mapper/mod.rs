//! Searches structure, polarity, buffers and sizes together, against the library's timing.

mod anneal;
mod catalog;
mod compressor;
mod diagram;
mod export;
mod ladder;
mod model;
mod moves;
mod network;
mod odds;
mod outlook;
pub mod proof;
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

pub use anneal::Leg;
pub use catalog::{Catalog, CellId};
pub use export::Mapping;
pub use search::{Figures, Found, Task, edits};
pub use setting::{Constraints, Launch, NO_DEADLINE, Setting};
pub use signals::Flavour;
pub use start::Start;
pub use target::Target;
pub use trial::{Passage, Trial};
